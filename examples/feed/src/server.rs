//! A PostgreSQL server of our own, which only this user can reach.

use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, User, geteuid};
use tempfile::TempDir;
use tokio_postgres::{Config, NoTls};

use crate::page::Outcome;

const STARTUP_LIMIT: Duration = Duration::from_secs(30);

/// Debian keeps the server's programs off the `PATH`, in a folder here for each version.
const DEBIAN_VERSIONS: &str = "/usr/lib/postgresql";

const ROLE: &str = "feed";

/// Dropping it stops the server at once, and removes its folder.
pub struct Server {
    process: Child,
    folder: TempDir,
}

pub fn private_folder() -> io::Result<TempDir> {
    let private = fs::Permissions::from_mode(0o700);
    tempfile::Builder::new().prefix("feed-").permissions(private).tempdir()
}

fn programs() -> Outcome<PathBuf> {
    let on_path = Vec::from_iter(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    let versions = fs::read_dir(DEBIAN_VERSIONS).into_iter().flatten().flatten();
    let mut folders = on_path.into_iter().chain(versions.map(|version| version.path().join("bin")));
    let has_both =
        |folder: &PathBuf| ["initdb", "postgres"].iter().all(|name| folder.join(name).is_file());
    Ok(folders
        .find(has_both)
        .ok_or("cannot find PostgreSQL's `initdb`: install the server, or name one with --url")?)
}

/// PostgreSQL refuses to run as root.
fn unprivileged_user() -> Outcome<Option<User>> {
    if !geteuid().is_root() {
        return Ok(None);
    }
    Ok(Some(User::from_name("nobody")?.ok_or("there is no user `nobody` to run the server as")?))
}

fn command(program: &Path, folder: &Path, user: Option<&User>) -> Command {
    let mut command = Command::new(program);
    // Variables such as `PGPORT` would move the socket.
    command.env_clear().current_dir(folder).stdin(Stdio::null());
    if let Some(user) = user {
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    command
}

impl Server {
    /// Starts one that listens on no TCP port and syncs nothing to disk, and waits until it is ready.
    pub async fn start() -> Outcome<Self> {
        let programs = programs()?;
        let user = unprivileged_user()?;
        let folder = private_folder()?;
        if let Some(user) = &user {
            chown(&folder, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
        }
        let cannot_run =
            |error| format!("cannot run PostgreSQL in {}: {error}", folder.path().display());
        let made = command(&programs.join("initdb"), folder.path(), user.as_ref())
            .args([
                "-D",
                "data",
                "-U",
                ROLE,
                "-A",
                "trust",
                "-E",
                "UTF8",
                "--no-locale",
                "--no-sync",
            ])
            .output()
            .map_err(cannot_run)?;
        if !made.status.success() {
            return Err(format!("initdb failed: {}", String::from_utf8_lossy(&made.stderr)).into());
        }
        let process = command(&programs.join("postgres"), folder.path(), user.as_ref())
            .args(["-D", "data", "-h", "", "-k", ".", "-F"])
            .stderr(fs::File::create(folder.path().join("log"))?)
            .spawn()
            .map_err(cannot_run)?;
        let mut server = Self { process, folder };
        server.wait_until_ready().await?;
        Ok(server)
    }

    async fn wait_until_ready(&mut self) -> Outcome<()> {
        let start = Instant::now();
        while let Err(error) = self.config().connect(NoTls).await.map(drop) {
            if self.process.try_wait()?.is_some() || start.elapsed() > STARTUP_LIMIT {
                let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
                return Err(format!("cannot reach PostgreSQL: {error}\n{log}").into());
            }
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        Ok(())
    }

    pub fn config(&self) -> Config {
        let mut config = Config::new();
        config.host_path(self.folder.path().join("data")).user(ROLE).dbname("postgres");
        config
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Unlike `SIGKILL`, this ends the server's other processes too.
        if let Ok(None) = self.process.try_wait() {
            let _ = kill(Pid::from_raw(self.process.id().cast_signed()), Signal::SIGQUIT);
            let _ = self.process.wait();
        }
    }
}
