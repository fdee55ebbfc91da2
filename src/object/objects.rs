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
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self::with_mode(Mode::Lazy)
    }

    /// The same, in the given mode.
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
    /// they are read or flushed. Values must be `Send` and `Sync`, and closures `Send`.
    ///
    /// These objects and their handles are `Send` and `Sync` themselves. While one thread runs their
    /// calls, the others wait to read or to make any.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn parallel(mode: Mode) -> Self {
        Self::in_mode(mode)
    }

    /// As for [`LazyRuntime::set_parallel_threshold`](crate::LazyRuntime::set_parallel_threshold).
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
    /// # Panics
    ///
    /// If a call has failed.
    #[track_caller]
    pub fn flush(&self) {
        or_panic(self.try_flush());
    }

    /// Runs every pending call that does not depend on a failure.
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
    #[track_caller]
    pub fn clear_failures(&self) -> Vec<Failure<CallError>> {
        self.0.clear_failures()
    }

    /// Bounds the pending calls. A closure counts its own size against the limit on bytes, but not
    /// the heap memory that it owns.
    #[track_caller]
    pub fn set_limits(&self, limits: Limits) {
        self.0.runtime().set_limits(limits);
    }

    /// As for [`Inspect::stats`]. A read counts as a call that ran at once.
    #[must_use]
    #[track_caller]
    pub fn stats(&self) -> Stats {
        self.0.runtime().stats()
    }

    /// As for [`Inspect::pending_trace`]. A call is named after the function that its closure is in.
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

    /// As for [`Inspect::stay_lazy`].
    #[track_caller]
    pub fn stay_lazy(&self) -> LazyGuard {
        self.0.runtime().stay_lazy()
    }

    /// As for [`Inspect::start_profile`].
    #[track_caller]
    pub fn start_profile(&self) {
        self.0.runtime().start_profile();
    }

    /// As for [`Inspect::finish_profile`].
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
