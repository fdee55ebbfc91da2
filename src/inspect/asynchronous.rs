//! Looking inside an [`AsyncRuntime`]. It is shared, and so cannot lend itself as `Inspect` asks.

use super::compare::HasStats;
use super::explain::{Explanation, Read};
use super::profile::Profile;
use crate::footprint::Footprint;
use crate::monitor::Stats;
use crate::op::async_eval::AsyncEval;
use crate::runtime::AsyncRuntime;

impl<Op: AsyncEval> AsyncRuntime<Op> {
    /// What has become of the operations so far. One that is in flight counts as having run, and as
    /// `immediate` if its caller was waiting for it.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Add(0, 1)))?;
    /// block_on(rt.submit(Add(0, 2)))?;
    /// block_on(rt.flush())?;
    /// assert_eq!((rt.stats().merged, rt.stats().ran()), (1, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn stats(&self) -> Stats {
        let dispatcher = self.lock();
        dispatcher.agenda.schedule.stats(&dispatcher.monitor)
    }

    /// What a read with this footprint would wait for, pending or in flight, and why. It runs nothing.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Set(0, 7)))?;
    /// block_on(rt.submit(Add(1, 8)))?;
    /// let why = rt.explain(&Footprint::none().reads(CELLS, 1..));
    /// assert!(why.steps().iter().map(|step| step.name()).eq(["Add"]));
    /// # rt.discard_pending();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&self, read: &Footprint) -> Explanation {
        self.explanation(Some((read, None)))
    }

    /// What running `op` would wait for, pending or in flight, and why, taking `commute` into
    /// account. It runs nothing.
    pub fn explain_op(&self, op: &Op) -> Explanation {
        self.explanation(Some((&op.effect(), Some(op))))
    }

    /// Everything that is pending or in flight, and what waits for what.
    pub fn pending_trace(&self) -> Explanation {
        self.explanation(None)
    }

    /// Starts a new profile. An operation's time is its share of its batch's, from sending to reply.
    pub fn start_profile(&self) {
        self.lock().monitor.start_recording();
    }

    /// Ends the profile and returns it. It is empty if none was started.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// rt.start_profile();
    /// block_on(rt.run(Get(0)))?;
    /// let rows = rt.finish_profile().by_kind();
    /// assert_eq!((rows[0].name, rows[0].stats.ran()), ("Get", 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn finish_profile(&self) -> Profile {
        let mut dispatcher = self.lock();
        let recorder = dispatcher.monitor.stop_recording();
        recorder.map(|recorder| Profile::new(recorder, &dispatcher.agenda)).unwrap_or_default()
    }

    fn explanation(&self, read: Option<Read<'_, Op>>) -> Explanation {
        let dispatcher = self.lock();
        let in_flight = |id| dispatcher.name_in_flight(id);
        Explanation::of(&dispatcher.agenda, &dispatcher.monitor, &in_flight, read)
    }
}

impl<Op: AsyncEval> HasStats for AsyncRuntime<Op> {
    fn read_stats(&self) -> Stats {
        self.stats()
    }
}
