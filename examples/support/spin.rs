//! Work of a chosen length, to stand in for an expensive operation.

use std::hint::black_box;
use std::time::{Duration, Instant};

pub fn spin(rounds: u64) -> u64 {
    (0..rounds).fold(1, |x: u64, round| black_box(x.wrapping_mul(31) ^ round))
}

/// Times this machine once, and returns how many rounds take a given time.
pub fn calibrate() -> impl Fn(Duration) -> u64 {
    const SAMPLE: u64 = 50_000_000;
    let started = Instant::now();
    spin(SAMPLE);
    let sample_time = started.elapsed();
    move |time| (SAMPLE as f64 * time.div_duration_f64(sample_time)).ceil() as u64
}
