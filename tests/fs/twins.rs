//! Two names with one id, which may or may not be one file.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use lazy_effects::Inspect;
use lazy_effects::fs::{Backend, FileId, FileKind, Options, Os, WriteMode};

use crate::descriptors::Counted;
use crate::{on_disk, open};

/// Gives every file one id, which is the worst that overlays and FAT can do.
struct OneId;

impl Backend for OneId {
    fn identify(&self, path: &Path, follow: bool) -> io::Result<(FileId, FileKind)> {
        let (id, kind) = Os.identify(path, follow)?;
        Ok((if kind == FileKind::Regular { FileId::new(0, 0) } else { id }, kind))
    }
}

/// As if the name `ro` were on a read-only mount.
struct ReadOnlyName;

impl Backend for ReadOnlyName {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        if path.ends_with("ro") {
            return Err(ErrorKind::ReadOnlyFilesystem.into());
        }
        Os.open_write(path, mode)
    }
}

fn link(dir: &Path, [name, other]: [&str; 2]) {
    fs::write(dir.join(name), "0").unwrap();
    fs::hard_link(dir.join(name), dir.join(other)).unwrap();
}

#[test]
fn each_name_gets_its_own_bytes() {
    let ((dir, mut lazy), names) = (open(Options::new().backend(OneId)), ["ä", "ö", "ü"]);
    names.iter().for_each(|name| lazy.write(name, name).unwrap());
    names.iter().for_each(|name| lazy.append(name, "!").unwrap());
    lazy.discard("ä").unwrap();
    lazy.finish().unwrap();
    assert_eq!(names.map(|name| on_disk(&dir, name).unwrap()), ["ä!", "ö!", "ü!"]);
}

#[test]
fn a_read_only_name_neither_borrows_from_nor_holds_up_the_other() {
    let (dir, mut lazy) = open(Options::new().backend(ReadOnlyName));
    link(dir.path(), ["ro", "rw"]);
    let before = lazy.read_later("ro").unwrap();
    lazy.append("rw", "1").unwrap();
    lazy.append("ro", "never").unwrap();
    lazy.append("rw", "2").unwrap();
    assert_eq!(lazy.read("rw").unwrap(), b"012");
    assert_eq!(lazy.force(before).unwrap(), b"0");
    assert_eq!(lazy.finish().unwrap_err().kind(), ErrorKind::ReadOnlyFilesystem);
    assert_eq!(on_disk(&dir, "ro").unwrap(), "012");
}

#[test]
fn bytes_do_not_overtake_those_that_a_hard_link_could_not_write() {
    let counted = Counted::default();
    let (dir, mut lazy) = open(Options::new().backend(counted.clone()));
    link(dir.path(), ["a", "b"]);
    lazy.append("a", "1").unwrap();
    counted.allow(0);
    lazy.append("b", "refused").unwrap_err();
    counted.allow(10);
    lazy.append("b", "2").unwrap();
    lazy.flush("a").unwrap();
    assert_eq!(on_disk(&dir, "a").unwrap(), "012");
}

#[test]
fn an_explanation_lists_the_other_names_work_and_runs_none() {
    let (dir, mut lazy) = open(Options::new());
    link(dir.path(), ["a", "b"]);
    lazy.append("a", "1").unwrap();
    assert_eq!(lazy.explain_read("b").unwrap().len(), 1);
    assert_eq!(lazy.stats().ran(), 0);
}
