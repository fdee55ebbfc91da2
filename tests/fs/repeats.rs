//! Long runs of appends.

use std::error::Error as _;

use lazy_effects::fs::{FsError, LazyFs, Options};
use lazy_effects::{Error, Inspect};
use rand::RngExt;

use crate::descriptors::Counted;
use crate::patterns::rng;
use crate::{on_disk, open};

fn repeat(fs: &mut LazyFs, count: usize) {
    (0..count).for_each(|_| fs.append("f", "x").unwrap());
}

#[test]
fn statistics_and_explanations_count_every_append() {
    let (_dir, mut fs) = open(Options::new());
    repeat(&mut fs, 1000);
    let stats = fs.stats();
    assert_eq!((stats.submitted, stats.merged, stats.pending), (1000, 999, 1));
    assert!(stats.pending_bytes >= 1000);
    assert!(fs.explain_read("f").unwrap().to_string().contains("1000 bytes"));
    assert_eq!(fs.runtime().stats(), stats);
}

#[test]
fn the_buffer_is_written_at_the_very_append_that_fills_it() {
    let (dir, mut fs) = open(Options::new().buffer_size(100));
    repeat(&mut fs, 99);
    assert_eq!(on_disk(&dir, "f"), None);
    repeat(&mut fs, 1);
    assert_eq!(on_disk(&dir, "f").unwrap().len(), 100);
}

#[test]
fn a_failure_names_every_line_and_accounts_for_every_call() {
    let counted = Counted::default();
    let (_dir, mut fs) = open(Options::new().backend(counted.clone()));
    repeat(&mut fs, 100);
    let (line, ()) = (line!(), fs.append("f", "once").unwrap());
    repeat(&mut fs, 100);
    counted.allow(0);
    let error = fs.flush("f").unwrap_err();
    let merged =
        error.get_ref().unwrap().downcast_ref::<Error<FsError>>().unwrap().first().merged();
    assert_eq!(merged.lines().len(), 2);
    assert_eq!(merged.lines()[1].line(), line);
    let cause = error.source().unwrap().to_string();
    assert!(cause.contains("`discard`"), "{cause}");
    assert_eq!(merged.count(), 200);
    counted.allow(1);
    assert_eq!(fs.read("f").unwrap().len(), 204);
}

#[test]
fn runs_keep_their_place_among_other_calls() {
    for seed in 0..100 {
        let rng = &mut rng(seed);
        let budget = [300, 1 << 20][rng.random_range(0..2)];
        let (dir, mut fs) = open(Options::new().buffer_size(500).budget(budget));
        let (mut expected, mut reads) = ([String::new(), String::new()], Vec::new());
        ["0", "1"].iter().for_each(|name| fs.write(name, "").unwrap());
        for step in 0..40 {
            let at = rng.random_range(0..2);
            let (path, content) = (format!("{}{at}", ["", "./"][step % 2]), &mut expected[at]);
            match rng.random_range(0..12) {
                0 => reads.push((fs.read_later(&path).unwrap(), content.clone())),
                1 => reads.clear(),
                2 => assert_eq!(fs.read(&path).unwrap(), content.as_bytes(), "seed {seed}"),
                3 => {
                    *content = format!("<{step}>");
                    fs.write(&path, content).unwrap();
                }
                _ => (0..rng.random_range(1..40)).for_each(|_| {
                    fs.append(&path, step.to_string()).unwrap();
                    *content += &step.to_string();
                    assert!(fs.stats().pending_bytes <= budget);
                }),
            }
        }
        for (read, content) in reads {
            assert_eq!(fs.force(read).unwrap(), content.as_bytes(), "seed {seed}");
        }
        fs.finish().unwrap();
        assert_eq!(["0", "1"].map(|name| on_disk(&dir, name).unwrap()), expected, "seed {seed}");
    }
}
