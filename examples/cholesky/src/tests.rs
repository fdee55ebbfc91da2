use std::time::Duration;

use crate::{issue, peers, sample};

const SIDE: usize = 100;

fn expected() -> Vec<f64> {
    let mut elements = sample::covariances(SIDE);
    peers::in_one_call(&mut elements, SIDE).unwrap();
    elements
}

#[test]
fn tiles_of_any_size_give_the_factor_of_one_call() {
    assert!(!sample::agree(&sample::covariances(SIDE), &expected()));
    for tile in [7, 25, 64, 100, 128] {
        let mut matrix = issue(sample::covariances(SIDE), SIDE, tile).unwrap();
        matrix.runtime_mut().set_parallel_threshold(Duration::ZERO);
        matrix.par_flush().unwrap();
        let lazily = matrix.discard().into_vec();
        assert!(sample::agree(&lazily, &expected()));

        let mut by_hand = sample::covariances(SIDE);
        peers::with_rayon(&mut by_hand, SIDE, tile).unwrap();
        assert!(sample::agree(&by_hand, &lazily));
    }
}

#[test]
fn reading_the_leading_block_touches_no_later_tile() {
    let input = sample::covariances(SIDE);
    let mut matrix = issue(input.clone(), SIDE, 10).unwrap();
    let block = matrix.leading_block(30).unwrap();
    assert!(sample::agree(&block, &sample::leading_block(&expected(), SIDE, 30)));
    let elements = matrix.discard().into_vec();
    let mut changed = (0..SIDE * SIDE).filter(|&at| elements[at] != input[at]);
    assert!(changed.all(|at| at % SIDE < 30 && at / SIDE < 30));
}

#[test]
fn an_error_names_the_tile_and_the_line_that_issued_it() {
    let mut input = sample::covariances(SIDE);
    input[42 * SIDE + 42] = -1.0;
    let mut matrix = issue(input, SIDE, 10).unwrap();
    matrix.runtime_mut().set_parallel_threshold(Duration::ZERO);
    let error = matrix.par_flush().unwrap_err().to_string();
    let line = include_str!("matrix.rs").lines().position(|line| line.contains("matrix.potrf("));
    assert!(error.contains(&format!("issued at src/matrix.rs:{}:", line.unwrap() + 1)), "{error}");
    assert!(error.contains("at row 42, in the tile 40..50 by 40..50"), "{error}");
    matrix.discard();
}
