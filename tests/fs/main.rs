//! Lazy files.

#[path = "../support/patterns.rs"]
mod patterns;
#[path = "../support/process.rs"]
mod process;

mod buffering;
mod closing;
mod descriptors;
mod faults;
mod folders;
#[cfg(unix)]
mod forgetting;
#[cfg(unix)]
mod hand;
#[cfg(target_os = "linux")]
mod long_paths;
#[cfg(unix)]
mod model;
mod repeats;
#[cfg(feature = "check")]
mod rules;
mod sharing;
#[cfg(unix)]
mod special;
mod spellings;
#[cfg(unix)]
mod syncing;
mod twins;
#[cfg(windows)]
mod windows;

use std::fs;

use lazy_effects::fs::{LazyFs, Options};
use tempfile::TempDir;

fn open(options: Options) -> (TempDir, LazyFs) {
    let dir = TempDir::new().unwrap();
    let lazy = options.at(&dir).unwrap();
    (dir, lazy)
}

/// What other programs see.
fn on_disk(dir: &TempDir, name: &str) -> Option<String> {
    fs::read_to_string(dir.path().join(name)).ok()
}
