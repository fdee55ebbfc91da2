//! Finding a key's number, and keeping it.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::byte_array;
use super::name::{KeyName, Owner, Spelling};
use super::table::{Address, Place};

/// Seeded at random, so that nobody can choose keys that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

/// Keeps a key's number from being given to another.
pub(crate) struct KeyHold(Place);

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
            &|owner| owner.downcast_ref::<K::Owned>().is_some_and(|owned| owned.borrow() == key),
            &|| Arc::new(key.to_owned()),
        )
    }

    fn of_spelling(spelling: Spelling<'_>) -> Self {
        let mut hasher = HASHER.build_hasher();
        hasher.write(spelling.bytes);
        let address = Address::new(hasher.finish());
        let mut shard = address.lock();
        let known = shard.hold_known(address, |name| name.spelling() == Some(spelling));
        Self(known.unwrap_or_else(|| shard.hold_new(address, spelling.to_name())))
    }

    /// The user's `Eq`, `Clone` and `Drop` may use footprints, so none runs under the lock.
    fn of_other(hash: u64, is_equal: &dyn Fn(&Owner) -> bool, copy: &dyn Fn() -> Owner) -> Self {
        let address = Address::new(hash);
        loop {
            let mut seen = SmallVec::<[Owner; 1]>::new();
            address.lock().owners(address).for_each(|owner| seen.push(Arc::clone(owner)));
            let owner = seen.iter().find(|owner| is_equal(owner)).cloned().unwrap_or_else(copy);

            let mut shard = address.lock();
            let is_same = |other: &Owner| Arc::ptr_eq(other, &owner);
            if let Some(known) = shard.hold_known(address, |name| name.owner().is_some_and(is_same))
            {
                return Self(known);
            }
            // Otherwise another thread may have added this very key.
            if shard.owners(address).map(Arc::as_ptr).eq(seen.iter().map(Arc::as_ptr)) {
                return Self(shard.hold_new(address, KeyName::Other(Arc::clone(&owner))));
            }
        }
    }

    #[inline]
    pub fn cell(&self) -> usize {
        #[cfg(test)]
        tests::CELLS_ASKED.set(tests::CELLS_ASKED.get() + 1);
        self.0.cell as usize
    }

    pub fn label(&self) -> Option<String> {
        self.0.lock().get(self.0).name.label()
    }
}

impl Clone for KeyHold {
    fn clone(&self) -> Self {
        self.0.lock().get(self.0).add_hold();
        Self(self.0)
    }
}

impl Drop for KeyHold {
    fn drop(&mut self) {
        let name = self.0.lock().release(self.0);
        // The lock has ended before any `Drop` of the user's runs.
        drop(name);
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
