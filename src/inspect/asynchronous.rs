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
    #[must_use]
    pub fn stats(&self) -> Stats {
        let dispatcher = self.lock();
        dispatcher.agenda.schedule.stats(&dispatcher.monitor)
    }

    /// What a read with this footprint would wait for, pending or in flight, and why. It runs nothing.
    pub fn explain(&self, read: &Footprint) -> Explanation {
        self.explanation(Some((read, None)))
    }

    /// The same for running `op`, which takes its `commute` into account.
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
