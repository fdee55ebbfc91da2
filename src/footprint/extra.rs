//! What only a footprint with rectangles, keys or many accesses has.

use std::{mem, slice};

use smallvec::SmallVec;

use super::area::Columns;
use super::keys::{KeyHold, KeyHolds};
use super::lookup::Lookup;
use crate::drop_out_of_line::DropOutOfLine;

/// Enough for "combine two inputs into one output". Each more makes every footprint 24 bytes
/// dearer to build and move.
pub(super) const INLINE_ACCESSES: usize = 3;

pub(super) enum Extra {
    Nothing,
    /// The usual keyed footprint, which needs no allocation.
    Key(KeyHold),
    Extension(DropOutOfLine<Box<Extension>>),
}

#[derive(Default)]
pub(super) struct Extension {
    /// Those of each access; or none, if all are of whole rows.
    pub columns: SmallVec<[Columns; INLINE_ACCESSES]>,
    keys: KeyHolds,
    pub lookup: Lookup,
}

impl Extension {
    fn into_extra(self) -> Extra {
        Extra::Extension(DropOutOfLine::new(Box::new(self)))
    }

    fn to_extra(&self) -> Extra {
        let columns = SmallVec::from_slice(&self.columns);
        Self { columns, keys: self.keys.clone(), lookup: Lookup::default() }.into_extra()
    }
}

impl Extra {
    #[inline]
    pub fn extension(&self) -> Option<&Extension> {
        if let Self::Extension(extension) = self { Some(extension) } else { None }
    }

    /// The extension, for changing: what was built to search it is forgotten.
    pub fn extend(&mut self) -> &mut Extension {
        if self.extension().is_none() {
            let keys = self.take_keys();
            *self = Extension { keys, ..Extension::default() }.into_extra();
        }
        let Self::Extension(extension) = self else { unreachable!("it has just been made") };
        extension.lookup = Lookup::default();
        extension
    }

    #[inline]
    pub fn keys(&self) -> &[KeyHold] {
        match self {
            Self::Nothing => &[],
            Self::Key(key) => slice::from_ref(key),
            Self::Extension(extension) => &extension.keys,
        }
    }

    pub fn key(&self, cell: usize) -> Option<&KeyHold> {
        match self {
            Self::Extension(extension) => extension.lookup.key(&extension.keys, cell),
            _ => self.keys().iter().find(|key| key.cell() == cell),
        }
    }

    pub fn hold(&mut self, key: KeyHold) {
        match self {
            Self::Nothing => *self = Self::Key(key),
            _ => self.extend().keys.push(key),
        }
    }

    #[inline]
    pub fn take_keys(&mut self) -> KeyHolds {
        if let Self::Extension(extension) = self {
            extension.lookup.forget_keys();
            return mem::take(&mut extension.keys);
        }
        match mem::replace(self, Self::Nothing) {
            Self::Key(key) => KeyHolds::from_buf([key]),
            _ => KeyHolds::new(),
        }
    }
}

impl Clone for Extra {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Nothing => Self::Nothing,
            Self::Key(key) => Self::Key(key.clone()),
            Self::Extension(extension) => extension.to_extra(),
        }
    }
}
