//! A family of objects: making one, flushing it and looking inside.

use std::fmt;
use std::sync::Arc;

use super::error::CallError;
use super::forcing::Threads;
use super::shared::{Outcome, Shared, store};
use super::store::Loan;
use super::threads::Local;
#[cfg(feature = "parallel")]
use super::threads::Parallel;
use super::uses::{Naming, Use, footprint};
use crate::inspect::{Explanation, HasStats, LazyGuard, Monitor, Profile, Stats};
use crate::{Error, Failure, Footprint, Inspect, Limits, Mode};

/// Makes lazy calls on [`Object`](super::Object)s. The [module's page](super) has an example.
///
/// A clone is another way to reach the same objects, and so is each handle. Dropping one runs nothing.
///
/// # Failures
///
/// A call that fails or panics leaves its objects as its closure left them. Whatever depends on
/// those that it writes fails with the same cause, until [`clear_failures`](Self::clear_failures).
/// The `try_` methods return that error, and the others panic with it.
///
/// # Panics
///
/// Every method panics if it is used from inside a call's closure, or given another family's object.
pub struct Objects<K: Threads = Local>(pub(super) Arc<Shared<K>>);

impl Objects {
    /// Objects of any type, in [`Mode::Lazy`].
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let answer = objects.call((), |()| 6 * 7);
    /// assert_eq!(objects.stats().pending, 1);
    /// assert_eq!(answer.into_inner(), 42);
    /// ```
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self::with_mode(Mode::Lazy)
    }

    /// Objects of any type, in the given mode.
    ///
    /// ```
    /// use lazy_effects::{Mode, object::Objects};
    ///
    /// let objects = Objects::with_mode(Mode::Strict);
    /// let _answer = objects.call((), |()| 6 * 7);
    /// assert_eq!((objects.stats().immediate, objects.stats().pending), (1, 0));
    /// ```
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn with_mode(mode: Mode) -> Self {
        Self::in_mode(mode)
    }
}

#[cfg(feature = "parallel")]
impl Objects<Parallel> {
    /// Objects whose independent calls run at the same time, on the current rayon pool, whenever
    /// they are read or flushed. Values must be `Send` and `Sync`, and closures `Send`. Needs the
    /// feature `parallel`.
    ///
    /// These objects and their handles are `Send` and `Sync` themselves. While one thread runs their
    /// calls, the others wait to read or to make any.
    ///
    /// ```
    /// use lazy_effects::{Mode, object::Objects};
    ///
    /// let objects = Objects::parallel(Mode::Lazy);
    /// let halves = [1..51, 51..101].map(|half| objects.call((), move |()| half.sum::<u32>()));
    /// let total = objects.call((&halves[0], &halves[1]), |(low, high)| low + high);
    /// assert_eq!(std::thread::spawn(|| total.into_inner()).join().unwrap(), 5050);
    /// ```
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn parallel(mode: Mode) -> Self {
        Self::in_mode(mode)
    }

    /// Sets the mean time that calls must take to be given to other threads. The default is 5 µs. Zero
    /// uses threads wherever calls are independent, which suits tests. Needs the feature `parallel`.
    #[inline]
    #[track_caller]
    pub fn set_parallel_threshold(&self, threshold: std::time::Duration) {
        self.0.runtime().set_parallel_threshold(threshold);
    }
}

impl<K: Threads> Objects<K> {
    #[track_caller]
    fn in_mode(mode: Mode) -> Self {
        Self(Arc::new(Shared::new(mode)))
    }

    /// Runs what a use of an object depends on, and then gets its value: a write takes it, and a read
    /// shares it. It is here, and not with the handle, so as to be compiled once for all types of value.
    #[track_caller]
    pub(super) fn fetch(&self, used: Use) -> Outcome<K::Value> {
        let fetched = self.check_out(&Naming::of(used));
        self.0.collect();
        Ok(fetched?.swap_remove(0).expect("it has been made"))
    }

    /// Runs what a call depends on, and takes out the values that it names.
    #[track_caller]
    pub(super) fn check_out(&self, naming: &Naming) -> Outcome<Loan<K>> {
        let runtime = &mut *self.0.runtime();
        let effect = footprint(&store(runtime).ledger.uses(naming));
        K::force(runtime, Some(&effect))?;
        // Nothing has been changed yet, so a failure here must hold nothing up.
        runtime.run_with("read", &Footprint::none(), |cx| {
            let is_made = naming.named.iter().all(|used| cx.state().value(used.id()).is_some());
            if is_made { Ok(()) } else { Err(CallError::UNMADE) }
        })?;
        Ok(store(runtime).check_out(&naming.named))
    }

    /// Runs every pending call.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// objects.update((), move |()| sender.send("ran").unwrap());
    /// assert!(receiver.try_recv().is_err());
    /// objects.flush();
    /// assert_eq!(receiver.try_recv(), Ok("ran"));
    /// ```
    ///
    /// # Panics
    ///
    /// If a call has failed.
    #[track_caller]
    pub fn flush(&self) {
        or_panic(self.try_flush());
    }

