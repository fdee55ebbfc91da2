//! The wrapper: a method for each call, and one function that sends many.

use lazy_effects::{Resource, lazify};
use redis::FromRedisValue;

use crate::link::{CallError, Command, Link, Reply, parse};

const KEYS: Resource = Resource::new(0);

pub struct Cache(pub Link);

#[lazify(pub LazyCache, error = CallError, batch = send_many)]
impl Cache {
    #[reified(overwrites_key(KEYS, key))]
    pub fn set(&mut self, key: &[u8], value: &[u8]) -> Result<(), CallError> {
        self.send_one(Command::Set(key, value))
    }

    #[reified(writes_key(KEYS, key))]
    pub fn increment(&mut self, key: &[u8]) -> Result<(), CallError> {
        self.send_one(Command::Increment(key))
    }

    /// The value, now.
    #[reified(reads_key(KEYS, key))]
    pub fn get(&mut self, key: &[u8]) -> Result<Option<Vec<u8>>, CallError> {
        self.send_one(Command::Get(key))
    }

    /// The value, when it is forced.
    #[reified(reads_key(KEYS, key), later, pure)]
    pub fn fetch(&mut self, key: &[u8]) -> Result<Option<Vec<u8>>, CallError> {
        self.get(key)
    }

    fn send_many(&mut self, calls: Vec<CacheOp>) -> Vec<Reply<CacheOutput>> {
        let commands = Vec::from_iter(calls.iter().map(|call| match call {
            CacheOp::Set { key, value } => Command::Set(key, value),
            CacheOp::Increment { key } => Command::Increment(key),
            CacheOp::Get { key } | CacheOp::Fetch { key } => Command::Get(key),
        }));
        let answer = |(call, reply): (&CacheOp, Reply)| match call {
            CacheOp::Set { .. } | CacheOp::Increment { .. } => reply.map(|_| CacheOutput::NoValue),
            CacheOp::Get { .. } => parse(reply).map(CacheOutput::Get),
            CacheOp::Fetch { .. } => parse(reply).map(CacheOutput::Fetch),
        };
        calls.iter().zip(self.0.exchange(&commands)).map(answer).collect()
    }
}

impl Cache {
    fn send_one<T: FromRedisValue>(&mut self, command: Command<'_>) -> Reply<T> {
        parse(self.0.exchange(&[command]).remove(0))
    }
}
