use std::io::Write;

use lazy_effects::Inspect;
use lazy_effects::fs::Options;

use crate::{on_disk, open};

#[test]
fn the_four_merges() {
    let cases = [(false, false, "2"), (false, true, "12"), (true, false, "2"), (true, true, "012")];
    for (first_appends, second_appends, expected) in cases {
        let (dir, mut fs) = open(Options::new());
        std::fs::write(dir.path().join("f"), "0").unwrap();
        for (appends, text) in [(first_appends, "1"), (second_appends, "2")] {
            if appends { fs.append("f", text) } else { fs.write("f", text) }.unwrap();
        }
        assert_eq!((fs.stats().pending, on_disk(&dir, "f").unwrap()), (1, "0".into()));
        assert_eq!(fs.read("f").unwrap(), expected.as_bytes());
    }
}

#[test]
fn a_full_buffer_is_written_at_once() {
    let (dir, mut fs) = open(Options::new().buffer_size(4));
    fs.append("f", "abc").unwrap();
    assert_eq!(on_disk(&dir, "f"), None);
    fs.append("f", "d").unwrap();
    assert_eq!(on_disk(&dir, "f").unwrap(), "abcd");
}

#[test]
fn files_do_not_force_each_other_and_reads_commute() {
    let (dir, mut fs) = open(Options::new());
    ["a", "b"].into_iter().for_each(|name| fs.write(name, name).unwrap());
    let earlier = fs.read_later("a").unwrap();
    assert_eq!(fs.explain_read("a").unwrap().len(), 1);
    assert_eq!(fs.read("a").unwrap(), b"a");
    fs.sync("a").unwrap();
    assert_eq!(on_disk(&dir, "b"), None);
    assert_eq!(fs.force(earlier).unwrap(), b"a");

    let (earlier, later) = (fs.read_later("a").unwrap(), fs.read_later("a").unwrap());
    fs.force(later).unwrap();
    assert!(!earlier.is_ready());
}

#[test]
fn a_file_that_is_read_and_then_overwritten_comes_back_whole() {
    let (dir, mut fs) = open(Options::new());
    std::fs::write(dir.path().join("f"), "before").unwrap();
    let content = fs.read_later("f").unwrap();
    fs.write("f", "after").unwrap();
    fs.flush("f").unwrap();
    assert_eq!(fs.force(content).unwrap(), b"before");
}

#[test]
fn a_temporary_file_never_reaches_the_disk() {
    let (_dir, mut fs) = open(Options::new());
    fs.write("scratch", "x").unwrap();
    fs.remove("scratch").unwrap();
    assert_eq!((fs.stats().dropped, fs.stats().forced), (1, 0));
}

#[test]
fn buffered_bytes_stay_within_the_budget() {
    let (dir, mut fs) = open(Options::new().budget(10_000));
    for row in 0..10_000 {
        fs.append((row % 50).to_string(), "0123456789").unwrap();
        assert!(fs.stats().pending_bytes <= 10_000);
    }
    drop(fs);
    assert!((0..50).all(|name| on_disk(&dir, &name.to_string()).unwrap().len() == 2000));
}

#[test]
fn a_writer_keeps_the_order_of_small_and_large_writes() {
    let ((dir, mut fs), mut expected) = (open(Options::new()), String::new());
    let mut writer = fs.writer("f").unwrap();
    for (len, letter) in [1, 9000, 0, 8191, 1, 1, 100_000, 5].into_iter().zip('a'..) {
        let text = letter.to_string().repeat(len);
        assert_eq!(writer.write(text.as_bytes()).unwrap(), len);
        expected += &text;
    }
    writer.flush().unwrap();
    assert_eq!(on_disk(&dir, "f").unwrap(), expected);
}

#[test]
#[cfg(unix)]
fn more_files_than_descriptors() {
    crate::process::in_own_process("ulimit -n 32", || {
        // Every append is written at once, and the default allows more open files than there can be.
        let (dir, mut fs) = open(Options::new().buffer_size(1));
        (0..20_000).for_each(|row| fs.append(format!("key-{}", row % 10_000), "x").unwrap());
        assert!(on_disk(&dir, "key-0").is_some(), "the rest of the program can still open a file");
        fs.finish().unwrap();
        assert!((0..10_000).all(|key| on_disk(&dir, &format!("key-{key}")).unwrap() == "xx"));
    });
}

#[test]
#[cfg(feature = "parallel")]
fn files_are_flushed_in_parallel() {
    let (dir, mut fs) = open(Options::new());
    (0..600).for_each(|row| fs.append((row % 300).to_string(), row.to_string()).unwrap());
    fs.par_flush().unwrap();
    assert!(
        (0..300)
            .all(|key| on_disk(&dir, &key.to_string()).unwrap() == format!("{key}{}", key + 300))
    );
}
