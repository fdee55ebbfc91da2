use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use lazy_effects::fs::{Backend, Options, Os, WriteMode};
use rand::RngExt;

use crate::patterns::rng;
use crate::{on_disk, open};

/// Files whose names begin with "bad" have this many bytes of room, are written three at a time,
/// are interrupted every other time, and cannot be synced.
#[derive(Clone, Default)]
pub struct Cramped(pub Arc<AtomicUsize>);

struct CrampedFile(Box<dyn Write + Send>, Cramped, bool);

impl Backend for Cramped {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        let (file, is_bad) = (
            Os.open_write(path, mode)?,
            path.file_name().unwrap().as_encoded_bytes().starts_with(b"bad"),
        );
        Ok(if is_bad { Box::new(CrampedFile(file, self.clone(), false)) } else { file })
    }

    fn sync(&self, _: &Path) -> io::Result<()> {
        if self.0.load(SeqCst) == 0 { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

impl Write for CrampedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.2 = !self.2;
        match bytes.len().min(3).min(self.1.0.load(SeqCst)) {
            _ if self.2 => Err(ErrorKind::Interrupted.into()),
            0 => Err(ErrorKind::StorageFull.into()),
            count => {
                self.1.0.fetch_sub(count, SeqCst);
                self.0.write(&bytes[..count])
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn unwritten_bytes_are_kept_and_fail_until_they_are_written() {
    let room = Cramped::default();
    let (dir, mut fs) = open(Options::new().backend(room.clone()));
    room.0.store(4, SeqCst);
    fs.write("bad", "0123456789").unwrap();
    for error in [
        fs.flush("bad"),
        fs.flush("bad"),
        fs.append("bad", "refused"),
        fs.read("bad").map(drop),
        fs.rename("bad", "x"),
        fs.flush_all(),
    ] {
        assert_eq!(error.unwrap_err().kind(), ErrorKind::StorageFull);
    }
    assert_eq!(on_disk(&dir, "bad").unwrap(), "0123");
    room.0.store(100, SeqCst);
    fs.append("bad", "!").unwrap();
    fs.finish().unwrap();
    assert_eq!(on_disk(&dir, "bad").unwrap(), "0123456789!");
}

#[test]
fn exactly_the_accepted_bytes_arrive_whenever_the_room_runs_out() {
    for seed in 0..300 {
        let (rng, room) = (&mut rng(seed), Cramped::default());
        let options = Options::new()
            .backend(room.clone())
            .buffer_size(rng.random_range(1..30))
            .budget(rng.random_range(1..80));
        let ((dir, mut fs), names) = (open(options), ["bad-1", "bad-2", "good"]);
        let mut expected = names.map(|_| String::new());
        for step in 0..40 {
            let (at, text) =
                (rng.random_range(0..3), format!("<{step}>").repeat(rng.random_range(1..4)));
            let result = match rng.random_range(0..10) {
                0 => {
                    room.0.store(rng.random_range(0..30), SeqCst);
                    continue;
                }
                1 => fs.flush(names[at]),
                2 => fs.write(names[at], &text).map(|()| expected[at] = text),
                _ => fs.append(names[at], &text).map(|()| expected[at] += &text),
            };
            assert!(result.is_ok() || names[at] != "good", "seed {seed}");
        }
        room.0.store(usize::MAX, SeqCst);
        fs.finish().unwrap();
        assert_eq!(
            names.map(|name| on_disk(&dir, name).unwrap_or_default()),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn a_writers_bytes_survive_its_drop_while_the_file_is_failing() {
    let room = Cramped::default();
    let (dir, mut fs) = open(Options::new().backend(room.clone()));
    let mut writer = fs.writer("bad").unwrap();
    write!(writer, "one ").unwrap();
    writer.flush().unwrap_err();
    write!(writer, "two").unwrap();
    drop(writer);
    room.0.store(100, SeqCst);
    drop(fs);
    assert_eq!(on_disk(&dir, "bad").unwrap(), "one two");
}

#[test]
fn a_writer_reports_a_full_disk_within_two_buffers() {
    let room = Cramped::default();
    let (dir, mut fs) = open(Options::new().backend(room.clone()).buffer_size(1000));
    let mut writer = fs.writer("bad").unwrap();
    let accepted = (0..1000).filter(|_| writer.write_all(&[7; 100]).is_ok()).count();
    assert!(accepted <= 30, "{accepted}");
    drop(writer);
    room.0.store(usize::MAX, SeqCst);
    fs.finish().unwrap();
    assert_eq!(on_disk(&dir, "bad").unwrap().len(), accepted * 100);
}

#[test]
fn a_writer_that_another_files_failure_holds_up_keeps_near_the_budget() {
    let options = Options::new().backend(Cramped::default()).mode(lazy_effects::Mode::Coarse);
    let (dir, mut fs) = open(options.budget(100_000));
    fs.append("bad", "x").unwrap();
    fs.flush("bad").unwrap_err();
    let mut writer = fs.writer("good").unwrap();
    let accepted = (0..1000).filter(|_| writer.write_all(&[7; 1000]).is_ok()).count();
    assert!(accepted <= 120, "{accepted}");
    drop(writer);
    fs.discard("bad").unwrap();
    fs.finish().unwrap();
    assert_eq!(on_disk(&dir, "good").unwrap().len(), accepted * 1000);
}

#[test]
fn a_failed_sync_is_never_followed_by_a_false_success() {
    let room = Cramped::default();
    let (_dir, mut fs) = open(Options::new().backend(room.clone()));
    fs.write("f", "x").unwrap();
    fs.sync("f").unwrap_err();
    room.0.store(1, SeqCst);
    fs.sync("f").unwrap_err();
    fs.append("f", "y").unwrap_err();
    fs.discard("f").unwrap();
    fs.sync("f").unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_fails_every_flush_until_the_bytes_are_given_up() {
    let (_dir, mut fs) = open(Options::new());
    let (line, ()) = (line!(), fs.write("/dev/full", "data").unwrap());
    for _ in 0..3 {
        let error = fs.flush("/dev/full").unwrap_err();
        let text = error.to_string();
        assert!(
            error.kind() == ErrorKind::StorageFull
                && text.contains("/dev/full")
                && text.contains(&format!("faults.rs:{line}:")),
            "{text}"
        );
    }
    fs.discard("/dev/full").unwrap();
    fs.finish().unwrap();
}

#[test]
fn bad_files_do_not_stop_the_others_and_are_all_reported() {
    let (dir, mut fs) = open(Options::new());
    assert_eq!(fs.write("missing/f", "x").unwrap_err().kind(), ErrorKind::NotFound);
    std::fs::create_dir(dir.path().join("doomed")).unwrap();
    ["doomed/f", "usurped", "good"].into_iter().for_each(|name| fs.write(name, "x").unwrap());
    std::fs::remove_dir(dir.path().join("doomed")).unwrap();
    std::fs::create_dir(dir.path().join("usurped")).unwrap();
    let text = fs.finish().unwrap_err().to_string();
    assert!(text.contains("doomed") && text.contains("usurped"), "{text}");
    assert_eq!(on_disk(&dir, "good").unwrap(), "x");
}

#[test]
fn an_error_in_drop_is_printed() {
    let stderr = crate::process::in_own_process("", || {
        open(Options::new().backend(Cramped::default())).1.write("bad", "x").unwrap()
    });
    assert!(stderr.is_none_or(|text| text.contains("cannot write") && text.contains("bad")));
}
