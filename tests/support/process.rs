//! Running part of a test on a small stack, or in a process of its own.
#![allow(dead_code)]

use std::ffi::OsString;
use std::process::Command;
use std::{env, thread};

/// The depth of a chain that must need no stack. The manual promises a million. An unoptimised build
/// takes a tenth of that, which still leaves each link under 3 bytes of a small stack.
pub const DEEP: usize = if cfg!(debug_assertions) { 100_000 } else { 1_000_000 };

pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// Runs `work` in a copy of the current test, after the shell command `prelude`, and returns that
/// process's standard error. In the copy it returns `None`.
pub fn in_own_process(prelude: &str, work: impl FnOnce()) -> Option<String> {
    const MARK: &str = "LAZY_EFFECTS_TEST_CHILD";
    if env::var_os(MARK).is_some() {
        work();
        return None;
    }
    let mut words: Vec<OsString> = Vec::new();
    if !prelude.is_empty() {
        words.extend(["sh", "-c", &format!("{prelude} && exec \"$0\" \"$@\"")].map(Into::into));
    }
    // An executable for another processor does not start by itself.
    words.extend(env::var_os("LAZY_EFFECTS_EMULATOR"));
    words.push(env::current_exe().unwrap().into());
    let output = Command::new(&words[0])
        .args(&words[1..])
        .args(["--exact", thread::current().name().unwrap(), "--nocapture"])
        .env(MARK, "")
        .output()
        .unwrap();
    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(stdout.contains("1 passed"), "{stdout}{stderr}");
    Some(stderr.into_owned())
}
