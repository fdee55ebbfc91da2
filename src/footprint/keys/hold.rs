//! Finding a key's number, and keeping it.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::byte_array;
use super::name::{KeyName, Spelling};
use super::table::{self, HeldKey};

/// Seeded at random, so that nobody can choose keys that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

/// Keeps a key's number from being given to another.
#[derive(Clone)]
pub(crate) struct KeyHold(Arc<HeldKey>);

pub(crate) type KeyHolds = SmallVec<[KeyHold; 1]>;

impl KeyHold {
    pub fn new<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        if let Some(spelling) = Spelling::of(key) {
            return Self::of_spelling(spelling);
        }
        if let Some(bytes) = byte_array::bytes_of(key) {
            return Self::of_spelling(Spelling::of_bytes(&bytes));
        }
        Self::of_other(
            HASHER.hash_one(key),
            &|name| name.downcast_ref::<K::Owned>().is_some_and(|owned| owned.borrow() == key),
            &|| KeyName::Other(Box::new(key.to_owned())),
        )
    }

    fn of_spelling(spelling: Spelling<'_>) -> Self {
        let mut hasher = HASHER.build_hasher();
        hasher.write(spelling.bytes);
        let is_equal = |name: &KeyName| name.spelling() == Some(spelling);
        Self(table::find_or_add(hasher.finish(), is_equal, || spelling.to_name()))
    }

    /// The user's `Clone` may use footprints, so the copy is made before the lock is taken.
    fn of_other(
        hash: u64,
        is_equal: &dyn Fn(&KeyName) -> bool,
        copy: &dyn Fn() -> KeyName,
    ) -> Self {
        if let Some(key) = table::find(hash, is_equal) {
            return Self(key);
        }
        let name = copy();
        Self(table::find_or_add(hash, is_equal, || name))
    }

    #[inline]
    pub fn cell(&self) -> usize {
        #[cfg(test)]
        tests::CELLS_ASKED.set(tests::CELLS_ASKED.get() + 1);
        self.0.number.cell
    }

    pub fn label(&self) -> Option<String> {
        self.0.name.label()
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::{Footprint, Resource};

    thread_local! {
        pub static CELLS_ASKED: Cell<usize> = const { Cell::new(0) };
    }

    #[test]
    fn printing_a_footprint_looks_at_each_key_a_few_times() {
        const KEYS: usize = 2000;
        let add = |all: Footprint, key: usize| all.reads_key(Resource::new(0), &key.to_string());
        let footprint = (0..KEYS).fold(Footprint::none(), add);
        let expected: Vec<_> =
            (0..KEYS).map(|key| format!("reads resource 0[\"{key}\"]")).collect();

        CELLS_ASKED.set(0);
        assert_eq!(footprint.to_string(), expected.join(", "));
        assert!(CELLS_ASKED.get() <= 3 * KEYS, "it looked {} times", CELLS_ASKED.get());
    }
}
