//! What operations mean: each done at once and in full, on a plain array. `None` is a number that
//! a reported failure has left unknown.

use std::ops::Range;

pub const LEN: usize = 8;

pub type Row = [Option<i64>; LEN];

/// A bit for each cell.
pub type CellSet = u8;

#[derive(Clone, Debug)]
pub enum Shape {
    Get(usize),
    Sum(Range<usize>),
    Set(usize, i64),
    Fill(Range<usize>, i64),
    /// A `Fill` that leaves the work to nested `Set`s.
    Paint(Range<usize>, i64),
    Add(usize, i64),
    /// Commutes with additions, although its parts do not.
    Subtract(usize, i64),
    /// Gives the new value, and commutes with nothing.
    Mix(usize, i64),
    /// For each cell, a factor and then a term. Merging makes its footprint grow.
    Steps(Vec<(usize, i64, i64)>),
    Scale(Range<usize>, i64),
    Negate(Range<usize>),
    /// Negates twice, so it commutes with everything although its parts do not.
    Twice(Range<usize>),
    Copy {
        from: usize,
        to: usize,
    },
    /// Doubles one cell and leaves the rest to a nested operation.
    Sweep(Range<usize>),
    /// Claims to overwrite a cell, and always fails without doing so.
    Refuse(usize),
    /// With no range, it touches everything.
    Script(Option<Range<usize>>, Vec<Act>),
    /// Evaluated through `Context::delegate`.
    Delegate(Box<Shape>),
}

/// A step of a script. Its result is the sum of theirs.
#[derive(Clone, Debug)]
pub enum Act {
    Submit {
        shape: Shape,
        is_strict: bool,
    },
    Run(Shape),
    /// Runs a `Refuse`, and handles its error.
    Try(usize),
    Look(usize),
}

pub fn first_row() -> [i64; LEN] {
    [3, 14, 15, 92, 65, 35, 89, 79]
}

pub fn cell_set(cells: impl IntoIterator<Item = usize>) -> CellSet {
    cells.into_iter().fold(0, |set, cell| set | 1 << cell)
}

fn plus(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    Some(a?.wrapping_add(b?))
}

impl Shape {
    /// The cells that it only reads, and those that it may write.
    pub fn cells(&self) -> (CellSet, CellSet) {
        use Shape::*;
        match self {
            Get(at) => (1 << at, 0),
            Sum(range) => (cell_set(range.clone()), 0),
            Set(at, _) | Add(at, _) | Subtract(at, _) | Mix(at, _) | Refuse(at) => (0, 1 << at),
            Fill(range, _)
            | Paint(range, _)
            | Scale(range, _)
            | Negate(range)
            | Twice(range)
            | Sweep(range)
            | Script(Some(range), _) => (0, cell_set(range.clone())),
            Steps(steps) => (0, cell_set(steps.iter().map(|step| step.0))),
            Copy { from, to } => (1 << from, 1 << to),
            Script(None, _) => (0, CellSet::MAX),
            Delegate(inner) => inner.cells(),
        }
    }

    pub fn apply(&self, row: &mut Row) -> Option<i64> {
        use Shape::*;
        let mut affine = |range: Range<usize>, factor: i64, term: i64| {
            for cell in &mut row[range] {
                *cell = cell.map(|value| value.wrapping_mul(factor).wrapping_add(term));
            }
        };
        match *self {
            Get(at) => return row[at],
            Sum(ref range) => return row[range.clone()].iter().copied().fold(Some(0), plus),
            Set(at, value) => row[at] = Some(value),
            Fill(ref range, value) | Paint(ref range, value) => {
                row[range.clone()].fill(Some(value))
            }
            Add(at, term) => affine(at..at + 1, 1, term),
            Subtract(at, term) => affine(at..at + 1, 1, -term),
            Mix(at, term) => {
                affine(at..at + 1, 3, term);
                return row[at];
            }
            Steps(ref steps) => {
                steps.iter().for_each(|&(at, by, term)| affine(at..at + 1, by, term))
            }
            Scale(ref range, factor) => affine(range.clone(), factor, 0),
            Negate(ref range) => affine(range.clone(), -1, 0),
            Sweep(ref range) => affine(range.clone(), 2, 0),
            Copy { from, to } => row[to] = row[from],
            Twice(_) | Refuse(_) => {}
            Script(_, ref acts) => {
                return acts.iter().map(|act| act.apply(row)).fold(Some(0), plus);
            }
            Delegate(ref inner) => return inner.apply(row),
        }
        Some(0)
    }
}

impl Act {
    fn apply(&self, row: &mut Row) -> Option<i64> {
        match self {
            Self::Submit { shape, .. } => {
                shape.apply(row);
                Some(0)
            }
            Self::Run(shape) => shape.apply(row),
            Self::Try(_) => Some(0),
            Self::Look(at) => row[*at],
        }
    }
}
