//! Cell numbers for keys.
//!
//! A key has a number for as long as a footprint, or an entry of a runtime, holds it. Equal keys
//! get the same number and unequal ones never do, so a collision of hashes costs only time. The
//! table belongs to the process, because `effect` is asked without any runtime at hand.

use std::any::Any;
use std::borrow::{Borrow, Cow};
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher, RandomState};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};

use smallvec::SmallVec;

/// The table is in this many parts, each with its own lock, so that threads seldom wait.
const SHARDS: usize = 16;

/// Seeded at random, so that nobody can choose keys that collide.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);

static TABLE: [Mutex<Shard>; SHARDS] = [const { Mutex::new(Shard::EMPTY) }; SHARDS];

struct Shard {
    by_hash: HashMap<u64, SmallVec<[Weak<Named>; 1]>, BuildHasherDefault<Hashed>>,
    /// The numbers below `next` that no key has. Small numbers are the quickest to look up.
    free: Vec<usize>,
    next: usize,
}

/// A key, with its number.
struct Named<K: ?Sized = dyn Any + Send + Sync> {
    hash: u64,
    cell: usize,
    key: K,
}

/// Keeps a key's number from being given to another.
#[derive(Clone)]
pub(crate) struct KeyHold(Arc<Named>);

pub(crate) type KeyHolds = SmallVec<[KeyHold; 1]>;

// The key is only compared, and footprints had these traits before they had keys.
impl UnwindSafe for KeyHold {}
impl RefUnwindSafe for KeyHold {}

impl Shard {
    const EMPTY: Self = Self {
        by_hash: HashMap::with_hasher(BuildHasherDefault::new()),
        free: Vec::new(),
        next: 0,
    };

    /// The part of the table for a hash, and its number. The map's own probing uses other bits.
    fn of(hash: u64) -> (MutexGuard<'static, Self>, usize) {
        let at = (hash >> 40) as usize % SHARDS;
        (TABLE[at].lock().unwrap_or_else(PoisonError::into_inner), at)
    }
}

impl KeyHold {
    pub fn new<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        // A literal such as `b"key"` is an array, and means the bytes in it. No trait bound can
        // pick out arrays of every length, so this goes by the type's name.
        if std::any::type_name::<K>().trim_start_matches('&').starts_with("[u8; ") {
            let mut bytes = LastWrite(Vec::new());
            key.hash(&mut bytes);
            return Self::of(&bytes.0[..]);
        }
        Self::of(key)
    }

    fn of<K>(key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        let hash = HASHER.hash_one(key);
        // Declared first and so dropped last, since dropping a key takes the lock.
        let mut others = SmallVec::<[Arc<Named>; 1]>::new();
        let (mut shard, at) = Shard::of(hash);
        let Shard { by_hash, free, next } = &mut *shard;
        others.extend(by_hash.get(&hash).into_iter().flatten().filter_map(Weak::upgrade));
        if let Some(same) = others.iter().find(|other| is_same(&other.key, key)) {
            return Self(Arc::clone(same));
        }
        let key = key.to_owned();
        let cell = free.pop().unwrap_or_else(|| std::mem::replace(next, *next + 1) * SHARDS + at);
        let named: Arc<Named> = Arc::new(Named { hash, cell, key });
        by_hash.entry(hash).or_default().push(Arc::downgrade(&named));
        Self(named)
    }

    #[inline]
    pub fn cell(&self) -> usize {
        self.0.cell
    }

    /// The key as reports show it, if it is text or bytes.
    pub fn label(&self) -> Option<String> {
        let bytes = text(&self.0.key).map(str::as_bytes).or(bytes(&self.0.key))?;
        Some(format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(60)])))
    }
}

fn is_same<K>(known: &dyn Any, key: &K) -> bool
where
    K: ToOwned<Owned: 'static> + Eq + ?Sized,
{
    if let Some(known) = known.downcast_ref::<K::Owned>() {
        return known.borrow() == key;
    }
    let key = key.to_owned();
    text(known).is_some_and(|known| Some(known) == text(&key))
        || bytes(known).is_some_and(|known| Some(known) == bytes(&key))
}

/// The borrowed form of a value, if it is one of the standard library's ways to keep a `$target`.
macro_rules! view {
    ($key:ident as $target:ty) => {
        view!($key: <$target as ToOwned>::Owned, &'static $target, Box<$target>, Arc<$target>, Cow<'static, $target>)
    };
    ($key:ident: $($owner:ty),*) => {
        None$(.or_else(|| $key.downcast_ref::<$owner>().map(|owner| &owner[..])))*
    };
}

fn text(key: &dyn Any) -> Option<&str> {
    view!(key as str)
}

fn bytes(key: &dyn Any) -> Option<&[u8]> {
    view!(key as [u8])
}

impl<K: ?Sized> Drop for Named<K> {
    fn drop(&mut self) {
        let shard = &mut *Shard::of(self.hash).0;
        if let Some(same_hash) = shard.by_hash.get_mut(&self.hash) {
            same_hash.retain(|other| other.strong_count() > 0);
            if same_hash.is_empty() {
                shard.by_hash.remove(&self.hash);
            }
        }
        shard.free.push(self.cell);
        if shard.free.len() == shard.next {
            shard.next = 0;
            shard.free.clear();
            shard.free.shrink_to(KEPT_CAPACITY);
        }
        if shard.by_hash.capacity() > KEPT_CAPACITY.max(8 * shard.by_hash.len()) {
            shard.by_hash.shrink_to(2 * shard.by_hash.len());
        }
    }
}

/// A part of the table keeps room for this many keys, so that batch after batch does not regrow it.
const KEPT_CAPACITY: usize = 256;

/// Keeps the last bytes that it is given. An array gives its length, and then its bytes.
struct LastWrite(Vec<u8>);

impl Hasher for LastWrite {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.to_vec();
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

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
