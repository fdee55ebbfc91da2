//! A Redis server of our own, which only this user can reach.

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use redis::{Client, ConnectionAddr, RedisResult};
use tempfile::TempDir;

const STARTUP_LIMIT: Duration = Duration::from_secs(20);

/// Dropping it stops the server and removes its folder.
pub struct Server {
    process: Child,
    folder: TempDir,
}

impl Server {
    /// Starts one that listens on no TCP port and saves nothing, and waits until it is ready.
    pub fn start() -> io::Result<Self> {
        let private = fs::Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("redis-").permissions(private).tempdir()?;
        let process = Command::new("redis-server")
            .args(["--port", "0", "--unixsocket", "socket", "--save", "", "--logfile", "log"])
            .current_dir(&folder)
            .stdin(Stdio::null())
            .spawn()
            .map_err(|error| {
                let advice = "install it, or name a server with --url";
                io::Error::new(error.kind(), format!("cannot run redis-server ({error}): {advice}"))
            })?;
        let (mut server, start) = (Self { process, folder }, Instant::now());
        while let Err(error) = UnixStream::connect(server.socket()) {
            let is_coming =
                matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused);
            if !is_coming || server.process.try_wait()?.is_some() || start.elapsed() > STARTUP_LIMIT
            {
                let log = fs::read_to_string(server.folder.path().join("log")).unwrap_or_default();
                return Err(io::Error::other(format!("cannot reach redis-server: {error}\n{log}")));
            }
            thread::sleep(Duration::from_millis(2));
        }
        Ok(server)
    }

    pub fn socket(&self) -> PathBuf {
        self.folder.path().join("socket")
    }

    pub fn client(&self) -> RedisResult<Client> {
        Client::open(ConnectionAddr::Unix(self.socket()))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // These fail only if it has already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
