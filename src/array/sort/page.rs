//! A stable cut near one end, in a pass that only reads.
//!
//! The few elements of the page change places with those at the end. Putting those back in order
//! among the rest moves everything, so that is left until the rest is wanted.

use super::aim::End;
use super::sortable::{Moves, Relation, Sortable};
use super::step::{Displaced, Progress};

/// Brings the pivot, and all that a stable sort would put beyond it, to one end.
pub(super) fn take_page(elements: &mut dyn Sortable, pivot: usize, end: End) -> Progress {
    let len = elements.len();
    let (if_earlier, if_later) = match end {
        End::Front => (Relation::LessOrEqual, Relation::Less),
        End::Back => (Relation::Greater, Relation::GreaterOrEqual),
    };
    let mut page = Vec::new();
    elements.find(0..pivot, if_earlier, pivot, &mut page);
    let pivot_in_page = page.len();
    page.push(pivot);
    elements.find(pivot + 1..len, if_later, pivot, &mut page);

    let (place, places) = match end {
        End::Front => to_front(elements.moves(), page, pivot_in_page),
        End::Back => to_back(elements.moves(), len, page, pivot_in_page),
    };
    let mut progress = Progress::placed(place..place + 1);
    if !places.is_empty() {
        progress.displaced = Some(Displaced { home: end, places });
    }
    progress
}

/// Returns the pivot's place, and those of the displaced elements.
fn to_front(
    moves: &mut dyn Moves,
    page: Vec<usize>,
    pivot_in_page: usize,
) -> (usize, Box<[usize]>) {
    let end = page.len();
    let (inside, outside) = page.split_at(page.partition_point(|&at| at < end));
    moves.collect(0..end, inside, End::Front);
    moves.swap_each(outside, inside.len());
    moves.collect(pivot_in_page..end, &[0], End::Back);
    (end - 1, outside.iter().map(|at| at - end).collect())
}

fn to_back(
    moves: &mut dyn Moves,
    len: usize,
    mut page: Vec<usize>,
    pivot_in_page: usize,
) -> (usize, Box<[usize]>) {
    let start = len - page.len();
    let mut inside = page.split_off(page.partition_point(|&at| at < start));
    for at in &mut inside {
        *at -= start;
    }
    moves.collect(start..len, &inside, End::Back);
    moves.swap_each(&page, start);
    moves.collect(start..len, &[pivot_in_page], End::Front);
    (start, page.into())
}
