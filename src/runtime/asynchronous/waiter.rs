//! A call from its first poll until it returns or is dropped.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::{panic, thread};

use super::dispatcher::Dispatcher;
use super::shared::Shared;
use super::steps::{Step, Until};
use super::wait::Wait;
use crate::op::async_eval::AsyncEval;
use crate::op::calls::Line;
use crate::op::error::Error;

pub(super) struct Waiter<'a, Op: AsyncEval> {
    shared: &'a Arc<Shared<Op>>,
    line: Line,
    wait: Wait<Op>,
}

type Accept<Op> = fn(&mut Dispatcher<Op>, &mut Option<Op>, &mut Wait<Op>);

impl<'a, Op: AsyncEval> Waiter<'a, Op> {
    pub fn new(shared: &'a Arc<Shared<Op>>, line: Line) -> Self {
        Self { shared, line, wait: Wait::new() }
    }

    /// Has the operation accepted. Gives its result, if it had to run.
    pub async fn call(
        &mut self,
        op: Op,
        accept: Accept<Op>,
    ) -> Option<Result<Op::Output, Error<Op::Error>>> {
        if !self.join_trace(op, accept) {
            // A failure among those that make room waits to be reported.
            let _ = self.until(Until::WithinLimits).await;
        }
        self.wait.claim.as_ref()?;
        let _ = self.until(Until::Answered).await;
        self.wait.claim.take()?.slot.take_result()
    }

    /// Says whether the call may go on without making room. A read needs none: it ends with its caller.
    fn join_trace(&mut self, op: Op, accept: Accept<Op>) -> bool {
        let mut call = Some(op);
        self.shared.enter(self.line, |dispatcher| {
            accept(dispatcher, &mut call, &mut self.wait);
            let is_read = self.wait.claim.as_ref().is_some_and(|claim| claim.is_pure);
            is_read || !dispatcher.agenda.schedule.is_overfull(&dispatcher.limits)
        })
    }

    pub async fn flush(&mut self) -> Result<(), Error<Op::Error>> {
        self.shared.enter(self.line, |dispatcher| {
            self.wait.barrier =
                Some(dispatcher.with_scheduler(|scheduler| scheduler.add_barrier()));
        });
        self.until(Until::Flushed).await
    }

    async fn until(&mut self, until: Until) -> Result<(), Error<Op::Error>> {
        poll_fn(|cx| self.poll(until, cx)).await
    }

    fn poll(&mut self, until: Until, cx: &Context<'_>) -> Poll<Result<(), Error<Op::Error>>> {
        let Self { shared, line, wait } = self;
        match shared.enter(line, |dispatcher| dispatcher.step(until, wait, cx.waker())) {
            Step::Done(result) => return Poll::Ready(result),
            Step::Yield => cx.waker().wake_by_ref(),
            // A landing wakes this waiter with the others, so that it gets no turn ahead of them.
            Step::Poll(flights) => {
                for (id, future) in flights {
                    if let Some(ending) = future.poll_if_woken() {
                        shared.enter(line, |dispatcher| dispatcher.land(id, ending));
                    }
                }
            }
        }
        Poll::Pending
    }
}

#[cfg(feature = "tokio")]
impl<Op: AsyncEval> Waiter<'_, Op> {
    /// Gives a flight to a task, if this was its last waiter. The connection that it holds may be needed
    /// by others than this runtime's waiters.
    fn drive_in_task(&self, flight: super::flights::FlightId) {
        let is_orphan =
            self.shared.lock().flights.all.get(flight).is_some_and(|own| own.waiters == 0);
        if is_orphan && let Ok(tokio) = tokio::runtime::Handle::try_current() {
            let shared = Arc::clone(self.shared);
            let line = self.line;
            tokio.spawn(async move {
                let _ = Waiter::new(&shared, line).until(Until::Landed(flight)).await;
            });
        }
    }
}

impl<Op: AsyncEval> Drop for Waiter<'_, Op> {
    fn drop(&mut self) {
        if !self.wait.is_registered() {
            return;
        }
        #[cfg(feature = "tokio")]
        let flight = self.wait.attachment.map(|known| known.flight);
        let ending =
            self.shared.try_enter(self.line, |dispatcher| dispatcher.abandon(&mut self.wait));
        #[cfg(feature = "tokio")]
        if let Some(flight) = flight {
            self.drive_in_task(flight);
        }
        if let Err(payload) = ending
            && !thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }
}
