//! What the calls on folders leave pending. The model test checks their answers.

use std::io::ErrorKind;

use lazy_effects::Inspect;
use lazy_effects::fs::Options;

use crate::descriptors::Counted;
use crate::{on_disk, open};

#[test]
fn each_call_writes_only_what_it_needs() {
    let (dir, mut fs) = open(Options::new());
    fs.create_dir_all("a/b").unwrap();
    let names = ["top", "a/one", "a/two", "a/b/three"];
    names.iter().for_each(|name| fs.write(name, "x").unwrap());
    let written = || names.map(|name| on_disk(&dir, name).is_some());

    fs.create_dir_all("a/b/c").unwrap();
    assert!(fs.exists("a/one").unwrap() && fs.metadata("a").unwrap().is_dir());
    assert_eq!(written(), [false; 4]);
    assert_eq!(fs.metadata("a/one").unwrap().len(), 1);
    assert_eq!(written(), [false, true, false, false]);
    assert_eq!(fs.read_dir("a").unwrap().count(), 3);
    assert_eq!(written(), [false, true, true, false]);
}

#[test]
fn files_in_a_removed_folder_never_reach_the_disk_unless_they_are_read() {
    let counted = Counted::default();
    let (_dir, mut fs) = open(Options::new().backend(counted.clone()));
    fs.create_dir_all("tmp/inner").unwrap();
    (0..100).for_each(|name| fs.append(format!("tmp/inner/{name}"), "x").unwrap());
    let read = fs.read_later("tmp/inner/7").unwrap();
    fs.remove_dir_all("tmp").unwrap();
    assert_eq!((counted.opens(), fs.stats().pending), (1, 0));
    assert_eq!(fs.force(read).unwrap(), b"x");
    assert_eq!(fs.append("tmp/inner/7", "x").unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn a_file_that_cannot_be_written_fails_a_listing_only_if_it_would_be_missing() {
    let counted = Counted::default();
    let (dir, mut fs) = open(Options::new().backend(counted.clone()));
    std::fs::write(dir.path().join("old"), "").unwrap();
    counted.allow(0);
    fs.append("old", "x").unwrap();
    assert_eq!(fs.read_dir(".").unwrap().count(), 1);
    fs.flush("old").unwrap_err();
    fs.append("new", "x").unwrap();
    fs.read_dir(".").unwrap_err();
    counted.allow(1);
    assert_eq!(fs.read_dir(".").unwrap().count(), 2);
}
