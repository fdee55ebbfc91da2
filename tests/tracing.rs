//! The `tracing` feature.

use std::sync::mpsc::{Sender, channel};

use lazy_effects::array::LazyVec;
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
