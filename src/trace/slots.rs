//! Some of the slots of a tree's node.

use std::iter;

/// A bit for each of up to 32 slots.
#[derive(Clone, Copy)]
pub(super) struct Slots(pub u32);

impl Slots {
    pub fn matching<E>(elements: &[E], is_match: impl Fn(&E) -> bool) -> Self {
        Self(elements.iter().rfold(0, |later, element| later << 1 | u32::from(is_match(element))))
    }

    pub fn in_turn(self, descending: bool) -> impl Iterator<Item = usize> {
        let Self(mut left) = self;
        iter::from_fn(move || {
            let highest = left.checked_ilog2()?;
            let at = if descending { highest } else { left.trailing_zeros() };
            left &= !(1 << at);
            Some(at as usize)
        })
    }
}
