//! Strict against lazy under plain criterion: a pattern to copy.

use criterion::{BatchSize, Criterion};
use lazy_effects::Mode;
use lazy_effects::array::LazyVec;

fn main() {
    let data: Vec<u64> = (0..50_000).map(|i| i * 7919 % 50_000).collect();
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("first ten");
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        group.bench_function(mode.to_string(), |bencher| {
            let prepare = || LazyVec::with_mode(data.clone(), mode);
            let read = |v: &mut LazyVec<'_, u64>| {
                v.sort(..);
                v.slice(..10).to_vec()
            };
            bencher.iter_batched_ref(prepare, read, BatchSize::LargeInput);
        });
    }
}
