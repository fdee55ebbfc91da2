//! The wrapper: a method for each call, and one function that sends many.

use lazy_effects::{Resource, lazify};
use redis::{FromRedisValue, Pipeline, pipe};

use crate::link::{CallError, Link, Reply, parse};

const KEYS: Resource = Resource::new(0);

pub struct Cache(pub Link);

#[lazify(pub LazyCache, error = CallError, batch = send_many)]
impl Cache {
    #[reified(overwrites_key(KEYS, key))]
    pub fn set(&mut self, key: &[u8], value: &[u8]) -> Result<(), CallError> {
        self.send_one(pipe().set(key, value))
    }

    #[reified(writes_key(KEYS, key))]
    pub fn increment(&mut self, key: &[u8]) -> Result<(), CallError> {
        self.send_one(pipe().incr(key, 1))
    }

    /// The value, now.
    #[reified(reads_key(KEYS, key))]
    pub fn get(&mut self, key: &[u8]) -> Result<Option<Vec<u8>>, CallError> {
        self.send_one(pipe().get(key))
    }

    /// The value, when it is forced.
    #[reified(reads_key(KEYS, key), later, pure)]
    pub fn fetch(&mut self, key: &[u8]) -> Result<Option<Vec<u8>>, CallError> {
        self.get(key)
    }

    fn send_many(&mut self, calls: Vec<CacheOp>) -> Vec<Reply<CacheOutput>> {
        let mut commands = Pipeline::with_capacity(calls.len());
        for call in &calls {
            match call {
                CacheOp::Set { key, value } => commands.set(key, value),
                CacheOp::Increment { key } => commands.incr(key, 1),
                CacheOp::Get { key } | CacheOp::Fetch { key } => commands.get(key),
            };
        }
        let answer = |(call, reply): (&CacheOp, Reply)| match call {
            CacheOp::Set { .. } | CacheOp::Increment { .. } => reply.map(|_| CacheOutput::NoValue),
            CacheOp::Get { .. } => parse(reply).map(CacheOutput::Get),
            CacheOp::Fetch { .. } => parse(reply).map(CacheOutput::Fetch),
        };
        calls.iter().zip(self.0.exchange(&commands)).map(answer).collect()
    }
}

impl Cache {
    fn send_one<T: FromRedisValue>(&mut self, command: &Pipeline) -> Reply<T> {
        parse(self.0.exchange(command).remove(0))
    }
}
