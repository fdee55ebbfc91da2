//! What `.ci/emulated` runs under Node. A failed assertion traps.

use std::collections::HashMap;
use std::convert::Infallible;

use lazy_effects::array::{LazyVec, argsort};
use lazy_effects::inspect::Compare;
use lazy_effects::object::Objects;
use lazy_effects::{Inspect, Resource, lazify};

fn shuffled() -> Vec<u64> {
    (0..50_000).map(|i| i * 7919 % 50_000).collect()
}

#[unsafe(no_mangle)]
extern "C" fn arrays() {
    let mut v = LazyVec::from(shuffled());
    v.sort(..);
    assert_eq!(v.quantile(0.5), Some(&24_999));
    v.par_flush();
    assert!(v.iter().copied().eq(0..50_000));
    let words: Vec<_> = shuffled().iter().map(u64::to_string).collect();
    assert!(argsort(&words).into_vec().is_sorted_by_key(|&at| &words[at]));
}

#[unsafe(no_mangle)]
extern "C" fn objects() {
    let objects = Objects::new();
    let sum = (1..=100).fold(objects.insert(0), |sum, n| objects.call(&sum, move |sum| sum + n));
    assert_eq!(sum.into_inner(), 5050);
}

const KEYS: Resource = Resource::new(0);

#[derive(Default)]
struct Store(HashMap<String, u32>);

#[lazify(LazyStore, batch = send_many)]
impl Store {
    #[reified(writes_key(KEYS, key))]
    fn count(&mut self, key: &str) {
        *self.0.entry(key.to_owned()).or_default() += 1;
    }

    fn send_many(&mut self, calls: Vec<StoreOp>) -> Vec<Result<StoreOutput, Infallible>> {
        calls.iter().for_each(|StoreOp::Count { key }| self.count(key));
        calls.iter().map(|_| Ok(StoreOutput::NoValue)).collect()
    }
}

#[unsafe(no_mangle)]
extern "C" fn batches() {
    let mut store = LazyStore::new(Store::default());
    ["a", "b", "a"].iter().for_each(|key| store.count(key));
    store.flush();
    assert_eq!((store.stats().batches, store.finish().0["a"]), (1, 2));
}

#[unsafe(no_mangle)]
extern "C" fn inspection() {
    let first = |v: &mut LazyVec<'_, u64>| {
        v.sort(..);
        v.get(0).copied()
    };
    let mut v = LazyVec::from(shuffled());
    v.start_profile();
    first(&mut v);
    assert!(v.finish_profile().to_string().contains("QSort"));
    let prepare = |mode| Ok(LazyVec::with_mode(shuffled(), mode));
    let comparison = Compare::new().run(prepare, |v| Ok(first(v))).unwrap();
    assert!(comparison.answer == Some(0) && !comparison.to_string().contains("NaN"));
}
