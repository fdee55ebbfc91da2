//! Random programs, against `std::fs` in a twin folder.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::OsString;
use std::fs::{self, File, Metadata, ReadDir};
use std::io::{self, Read, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use lazy_effects::fs::{FsOp, LazyFs, Options, SharedWriter};
use lazy_effects::{Delayed, Inspect, Mode};
use rand::RngExt;
use rand::seq::IndexedRandom;
use tempfile::TempDir;

use crate::hand::{Deed, names_on_the_way};
use crate::patterns::rng;

const PATHS: &[&str] = &[
    "a",
    "./a",
    "sub/../a",
    "A",
    "b",
    "é",
    "old",
    "hard",
    "to-old",
    "to-a",
    "loop",
    "sub",
    "sub/c",
    "to-sub/c",
    "moved",
    "moved/c",
    "missing/x",
    "a/x",
    "a/",
    "old/.",
    "empty",
    "empty/d",
    "a/x/y",
    "missing/../a",
    "to-sub",
    "to-sub/",
    "sub/deep",
    "sub/deep/e",
    "sub/.",
];

fn furnish(dir: &Path) {
    ["sub", "empty"].into_iter().for_each(|name| fs::create_dir(dir.join(name)).unwrap());
    fs::write(dir.join("old"), "old").unwrap();
    fs::hard_link(dir.join("old"), dir.join("hard")).unwrap();
    for (target, link) in [("old", "to-old"), ("a", "to-a"), ("sub", "to-sub"), ("loop", "loop")] {
        symlink(target, dir.join(link)).unwrap();
    }
}

fn contents(root: &Path, dir: &Path, found: &mut BTreeMap<PathBuf, Option<Vec<u8>>>) {
    for entry in fs::read_dir(dir).unwrap().map(Result::unwrap) {
        let (path, kind) = (entry.path(), entry.file_type().unwrap());
        found.insert(
            path.strip_prefix(root).unwrap().into(),
            kind.is_file().then(|| fs::read(&path).unwrap()),
        );
        kind.is_dir().then(|| contents(root, &path, found));
    }
}

/// That of a file. A folder's depends on its history.
fn size(metadata: Metadata) -> Option<u64> {
    metadata.is_file().then_some(metadata.len())
}

fn listing(entries: ReadDir) -> BTreeMap<OsString, Option<u64>> {
    let entries = entries.map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), size(entry.metadata().unwrap()))).collect()
}

fn assert_same<T: PartialEq + std::fmt::Debug>(
    lazy: io::Result<T>,
    plain: io::Result<T>,
    story: &[String],
) {
    assert_eq!(
        lazy.map_err(|error| error.kind()),
        plain.map_err(|error| error.kind()),
        "{story:#?}"
    );
}

/// A delayed read, what it must give, and the names that led to its file.
type LateRead = (io::Result<Delayed<FsOp>>, io::Result<Vec<u8>>, Vec<PathBuf>);

/// Ends the work that `deed` concerns and no other, so that the rest stays pending around it.
fn make_way(
    deed: &Deed,
    twin: &Path,
    lazy: &mut LazyFs,
    writes: &mut Vec<Vec<PathBuf>>,
    reads: &mut Vec<LateRead>,
    story: &[String],
) {
    let touched = deed.names(twin);
    let is_concerned =
        |way: &[PathBuf]| deed.changes_content() || way.iter().any(|name| touched.contains(name));
    for (later, expected, _) in reads.extract_if(.., |(_, _, way)| is_concerned(way)) {
        assert_same(later.and_then(|later| lazy.force(later)), expected, story);
    }
    for way in writes.extract_if(.., |way| is_concerned(way)) {
        // A flush would hide what full buffers, the budget and strict mode leave behind.
        if let Some(file) = way.last().filter(|_| lazy.stats().pending > 0) {
            // The file may have been renamed or removed since.
            let _ = if story.len().is_multiple_of(2) {
                lazy.flush(file)
            } else {
                lazy.read(file).map(drop)
            };
        }
    }
}

#[test]
fn a_program_sees_what_std_fs_shows() {
    (0..500).for_each(|seed| run(seed, false));
}

#[test]
fn and_so_it_does_while_another_hand_changes_what_has_nothing_pending() {
    (0..600).for_each(|seed| run(seed, true));
}

