//! Random programs, against `std::fs` in a twin folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use lazy_effects::Mode;
use lazy_effects::fs::Options;
use rand::RngExt;
use rand::seq::IndexedRandom;
use tempfile::TempDir;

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

#[test]
fn a_program_sees_what_std_fs_shows() {
    for seed in 0..600 {
        let (rng, dirs) = (&mut rng(seed), [(); 2].map(|()| TempDir::new().unwrap()));
        dirs.iter().for_each(|dir| furnish(dir.path()));
        let options = Options::new()
            .mode([Mode::Strict, Mode::Coarse, Mode::Lazy][rng.random_range(0..8).min(2)])
            .buffer_size([8, 1000][rng.random_range(0..2)])
            .budget([30, 1 << 20][rng.random_range(0..2)])
            .open_files(rng.random_range(0..3));
        let mut lazy = options.at(&dirs[0]).unwrap();
        let paths: Vec<_> = PATHS.sample(rng, 7).collect();
        let (mut story, mut reads) = (vec![format!("seed {seed}")], Vec::new());
        for step in 0..30 {
            let ([path, other], text, choice) = (
                [(); 2].map(|()| **paths.choose(rng).unwrap()),
                format!("<{step}>"),
                rng.random_range(0..12),
            );
            let twin = dirs[1].path().join(path);
            let append = || {
                File::options().append(true).create(true).open(&twin)?.write_all(text.as_bytes())
            };
            story.push(format!("{choice}: {path} {other}"));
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
                7 => reads.push((lazy.read_later(path), fs::read(&twin))),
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
                _ if lazy.flush(path).is_ok() => {
                    assert_same(fs::read(dirs[0].path().join(path)), fs::read(&twin), &story)
                }
                _ => assert!(fs::metadata(&twin).is_err(), "{story:#?}"),
            }
        }
        for (later, expected) in reads.into_iter().rev() {
            assert_same(later.and_then(|later| lazy.force(later)), expected, &story);
        }
        lazy.finish().unwrap();
        let [found, expected] = dirs.each_ref().map(|dir| {
            let mut found = BTreeMap::new();
            contents(dir.path(), dir.path(), &mut found);
            found
        });
        assert_eq!(found, expected, "{story:#?}");
    }
}
