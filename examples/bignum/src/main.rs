//! GMP's integers, wrapped: time and peak memory against direct calls and a hand-written table.

mod gmp;
mod int;
mod memory;
#[cfg(test)]
mod tests;
mod work;

use std::error::Error;
use std::time::Instant;

use lazy_effects::Mode;
use lazy_effects::object::Objects;
use rayon::ThreadPoolBuilder;

use crate::work::{Chain, Table};

const TABLE: Table = Table { rows: 100, smallest: 20_000 };
const CHAIN: Chain = Chain { products: 300, factorial_of: 1_000 };

/// The contenders take turns this many times, so that a busy moment slows them all.
const ROUNDS: usize = 11;

const NAMES: [&str; 3] = ["direct calls", "OnceCell table", "wrapper"];

type Contender<'a> = &'a (dyn Fn() -> Vec<u32> + Sync);

fn main() -> Result<(), Box<dyn Error>> {
    // SAFETY: this is the first use of GMP, and no other thread has started.
    unsafe { memory::start_counting() };
    let objects = || Objects::parallel(Mode::Lazy);
    let entries = 2 * TABLE.rows;
    let (tenth, all) = (Vec::from_iter((5..entries).step_by(10)), Vec::from_iter(0..entries));

    println!("{:40}{:>10}{:>11}{:>16}{:>16}", "", "time", "peak", "wrapper's speed", "and memory");
    for (title, wanted, cores) in [
        ("one entry", &[entries * 3 / 4][..], 1),
        ("a tenth", &tenth, 1),
        ("everything", &all, 1),
        ("everything, two cores", &all, 2),
    ] {
        let wrapped = || TABLE.wrapped(&objects(), wanted);
        compare(title, cores, [&|| TABLE.direct(wanted), &|| TABLE.by_hand(wanted), &wrapped])?;
    }
    let title = format!("chain of {} products", CHAIN.products);
    compare(&title, 1, [&|| CHAIN.direct(), &|| CHAIN.by_hand(), &|| CHAIN.wrapped(&objects())])
}

/// Prints a line for each contender, with the wrapper's speed and memory as multiples of its own.
fn compare(
    title: &str,
    cores: usize,
    contenders: [Contender<'_>; 3],
) -> Result<(), Box<dyn Error>> {
    let pool = ThreadPoolBuilder::new().num_threads(cores).build()?;
    let (mut seconds, mut peaks, mut expected) = ([[0.0; ROUNDS]; 3], [0; 3], None);
    for (round, at) in (0..ROUNDS).flat_map(|round| (0..3).map(move |at| (round, at))) {
        let answer = pool.install(|| {
            let start = Instant::now();
            let (answer, peak) = memory::peak_during(contenders[at]);
            (seconds[at][round], peaks[at]) = (start.elapsed().as_secs_f64(), peak.max(peaks[at]));
            answer
        });
        if *expected.get_or_insert_with(|| answer.clone()) != answer {
            return Err(format!("{title}: the {} gave a wrong answer", NAMES[at]).into());
        }
    }
    for (at, name) in NAMES.into_iter().enumerate() {
        let (milliseconds, mebibytes) = (median(seconds[at]) * 1e3, peaks[at] as f64 / 1_048_576.0);
        let title = if at == 0 { title } else { "" };
        print!("{title:24}{name:16}{milliseconds:>7.1} ms{mebibytes:>7.2} MiB");
        if name != "wrapper" {
            let speed = median(std::array::from_fn(|round| seconds[at][round] / seconds[2][round]));
            print!("{speed:>15.2}×{:>15.2}×", peaks[2] as f64 / peaks[at] as f64);
        }
        println!();
    }
    Ok(())
}

fn median(mut values: [f64; ROUNDS]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[ROUNDS / 2]
}
