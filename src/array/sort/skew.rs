//! What a partition is expected to find.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::array) enum Skew {
    Even,
    FewFirst,
    FewLast,
}

/// A side is "few" below one part in this many. Picking those out leaves the rest unwritten, but
/// costs a mispredicted branch each.
pub(in crate::array) const FEW: usize = 24;

impl Skew {
    /// For a partition that should put `first` of every `of` elements in front.
    pub fn expecting(first: usize, of: usize) -> Self {
        if first * FEW < of {
            Self::FewFirst
        } else if (of - first) * FEW < of {
            Self::FewLast
        } else {
            Self::Even
        }
    }

    pub fn mirrored(self) -> Self {
        match self {
            Self::Even => Self::Even,
            Self::FewFirst => Self::FewLast,
            Self::FewLast => Self::FewFirst,
        }
    }
}
