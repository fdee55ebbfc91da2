//! A connection that counts its round trips, and tells the fate of each command. Nothing here is lazy.

use redis::{Client, Cmd, ConnectionLike, FromRedisValue, RedisError, RedisResult, Value};

use crate::wire::Wire;

/// Commands are sent on once they fill this many bytes, so that the server starts on the first while
/// the rest are being written.
const PACKET: usize = 4096;

#[derive(Clone, Copy)]
pub enum Command<'a> {
    Get(&'a [u8]),
    Set(&'a [u8], &'a [u8]),
    Increment(&'a [u8]),
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum CallError {
    #[error("the server's reply is an error, or is not what was expected: {0}")]
    Refused(RedisError),
    /// Sending it again could do it twice, so that is left to the caller.
    #[error("the connection was lost, so the call may or may not have taken effect: {0}")]
    FateUnknown(RedisError),
    #[error("the call was not sent, as the connection had been lost")]
    NotSent,
}

pub type Reply<T = Value> = Result<T, CallError>;

pub fn parse<T: FromRedisValue>(reply: Reply) -> Reply<T> {
    redis::from_redis_value(reply?).map_err(|error| CallError::Refused(error.into()))
}

pub struct Link {
    wire: Wire,
    pub trips: usize,
}

impl Link {
    pub fn open(client: &Client) -> RedisResult<Self> {
        Ok(Self { wire: Wire::open(client)?, trips: 0 })
    }

    /// The connection, for one round trip.
    pub fn trip(&mut self) -> &mut Wire {
        self.trips += 1;
        &mut self.wire
    }

    /// A reply for each command, in one trip. `Pipeline::query` would throw away the replies that
    /// came before the connection was lost.
    pub fn exchange(&mut self, commands: &[Command<'_>]) -> Vec<Reply> {
        let mut replies = Vec::with_capacity(commands.len());
        let sent = if self.wire.is_open() { self.send(commands) } else { 0 };
        while replies.len() < sent {
            match self.wire.receive() {
                Ok(reply) => replies.push(reply.extract_error().map_err(CallError::Refused)),
                Err(error) => replies.resize(sent, Err(CallError::FateUnknown(error))),
            }
        }
        replies.resize(commands.len(), Err(CallError::NotSent));
        replies
    }

    /// Returns how many may have reached the server. Even a write that fails may deliver some.
    fn send(&mut self, commands: &[Command<'_>]) -> usize {
        let (wire, mut words, mut packet) = (self.trip(), Cmd::new(), Vec::new());
        for (count, &command) in (1..).zip(commands) {
            words.clear();
            match command {
                Command::Get(key) => words.arg("GET").arg(key),
                Command::Set(key, value) => words.arg("SET").arg(key).arg(value),
                Command::Increment(key) => words.arg("INCR").arg(key),
            };
            words.write_packed_command(&mut packet);
            if packet.len() >= PACKET || count == commands.len() {
                if wire.send(&packet).is_err() {
                    return count;
                }
                packet.clear();
            }
        }
        commands.len()
    }
}