    /// Runs every pending call that does not depend on a failure.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let _bad = objects.try_call((), |()| "x".parse::<u32>())?;
    /// let _good = objects.try_call((), |()| "7".parse::<u32>())?;
    /// assert_eq!(objects.try_flush().unwrap_err().failures().len(), 1);
    /// assert_eq!(objects.stats().pending, 0); // the second ran all the same
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared.
    #[track_caller]
    pub fn try_flush(&self) -> Result<(), Error<CallError>> {
        let flushed = K::force(&mut self.0.runtime(), None);
        self.0.collect();
        flushed
    }

    /// Forgets every failure and returns them, oldest first. What they held up may run again. An
    /// object that a failed call was to make does not exist, so calls that need it fail in turn.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let mut balance = objects.insert(10);
    /// objects.try_update(&mut balance, |_| Err("declined"))?;
    /// objects.update(&mut balance, |balance| *balance += 1);
    /// assert!(balance.try_with(|_| ()).is_err());
    /// assert_eq!(objects.clear_failures().len(), 1);
    /// assert_eq!(balance.into_inner(), 11);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn clear_failures(&self) -> Vec<Failure<CallError>> {
        self.0.clear_failures()
    }

    /// Bounds the pending calls. A closure counts its own size against the limit on bytes, but not
    /// the heap memory that it owns.
    ///
    /// ```
    /// use lazy_effects::{Limits, object::Objects};
    ///
    /// let objects = Objects::new();
    /// objects.set_limits(Limits::new().entries(4));
    /// let mut count = objects.insert(0);
    /// (0..10).for_each(|_| objects.update(&mut count, |count| *count += 1));
    /// assert_eq!((objects.stats().evicted, objects.stats().pending), (6, 4));
    /// ```
    #[track_caller]
    pub fn set_limits(&self, limits: Limits) {
        self.0.runtime().set_limits(limits);
    }

    /// What has become of the calls so far. A read counts as a call that ran at once.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// drop(objects.call((), |()| "unwanted"));
    /// objects.call((), |()| "wanted").into_inner();
    /// let stats = objects.stats();
    /// assert_eq!((stats.dropped, stats.forced, stats.immediate), (1, 1, 1));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn stats(&self) -> Stats {
        self.0.runtime().stats()
    }

    /// Every pending call, and what waits for what. A call is named after the function that its closure
    /// is in.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let text = objects.insert("lazy".to_owned());
    /// let _len = objects.call(&text, String::len);
    /// assert!(objects.pending_trace().steps()[0].name().ends_with("String::len"));
    /// ```
    #[track_caller]
    pub fn pending_trace(&self) -> Explanation {
        self.0.runtime().pending_trace()
    }

    /// For generated code only.
    #[doc(hidden)]
    #[track_caller]
    pub fn with_monitor(&self, note: impl FnOnce(&mut Monitor)) {
        note(self.0.runtime().monitor());
    }

    /// Makes forcing an error for as long as the guard lives, so that a test can pin that something stays
    /// lazy. The error is [`Cause::Forbidden`](crate::Cause::Forbidden), and the call stays pending.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let answer = objects.call((), |()| 42);
    /// let guard = objects.stay_lazy();
    /// assert!(answer.try_with(|_| ()).is_err());
    /// drop(guard);
    /// assert_eq!(answer.into_inner(), 42);
    /// ```
    #[track_caller]
    pub fn stay_lazy(&self) -> LazyGuard {
        self.0.runtime().stay_lazy()
    }

    /// Starts a new profile, which times and counts the calls until
    /// [`finish_profile`](Self::finish_profile). Its own cost counts as bookkeeping.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let _before = objects.call((), |()| 1);
    /// objects.start_profile();
    /// let _after = objects.call((), |()| 2);
    /// let rows = objects.finish_profile().by_kind();
    /// assert_eq!(rows.iter().map(|row| row.stats.submitted).sum::<u64>(), 1);
    /// ```
    #[track_caller]
    pub fn start_profile(&self) {
        self.0.runtime().start_profile();
    }

    /// Ends the profile and returns it. It is empty if none was started.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// objects.start_profile();
    /// let _answer = objects.call((), |()| 42);
    /// objects.flush();
    /// assert_eq!(objects.finish_profile().by_kind()[0].stats.forced, 1);
    /// assert!(objects.finish_profile().by_kind().is_empty());
    /// ```
    #[track_caller]
    pub fn finish_profile(&self) -> Profile {
        self.0.runtime().finish_profile()
    }
}

#[inline]
#[track_caller]
pub(super) fn or_panic<T>(outcome: Outcome<T>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

impl<K: Threads> HasStats for Objects<K> {
    fn read_stats(&self) -> Stats {
        self.stats()
    }
}

impl<K: Threads> Clone for Objects<K> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl Default for Objects {
    #[inline]
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Threads> fmt::Debug for Objects<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Objects").finish_non_exhaustive()
    }
}
