//! Carrying the caller's `tracing` subscriber and span to the threads that work for it.

use tracing::subscriber::NoSubscriber;
use tracing::{Dispatch, Span, dispatcher};

use crate::monitor::Monitor;

/// Where a thread's events go. Both parts are thread-local, so a worker inherits neither.
pub(super) struct Subscription {
    subscriber: Dispatch,
    span: Span,
}

impl Subscription {
    /// That of this thread.
    pub fn current(monitor: &mut Monitor) -> Self {
        let span = monitor.shield(Span::current).unwrap_or_else(Span::none);
        Self { subscriber: dispatcher::get_default(Dispatch::clone), span }
    }

    /// Sends the events of `work` here, whichever thread runs it.
    pub fn cover(&self, work: &dyn Fn()) {
        // Setting a subscriber, even one that does nothing, ends `tracing`'s fallback to `log` for good.
        if self.subscriber.is::<NoSubscriber>() {
            return work();
        }
        let _default = dispatcher::set_default(&self.subscriber);
        let _entered = self.span.enter();
        work();
    }
}
