//! Cutting again and again towards a few ranks.

use std::ops::Range;

use super::aim::Aim;
use crate::array::sort::step::Progress;

/// A piece this much longer than what is wanted is sorted, and so is one that this many cuts have
/// not made that short.
const SLACK: usize = 12;
const MAX_CUTS: usize = 12;

/// A range around `wanted` that is in its final places, or else one that only needs sorting.
pub(in crate::array) fn narrow<T>(
    v: &mut [T],
    wanted: Range<usize>,
    mut cut: impl FnMut(&mut [T], Aim) -> Progress,
) -> Result<Range<usize>, Range<usize>> {
    let mut piece = 0..v.len();
    for _ in 0..MAX_CUTS {
        if piece.len() <= 2 * wanted.len() + SLACK {
            break;
        }
        let (from, part) = (piece.start, &mut v[piece.clone()]);
        let aim = Aim::near(wanted.start - from..wanted.end - from, part.len());
        let placed = cut(part, aim).tidy(part);
        let (start, end) = (from + placed.start, from + placed.end);
        match () {
            () if wanted.end <= start => piece.end = start,
            () if wanted.start >= end => piece.start = end,
            () if start <= wanted.start && wanted.end <= end => return Ok(start..end),
            () => break,
        }
    }
    Err(piece)
}
