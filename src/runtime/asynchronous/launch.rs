//! How a flight begins.

use std::sync::Arc;

use super::dispatcher::{Dispatcher, Results};
use super::flights::{Flight, FlightId, InFlight};
use super::shared_future::{BoxedFuture, SharedFuture};
use crate::clock::Instant;
use crate::monitor::Event;
use crate::op::async_eval::AsyncEval;
#[cfg(feature = "tracing")]
use crate::runtime::job::eval_span;
use crate::schedule::{Member, OwnedBatch};

impl<Op: AsyncEval> Dispatcher<Op> {
    /// Makes a flight of entries that are out. No panic may unwind from here, or they would stay so.
    pub(super) fn launch(&mut self, batch: OwnedBatch) -> FlightId {
        let ops =
            Vec::from_iter(batch.members.iter().map(|member| self.agenda.store.take(member.id)));
        let is_pure = |op: &Op| self.monitor.shield(|| op.is_pure()) == Some(true);
        let purity = Vec::from_iter(ops.iter().map(is_pure));
        let future = evaluation(ops, Arc::clone(&self.state));
        #[cfg(feature = "tracing")]
        let future = self.in_span(future, &batch.members[0]);
        let flight = self.flights.all.insert(Flight {
            batch,
            future: SharedFuture::new(future),
            forced_at: self.call.line,
            started: self.monitor.is_recording().then(Instant::now),
            unwanted: 0,
            waiters: 0,
        });
        for (place, is_pure) in purity.into_iter().enumerate() {
            let Member { id, name, issued_at, event } =
                self.flights.all[flight].batch.members[place];
            let is_awaited = self.is_awaited(id);
            self.flights
                .entries
                .insert(id, InFlight { flight, name, is_read: is_pure && is_awaited });
            // A call that waits for its result is this runtime's strict call.
            let event = if is_awaited { Event::Immediate } else { event };
            self.monitor.note_entry(event, || name, issued_at, Some(id));
        }
        flight
    }

    #[cfg(feature = "tracing")]
    fn in_span(
        &mut self,
        mut future: BoxedFuture<Results<Op>>,
        first: &Member,
    ) -> BoxedFuture<Results<Op>> {
        let forced_at = self.call.line;
        match self.monitor.shield(|| eval_span(first.name, first.issued_at, forced_at)) {
            Some(span) if !span.is_disabled() => {
                // `Instrument` would leak the future if a subscriber panicked while that was dropped.
                Box::pin(std::future::poll_fn(move |cx| span.in_scope(|| future.as_mut().poll(cx))))
            }
            _ => future,
        }
    }
}

/// No code of the user's runs until it is polled.
fn evaluation<Op: AsyncEval>(ops: Vec<Op>, state: Arc<Op::State>) -> BoxedFuture<Results<Op>> {
    match <[Op; 1]>::try_from(ops) {
        Ok([only]) => Box::pin(async move { vec![only.eval(&state).await] }),
        Err(ops) => Box::pin(async move { Op::eval_batch(ops, &state).await }),
    }
}