fn run(seed: u64, has_company: bool) {
    let (rng, dirs) = (&mut rng(seed), [(); 2].map(|()| TempDir::new().unwrap()));
    dirs.iter().for_each(|dir| furnish(dir.path()));
    let options = Options::new()
        .mode([Mode::Strict, Mode::Coarse, Mode::Lazy][rng.random_range(0..8).min(2)])
        .buffer_size([8, 1000][rng.random_range(0..2)])
        .budget([40, 1 << 20][rng.random_range(0..2)])
        .open_files(rng.random_range(0..3));
    let shared = options.at(&dirs[0]).unwrap().into_shared();
    let mut writers: BTreeMap<_, SharedWriter> = BTreeMap::new();
    let paths: Vec<_> = PATHS.sample(rng, 7).copied().collect();
    let (mut story, mut reads) = (vec![format!("seed {seed}")], Vec::new());
    let mut writes = Vec::new();
    for step in 0..40 {
        if has_company && rng.random_bool(0.3) {
            let deed = Deed::random(rng, &paths);
            story.push(format!("{deed:?}"));
            make_way(&deed, dirs[1].path(), &mut shared.lock(), &mut writes, &mut reads, &story);
            let [here, there] = dirs.each_ref().map(|dir| deed.perform(dir.path()).is_ok());
            assert_eq!(here, there, "{story:#?}");
        }
        let ([path, other], text, choice) = (
            [(); 2].map(|()| *paths.choose(rng).unwrap()),
            format!("<{step}>"),
            rng.random_range(0..24),
        );
        let twin = dirs[1].path().join(path);
        let append =
            || File::options().append(true).create(true).open(&twin)?.write_all(text.as_bytes());
        story.push(format!("{choice}: {path} {other}"));
        let way = names_on_the_way(dirs[1].path(), Path::new(path));
        if choice <= 5 || choice > 16 {
            writes.push(way.clone());
        }
        // These take no lock, so several in a row leave bytes with the writers.
        if choice > 16 {
            let written = match writers.entry((path, step % 2)) {
                Entry::Occupied(known) => write!(known.into_mut(), "{text}"),
                Entry::Vacant(new) => {
                    shared.writer(path).and_then(|it| write!(new.insert(it), "{text}"))
                }
            };
            assert_same(written, append(), &story);
            continue;
        }
        let mut lazy = shared.lock();
        match choice {
            0 | 1 => assert_same(lazy.write(path, &text), fs::write(&twin, &text), &story),
            2 | 3 => assert_same(lazy.append(path, &text), append(), &story),
            4 => assert_same(lazy.append(dirs[0].path().join(path), &text), append(), &story),
            5 => assert_same(
                lazy.writer(path).and_then(|mut writer| write!(writer, "{text}")),
                append(),
                &story,
            ),
            6 => assert_same(lazy.read(path), fs::read(&twin), &story),
            7 => reads.push((lazy.read_later(path), fs::read(&twin), way)),
            8 => assert_same(
                lazy.rename(path, other),
                fs::rename(&twin, dirs[1].path().join(other)),
                &story,
            ),
            9 => assert_same(lazy.remove(path), fs::remove_file(&twin), &story),
            10 => {
                let read = lazy
                    .reader(path)
                    .and_then(|reader| io::BufReader::new(reader).bytes().collect());
                assert_same(read, fs::read(&twin), &story);
            }
            11 => assert_same(lazy.create_dir_all(path), fs::create_dir_all(&twin), &story),
            12 => assert_same(lazy.remove_dir_all(path), fs::remove_dir_all(&twin), &story),
            13 => assert_same(lazy.exists(path), fs::exists(&twin), &story),
            14 => assert_same(lazy.metadata(path).map(size), fs::metadata(&twin).map(size), &story),
            15 => {
                let folder = [path, ".", "sub"][step % 3];
                let expected = fs::read_dir(dirs[1].path().join(folder));
                assert_same(lazy.read_dir(folder).map(listing), expected.map(listing), &story);
            }
            _ if lazy.flush(path).is_ok() => {
                assert_same(fs::read(dirs[0].path().join(path)), fs::read(&twin), &story)
            }
            _ => assert!(fs::metadata(&twin).is_err(), "{story:#?}"),
        }
    }
    for (later, expected, _) in reads.into_iter().rev() {
        assert_same(later.and_then(|later| shared.lock().force(later)), expected, &story);
    }
    shared.lock().flush_all().unwrap();
    let [found, expected] = dirs.each_ref().map(|dir| {
        let mut found = BTreeMap::new();
        contents(dir.path(), dir.path(), &mut found);
        found
    });
    assert_eq!(found, expected, "{story:#?}");
}
