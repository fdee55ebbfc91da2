//! Strings in their natural order.

use itertools::Itertools;

use crate::support::Board;
use crate::support::Target::Speed;
use crate::{N, doing, inputs, lazy, usual_kernel};

pub fn race(board: &mut Board) {
    let words = inputs::words(N / 2);
    of_shape(board, "words, owned", || words.clone(), [2.0, 1.0]);
    of_shape(board, "words, borrowed", || borrowed(&words), [2.0, 1.0]);
    for (shape, strings) in inputs::strings(N / 2) {
        of_shape(board, &format!("shaped strings, {shape}"), || borrowed(&strings), [0.9; 2]);
    }
}

fn borrowed(strings: &[String]) -> Vec<&str> {
    strings.iter().map(String::as_str).collect()
}

fn of_shape<T: Ord>(
    board: &mut Board,
    name: &str,
    fresh: impl Fn() -> Vec<T>,
    [all, page]: [f64; 2],
) {
    let sorting = |v| doing(lazy(v, usual_kernel()), |v| v.sort_unstable(..));
    let race = board.race(&format!("{name}: all"), &fresh, |v| sorting(v).into_vec());
    race.against("sort_unstable", Speed(all), &fresh, |v| doing(v, |v| v.sort_unstable())).run();
    let race = board.race(&format!("{name}: first 100"), &fresh, |v| {
        doing(sorting(v), |v| v.slice(..100).len())
    });
    race.against("k_smallest", Speed(page), &fresh, |v| {
        doing(v, |v| v.iter().k_smallest(100).len())
    })
    .run();
}
