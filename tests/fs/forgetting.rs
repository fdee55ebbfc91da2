//! Whatever ends a file's pending work, the next call finds the path afresh.

use std::fs;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use lazy_effects::fs::{LazyFs, Options};
use lazy_effects::{Inspect, Mode};

use crate::descriptors::Counted;
use crate::{on_disk, open};

type Ending = (&'static str, Options, fn(&mut LazyFs));

/// Each way to end the work of appending "1234" to `link`.
fn endings() -> Vec<Ending> {
    vec![
        ("flush", Options::new(), |lazy| lazy.flush("link").unwrap()),
        ("flush by another path", Options::new(), |lazy| lazy.flush("logs/x").unwrap()),
        ("flush_all", Options::new(), |lazy| lazy.flush_all().unwrap()),
        ("sync", Options::new(), |lazy| lazy.sync("link").unwrap()),
        ("read", Options::new(), |lazy| drop(lazy.read("link").unwrap())),
        ("a forced read", Options::new(), |lazy| {
            let read = lazy.read_later("link").unwrap();
            lazy.force(read).unwrap();
        }),
        ("discard", Options::new(), |lazy| lazy.discard("link").unwrap()),
        ("a full buffer", Options::new().buffer_size(4), |_| {}),
        ("the budget", Options::new().budget(1), |_| {}),
        ("strict mode", Options::new().mode(Mode::Strict), |_| {}),
    ]
}

#[test]
fn the_next_append_goes_where_the_path_leads_now() {
    let deeds: [fn(&Path); 5] = [
        |dir| fs::rename(dir.join("logs/x"), dir.join("logs/x.1")).unwrap(),
        |dir| fs::remove_file(dir.join("logs/x")).unwrap(),
        |dir| {
            fs::write(dir.join("new"), "").unwrap();
            fs::rename(dir.join("new"), dir.join("logs/x")).unwrap();
        },
        |dir| {
            fs::rename(dir.join("logs"), dir.join("logs.1")).unwrap();
            fs::create_dir(dir.join("logs")).unwrap();
        },
        |dir| {
            fs::remove_file(dir.join("link")).unwrap();
            symlink("logs/y", dir.join("link")).unwrap();
        },
    ];
    for (at, deed) in deeds.into_iter().enumerate() {
        for (ending, options, end) in endings() {
            let (dir, mut lazy) = open(options);
            fs::create_dir(dir.path().join("logs")).unwrap();
            fs::write(dir.path().join("logs/x"), "0").unwrap();
            symlink("logs/x", dir.path().join("link")).unwrap();
            lazy.append("link", "1234").unwrap();
            end(&mut lazy);
            deed(dir.path());
            lazy.append("link", "after").unwrap();
            lazy.finish().unwrap();
            assert_eq!(on_disk(&dir, "link").as_deref(), Some("after"), "deed {at}, {ending}");
        }
    }
}

#[test]
fn a_file_that_failed_and_was_written_at_last_is_forgotten() {
    let counted = Counted::default();
    let (dir, mut lazy) = open(Options::new().backend(counted.clone()));
    symlink("x", dir.path().join("link")).unwrap();
    lazy.append("link", "1").unwrap();
    counted.allow(0);
    lazy.flush("link").unwrap_err();
    counted.allow(10);
    lazy.flush("link").unwrap();
    fs::remove_file(dir.path().join("link")).unwrap();
    symlink("y", dir.path().join("link")).unwrap();
    lazy.append("link", "2").unwrap();
    lazy.finish().unwrap();
    assert_eq!(["x", "y"].map(|name| on_disk(&dir, name).unwrap()), ["1", "2"]);
}

#[test]
fn a_link_is_free_while_its_old_target_has_other_work() {
    let (dir, mut lazy) = open(Options::new());
    symlink("x", dir.path().join("link")).unwrap();
    lazy.append("link", "1").unwrap();
    let read = lazy.read_later("x").unwrap();
    lazy.append("x", "2").unwrap();
    assert_eq!(lazy.force(read).unwrap(), b"1");
    fs::remove_file(dir.path().join("link")).unwrap();
    symlink("y", dir.path().join("link")).unwrap();
    lazy.append("link", "3").unwrap();
    lazy.finish().unwrap();
    assert_eq!(["x", "y"].map(|name| on_disk(&dir, name).unwrap()), ["12", "3"]);
}

#[test]
fn a_writer_follows_its_path() {
    for (mode, flushes) in [(Mode::Lazy, true), (Mode::Strict, false)] {
        let (dir, mut lazy) = open(Options::new().mode(mode));
        symlink("x", dir.path().join("link")).unwrap();
        let mut writer = lazy.writer("link").unwrap();
        write!(writer, "1").unwrap();
        if flushes {
            writer.flush().unwrap();
        }
        assert_eq!(on_disk(&dir, "x").unwrap(), "1");
        fs::remove_file(dir.path().join("link")).unwrap();
        symlink("y", dir.path().join("link")).unwrap();
        write!(writer, "2").unwrap();
        drop(writer);
        lazy.finish().unwrap();
        assert_eq!(["x", "y"].map(|name| on_disk(&dir, name).unwrap()), ["1", "2"]);
    }
}

#[test]
fn an_open_file_is_opened_again_when_its_permissions_change() {
    let counted = Counted::default();
    let (dir, mut lazy) = open(Options::new().backend(counted.clone()).mode(Mode::Strict));
    fs::write(dir.path().join("x"), "").unwrap();
    (0..3).for_each(|_| lazy.append("x", "1").unwrap());
    assert_eq!(counted.opens(), 1);
    fs::set_permissions(dir.path().join("x"), fs::Permissions::from_mode(0o700)).unwrap();
    lazy.append("x", "2").unwrap();
    assert_eq!(counted.opens(), 2);
}

#[test]
fn a_failing_file_can_be_discarded_after_its_folder_has_gone() {
    let (dir, mut lazy) = open(Options::new());
    fs::create_dir(dir.path().join("sub")).unwrap();
    lazy.write("sub/x", "1").unwrap();
    fs::remove_dir(dir.path().join("sub")).unwrap();
    lazy.flush_all().unwrap_err();
    lazy.flush(dir.path().join("sub/x")).unwrap_err();
    lazy.discard(dir.path().canonicalize().unwrap().join("sub/x")).unwrap();
    lazy.finish().unwrap();
}

#[test]
fn renaming_a_folder_writes_only_the_files_in_it() {
    let (dir, mut lazy) = open(Options::new());
    for folder in ["a", "a/deep", "a.b", "ab"] {
        fs::create_dir(dir.path().join(folder)).unwrap();
        lazy.write(format!("{folder}/x"), folder).unwrap();
    }
    lazy.rename("a", "z").unwrap();
    assert_eq!(["z/x", "z/deep/x"].map(|name| on_disk(&dir, name).unwrap()), ["a", "a/deep"]);
    assert_eq!(lazy.stats().pending, 2);
}

#[test]
fn the_empty_path_names_nothing() {
    let ((dir, mut lazy), elsewhere) = (open(Options::new()), tempfile::tempdir().unwrap());
    for result in [
        lazy.rename("", &elsewhere),
        lazy.rename(&elsewhere, ""),
        lazy.remove(""),
        lazy.write("", "x"),
        lazy.read("").map(drop),
        lazy.sync(""),
    ] {
        let error = result.unwrap_err();
        assert!(error.kind() == ErrorKind::NotFound && error.to_string().contains("empty"));
    }
    assert!(dir.path().is_dir() && elsewhere.path().is_dir());
}
