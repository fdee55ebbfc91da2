//! A connection whose reads go on after a signal.
//!
//! A read with a timeout fails with `EINTR` when its process is stopped and continued, as by Ctrl-Z and
//! `fg`. `redis::Connection` takes that for a timeout and skips the next reply, so it cannot be asked again.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use redis::{Client, ConnectionAddr, ConnectionLike, Parser, RedisResult, Value, cmd};

/// A server that is silent for this long counts as lost.
const TIMEOUT: Duration = Duration::from_secs(30);

trait Socket: Read + Write + Send {}

impl<S: Read + Write + Send> Socket for S {}

struct Uninterrupted(Box<dyn Socket>);

impl Read for Uninterrupted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

fn connect(address: &ConnectionAddr) -> io::Result<Box<dyn Socket>> {
    match address {
        ConnectionAddr::Unix(path) => {
            let socket = UnixStream::connect(path)?;
            socket.set_read_timeout(Some(TIMEOUT))?;
            socket.set_write_timeout(Some(TIMEOUT))?;
            Ok(Box::new(socket))
        }
        ConnectionAddr::Tcp(host, port) => {
            let mut socket = Err(io::Error::other(format!("{host} has no address")));
            for address in (host.as_str(), *port).to_socket_addrs()? {
                socket = socket.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
            }
            let socket = socket?;
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(TIMEOUT))?;
            socket.set_write_timeout(Some(TIMEOUT))?;
            Ok(Box::new(socket))
        }
        _ => Err(io::Error::other("this example connects without TLS")),
    }
}

pub struct Wire {
    socket: Uninterrupted,
    parser: Parser,
    database: i64,
    /// Once a request has failed, the next reply may be that of an earlier one.
    is_open: bool,
}

impl Wire {
    pub fn open(client: &Client) -> RedisResult<Self> {
        let info = client.get_connection_info();
        let settings = info.redis_settings();
        let socket = Uninterrupted(connect(info.addr())?);
        let database = settings.db();
        let mut wire = Self { socket, parser: Parser::new(), database, is_open: true };
        if let Some(password) = settings.password() {
            cmd("AUTH").arg(settings.username()).arg(password).exec(&mut wire)?;
        }
        if database != 0 {
            cmd("SELECT").arg(database).exec(&mut wire)?;
        }
        Ok(wire)
    }

    /// If this fails, any part of `commands` may have arrived. Their replies can still be received.
    pub fn send(&mut self, commands: &[u8]) -> RedisResult<()> {
        if !self.is_open {
            return Err(io::Error::from(ErrorKind::NotConnected).into());
        }
        Ok(self.socket.0.write_all(commands).inspect_err(|_| self.is_open = false)?)
    }

    pub fn receive(&mut self) -> RedisResult<Value> {
        self.parser.parse_value(&mut self.socket).inspect_err(|_| self.is_open = false)
    }
}

impl ConnectionLike for Wire {
    fn req_packed_command(&mut self, command: &[u8]) -> RedisResult<Value> {
        self.send(command)?;
        self.receive()
    }

    fn req_packed_commands(
        &mut self,
        commands: &[u8],
        skipped: usize,
        count: usize,
    ) -> RedisResult<Vec<Value>> {
        self.send(commands)?;
        let mut replies: Vec<_> =
            (0..skipped + count).map(|_| self.receive()).collect::<RedisResult<_>>()?;
        Ok(replies.split_off(skipped))
    }

    fn get_db(&self) -> i64 {
        self.database
    }

    fn check_connection(&mut self) -> bool {
        cmd("PING").exec(self).is_ok()
    }

    fn is_open(&self) -> bool {
        self.is_open
    }
}
