//! Tiled Cholesky on OpenBLAS, in plain loops, against rayon by hand. Start with `matrix.rs`.

mod blas;
mod matrix;
mod peers;
mod sample;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::time::{Duration, Instant};

use lazy_effects::Inspect;

use self::matrix::{LazyMatrix, Matrix, factor};

const SIDE: usize = 2048;
const BLOCK: usize = 512;
const ROUNDS: usize = 9;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Takes a matrix's elements, and gives those of its factor.
type Way<'a> = &'a dyn Fn(Vec<f64>) -> Outcome<Vec<f64>>;

fn issue(elements: Vec<f64>, side: usize, tile: usize) -> Outcome<LazyMatrix> {
    let mut matrix = LazyMatrix::new(Matrix::new(side, elements));
    factor(&mut matrix, side, tile)?;
    Ok(matrix)
}

fn no_factor(row: usize) -> String {
    format!("the matrix is not positive definite at row {row}")
}

/// The median time of each way in milliseconds. They take turns, and each answer is checked.
fn race<const N: usize>(ways: [Way<'_>; N], input: &[f64], expected: &[f64]) -> Outcome<[f64; N]> {
    let mut times = [[Duration::ZERO; ROUNDS]; N];
    for round in 0..ROUNDS {
        for (way, times) in ways.iter().zip(&mut times) {
            let elements = input.to_vec();
            let started = Instant::now();
            let found = way(elements)?;
            times[round] = started.elapsed();
            if !sample::agree(&found, expected) {
                return Err("a factor differs from that of one `dpotrf` call".into());
            }
        }
    }
    Ok(times.map(|mut times| times.select_nth_unstable(ROUNDS / 2).1.as_secs_f64() * 1e3))
}

fn race_tiles(tile: usize, input: &[f64], expected: &[f64]) -> Outcome<()> {
    let on_one = |elements| Ok(issue(elements, SIDE, tile)?.finish()?.into_vec());
    let on_all = |elements| {
        let mut matrix = issue(elements, SIDE, tile)?;
        matrix.par_flush()?;
        Ok(matrix.finish()?.into_vec())
    };
    let by_hand = |mut elements: Vec<f64>| {
        peers::with_rayon(&mut elements, SIDE, tile).map_err(no_factor)?;
        Ok(elements)
    };
    let [on_one, on_all, by_hand] = race([&on_one, &on_all, &by_hand], input, expected)?;
    let elements = input.to_vec();
    let speed = by_hand / on_all;
    let started = Instant::now();
    let matrix = issue(elements, SIDE, tile)?;
    let issuing = started.elapsed().as_secs_f64() * 1e3;
    matrix.discard();
    println!(
        "{tile:>4} {on_one:>7.1} ms {on_all:>7.1} ms {by_hand:>10.1} ms {speed:>9.2}× {issuing:>7.1} ms"
    );
    Ok(())
}

fn read_leading_block(input: &[f64], expected: &[f64]) -> Outcome<()> {
    let mut matrix = issue(input.to_vec(), SIDE, 64)?;
    let (calls, started) = (matrix.stats().pending, Instant::now());
    let block = matrix.leading_block(BLOCK)?;
    let (time, ran) = (started.elapsed(), calls - matrix.stats().pending);
    let elements = matrix.discard().into_vec();
    let is_later = |at: &usize| at % SIDE >= BLOCK || at / SIDE >= BLOCK;
    let changed = (0..SIDE * SIDE).filter(is_later).filter(|&at| elements[at] != input[at]).count();
    println!(
        "\nThe leading {BLOCK} × {BLOCK} block took {time:.1?} and {ran} of {calls} calls. \
         {changed} later elements changed."
    );
    let is_right = sample::agree(&block, &sample::leading_block(expected, SIDE, BLOCK));
    if is_right && changed == 0 { Ok(()) } else { Err("the leading block is wrong".into()) }
}

fn show_failure(mut elements: Vec<f64>) -> Outcome<()> {
    elements[700 * SIDE + 700] = -1.0;
    let mut matrix = issue(elements, SIDE, 256)?;
    let error = matrix.par_flush().err().ok_or("a negative variance went unnoticed")?;
    println!("\nWith a negative variance:\n{error}");
    matrix.discard();
    Ok(())
}

fn main() -> Outcome<()> {
    let input = sample::covariances(SIDE);
    let mut expected = input.clone();
    let started = Instant::now();
    peers::in_one_call(&mut expected, SIDE).map_err(no_factor)?;
    let (time, threads) = (started.elapsed(), rayon::current_num_threads());
    println!(
        "{SIDE} × {SIDE}, {threads} threads. One `dpotrf` call on one thread takes {time:.1?}.\n"
    );
    println!("Our times include issuing the calls.");
    println!("tile      flush  par_flush rayon by hand  our speed    issuing");
    for tile in [256, 64, 32] {
        race_tiles(tile, &input, &expected)?;
    }
    read_leading_block(&input, &expected)?;
    show_failure(input)
}
