//! Telling a user who is kept waiting what is going on.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// Work that ends sooner than this says nothing.
const PATIENCE: Duration = Duration::from_millis(500);

const STEPS: [&str; 4] = ["reading the file", "finding its rows", "reading the numbers", "sorting"];

pub struct Progress(Sender<()>);

impl Progress {
    pub fn next_step(&self) {
        let _ = self.0.send(());
    }
}

/// Shows on standard error how far `work` has come.
pub fn showing<R>(work: impl FnOnce(&Progress) -> R) -> R {
    showing_in(&mut io::stderr(), io::stderr().is_terminal(), PATIENCE, work)
}

/// A terminal gets one line that is rewritten, and anything else a line for each step.
pub fn showing_in<R>(
    out: &mut (impl Write + Send),
    is_terminal: bool,
    patience: Duration,
    work: impl FnOnce(&Progress) -> R,
) -> R {
    const ERASE_LINE: &str = "\r\x1B[K";
    let (sender, steps) = mpsc::channel();
    let report = move || -> io::Result<()> {
        let (started, mut step, mut shown) = (Instant::now(), 0, None);
        loop {
            let (time, count) = (started.elapsed(), STEPS.len());
            let line = format!("step {} of {count}: {}", step + 1, STEPS[step]);
            match is_terminal {
                _ if time < patience => {}
                true => write!(out, "{ERASE_LINE}{line} ({} s)", time.as_secs())?,
                false if shown != Some(step) => writeln!(out, "{line}")?,
                false => {}
            }
            shown = (time >= patience).then_some(step);
            match steps.recv_timeout(PATIENCE) {
                Ok(()) => step = (step + 1).min(count - 1),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        if is_terminal && shown.is_some() { write!(out, "{ERASE_LINE}") } else { Ok(()) }
    };
    thread::scope(|scope| {
        scope.spawn(report);
        work(&Progress(sender))
    })
}
