//! Files for which each write counts.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;

use lazy_effects::fs::{Backend, LazyFs, Options, WriteMode};
use lazy_effects::{Inspect, Mode};

use crate::open;

/// Writes nothing, and notes each call.
#[derive(Clone, Default)]
struct Diary(Arc<Mutex<Vec<String>>>);

struct Page(Diary);

impl Diary {
    fn note(&self, call: &str) {
        self.0.lock().unwrap().push(call.into());
    }

    fn read(&self) -> String {
        self.0.lock().unwrap().join(" ")
    }
}

impl Backend for Diary {
    fn open_write(&self, _: &Path, _: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        self.note("(");
        Ok(Box::new(Page(self.clone())))
    }
}

impl Write for Page {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.note(str::from_utf8(bytes).unwrap());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        self.0.note(")");
    }
}

fn four_writes(lazy: &mut LazyFs, path: &str) {
    lazy.append(path, "a").unwrap();
    lazy.write(path, "b").unwrap();
    let mut writer = lazy.writer(path).unwrap();
    [b"c", b"d"].iter().for_each(|bytes| writer.write_all(*bytes).unwrap());
}

#[test]
fn a_device_gets_every_write_and_stays_open_until_it_is_discarded() {
    let diary = Diary::default();
    let (_dir, mut lazy) = open(Options::new().backend(diary.clone()).open_files(0));
    four_writes(&mut lazy, "/dev/null");
    assert_eq!((diary.read().as_str(), lazy.stats().pending), ("( a ( ) b c d", 0));
    lazy.flush("/dev/null").unwrap();
    lazy.flush_all().unwrap();
    assert!(diary.read().ends_with('d'));
    lazy.discard("/dev/null").unwrap();
    assert!(diary.read().ends_with("d )"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_kernel_file_is_opened_for_every_write() {
    let diary = Diary::default();
    let (dir, mut lazy) = open(Options::new().backend(diary.clone()));
    std::os::unix::fs::symlink("/proc/self/comm", dir.path().join("link")).unwrap();
    four_writes(&mut lazy, "link");
    assert_eq!(diary.read(), "( a ) ( b ) ( ) ( c ) ( d )");
}

#[test]
fn so_is_any_file_on_request() {
    let diary = Diary::default();
    let (_dir, mut lazy) =
        open(Options::new().backend(diary.clone()).mode(Mode::Strict).open_files(0));
    four_writes(&mut lazy, "x");
    assert_eq!(diary.read(), "( a ) ( b ) ( ) ( c ) ( d )");
}

fn make_pipe(path: &Path) {
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

#[test]
fn pipes_that_others_have_removed_do_not_pile_up() {
    let diary = Diary::default();
    let (dir, mut lazy) = open(Options::new().backend(diary.clone()));
    for name in ["a", "b", "c"] {
        make_pipe(&dir.path().join(name));
        lazy.append(name, name).unwrap();
        fs::remove_file(dir.path().join(name)).unwrap();
    }
    lazy.discard("c").unwrap();
    assert_eq!(diary.read(), "( a ( ) b ( ) c )");
}

#[test]
fn a_pipe_outlasts_a_flush_and_a_refused_sync() {
    let (dir, mut lazy) = open(Options::new());
    let pipe = dir.path().join("pipe");
    make_pipe(&pipe);
    let reader = thread::spawn(move || {
        let (mut pipe, mut text) = (File::open(pipe).unwrap(), String::new());
        pipe.read_to_string(&mut text).unwrap();
        text
    });
    lazy.append("pipe", "1").unwrap();
    lazy.flush("pipe").unwrap();
    assert_eq!(lazy.sync("pipe").unwrap_err().kind(), ErrorKind::InvalidInput);
    lazy.write("pipe", "2").unwrap();
    lazy.finish().unwrap();
    assert_eq!(reader.join().unwrap(), "12");
}
