//! When initializers run.

use std::fmt;

/// What an access runs before the member that it wants. To *sweep* is to initialize a structure's
/// fields from the top down, passing over its modules.
///
/// Without side effects, a program that works under one of the first five works under all the
/// later ones. The talk defines call-by-need, lazy-field and modest-field. It only names
/// call-by-value and fully lazy, so **those two are our reconstruction**.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Creating a structure initializes all its members in order. Accessing it before that has
    /// finished is an error.
    CallByValue,
    /// Every access sweeps the whole structure, as in F#.
    CallByNeed,
    /// The first access sweeps the whole structure, and later ones down to the member, as in Java.
    LazyField,
    /// Every access sweeps down to the member.
    ModestField,
    /// Only the member is initialized.
    FullyLazy,
    /// A field is initialized after the earlier fields of its structure whose
    /// [footprints](super::Builder::field_with) conflict with its own, and theirs in turn. This
    /// is as lazy as `FullyLazy` where effects are unrelated, and keeps source order where not.
    ByFootprint,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Self] = &[
        Self::CallByValue,
        Self::CallByNeed,
        Self::LazyField,
        Self::ModestField,
        Self::FullyLazy,
        Self::ByFootprint,
    ];
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::CallByValue => "call-by-value",
            Self::CallByNeed => "call-by-need",
            Self::LazyField => "lazy-field",
            Self::ModestField => "modest-field",
            Self::FullyLazy => "fully lazy",
            Self::ByFootprint => "by footprint",
        })
    }
}
