//! The lock on a dispatcher, and what happens each time that it is taken and released.

use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::dispatcher::Dispatcher;
use crate::monitor::{Payload, Recorder};
use crate::op::async_eval::AsyncEval;
use crate::op::calls::Line;
use crate::op::mode::Mode;
use crate::schedule::Call;

/// What the clones of a runtime have in common.
pub(super) struct Shared<Op: AsyncEval> {
    pub dispatcher: Mutex<Dispatcher<Op>>,
    /// The dispatcher's, to be lent without the lock.
    pub state: Arc<Op::State>,
    pub mode: Mode,
    pub made_at: Line,
    /// Whether it is a task's, which is finishing the work of a runtime that was dropped.
    #[cfg(feature = "tokio")]
    pub is_finishing: bool,
}

impl<Op: AsyncEval> Shared<Op> {
    pub fn new(state: Arc<Op::State>, mode: Mode, made_at: Line) -> Self {
        Self {
            dispatcher: Mutex::new(Dispatcher::new(Arc::clone(&state), mode)),
            state,
            mode,
            made_at,
            #[cfg(feature = "tokio")]
            is_finishing: false,
        }
    }

    /// For what neither uses the scheduler nor drops a value of the user's.
    pub fn lock(&self) -> MutexGuard<'_, Dispatcher<Op>> {
        self.dispatcher.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The only way to the scheduler. A panic comes out of here once the schedule is whole again.
    pub fn enter<T>(&self, line: Line, work: impl FnOnce(&mut Dispatcher<Op>) -> T) -> T {
        self.try_enter(line, work).unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    pub fn try_enter<T>(
        &self,
        line: Line,
        work: impl FnOnce(&mut Dispatcher<Op>) -> T,
    ) -> Result<T, Payload> {
        let mut dispatcher = self.lock();
        dispatcher.call = Call::at(line);
        dispatcher.monitor.record(Recorder::begin_call);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(&mut dispatcher)));
        if let Err(payload) = &ending {
            dispatcher.repair(payload);
        }
        dispatcher.tidy();
        dispatcher.monitor.record(Recorder::end_call);
        let held_panic = dispatcher.monitor.take_panic();
        let deferred = mem::take(&mut dispatcher.deferred);
        drop(dispatcher);

        let late_panic = deferred.run();
        let value = ending?;
        held_panic.or(late_panic).map_or(Ok(value), Err)
    }
}
