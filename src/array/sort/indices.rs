//! Sorting indices by the rows that they name, which are only read.
#![allow(unsafe_code)]

use std::cmp::Ordering;
use std::ops::Range;
use std::slice;

use super::aim::End;
use super::batched::BATCH;
use super::generic::Elements;
use super::kernel::{Kernel, Numbers};
use super::packed;
use super::sortable::{Comparisons, InPlace, Keys, Moves, Others, Relation, Rows, Sortable};

/// Does `work` on some indices of `row_count` rows.
pub(in crate::array) fn lend_indices(
    indices: &mut [usize],
    rows: &mut dyn Rows,
    row_count: usize,
    work: &mut dyn FnMut(&mut dyn Sortable),
) {
    work(&mut Indices { indices: Elements::new(indices), rows, row_count });
}

struct Indices<'i> {
    indices: Elements<'i, usize>,
    rows: &'i mut dyn Rows,
    row_count: usize,
}

impl Comparisons for Indices<'_> {
    /// The rows see to the direction.
    fn is_reversed(&self) -> bool {
        false
    }

    fn compare(&mut self, a: usize, b: usize) -> Ordering {
        self.rows.compare(self.indices.v[a], self.indices.v[b])
    }

    fn compare_each(&mut self, places: &[usize], others: Others<'_>, orderings: &mut [Ordering]) {
        let indices = &*self.indices.v;
        let rows_at =
            |places: &[usize]| -> Vec<usize> { places.iter().map(|&at| indices[at]).collect() };
        let rows = rows_at(places);
        match others {
            Others::One(other) => {
                self.rows.compare_each(&rows, Others::One(indices[other]), orderings);
            }
            Others::Each(others) => {
                self.rows.compare_each(&rows, Others::Each(&rows_at(others)), orderings);
            }
        }
    }

    /// `sort_whole` packs them itself, and so needs no second list of indices.
    fn keys(&mut self) -> Option<Keys<'_>> {
        None
    }
}

impl Sortable for Indices<'_> {
    fn len(&self) -> usize {
        self.indices.v.len()
    }

    fn moves(&mut self) -> &mut dyn Moves {
        &mut self.indices
    }

    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Sortable)) {
        lend_indices(&mut self.indices.v[range], self.rows, self.row_count, work);
    }

    fn run_len(&mut self, start: usize, is_descending: bool) -> usize {
        self.rows.run_len(&self.indices.v[start..], is_descending)
    }

    fn find(
        &mut self,
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    ) {
        self.rows.find(self.indices.v, range, relation, pivot, found);
    }

    fn partition_stably(&mut self, pivot: usize, _: End) -> Option<usize> {
        // Nothing moves until the last comparison, which may panic.
        let indices = &mut *self.indices.v;
        let mut orderings = vec![Ordering::Equal; indices.len()];
        for (rows, orderings) in indices.chunks(BATCH).zip(orderings.chunks_mut(BATCH)) {
            self.rows.compare_each(rows, Others::One(indices[pivot]), orderings);
        }
        let mut greater = vec![0; indices.len()];
        let mut greater_len = 0;
        let mut lesser_len = 0;
        let pivot_row = indices[pivot];
        for (side, most) in
            [(0..pivot, Ordering::Equal), (pivot + 1..indices.len(), Ordering::Less)]
        {
            for at in side {
                let is_lesser = orderings[at] <= most;
                greater[greater_len] = indices[at];
                indices[lesser_len] = indices[at];
                lesser_len += usize::from(is_lesser);
                greater_len += usize::from(!is_lesser);
            }
        }
        indices[lesser_len] = pivot_row;
        indices[lesser_len + 1..].copy_from_slice(&greater[..greater_len]);
        Some(lesser_len)
    }

    fn sort_whole(&mut self, kernel: Kernel) {
        let Self { indices: Elements { v: indices, .. }, rows, row_count } = self;
        // Packing breaks ties by index, which is stable only if the indices ascend.
        if !packed::pays_for_places(*rows, *row_count, indices) || !ascend_strictly(indices) {
            return rows.sort_indices(indices);
        }
        if indices.len() == *row_count
            && let Some(places) = as_words(indices)
        {
            let mut all = AllPlaces { places, are_spoilt: true };
            packed::sort_places(*rows, *row_count, all.places, kernel);
            all.are_spoilt = false;
            return;
        }
        let mut places: Vec<u64> = indices.iter().map(|&index| index as u64).collect();
        packed::sort_places(*rows, *row_count, &mut places, kernel);
        for (index, place) in indices.iter_mut().zip(places) {
            *index = place as usize;
        }
    }

    fn in_place(&mut self) -> Option<&mut dyn InPlace> {
        None
    }

    fn numbers(&mut self, _: Kernel) -> Option<Numbers<'_>> {
        None
    }
}

/// The index of every row, which can be made again if a key panics while they are packed.
struct AllPlaces<'p> {
    places: &'p mut [u64],
    are_spoilt: bool,
}

impl Drop for AllPlaces<'_> {
    fn drop(&mut self) {
        if self.are_spoilt {
            for (index, place) in (0..).zip(&mut *self.places) {
                *place = index;
            }
        }
    }
}

fn ascend_strictly(indices: &[usize]) -> bool {
    // An index leaves the top bit free, so this is the sign of a difference. It has no branch, and the
    // compiler gives it to vectors.
    let gaps = indices.windows(2).map(|pair| pair[0].wrapping_sub(pair[1]));
    gaps.fold(usize::MAX, |signs, gap| signs & gap) > usize::MAX / 2
}

/// `None` where a `usize` is not laid out as a `u64` is.
fn as_words(indices: &mut [usize]) -> Option<&mut [u64]> {
    if size_of::<usize>() != size_of::<u64>() || align_of::<usize>() != align_of::<u64>() {
        return None;
    }
    // SAFETY: the two have one layout, and any bits are valid for each.
    Some(unsafe { slice::from_raw_parts_mut(indices.as_mut_ptr().cast(), indices.len()) })
}
