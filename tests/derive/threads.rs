//! A wrapper whose state can be shared.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use lazy_effects::{Footprint, Resource, lazify, share::Share};

const COUNTERS: Resource = Resource::new(0);

#[derive(Clone, Copy)]
struct Counters<'a>(&'a [AtomicU32]);

impl Share for Counters<'_> {
    fn can_lend(&self, _: &Footprint) -> bool {
        true
    }

    fn lend(&mut self, _: &Footprint) -> Self {
        *self
    }

    fn reclaim(&mut self, _: Self) {}
}

#[lazify(LazyCounters)]
#[allow(clippy::elidable_lifetime_names)]
impl<'a> Counters<'a> {
    #[reified(writes(COUNTERS, *at..=*at))]
    fn add(&mut self, at: usize) -> Result<(), std::fmt::Error> {
        self.0.get(at).ok_or(std::fmt::Error)?.fetch_add(1, Relaxed);
        Ok(())
    }
}

#[test]
fn par_flush_makes_every_call_and_reports_a_failure_with_both_lines() {
    let counters = [0, 0].map(AtomicU32::new);
    let mut lazy = LazyCounters::new(Counters(&counters));
    for at in [0, 1, 2, 1] {
        lazy.add(at).unwrap();
    }
    let error = lazy.par_flush().unwrap_err();
    assert_eq!(error.to_string().matches(file!()).count(), 2, "{error}");
    assert_eq!(counters.each_ref().map(|counter| counter.load(Relaxed)), [1, 2]);
    lazy.clear_failures();
}
