//! The cells, as ranges, rectangles or keys, and the footprint of each shape on them.

use std::hash::{Hash, Hasher};
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::Ordering::Relaxed;

use super::model::LEN;
use super::model::Shape::{self, *};
use super::world::{Hook, World};
use crate::share::{Cells, Share};
use crate::{AccessKind, Footprint, Resource};

/// The cells are in two resources, so that a range can be a whole one or reach into both.
const HALF: usize = LEN / 2;

pub struct State([Cells<'static, i64>; 2]);

fn is_square() -> bool {
    World::get().is_square.load(Relaxed)
}

fn is_keyed() -> bool {
    World::get().is_keyed.load(Relaxed)
}

/// A key whose hash collides with every other's.
#[derive(Clone, PartialEq, Eq)]
struct Name(usize);

impl Hash for Name {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

pub fn row_of(at: usize) -> (Resource, usize) {
    (Resource::new((at / HALF) as u32), if is_square() { at % 2 } else { at % HALF })
}

/// Where a cell is in its half, which is stored row by row.
fn element(at: usize) -> Range<usize> {
    let element = if is_square() { at % 2 * 2 + at % HALF / 2 } else { at % HALF };
    element..element + 1
}

impl State {
    pub fn new(row: [i64; LEN]) -> Self {
        let half = |id| {
            Cells::new(Resource::new(id), vec![0; HALF]).with_cell_len(1 + usize::from(is_square()))
        };
        let mut state = Self([0, 1].map(half));
        (0..LEN).for_each(|at| state.update([at], |_| row[at]));
        state
    }

    pub fn get(&self, at: usize) -> i64 {
        self.0[at / HALF].range(element(at))[0]
    }

    pub fn update(&mut self, cells: impl IntoIterator<Item = usize>, change: impl Fn(i64) -> i64) {
        for at in cells {
            let cell = &mut self.0[at / HALF].range_mut(element(at))[0];
            *cell = change(*cell);
        }
    }
}

impl Share for State {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        World::get().pass(Hook::Lend);
        // `Cells` knows only numbers.
        !is_keyed() && self.0.iter().all(|half| half.can_lend(footprint))
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        World::get().pass(Hook::Lend);
        Self(self.0.each_mut().map(|half| half.lend(footprint)))
    }

    fn reclaim(&mut self, part: Self) {
        self.0.iter_mut().zip(part.0).for_each(|(half, part)| half.reclaim(part));
        World::get().pass(Hook::Reclaim);
    }
}

pub fn touching(footprint: Footprint, kind: AccessKind, range: Range<usize>) -> Footprint {
    (0..2).fold(footprint, |footprint, half| {
        let within = |cell: usize| cell.clamp(half * HALF, (half + 1) * HALF) - half * HALF;
        let resource = Resource::new(half as u32);
        let first = within(range.start);
        let end = within(range.end);
        let add =
            |footprint: Footprint,
             (rows, columns): (RangeInclusive<usize>, RangeInclusive<usize>)| match kind
            {
                AccessKind::Read => footprint.reads_rect(resource, rows, columns),
                AccessKind::Write => footprint.writes_rect(resource, rows, columns),
                AccessKind::Overwrite => footprint.overwrites_rect(resource, rows, columns),
            };
        // The second row and the second column of a square have no end.
        let span = |first: usize, last: usize| first..=last * usize::MAX;
        match end - first {
            0 => footprint,
            HALF => add(footprint, (span(0, 1), span(0, 1))),
            _ if is_keyed() => {
                (first..end).map(Name).fold(footprint, |footprint, name| match kind {
                    AccessKind::Read => footprint.reads_key(resource, &name),
                    AccessKind::Write => footprint.writes_key(resource, &name),
                    AccessKind::Overwrite => footprint.overwrites_key(resource, &name),
                })
            }
            _ if !is_square() => add(footprint, (first..=end - 1, span(0, 1))),
            _ => (first / 2..=(end - 1) / 2).fold(footprint, |footprint, column| {
                let rows = span(first.max(2 * column) % 2, (end - 1).min(2 * column + 1) % 2);
                add(footprint, (rows, span(column, column)))
            }),
        }
    })
}

pub fn footprint(shape: &Shape) -> Footprint {
    use AccessKind::{Overwrite, Read, Write};
    let only = |kind, range| touching(Footprint::none(), kind, range);
    match *shape {
        Get(at) => only(Read, at..at + 1),
        Sum(ref range) => only(Read, range.clone()),
        Set(at, _) | Refuse(at) => only(Overwrite, at..at + 1),
        Fill(ref range, _) | Paint(ref range, _) => only(Overwrite, range.clone()),
        Add(at, _) | Subtract(at, _) | Mix(at, _) => only(Write, at..at + 1),
        Scale(ref range, _)
        | Negate(ref range)
        | Twice(ref range)
        | Sweep(ref range)
        | Script(Some(ref range), _) => only(Write, range.clone()),
        Steps(ref steps) => steps
            .iter()
            .fold(Footprint::none(), |all, step| touching(all, Write, step.0..step.0 + 1)),
        Copy { from, to } => touching(only(Read, from..from + 1), Overwrite, to..to + 1),
        Script(None, _) => Footprint::everything(),
        Delegate(ref inner) => footprint(inner),
    }
}
