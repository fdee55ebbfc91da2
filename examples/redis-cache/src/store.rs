//! What the work asks of a cache, so that the same code runs on direct calls and on the wrapper.

use std::error::Error;

use lazy_effects::Later;
use redis::Commands;

use crate::cache::{CacheOp, LazyCache};
use crate::link::Link;

pub type Outcome<T> = Result<T, Box<dyn Error>>;
pub type Bytes = Option<Vec<u8>>;

pub trait Store {
    /// A value that has been asked for.
    type Fetched;

    fn set(&mut self, key: &[u8], value: &[u8]) -> Outcome<()>;
    fn increment(&mut self, key: &[u8]) -> Outcome<()>;
    fn get(&mut self, key: &[u8]) -> Outcome<Bytes>;
    fn fetch(&mut self, key: &[u8]) -> Outcome<Self::Fetched>;
    fn force(&mut self, fetched: Self::Fetched) -> Outcome<Bytes>;
}

impl Store for Link {
    type Fetched = Bytes;

    fn set(&mut self, key: &[u8], value: &[u8]) -> Outcome<()> {
        Ok(self.trip().set(key, value)?)
    }

    fn increment(&mut self, key: &[u8]) -> Outcome<()> {
        Ok(self.trip().incr(key, 1)?)
    }

    fn get(&mut self, key: &[u8]) -> Outcome<Bytes> {
        Ok(self.trip().get(key)?)
    }

    fn fetch(&mut self, key: &[u8]) -> Outcome<Bytes> {
        self.get(key)
    }

    fn force(&mut self, fetched: Bytes) -> Outcome<Bytes> {
        Ok(fetched)
    }
}

impl Store for LazyCache {
    type Fetched = Later<CacheOp, Bytes>;

    fn set(&mut self, key: &[u8], value: &[u8]) -> Outcome<()> {
        Ok(self.set(key, value)?)
    }

    fn increment(&mut self, key: &[u8]) -> Outcome<()> {
        Ok(self.increment(key)?)
    }

    fn get(&mut self, key: &[u8]) -> Outcome<Bytes> {
        Ok(self.get(key)?)
    }

    fn fetch(&mut self, key: &[u8]) -> Outcome<Self::Fetched> {
        Ok(self.fetch(key)?)
    }

    fn force(&mut self, fetched: Self::Fetched) -> Outcome<Bytes> {
        Ok(self.force(fetched)?)
    }
}
