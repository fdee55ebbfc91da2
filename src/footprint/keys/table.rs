//! The table of the keys that are held, in shards that each have a lock.
//!
//! What threads pay for is not waiting, but fetching cache lines that another core wrote last. So
//! there are enough shards that most have one key or none, and such a shard is one cache line.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::fast::FixedState;
use slotmap::{DefaultKey, Key, SlotMap};
use smallvec::SmallVec;

use super::name::{KeyName, Owner};

/// More would keep threads apart with more keys pending, but would spread a few keys over more
/// cells, and so over more of the index.
const SHARDS: u32 = 4096;

/// So that a cell fits in 32 bits.
const MAX_NUMBER: usize = (u32::MAX / SHARDS) as usize;

/// A map shrinks once it has this many times the room that it needs. Less would move keys oftener.
const MAX_SLACK: usize = 16;

/// Room for so many is not worth an allocation to gain or to give back.
const FEW_KEYS: usize = 7;

const IS_LISTED: &str = "a key stays in the table while it is held";

#[repr(align(64))]
struct CacheLine(Mutex<Shard>);

static TABLE: [CacheLine; SHARDS as usize] =
    [const { CacheLine(Mutex::new(Shard { first: None, others: None })) }; SHARDS as usize];

/// Where a key is to be looked for.
#[derive(Clone, Copy)]
pub(super) struct Address {
    shard: u32,
    hash: u32,
}

/// Where a held key is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Made of the number of its shard, and its own number there.
    pub cell: u32,
    hash: u32,
}

pub(super) struct Shard {
    /// It has the number 0.
    first: Option<Held>,
    /// Freed with its last key.
    others: Option<Box<Others>>,
}

struct Others {
    /// The hashes are random already, so it needs no seed of its own.
    by_hash: HashMap<u32, SmallVec<[Held; 1]>, FixedState>,
    /// Hands out the numbers from 1 up, and takes them back. It has no values, since it cannot shrink.
    numbers: SlotMap<DefaultKey, ()>,
}

pub(super) struct Held {
    pub name: KeyName,
    hash: u32,
    holds: u32,
    /// `None` for the first of a shard.
    slot: Option<DefaultKey>,
}

impl Address {
    pub fn new(hash: u64) -> Self {
        Self { shard: (hash >> u32::BITS) as u32 % SHARDS, hash: hash as u32 }
    }

    pub fn lock(self) -> MutexGuard<'static, Shard> {
        TABLE[self.shard as usize].0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn place(self, number: u32) -> Place {
        Place { cell: number * SHARDS + self.shard, hash: self.hash }
    }
}

impl Place {
    pub fn lock(self) -> MutexGuard<'static, Shard> {
        Address { shard: self.cell % SHARDS, hash: self.hash }.lock()
    }

    fn number(self) -> u32 {
        self.cell / SHARDS
    }
}

impl Shard {
    /// The keys at this address that are of users' own types.
    pub fn owners(&mut self, address: Address) -> impl Iterator<Item = &Owner> {
        self.with_hash(address.hash).filter_map(|held| held.name.owner())
    }

    /// Adds a hold on the key at this address whose name `is_wanted`, if there is one.
    #[inline]
    pub fn hold_known(
        &mut self,
        address: Address,
        is_wanted: impl Fn(&KeyName) -> bool,
    ) -> Option<Place> {
        let held = self.with_hash(address.hash).find(|held| is_wanted(&held.name))?;
        held.add_hold();
        Some(address.place(held.number()))
    }

    /// Adds a key that the table does not have, with one hold.
    #[inline]
    pub fn hold_new(&mut self, address: Address, name: KeyName) -> Place {
        let held = Held { name, hash: address.hash, holds: 1, slot: None };
        if self.first.is_none() {
            self.first = Some(held);
            return address.place(0);
        }
        address.place(self.others.get_or_insert_with(Others::new).insert(held))
    }

    pub fn get(&mut self, place: Place) -> &mut Held {
        if place.number() == 0 {
            return self.first.as_mut().expect(IS_LISTED);
        }
        self.with_hash(place.hash).find(|held| held.number() == place.number()).expect(IS_LISTED)
    }

    /// Ends a hold. If that was the last, this returns the name, to be dropped outside the lock.
    #[inline]
    pub fn release(&mut self, place: Place) -> Option<KeyName> {
        if place.number() == 0 {
            let first = self.first.as_mut().expect(IS_LISTED);
            first.holds -= 1;
            return self.first.take_if(|first| first.holds == 0).map(|first| first.name);
        }
        let others = self.others.as_mut().expect(IS_LISTED);
        let name = others.release(place);
        if others.by_hash.is_empty() {
            self.others = None;
        }
        name
    }

    fn with_hash(&mut self, hash: u32) -> impl Iterator<Item = &mut Held> {
        let first = self.first.as_mut().filter(|first| first.hash == hash);
        let others = self.others.as_mut().and_then(|others| others.by_hash.get_mut(&hash));
        first.into_iter().chain(others.map(SmallVec::as_mut_slice).unwrap_or_default())
    }
}

impl Others {
    fn new() -> Box<Self> {
        Box::new(Self { by_hash: HashMap::default(), numbers: SlotMap::with_capacity(FEW_KEYS) })
    }

    /// Returns the number that it gives the key.
    fn insert(&mut self, mut held: Held) -> u32 {
        assert!(self.numbers.len() < MAX_NUMBER, "too many keys are held at once");
        held.slot = Some(self.numbers.insert(()));
        let number = held.number();
        self.by_hash.entry(held.hash).or_default().push(held);
        number
    }

    fn release(&mut self, place: Place) -> Option<KeyName> {
        let Entry::Occupied(mut entry) = self.by_hash.entry(place.hash) else {
            unreachable!("{IS_LISTED}")
        };
        let keys = entry.get_mut();
        let at = keys.iter().position(|held| held.number() == place.number()).expect(IS_LISTED);
        keys[at].holds -= 1;
        if keys[at].holds > 0 {
            return None;
        }
        let held = keys.swap_remove(at);
        if keys.is_empty() {
            entry.remove();
        }
        self.numbers.remove(held.slot.expect("only the first of a shard has no slot"));
        if self.by_hash.capacity() > FEW_KEYS.max(MAX_SLACK * self.by_hash.len()) {
            self.by_hash.shrink_to_fit();
        }
        Some(held.name)
    }
}

impl Held {
    pub fn add_hold(&mut self) {
        self.holds = self.holds.checked_add(1).expect("a key has fewer than 2^32 holds");
    }

    fn number(&self) -> u32 {
        // The low half is the slot's index, and slotmap counts those from 1.
        self.slot.map_or(0, |slot| slot.data().as_ffi() as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    fn a_shard_is_one_cache_line() {
        assert_eq!(size_of::<CacheLine>(), 64);
    }

    #[test]
    fn numbers_are_dense_and_are_used_again() {
        let mut shard = Shard { first: None, others: None };
        let hold = |shard: &mut Shard, hash: u64| {
            shard.hold_new(Address::new(hash % 7), KeyName::Other(std::sync::Arc::new(hash)))
        };
        let places: Vec<Place> = (0..100).map(|hash| hold(&mut shard, hash)).collect();
        assert!(places.iter().map(|place| place.number()).eq(0..100));

        for number in [0, 40] {
            assert!(shard.release(places[number]).is_some());
            assert_eq!(hold(&mut shard, number as u64).cell, places[number].cell);
        }
        assert!(places.into_iter().all(|place| shard.release(place).is_some()));
        assert!(shard.first.is_none() && shard.others.is_none());
    }
}
