//! Cell numbers for keys.
//!
//! A key has a number for as long as a footprint, or an entry of a runtime, holds it. Equal keys
//! get the same number and unequal ones never do, so a collision of hashes costs only time. The
//! table belongs to the process, because `effect` is asked without any runtime at hand.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher, RandomState};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;

use super::key_name::{KeyName, Owner, Spelling};

/// The table is in this many parts, each with its own lock, so that threads seldom wait.
const SHARDS: usize = 16;

/// Seeded at random, so that nobody can choose keys that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

static TABLE: [Mutex<Shard>; SHARDS] = [const { Mutex::new(Shard::EMPTY) }; SHARDS];

struct Shard {
    by_hash: HashMap<u64, SmallVec<[Named; 1]>, BuildHasherDefault<Hashed>>,
    /// The numbers below `next` that no key has. Small numbers are the quickest to look up.
    free: Vec<usize>,
    next: usize,
}

/// A key, with its number.
struct Named {
    cell: usize,
    holds: usize,
    name: KeyName,
}

/// Keeps a key's number from being given to another.
pub(crate) struct KeyHold {
    hash: u64,
    cell: usize,
}

pub(crate) type KeyHolds = SmallVec<[KeyHold; 1]>;

const IS_HELD: &str = "a key stays in the table while it is held";

impl Shard {
    const EMPTY: Self = Self {
        by_hash: HashMap::with_hasher(BuildHasherDefault::new()),
        free: Vec::new(),
        next: 0,
    };

    /// Which part of the table has a hash. The map's own probing uses other bits.
    fn number(hash: u64) -> usize {
        (hash >> 40) as usize % SHARDS
    }

    fn of(hash: u64) -> MutexGuard<'static, Self> {
        TABLE[Self::number(hash)].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn owners(&self, hash: u64) -> impl Iterator<Item = &Owner> {
        self.by_hash.get(&hash).into_iter().flatten().filter_map(|named| named.name.owner())
    }

    #[inline]
    fn find(&mut self, hash: u64, is_it: impl Fn(&KeyName) -> bool) -> Option<KeyHold> {
        let named = self.by_hash.get_mut(&hash)?.iter_mut().find(|named| is_it(&named.name))?;
        named.holds += 1;
        Some(KeyHold { hash, cell: named.cell })
    }

    #[inline]
    fn add(&mut self, hash: u64, name: KeyName) -> KeyHold {
        let cell = self.free.pop().unwrap_or_else(|| {
            self.next += 1;
            (self.next - 1) * SHARDS + Self::number(hash)
        });
        self.by_hash.entry(hash).or_default().push(Named { cell, holds: 1, name });
        KeyHold { hash, cell }
    }

    fn held(&mut self, hold: &KeyHold) -> &mut Named {
        let mut same_hash = self.by_hash.get_mut(&hold.hash).into_iter().flatten();
        same_hash.find(|named| named.cell == hold.cell).expect(IS_HELD)
    }

    /// Ends a hold, and returns the key if that was its last.
    fn release(&mut self, &KeyHold { hash, cell }: &KeyHold) -> Option<Named> {
        let Entry::Occupied(mut entry) = self.by_hash.entry(hash) else {
            unreachable!("{IS_HELD}")
        };
        let same_hash = entry.get_mut();
        let at = same_hash.iter().position(|named| named.cell == cell).expect(IS_HELD);
        same_hash[at].holds -= 1;
        if same_hash[at].holds > 0 {
            return None;
        }
        let named = same_hash.swap_remove(at);
        if same_hash.is_empty() {
            entry.remove();
        }
        self.free.push(cell);
        if self.free.len() == self.next {
            self.next = 0;
            self.free.clear();
            self.free.shrink_to(KEPT_CAPACITY);
        }
        if self.by_hash.capacity() > KEPT_CAPACITY.max(8 * self.by_hash.len()) {
            self.by_hash.shrink_to(2 * self.by_hash.len());
        }
        Some(named)
    }
}

impl KeyHold {
    pub fn new<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        Spelling::of(key).map_or_else(|| Self::of_other(key), Self::of_spelling)
    }

    fn of_spelling(spelling: Spelling) -> Self {
        let mut hasher = HASHER.build_hasher();
        hasher.write(&spelling.bytes);
        let hash = hasher.finish();
        let is_same = |known: &KeyName| matches!(known, KeyName::Standard(it) if *it == spelling);
        let mut shard = Shard::of(hash);
        match shard.find(hash, is_same) {
            Some(hold) => hold,
            None => shard.add(hash, KeyName::Standard(spelling)),
        }
    }

    /// The user's `Eq`, `Clone` and `Drop` may use footprints, so none runs under the lock.
    fn of_other<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        let hash = HASHER.hash_one(key);
        loop {
            let seen: SmallVec<[Owner; 1]> = Shard::of(hash).owners(hash).cloned().collect();
            let is_same =
                |it: &&Owner| it.downcast_ref::<K::Owned>().is_some_and(|it| it.borrow() == key);
            let owner =
                seen.iter().find(is_same).cloned().unwrap_or_else(|| Arc::new(key.to_owned()));
            let is_it = |known: &KeyName| known.owner().is_some_and(|it| Arc::ptr_eq(it, &owner));
            let mut shard = Shard::of(hash);
            if let Some(hold) = shard.find(hash, is_it) {
                return hold;
            }
            // Otherwise another thread may have added this very key.
            if shard.owners(hash).map(Arc::as_ptr).eq(seen.iter().map(Arc::as_ptr)) {
                return shard.add(hash, KeyName::Other(Arc::clone(&owner)));
            }
        }
    }

    #[inline]
    pub fn cell(&self) -> usize {
        self.cell
    }

    pub fn label(&self) -> Option<String> {
        Shard::of(self.hash).held(self).name.label()
    }
}

impl Clone for KeyHold {
    fn clone(&self) -> Self {
        Shard::of(self.hash).held(self).holds += 1;
        Self { hash: self.hash, cell: self.cell }
    }
}

impl Drop for KeyHold {
    fn drop(&mut self) {
        // The lock ends with this statement, before any `Drop` of the user's runs.
        let _last = Shard::of(self.hash).release(self);
    }
}

/// A part of the table keeps room for this many keys, so that batch after batch does not regrow it.
const KEPT_CAPACITY: usize = 256;

/// For keys that are hashes already.
#[derive(Default)]
struct Hashed(u64);

impl Hasher for Hashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
