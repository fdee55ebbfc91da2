//! The `tracing` feature.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};

use lazy_effects::array::LazyVec;
use lazy_effects::fs::LazyFs;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};

struct Listener(Sender<String>);

impl Listener {
    fn field(&self, name: &'static str) -> impl FnMut(&Field, &dyn std::fmt::Debug) {
        move |field, value| {
            if field.name() == name {
                self.0.send(format!("{value:?}")).unwrap();
            }
        }
    }
}

impl tracing::Subscriber for Listener {
    fn enabled(&self, metadata: &tracing::Metadata<'_>) -> bool {
        metadata.target() == "lazy_effects"
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        span.record(&mut self.field("operation"));
        Id::from_u64(1)
    }

    fn event(&self, event: &tracing::Event<'_>) {
        event.record(&mut self.field("event"));
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn a_subscriber_sees_each_event_and_each_run() {
    let (sender, heard) = channel();
    tracing::subscriber::set_global_default(Listener(sender)).unwrap();
    let mut v = LazyVec::from(vec![0]);
    v.set(0, 1);
    v.set(0, 2);
    v.flush();
    assert!(heard.try_iter().eq(["Submitted", "Submitted", "Dropped", "Forced", "\"Write\""]));
}

/// Takes events and nothing else.
struct EventCounter(Arc<AtomicUsize>);

impl tracing::Subscriber for EventCounter {
    fn enabled(&self, metadata: &tracing::Metadata<'_>) -> bool {
        metadata.is_event()
    }

    fn event(&self, _: &tracing::Event<'_>) {
        self.0.fetch_add(1, Relaxed);
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

#[test]
fn a_subscriber_that_takes_only_events_sees_every_append() {
    let (dir, events) = (tempfile::tempdir().unwrap(), Arc::default());
    tracing::subscriber::with_default(EventCounter(Arc::clone(&events)), || {
        let mut fs = LazyFs::at(&dir).unwrap();
        (0..1000).for_each(|_| fs.append("log", "x").unwrap());
        assert_eq!(events.load(Relaxed), 1000 + 999, "each is submitted, and all but one merge");
    });
}

#[cfg(feature = "parallel")]
mod workers {
    use std::convert::Infallible;
    use std::sync::{Arc, Barrier, Mutex};
    use std::thread::{self, ThreadId};
    use std::time::Duration;

    use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};
    use tracing::span::{Attributes, Id, Record};

    /// Waits for another, so the two must run on different threads.
    #[derive(Debug)]
    struct Meet(usize);

    impl Reified for Meet {
        fn effect(&self) -> Footprint {
            Footprint::none().writes(Resource::new(0), self.0..self.0 + 1)
        }
    }

    impl Eval for Meet {
        type State = Arc<Barrier>;
        type Output = ();
        type Error = Infallible;

        fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
            cx.state().wait();
            tracing::info!(target: "meeting", "met");
            Ok(())
        }
    }

    /// Notes the thread of each event of a meeting.
    #[derive(Default)]
    struct Witness(Mutex<Vec<ThreadId>>);

    impl tracing::Subscriber for Witness {
        fn enabled(&self, _: &tracing::Metadata<'_>) -> bool {
            true
        }

        fn event(&self, event: &tracing::Event<'_>) {
            if event.metadata().target() == "meeting" {
                self.0.lock().unwrap().push(thread::current().id());
            }
        }

        fn new_span(&self, _: &Attributes<'_>) -> Id {
            Id::from_u64(1)
        }

        fn record(&self, _: &Id, _: &Record<'_>) {}
        fn record_follows_from(&self, _: &Id, _: &Id) {}
        fn enter(&self, _: &Id) {}
        fn exit(&self, _: &Id) {}
    }

    fn meet() {
        let mut rt = LazyRuntime::new(Arc::new(Barrier::new(2)));
        rt.set_parallel_threshold(Duration::ZERO);
        (0..2).for_each(|at| rt.submit(Meet(at)).unwrap());
        rt.par_flush().unwrap();
    }

    #[test]
    fn a_scoped_subscriber_hears_the_workers_of_its_own_calls_only() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let witnesses = [(); 2].map(|()| Arc::new(Witness::default()));
        for witness in &witnesses {
            pool.install(|| tracing::subscriber::with_default(Arc::clone(witness), meet));
            pool.broadcast(|_| tracing::info!(target: "meeting", "after the call"));
        }
        for witness in witnesses {
            let threads = witness.0.lock().unwrap();
            assert!(matches!(threads[..], [one, other] if one != other), "{threads:?}");
        }
    }
}
