//! Errors that come only when a file is closed.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use lazy_effects::fs::{Backend, Disk, FileRef, FsOp, LazyFs, Options, Os, WriteMode};
use lazy_effects::{LazyRuntime, Resource};

use crate::process::in_own_process;
use crate::{on_disk, open};

/// Files whose names begin with "bad" take every write, and fail at the end.
struct OverQuota;

struct Doomed(Box<dyn Write + Send>);

impl Backend for OverQuota {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        let file = Os.open_write(path, mode)?;
        let is_bad = path.file_name().unwrap().as_encoded_bytes().starts_with(b"bad");
        Ok(if is_bad { Box::new(Doomed(file)) } else { file })
    }
}

impl Write for Doomed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(ErrorKind::QuotaExceeded.into())
    }
}

type Call = fn(&mut LazyFs) -> io::Result<()>;

const CALLS: [Call; 8] = [
    |fs| fs.flush("bad"),
    |fs| fs.sync("bad"),
    |fs| fs.read("bad").map(drop),
    |fs| fs.reader("bad").map(drop),
    |fs| fs.read_later("bad").and_then(|read| fs.force(read)).map(drop),
    |fs| fs.rename("bad", "moved"),
    |fs| fs.remove("bad"),
    LazyFs::flush_all,
];

#[test]
fn whatever_closes_the_file_fails_and_so_does_each_call_until_it_is_discarded() {
    // The file is closed after its write, stays open, or has given way to another.
    for (buffer_size, others) in [(100, 0), (1, 0), (1, 2)] {
        for first in CALLS {
            let options = Options::new().backend(OverQuota).open_files(1).buffer_size(buffer_size);
            let (dir, mut fs) = open(options);
            std::fs::write(dir.path().join("bad"), "").unwrap();
            fs.append("bad", "precious").unwrap();
            (0..others).for_each(|_| fs.append("good", "x").unwrap());
            let append: Call = |fs| fs.append("bad", "more");
            for call in [first, append].into_iter().chain(CALLS) {
                let error = call(&mut fs).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::QuotaExceeded);
                let text = error.to_string();
                assert!(text.contains("cannot close") && text.contains("`discard`"), "{text}");
            }
            fs.write("good", "kept").unwrap();
            fs.flush("good").unwrap();
            if others == 0 {
                fs.discard("bad").unwrap()
            } else {
                fs.discard_all()
            }
            fs.finish().unwrap();
            assert_eq!(on_disk(&dir, "good").unwrap(), "kept");
        }
    }
}

#[test]
fn finish_names_every_file_once() {
    let (dir, mut fs) = open(Options::new().backend(OverQuota));
    ["bad-1", "bad-2", "usurped"].iter().for_each(|name| fs.write(name, "x").unwrap());
    std::fs::create_dir(dir.path().join("usurped")).unwrap();
    let text = fs.finish().unwrap_err().to_string();
    assert_eq!(["bad-1", "bad-2"].map(|name| text.matches(name).count()), [1, 1], "{text}");
    assert!(text.contains("usurped"), "{text}");
}

#[test]
fn a_drop_prints_the_error() {
    let write = || {
        let (_dir, mut fs) = open(Options::new().backend(OverQuota));
        fs.write("bad", "x").unwrap();
    };
    assert!(in_own_process("", write).is_none_or(|text| text.contains("cannot close")));
}

#[test]
fn an_operation_in_a_runtime_of_your_own_fails() {
    let dir = tempfile::tempdir().unwrap();
    let mut runtime = LazyRuntime::new(Disk::new(OverQuota, 0));
    let file = FileRef::new(Resource::new(0), dir.path().join("bad"));
    runtime.submit(FsOp::write(&file, "x")).unwrap();
    assert!(runtime.finish().unwrap_err().to_string().contains("cannot close"));
}

#[test]
#[cfg(unix)]
fn a_file_system_that_cannot_sync_holds_nothing_up() {
    struct Share;

    impl Backend for Share {
        fn sync(&self, _: &Path) -> io::Result<()> {
            Err(io::Error::from_raw_os_error(libc::ENOTSUP))
        }
    }

    let (_dir, mut fs) = open(Options::new().backend(Share));
    fs.write("log", "one").unwrap();
    fs.sync("log").unwrap_err();
    fs.append("log", " two").unwrap();
    assert_eq!(fs.read("log").unwrap(), b"one two");
}

#[test]
fn the_error_does_not_go_away_under_another_name() {
    let (dir, mut fs) = open(Options::new().backend(OverQuota).buffer_size(1));
    fs.create_dir_all("tmp").unwrap();
    fs.write("tmp/bad", "lost").unwrap();
    std::fs::hard_link(dir.path().join("tmp/bad"), dir.path().join("twin")).unwrap();
    for result in [fs.rename("tmp", "out"), fs.sync("twin")] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::QuotaExceeded);
    }
    fs.discard("tmp/bad").unwrap();
    fs.rename("tmp", "out").unwrap();
}
