//! What a sync covers, and what its failure holds up.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

use lazy_effects::Error;
use lazy_effects::fs::{Backend, FsError, Options};

use crate::{on_disk, open};

/// Every sync fails with this error number.
struct Refusing(i32);

impl Backend for Refusing {
    fn sync(&self, _: &Path) -> io::Result<()> {
        Err(io::Error::from_raw_os_error(self.0))
    }
}

#[derive(Clone, Default)]
struct Noting(Arc<Mutex<Vec<PathBuf>>>);

impl Backend for Noting {
    fn sync(&self, path: &Path) -> io::Result<()> {
        self.0.lock().unwrap().push(path.into());
        Ok(())
    }
}

const EIO: i32 = 5;
const EACCES: i32 = 13;
const EINVAL: i32 = 22;
const EMFILE: i32 = 24;

#[test]
fn a_sync_that_could_not_begin_holds_nothing_up() {
    for code in [EACCES, EINVAL, EMFILE] {
        let (dir, mut lazy) = open(Options::new().backend(Refusing(code)));
        lazy.append("x", "1").unwrap();
        assert!(!lazy.sync("x").unwrap_err().to_string().contains("discard"));
        lazy.append("x", "2").unwrap();
        lazy.finish().unwrap();
        assert_eq!(on_disk(&dir, "x").unwrap(), "12");
    }
}

#[test]
fn one_that_may_have_lost_data_names_the_way_on() {
    let (_dir, mut lazy) = open(Options::new().backend(Refusing(EIO)));
    lazy.append("x", "1").unwrap();
    for result in [
        lazy.sync("x"),
        lazy.append("./x", "2"),
        lazy.read("x").map(drop),
        lazy.rename("x", "y"),
        lazy.flush_all(),
    ] {
        let error = result.unwrap_err();
        let text = error.to_string();
        assert!(text.contains("`discard`") && !text.contains("clear_failures"), "{text}");
        assert!(error.get_ref().unwrap().is::<Error<FsError>>());
    }
    lazy.discard("x").unwrap();
    lazy.finish().unwrap();
}

#[test]
fn syncing_a_link_covers_its_own_name_and_its_target() {
    let noting = Noting::default();
    let (dir, mut lazy) = open(Options::new().backend(noting.clone()));
    let dir = dir.path().canonicalize().unwrap();
    fs::create_dir_all(dir.join("versions/2")).unwrap();
    symlink("versions/2", dir.join("staged")).unwrap();
    lazy.rename("staged", "live").unwrap();
    lazy.sync("live").unwrap();
    assert_eq!(*noting.0.lock().unwrap(), [dir.join("versions/2"), dir.join("live")]);
}

#[test]
fn a_file_that_may_only_be_written_can_be_synced() {
    use std::os::unix::fs::PermissionsExt;
    let (dir, mut lazy) = open(Options::new());
    fs::write(dir.path().join("x"), "").unwrap();
    fs::set_permissions(dir.path().join("x"), fs::Permissions::from_mode(0o200)).unwrap();
    lazy.append("x", "12").unwrap();
    lazy.sync("x").unwrap();
    assert_eq!(fs::metadata(dir.path().join("x")).unwrap().len(), 2);
}
