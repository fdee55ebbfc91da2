//! Cell numbers for keys.
//!
//! A key has a number for as long as a footprint, or an entry of a runtime, holds it. Equal keys
//! get the same number and unequal ones never do, so a collision of hashes costs only time. The
//! table belongs to the process, because `effect` is asked without any runtime at hand.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher, RandomState};
use std::iter;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;

use super::key_name::{KeyName, Owner, Spelling};
use super::slots::{KEPT_SLOTS, Slots};

/// The table is in this many parts, each with its own lock, so that threads seldom wait.
const SHARDS: usize = 16;

/// Seeded at random, so that nobody can choose keys that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

static TABLE: [Mutex<Shard>; SHARDS] = [const { Mutex::new(Shard::EMPTY) }; SHARDS];

/// A key's cell is made of the number of its slot and that of its shard.
struct Shard {
    /// The first slot for each hash. Only this is reached at random, so it is kept small.
    by_hash: HashMap<u32, u32, BuildHasherDefault<Spread>>,
    slots: Slots<Held>,
}

struct Held {
    name: KeyName,
    holds: usize,
    hash: u32,
    /// The next slot with this hash, or `LAST`.
    next: u32,
}

const LAST: u32 = u32::MAX;

/// Keeps a key's number from being given to another.
pub(crate) struct KeyHold {
    cell: usize,
}

pub(crate) type KeyHolds = SmallVec<[KeyHold; 1]>;

/// Where a key is to be looked for.
#[derive(Clone, Copy)]
struct Address {
    shard: usize,
    hash: u32,
}

impl Address {
    fn new(hash: u64) -> Self {
        Self { shard: (hash >> u32::BITS) as usize % SHARDS, hash: hash as u32 }
    }

    fn hold(self, slot: u32) -> KeyHold {
        KeyHold { cell: slot as usize * SHARDS + self.shard }
    }
}

impl Shard {
    const EMPTY: Self =
        Self { by_hash: HashMap::with_hasher(BuildHasherDefault::new()), slots: Slots::EMPTY };

    #[inline]
    fn lock(number: usize) -> MutexGuard<'static, Self> {
        TABLE[number].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn owners(&self, hash: u32) -> impl Iterator<Item = &Owner> {
        let first = self.by_hash.get(&hash).copied().unwrap_or(LAST);
        chain(&self.slots, first).filter_map(|slot| self.slots[slot].name.owner())
    }

    /// Adds a hold on a key, which is first added if it is not there. Returns its slot.
    #[inline]
    fn hold(
        &mut self,
        hash: u32,
        is_it: impl Fn(&KeyName) -> bool,
        set_name: impl FnOnce(&mut KeyName),
    ) -> u32 {
        let first = self.by_hash.entry(hash).or_insert(LAST);
        let known = chain(&self.slots, *first).find(|&slot| is_it(&self.slots[slot].name));
        if let Some(slot) = known {
            self.slots[slot].holds += 1;
            return slot;
        }
        *first = self.slots.insert(Held { name: KeyName::EMPTY, holds: 1, hash, next: *first });
        // In place, since moving bytes that have just been copied stalls the processor.
        set_name(&mut self.slots[*first].name);
        *first
    }

    /// Ends a hold, and returns the user's key if that was its last.
    #[inline]
    fn release(&mut self, slot: u32) -> Option<Owner> {
        let Held { ref mut holds, hash, next, .. } = self.slots[slot];
        *holds -= 1;
        if *holds > 0 {
            return None;
        }
        let Entry::Occupied(mut first) = self.by_hash.entry(hash) else {
            unreachable!("a key stays in the table while it is held")
        };
        if *first.get() != slot {
            let before = chain(&self.slots, *first.get()).find(|&it| self.slots[it].next == slot);
            self.slots[before.expect("a key is in the chain of its hash")].next = next;
        } else if next == LAST {
            first.remove();
        } else {
            first.insert(next);
        }
        if self.by_hash.capacity() > (2 * KEPT_SLOTS).max(8 * self.by_hash.len()) {
            self.by_hash.shrink_to(2 * self.by_hash.len());
        }
        let owner = self.slots[slot].name.owner().cloned();
        self.slots.remove(slot);
        owner
    }
}

#[inline]
fn chain(slots: &Slots<Held>, first: u32) -> impl Iterator<Item = u32> {
    let link = |slot: u32| (slot != LAST).then_some(slot);
    iter::successors(link(first), move |&slot| link(slots[slot].next))
}

impl KeyHold {
    pub fn new<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        Spelling::with(key, Self::of_spelling).unwrap_or_else(|| Self::of_other(key))
    }

    fn of_spelling(spelling: Spelling<'_>) -> Self {
        let mut hasher = HASHER.build_hasher();
        hasher.write(spelling.bytes);
        let address = Address::new(hasher.finish());
        let is_it = |known: &KeyName| known.spelling() == Some(spelling);
        let set_name = |name: &mut KeyName| name.spell(spelling);
        address.hold(Shard::lock(address.shard).hold(address.hash, is_it, set_name))
    }

    /// The user's `Eq`, `Clone` and `Drop` may use footprints, so none runs under the lock.
    fn of_other<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        let address @ Address { shard, hash } = Address::new(HASHER.hash_one(key));
        loop {
            let seen: SmallVec<[Owner; 1]> = Shard::lock(shard).owners(hash).cloned().collect();
            let is_same =
                |it: &&Owner| it.downcast_ref::<K::Owned>().is_some_and(|it| it.borrow() == key);
            let owner =
                seen.iter().find(is_same).cloned().unwrap_or_else(|| Arc::new(key.to_owned()));
            let is_it = |known: &KeyName| known.owner().is_some_and(|it| Arc::ptr_eq(it, &owner));
            let mut shard = Shard::lock(shard);
            // Otherwise another thread may have added this very key.
            if shard.owners(hash).map(Arc::as_ptr).eq(seen.iter().map(Arc::as_ptr)) {
                let set_name = |name: &mut KeyName| *name = KeyName::Other(owner.clone());
                return address.hold(shard.hold(hash, is_it, set_name));
            }
        }
    }

    #[inline]
    pub fn cell(&self) -> usize {
        self.cell
    }

    #[inline]
    fn with_slot<R>(&self, work: impl FnOnce(&mut Shard, u32) -> R) -> R {
        work(&mut Shard::lock(self.cell % SHARDS), (self.cell / SHARDS) as u32)
    }

    pub fn label(&self) -> Option<String> {
        self.with_slot(|shard, slot| shard.slots[slot].name.label())
    }
}

impl Clone for KeyHold {
    fn clone(&self) -> Self {
        self.with_slot(|shard, slot| shard.slots[slot].holds += 1);
        Self { cell: self.cell }
    }
}

impl Drop for KeyHold {
    fn drop(&mut self) {
        // The lock has ended before any `Drop` of the user's runs.
        drop(self.with_slot(Shard::release));
    }
}

/// For keys that are hashes already, but of 32 bits.
#[derive(Default)]
struct Spread(u32);

impl Hasher for Spread {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u32::from(byte));
    }

    fn write_u32(&mut self, hash: u32) {
        self.0 = hash;
    }

    fn finish(&self) -> u64 {
        u64::from(self.0) << u32::BITS | u64::from(self.0)
    }
}
