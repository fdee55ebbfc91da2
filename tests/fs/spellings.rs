use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use lazy_effects::fs::{Backend, FileId, FileKind, LazyFs, Options, Os, WriteMode};

use crate::process::in_own_process;
use crate::{on_disk, open};

/// The real file system, with names in lower case.
struct IgnoringCase;

fn lower(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap().to_str().unwrap();
    if name.starts_with(".tmp") { path.into() } else { path.with_file_name(name.to_lowercase()) }
}

impl Backend for IgnoringCase {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        Os.open_write(&lower(path), mode)
    }

    fn open_read(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Os.open_read(&lower(path))
    }

    fn identify(&self, path: &Path, follow: bool) -> io::Result<(FileId, FileKind)> {
        Os.identify(&lower(path), follow)
    }
}

fn append_in_turns(fs: &mut LazyFs, spellings: [&str; 2]) {
    (0..4).for_each(|turn| fs.append(spellings[turn % 2], turn.to_string()).unwrap());
}

#[test]
fn names_that_differ_in_case_are_one_file_where_the_file_system_says_so() {
    // The last begins with the Kelvin sign, whose lower case is ASCII.
    for spellings in [["log", "LOG"], ["É", "é"], ["kelvin", "\u{212A}elvin"], ["\u{212A}", "k"]]
    {
        let (_dir, mut fs) = open(Options::new().backend(IgnoringCase));
        append_in_turns(&mut fs, spellings);
        assert_eq!(spellings.map(|name| fs.read(name).unwrap()), [b"0123"; 2], "{spellings:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn and_two_files_where_it_does_not() {
    let (_dir, mut fs) = open(Options::new());
    append_in_turns(&mut fs, ["log", "LOG"]);
    assert_eq!(["log", "LOG"].map(|name| fs.read(name).unwrap()), [b"02", b"13"]);
}

#[test]
fn a_hard_link_made_after_a_flush_is_the_same_file() {
    let (dir, mut fs) = open(Options::new());
    fs.write("a", "").unwrap();
    fs.flush("a").unwrap();
    std::fs::hard_link(dir.path().join("a"), dir.path().join("b")).unwrap();
    append_in_turns(&mut fs, ["a", "b"]);
    fs.remove("a").unwrap();
    assert_eq!(fs.read("b").unwrap(), b"0123");
}

#[test]
fn a_rotated_log_goes_on_in_a_new_file() {
    let (dir, mut fs) = open(Options::new().buffer_size(2));
    fs.append("log", "old").unwrap();
    fs.append("log", "!").unwrap();
    fs.rename("log", "log.1").unwrap();
    fs.append("log", "new").unwrap();
    fs.append("log.1", "?").unwrap();
    fs.finish().unwrap();
    assert_eq!(["log", "log.1"].map(|name| on_disk(&dir, name).unwrap()), ["new", "old!?"]);
}

#[test]
fn a_change_of_directory_moves_nothing() {
    in_own_process("", || {
        let [home, away] = [(); 2].map(|()| tempfile::TempDir::new().unwrap());
        std::env::set_current_dir(&home).unwrap();
        let mut fs = LazyFs::at(".").unwrap();
        fs.write("before", "1").unwrap();
        std::env::set_current_dir(&away).unwrap();
        fs.write("after", "2").unwrap();
        fs.finish().unwrap();
        assert_eq!(["before", "after"].map(|name| on_disk(&home, name).unwrap()), ["1", "2"]);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let ((dir, mut fs), name) = (open(Options::new()), std::ffi::OsStr::from_bytes(b"caf\xE9"));
    fs.append(name, "1").unwrap();
    fs.append(Path::new(".").join(name), "2").unwrap();
    fs.finish().unwrap();
    assert_eq!(std::fs::read(dir.path().join(name)).unwrap(), b"12");
}

#[test]
fn the_base_must_be_a_folder() {
    let (dir, mut fs) = open(Options::new());
    fs.write("file", "").unwrap();
    fs.finish().unwrap();
    assert_eq!(
        LazyFs::at(dir.path().join("file")).unwrap_err().kind(),
        io::ErrorKind::NotADirectory
    );
    assert!(LazyFs::at(dir.path().join("missing")).unwrap_err().to_string().contains("missing"));
}
