//! The accesses to rectangles on one shelf.

pub(super) type Rectangles = super::tree::Tree<super::shape::Rect>;
