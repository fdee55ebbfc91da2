//! A rule of one kind of operation, which may be false.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::mem;

use super::fault::Rule;
use crate::Reified;

/// Operations that are taken to share their rules.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Kind {
    pub name: &'static str,
    /// The default name is the type's, which does not tell an enum's variants apart.
    variant: u64,
}

impl Kind {
    pub fn of(op: &impl Reified) -> Self {
        Self { name: op.name(), variant: fingerprint(mem::discriminant(op)) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Suspect {
    pub rule: Rule,
    pub kind: Kind,
}

/// A hash that is the same in every run, so that a seed replays.
pub(super) fn fingerprint(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// The items without repeats, each where it first came.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
