//! How lazy a runtime is.

use std::fmt;

use crate::footprint::Footprint;

/// How much a runtime delays. While no operation fails, all modes give the same answers, so switching is the way to
/// measure what laziness gains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Every operation runs at once.
    Strict,
    /// Operations are delayed, but nothing commutes or merges, so any read runs them all. This
    /// is Launchbury's lazy state.
    Coarse,
    /// A read runs only what it depends on.
    #[default]
    Lazy,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Strict => "strict",
            Self::Coarse => "coarse",
            Self::Lazy => "lazy",
        })
    }
}

/// By here a round trip is a small share of a batch's time, and more would only hold more replies.
pub(crate) const DEFAULT_BATCH_LEN: u32 = 4096;

/// Which of an instruction set's rules are trusted. The checker turns them off one at a time to
/// find the one at fault.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub delay: bool,
    pub footprints: bool,
    pub commute: bool,
    pub merge: bool,
    pub dedupe: bool,
    /// Whether work is dropped: what an overwrite hides, and what is pure and unwanted.
    pub overwrites: bool,
    pub split: bool,
    /// The most operations in a batch. Under 2 there are none.
    pub batch_len: u32,
    /// The most heap bytes in a batch of several.
    pub batch_bytes: usize,
    pub batch_only_needed: bool,
}

impl Rules {
    pub fn of(mode: Mode) -> Self {
        let lazy = mode == Mode::Lazy;
        Self {
            delay: mode != Mode::Strict,
            footprints: mode != Mode::Coarse,
            commute: lazy,
            merge: lazy,
            dedupe: lazy,
            overwrites: lazy,
            split: lazy,
            batch_len: if lazy { DEFAULT_BATCH_LEN } else { 0 },
            batch_bytes: usize::MAX,
            batch_only_needed: false,
        }
    }

    /// The footprint by which an operation is ordered against others.
    #[inline]
    pub fn ordering(self, effect: &Footprint) -> &Footprint {
        if self.footprints { effect } else { Footprint::shared_everything() }
    }
}
