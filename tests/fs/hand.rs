//! What another program may do to the model's folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::symlink;
use std::path::{Component, Path, PathBuf};

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

const NAMES: &[&str] =
    &["a", "b", "old", "hard", "to-old", "to-a", "sub", "sub/c", "to-sub", "moved", "empty"];

#[derive(Debug)]
pub enum Deed {
    Rename(&'static str, &'static str),
    Remove(&'static str),
    ReplaceByFile(&'static str),
    ReplaceByFolder(&'static str),
    ReplaceByLink(&'static str, &'static str),
    ReplaceByHardLink(&'static str, &'static str),
    Append(&'static str),
}

impl Deed {
    /// One that is likely to concern the paths that the program uses.
    pub fn random(rng: &mut impl Rng, used: &[&str]) -> Self {
        let weight = |name: &&str| if used.iter().any(|path| path.contains(name)) { 4 } else { 1 };
        let [name, other] = [(); 2].map(|()| *NAMES.choose_weighted(rng, weight).unwrap());
        match rng.random_range(0..9) {
            0 | 1 => Self::Rename(name, other),
            2 => Self::Remove(name),
            3 => Self::ReplaceByFile(name),
            4 => Self::ReplaceByFolder(name),
            5 | 6 => Self::ReplaceByLink(name, other),
            7 => Self::ReplaceByHardLink(name, other),
            _ => Self::Append(name),
        }
    }

    /// Whether it reaches a file under all its names.
    pub fn changes_content(&self) -> bool {
        matches!(self, Self::Append(_))
    }

    /// The names that it changes or copies, spelled without links.
    pub fn names(&self, root: &Path) -> Vec<PathBuf> {
        let names = match *self {
            Self::Rename(name, other) | Self::ReplaceByHardLink(name, other) => vec![name, other],
            Self::Remove(name)
            | Self::ReplaceByFile(name)
            | Self::ReplaceByFolder(name)
            | Self::ReplaceByLink(name, _)
            | Self::Append(name) => vec![name],
        };
        let plain = |name: &Path| {
            let folder = names_on_the_way(root, name.parent().unwrap()).pop().unwrap_or_default();
            folder.join(name.file_name().unwrap())
        };
        names.into_iter().map(Path::new).map(plain).collect()
    }

    pub fn perform(&self, root: &Path) -> io::Result<()> {
        let remove = |name| {
            let path = root.join(name);
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path))
        };
        let vacated = |name| {
            // There may be nothing to remove.
            let _ = remove(name);
            root.join(name)
        };
        match *self {
            Self::Rename(from, to) => fs::rename(root.join(from), root.join(to)),
            Self::Remove(name) => remove(name),
            Self::ReplaceByFile(name) => fs::write(vacated(name), "theirs"),
            Self::ReplaceByFolder(name) => fs::create_dir(vacated(name)),
            Self::ReplaceByLink(name, target) => symlink(target, vacated(name)),
            Self::ReplaceByHardLink(name, file) => fs::hard_link(root.join(file), vacated(name)),
            Self::Append(name) => {
                File::options().append(true).open(root.join(name))?.write_all(b"+")
            }
        }
    }
}

/// Each folder, link and file that resolving `path` meets, from `root`. Its file is the last.
pub fn names_on_the_way(root: &Path, path: &Path) -> Vec<PathBuf> {
    let (mut way, mut here, mut rest) = (Vec::new(), PathBuf::new(), path.to_owned());
    // Links may form a loop.
    for _ in 0..50 {
        let mut parts = rest.components();
        let (Some(part), mut after) = (parts.next(), parts.as_path().to_owned()) else { break };
        match part {
            Component::Normal(name) => {
                here.push(name);
                way.push(here.clone());
                if let Ok(target) = fs::read_link(root.join(&here)) {
                    here.pop();
                    after = target.join(after);
                }
            }
            Component::ParentDir => drop(here.pop()),
            _ => {}
        }
        rest = after;
    }
    way
}
