//! A connection that counts its round trips, and tells the fate of each command. Nothing here is lazy.

use std::time::Duration;

use redis::{Client, Cmd, Connection, FromRedisValue, RedisError, RedisResult, Value};

/// A server that is silent for this long counts as lost.
const TIMEOUT: Duration = Duration::from_secs(30);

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
    connection: Connection,
    is_lost: bool,
    pub trips: usize,
}

impl Link {
    pub fn open(client: &Client) -> RedisResult<Self> {
        let connection = client.get_connection_with_timeout(TIMEOUT)?;
        connection.set_read_timeout(Some(TIMEOUT))?;
        connection.set_write_timeout(Some(TIMEOUT))?;
        Ok(Self { connection, is_lost: false, trips: 0 })
    }

    /// The connection, for one round trip.
    pub fn trip(&mut self) -> &mut Connection {
        self.trips += 1;
        &mut self.connection
    }

    /// A reply for each command, in one trip. `Pipeline::query` would throw away the replies that
    /// came before the connection was lost.
    pub fn exchange(&mut self, commands: &[Command<'_>]) -> Vec<Reply> {
        let mut replies = Vec::with_capacity(commands.len());
        if self.is_lost {
            replies.resize(commands.len(), Err(CallError::NotSent));
        } else if let Err(error) =
            self.send(commands).and_then(|()| self.receive(&mut replies, commands.len()))
        {
            // Even a write that fails may have delivered some commands.
            self.is_lost = true;
            replies.resize(commands.len(), Err(CallError::FateUnknown(error)));
        }
        replies
    }

    fn send(&mut self, commands: &[Command<'_>]) -> RedisResult<()> {
        let (connection, mut words, mut packet) = (self.trip(), Cmd::new(), Vec::new());
        for &command in commands {
            if packet.len() >= PACKET {
                connection.send_packed_command(&packet)?;
                packet.clear();
            }
            words.clear();
            match command {
                Command::Get(key) => words.arg("GET").arg(key),
                Command::Set(key, value) => words.arg("SET").arg(key).arg(value),
                Command::Increment(key) => words.arg("INCR").arg(key),
            };
            words.write_packed_command(&mut packet);
        }
        connection.send_packed_command(&packet)
    }

    fn receive(&mut self, replies: &mut Vec<Reply>, count: usize) -> RedisResult<()> {
        while replies.len() < count {
            match self.connection.recv_response()? {
                // A notice from the server, which answers no command.
                Value::Push { .. } => {}
                reply => replies.push(reply.extract_error().map_err(CallError::Refused)),
            }
        }
        Ok(())
    }
}
