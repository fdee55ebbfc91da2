//! A slice, as something that can be rearranged.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::{moves, permute};
use crate::array::sort::aim::End;
use crate::array::sort::prefetch::prefetch;
use crate::array::sort::sortable::Moves;

pub(in crate::array) struct Elements<'v, T> {
    pub v: &'v mut [T],
    /// It serves one move after another.
    scratch: Vec<MaybeUninit<T>>,
}

impl<'v, T> Elements<'v, T> {
    pub fn new(v: &'v mut [T]) -> Self {
        Self { v, scratch: Vec::new() }
    }
}

impl<T> Moves for Elements<'_, T> {
    fn prefetch(&self, places: &[usize]) {
        for &place in places {
            prefetch(self.v.as_ptr().wrapping_add(place));
        }
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.v.swap(a, b);
    }

    fn swap_each(&mut self, places: &[usize], mut to: usize) {
        for &place in places {
            self.v.swap(place, to);
            to += 1;
        }
    }

    fn swap_range(&mut self, range: Range<usize>, to: usize) {
        let (front, back) = self.v.split_at_mut(to);
        back[..range.len()].swap_with_slice(&mut front[range]);
    }

    fn reverse(&mut self) {
        self.v.reverse();
    }

    fn collect(&mut self, range: Range<usize>, places: &[usize], end: End) {
        moves::collect(&mut self.v[range], places, end, &mut self.scratch);
    }

    fn spread(&mut self, range: Range<usize>, passing: usize, ranks: &[usize]) {
        moves::spread(&mut self.v[range], passing, ranks, &mut self.scratch);
    }

    fn permute(&mut self, start: usize, sources: Vec<u64>) {
        permute::permute(&mut self.v[start..start + sources.len()], sources);
    }
}
