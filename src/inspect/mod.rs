//! Why something ran, and whether laziness paid.
//!
//! Everything here works for any instruction set. Bring [`Inspect`] into scope for the methods,
//! and use [`Compare`] to time a program in each mode.
//!
//! ```
//! use lazy_effects::{Inspect, array::LazyVec};
//!
//! let mut v: LazyVec<u32> = (0..5000).collect();
//! v.sort_by(.., |a, b| b.cmp(a));
//! v.set(0, 7);
//!
//! let why = v.explain_read(0..1);
//! assert_eq!(why.len(), 2);
//! println!("{why}");
//! assert_eq!(v.stats().forced, 0); // explaining runs nothing
//! ```

mod asynchronous;
mod compare;
mod explain;
mod graph;
mod profile;
mod report;
mod table;
mod text;
mod timeline;

pub use self::compare::{Compare, CompareError, Comparison, HasStats, Timing};
pub use self::explain::{Explanation, Step};
pub use self::profile::{Advice, Profile, Row};
use crate::footprint::Footprint;
pub use crate::monitor::{LazyGuard, Monitor, Stats};
use crate::op::eval::Eval;
use crate::runtime::LazyRuntime;

/// Looks inside a [`LazyRuntime`], or anything built on one.
///
/// A type of your own gets all of this by forwarding [`runtime`](Self::runtime) and
/// [`monitor`](Self::monitor).
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
pub trait Inspect {
    /// The instruction set.
    type Op: Eval;

    /// The runtime underneath.
    fn runtime(&self) -> &LazyRuntime<Self::Op>;

    /// That runtime's monitor.
    fn monitor(&mut self) -> &mut Monitor;

    /// What has become of the operations so far. These counters are always on.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Add(0, 1))?;
    /// rt.submit(Add(0, 2))?; // merges into the first
    /// rt.submit(Set(1, 8))?;
    /// rt.run(Get(0))?;
    /// let stats = rt.stats();
    /// assert_eq!((stats.submitted, stats.merged, stats.ran(), stats.pending), (4, 1, 2, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn stats(&self) -> Stats {
        self.runtime().current_stats()
    }

    /// What a read with this footprint would force, and why. It runs nothing.
    ///
    /// An operation that is listed may still turn out to be dead, or run only in part.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Add(1, 8))?;
    /// let why = rt.explain(&Footprint::none().reads(CELLS, 1..));
    /// assert!(why.steps().iter().map(|step| step.name()).eq(["Add"]));
    /// assert_eq!(rt.state_unforced().ran, []);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn explain(&self, read: &Footprint) -> Explanation {
        let LazyRuntime { agenda, monitor, .. } = self.runtime();
        Explanation::of(agenda, monitor, &|_| None, Some((read, None)))
    }

    /// What running `op` would force, and why, taking `commute` into account. It runs nothing.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// let why = rt.explain_op(&Get(0)).to_string();
    /// assert!(why.starts_with("Get(0) (reads resource 0[0]) would force 1 operation (2 pending)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn explain_op(&self, op: &Self::Op) -> Explanation {
        let LazyRuntime { agenda, monitor, .. } = self.runtime();
        Explanation::of(agenda, monitor, &|_| None, Some((&crate::Reified::effect(op), Some(op))))
    }

    /// Everything that is pending, and what waits for what.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Add(0, 1))?;
    /// let trace = rt.pending_trace();
    /// assert_eq!(trace.len(), 2);
    /// assert!(trace.to_string().contains("needed by 2, which writes resource 0[0]"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn pending_trace(&self) -> Explanation {
        let LazyRuntime { agenda, monitor, .. } = self.runtime();
        Explanation::of(agenda, monitor, &|_| None, None)
    }

    /// Makes forcing an error for as long as the guard lives, so that a test can pin that
    /// something stays lazy. The error is [`Cause::Forbidden`](crate::Cause::Forbidden), and names
    /// the operation and both lines; arrays panic with it. Finishing or dropping is still allowed.
    ///
    /// ```should_panic
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v: LazyVec<u32> = (0..5000).collect();
    /// let _guard = v.stay_lazy();
    /// v.sort(..);
    /// v.get(0); // `QSort` (issued at …, forced at …) was meant to stay lazy
    /// ```
    fn stay_lazy(&mut self) -> LazyGuard {
        self.monitor().guard()
    }

    /// Starts a new profile. Its own cost, well under 1 µs an operation, counts as bookkeeping.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.run(Set(0, 7))?; // before the profile
    /// rt.start_profile();
    /// rt.run(Get(0))?;
    /// assert!(rt.finish_profile().by_kind().iter().map(|row| row.name).eq(["Get"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn start_profile(&mut self) {
        self.monitor().start_recording();
    }

    /// Ends the profile and returns it. It is empty if none was started.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.start_profile();
    /// for _ in 0..10 {
    ///     rt.submit(Add(0, 1))?;
    /// }
    /// rt.flush()?;
    /// let rows = rt.finish_profile().by_kind();
    /// assert_eq!((rows[0].name, rows[0].stats.merged, rows[0].stats.ran()), ("Add", 9, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn finish_profile(&mut self) -> Profile {
        let recorder = self.monitor().stop_recording();
        recorder.map(|recorder| Profile::new(recorder, &self.runtime().agenda)).unwrap_or_default()
    }
}

impl<L: Inspect> HasStats for L {
    fn read_stats(&self) -> Stats {
        self.stats()
    }
}

impl<Op: Eval> Inspect for LazyRuntime<Op> {
    type Op = Op;

    fn runtime(&self) -> &Self {
        self
    }

    fn monitor(&mut self) -> &mut Monitor {
        &mut self.monitor
    }
}
