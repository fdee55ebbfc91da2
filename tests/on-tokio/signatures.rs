//! The kinds of method that an async block may have.

use std::convert::Infallible;
use std::panic::Location;
use std::sync::{Arc, Mutex};

use futures::FutureExt;
use futures::future::join_all;
use lazy_effects::{Merge, Resource, lazify};

use crate::store::{without_hanging, yield_now};

const LINES: Resource = Resource::new(0);

#[derive(Default)]
struct Log<T> {
    lines: Mutex<Vec<String>>,
    batches: Mutex<Vec<usize>>,
    mark: T,
}

fn join_lines<T: Clone + Send + Sync + 'static>(
    older: &mut LogOp<T>,
    newer: LogOp<T>,
) -> Merge<LogOp<T>> {
    let (LogOp::Write { text, .. }, LogOp::Write { text: more, prefix: None }) = (older, &newer)
    else {
        return Merge::Separate(newer);
    };
    text.push_str(more);
    Merge::Absorbed
}

#[lazify(LazyLog, merge = join_lines, batch = send_many)]
impl<T: Clone + Send + Sync + 'static> Log<T> {
    #[reified(writes(LINES), strict = text.len() > 5)]
    async fn write(&self, prefix: Option<&str>, text: &str) {
        yield_now().await;
        self.lines.lock().unwrap().push([prefix.unwrap_or(""), text].concat());
    }

    /// It blocks, and is awaited like the others.
    #[reified(reads(LINES), pure)]
    fn count(&self) -> usize {
        self.lines.lock().unwrap().len()
    }

    #[reified(reads(LINES), unbatched)]
    async fn copy_to(&self, into: &Arc<Mutex<Vec<String>>>) {
        yield_now().await;
        into.lock().unwrap().clone_from(&self.lines.lock().unwrap());
    }

    fn mark(&self, #[reified(caller)] line: &'static Location<'static>) -> (T, u32) {
        (self.mark.clone(), line.line())
    }

    fn send_many(&self, calls: Vec<LogOp<T>>) -> Vec<Result<LogOutput<T>, Infallible>> {
        self.batches.lock().unwrap().push(calls.len());
        calls.into_iter().map(|_| Ok(LogOutput::Count(self.count()))).collect()
    }
}

fn is_shareable<T: Clone + Send + Sync + 'static>(_: &T) {}

#[test]
fn calls_that_cannot_fail_give_plain_values() {
    let log = LazyLog::new(Log { mark: 'x', ..Log::default() });
    is_shareable(&log);
    assert_eq!(without_hanging(log.mark()), ('x', line!()));
    assert_eq!(without_hanging(join_all([log.count(), log.count()])), [0, 0]);
    assert_eq!(*log.runtime().state_unforced().batches.lock().unwrap(), [2]);
}

#[test]
fn a_merge_that_turns_strict_is_awaited() {
    let log = LazyLog::new(Log::<()>::default());
    log.write(Some("> "), "abc").now_or_never().unwrap();
    without_hanging(log.write(None, "def"));
    assert_eq!(*log.runtime().state_unforced().lines.lock().unwrap(), ["> abcdef"]);
}

#[test]
fn an_argument_that_can_change_is_used_before_the_call_returns() {
    let log = LazyLog::new(Log::<()>::default());
    let copy = Arc::default();
    without_hanging(log.write(None, "abc"));
    without_hanging(log.copy_to(&copy));
    assert_eq!(*copy.lock().unwrap(), ["abc"]);
    assert!(
        log.runtime().pending_trace().to_string().contains("`into` may have interior mutability")
    );
}

#[test]
#[should_panic = "`send_many` answered call 1 of 2, to `write`, with `Count`"]
fn the_wrong_kind_of_result_fails_the_batch() {
    let log = LazyLog::new(Log::<()>::default());
    without_hanging(log.write(None, "abc"));
    without_hanging(log.count());
}

/// Uses its wrapper when it is dropped, which would never end if that happened under the lock.
struct Reentrant(LazyBin);

impl Drop for Reentrant {
    fn drop(&mut self) {
        assert!(self.0.stats().submitted > 0);
    }
}

struct Bin;

#[lazify(LazyBin)]
impl Bin {
    #[reified(overwrites(LINES))]
    async fn put(&self, value: Reentrant) {
        yield_now().await;
        drop(value);
    }

    #[reified(writes(LINES))]
    async fn echo(&self, value: Reentrant) -> Reentrant {
        yield_now().await;
        value
    }
}

#[test]
fn arguments_and_results_are_dropped_without_the_lock() {
    let bin = LazyBin::new(Bin);
    without_hanging(join_all([0; 2].map(|_| bin.put(Reentrant(bin.clone())))));
    assert!(bin.echo(Reentrant(bin.clone())).now_or_never().is_none());
    without_hanging(bin.flush());
    assert_eq!((bin.stats().dropped, bin.stats().ran()), (1, 2));
}
