//! The table of the keys that are held, in shards that each have a lock.
//!
//! What threads pay for is not waiting, but fetching cache lines that another core wrote last. So
//! there are enough shards that most have a few keys at most, and such a shard is one cache line.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::panic::RefUnwindSafe;
use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use foldhash::fast::FixedState;
use smallvec::SmallVec;

use super::name::KeyName;
use super::number::Number;

/// More would keep threads apart with more keys pending, but would not fit a core's own cache.
const SHARDS: usize = 4096;

/// So many keys fit a shard's cache line.
const INLINE_KEYS: usize = 2;

/// A map shrinks once it has this many times the room that it needs. Less would move keys oftener.
const MAX_SLACK: usize = 32;

/// A key that something holds. It leaves the table when it is dropped.
pub(super) struct HeldKey {
    pub name: KeyName,
    pub number: Number,
    hash: u64,
}

/// The user's key is only ever compared, so a panic cannot leave it half changed.
impl RefUnwindSafe for HeldKey {}

struct Shard {
    /// The first few keys, and any whose hash the map has already.
    list: SmallVec<[(u64, Weak<HeldKey>); INLINE_KEYS]>,
    /// The others, by hashes that are random already. It is freed with its last key.
    #[expect(clippy::box_collection, reason = "it would not fit the cache line")]
    map: Option<Box<HashMap<u64, Weak<HeldKey>, FixedState>>>,
}

#[repr(align(64))]
struct CacheLine(Mutex<Shard>);

static TABLE: [CacheLine; SHARDS] =
    [const { CacheLine(Mutex::new(Shard { list: SmallVec::new_const(), map: None })) }; SHARDS];

/// Dropping a key takes the lock, so these must outlive the guard that they came from.
type Keys = SmallVec<[Arc<HeldKey>; 1]>;

fn lock(hash: u64) -> MutexGuard<'static, Shard> {
    TABLE[hash as usize % SHARDS].0.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The key with this hash whose name `is_equal`. That runs outside the lock.
pub(super) fn find(hash: u64, is_equal: impl Fn(&KeyName) -> bool) -> Option<Arc<HeldKey>> {
    let candidates = lock(hash).with_hash(hash);
    candidates.iter().find(|key| is_equal(&key.name)).cloned()
}

/// Like [`find`], but adds the key if it is not there. Only `name` runs under the lock.
pub(super) fn find_or_add(
    hash: u64,
    is_equal: impl Fn(&KeyName) -> bool,
    name: impl FnOnce() -> KeyName,
) -> Arc<HeldKey> {
    let mut unequal = Keys::new();
    loop {
        let mut shard = lock(hash);
        let candidates = shard.with_hash(hash);
        // Otherwise another thread may have added this very key.
        if candidates.iter().map(Arc::as_ptr).eq(unequal.iter().map(Arc::as_ptr)) {
            let key = Arc::new(HeldKey { name: name(), number: Number::new(), hash });
            shard.insert(&key);
            drop(shard);
            return key;
        }
        drop(shard);
        if let Some(key) = candidates.iter().find(|key| is_equal(&key.name)) {
            return Arc::clone(key);
        }
        unequal = candidates;
    }
}

impl Shard {
    /// It leaves out those that are being dropped, whose numbers nobody has any more.
    #[inline]
    fn with_hash(&self, hash: u64) -> Keys {
        let listed = self.list.iter().filter(|(own, _)| *own == hash).map(|(_, key)| key);
        let mapped = self.map.as_ref().and_then(|map| map.get(&hash));
        let mut keys = Keys::new();
        listed.chain(mapped).filter_map(Weak::upgrade).for_each(|key| keys.push(key));
        keys
    }

    fn insert(&mut self, key: &Arc<HeldKey>) {
        if self.list.len() >= INLINE_KEYS
            && let Entry::Vacant(entry) = self.map.get_or_insert_default().entry(key.hash)
        {
            entry.insert(Arc::downgrade(key));
        } else {
            self.list.push((key.hash, Arc::downgrade(key)));
        }
    }

    fn remove(&mut self, key: &HeldKey) {
        if let Some(at) = self.list.iter().position(|(_, own)| ptr::eq(own.as_ptr(), key)) {
            self.list.swap_remove(at);
            if self.list.spilled() && self.list.len() <= INLINE_KEYS {
                self.list.shrink_to_fit();
            }
            return;
        }
        let map = self.map.as_mut().expect("a key is in the list or in the map");
        map.remove(&key.hash);
        if map.is_empty() {
            self.map = None;
        } else if map.capacity() > MAX_SLACK * map.len() {
            map.shrink_to_fit();
        }
    }
}

impl Drop for HeldKey {
    fn drop(&mut self) {
        // The name is dropped afterwards, so no `Drop` of the user's runs under the lock.
        lock(self.hash).remove(self);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn a_shard_is_one_cache_line() {
        assert_eq!(size_of::<super::CacheLine>(), 64);
    }
}
