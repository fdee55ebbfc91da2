//! Running part of a test on a small stack, or in a process of its own.
#![allow(dead_code)]

use std::process::Command;
use std::{env, thread};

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
    let mut command = Command::new(env::current_exe().unwrap());
    if !prelude.is_empty() {
        command = Command::new("sh");
        command
            .args(["-c", &format!("{prelude} && exec \"$0\" \"$@\"")])
            .arg(env::current_exe().unwrap());
    }
    let output = command
        .args(["--exact", thread::current().name().unwrap(), "--nocapture"])
        .env(MARK, "")
        .output()
        .unwrap();
    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(stdout.contains("1 passed"), "{stdout}{stderr}");
    Some(stderr.into_owned())
}
