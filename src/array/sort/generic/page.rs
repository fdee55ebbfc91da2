//! A stable cut near one end, in a pass that only reads.
//!
//! The few elements of the page change places with those at the end. Putting those back in order
//! among the rest moves everything, so that is left until the rest is wanted.

use std::cmp::Ordering;
use std::ops::Range;

use super::aim::End;
use super::blocks::next_match;
use super::moves::collect;
use crate::array::sort::step::{Displaced, Progress};

/// Brings the pivot, and all that a stable sort would put beyond it, to one end.
pub(super) fn take_page<T>(
    v: &mut [T],
    pivot: usize,
    end: End,
    cmp: &mut impl FnMut(&T, &T) -> Ordering,
) -> Progress {
    let (before, after, bound) = (0..pivot, pivot + 1..v.len(), &v[pivot]);
    let mut chosen = Vec::new();
    match end {
        End::Front => find(v, before, &mut chosen, |x| cmp(bound, x).is_ge()),
        End::Back => find(v, before, &mut chosen, |x| cmp(bound, x).is_lt()),
    }
    let pivot_in_page = chosen.len();
    chosen.push(pivot);
    match end {
        End::Front => find(v, after, &mut chosen, |x| cmp(x, bound).is_lt()),
        End::Back => find(v, after, &mut chosen, |x| cmp(x, bound).is_ge()),
    }
    let (place, places) = match end {
        End::Front => to_front(v, chosen, pivot_in_page),
        End::Back => to_back(v, chosen, pivot_in_page),
    };
    let displaced = (!places.is_empty()).then_some(Displaced { home: end, places });
    Progress { displaced, ..(place..place + 1).into() }
}

#[inline]
fn find<T>(
    v: &[T],
    mut among: Range<usize>,
    found: &mut Vec<usize>,
    mut test: impl FnMut(&T) -> bool,
) {
    while let Some(at) = next_match(v, among.clone(), &mut test) {
        found.push(at);
        among.start = at + 1;
    }
}

/// Returns the pivot's place, and those of the displaced elements.
fn to_front<T>(v: &mut [T], chosen: Vec<usize>, pivot_in_page: usize) -> (usize, Box<[usize]>) {
    let len = chosen.len();
    let (inside, outside) = chosen.split_at(chosen.partition_point(|&at| at < len));
    collect(&mut v[..len], inside, End::Front);
    outside.iter().zip(inside.len()..).for_each(|(&from, to)| v.swap(from, to));
    v[pivot_in_page..len].rotate_left(1);
    (len - 1, outside.iter().map(|at| at - len).collect())
}

fn to_back<T>(v: &mut [T], mut chosen: Vec<usize>, pivot_in_page: usize) -> (usize, Box<[usize]>) {
    let start = v.len() - chosen.len();
    let mut inside = chosen.split_off(chosen.partition_point(|&at| at < start));
    inside.iter_mut().for_each(|at| *at -= start);
    collect(&mut v[start..], &inside, End::Back);
    chosen.iter().zip(start..).for_each(|(&from, to)| v.swap(from, to));
    v[start..=start + pivot_in_page].rotate_right(1);
    (start, chosen.into())
}
