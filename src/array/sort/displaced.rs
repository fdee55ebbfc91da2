//! Elements that stand in other places than those by which their ties are to be broken.
//!
//! A page is brought to one end by swaps. Putting the elements that made way back in line would move
//! all the others, so they are only listed. Further pages, in any order, go by the lists.

use std::ops::Range;

use super::aim::End;
use super::kernel::{Kernel, Numbers};
use super::sortable::Moves;

/// Up to one element in this many may stay displaced. Each later page compares those one by one, and
/// restoring them takes scratch memory for all.
const MOST_DISPLACED: usize = 32;

/// The elements of a slice count as coming in this order: those of `front`, all that are in neither list,
/// and those of `back`.
#[derive(Clone, Default)]
pub(in crate::array) struct Displaced {
    pub(super) front: Vec<usize>,
    pub(super) back: Vec<usize>,
}

impl Displaced {
    pub fn len(&self) -> usize {
        self.front.len() + self.back.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same for a slice of `len` elements, of which these lists are for `part`. `None` if there would
    /// be so many that going by them is no quicker than putting them back.
    pub fn widened(&self, part: Range<usize>, len: usize) -> Option<Self> {
        let before = if self.front.is_empty() { 0..0 } else { 0..part.start };
        let after = if self.back.is_empty() { 0..0 } else { part.end..len };
        if before.len() + self.len() + after.len() > len / MOST_DISPLACED {
            return None;
        }
        let in_whole = |place: &usize| part.start + place;
        let front = before.chain(self.front.iter().map(in_whole)).collect();
        let back = self.back.iter().map(in_whole).chain(after).collect();
        Some(Self { front, back })
    }

    /// Puts the elements in the order that they count as having. The lists are for `part`.
    pub fn restore(&self, moves: &mut dyn Moves, part: Range<usize>) {
        let taken = line_up(moves, part.clone(), &self.front, End::Front);
        let passed_by = |place: usize| taken.len() - taken.partition_point(|&at| at < place);
        let back: Vec<usize> = self.back.iter().map(|&place| place + passed_by(place)).collect();
        line_up(moves, part, &back, End::Back);
    }
}

/// Moves the elements at `places` to one end of `part`, in that order. Returns the places, ascending.
fn line_up(moves: &mut dyn Moves, part: Range<usize>, places: &[usize], end: End) -> Vec<usize> {
    let mut ascending = places.to_vec();
    if !places.is_sorted() {
        Numbers::new(&mut ascending, Kernel::default(), false).expect("places are numbers").sort();
    }
    moves.collect(part.clone(), &ascending, end);
    if ascending != places {
        let start = match end {
            End::Front => part.start,
            End::Back => part.end - places.len(),
        };
        let rank = |place: &usize| ascending.partition_point(|at| at < place) as u64;
        moves.permute(start, places.iter().map(rank).collect());
    }
    ascending
}
