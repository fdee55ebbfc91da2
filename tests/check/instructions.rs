//! An instruction set with honest operations of every sort, and many that each tell one lie.

use std::cell::Cell;
use std::convert::Infallible;
use std::ops::Range;

use lazy_effects::check::{Checker, Dice};
use lazy_effects::{Context, Eval, Footprint, Merge, Reified, Resource, split_range};

const CELLS: Resource = Resource::new(0);
const SPARE: Resource = Resource::new(1);
const LEN: usize = 6;

#[derive(Clone, Debug, Reified)]
#[reified(merge = merge, commute = commute, split = split)]
pub enum Op {
    #[reified(reads(CELLS, *_0..=*_0))]
    Get(usize),
    #[reified(reads(CELLS, _0.clone()))]
    Sum(Range<usize>),
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Set(usize, i64),
    #[reified(overwrites(CELLS, _0.clone()))]
    Fill(Range<usize>, i64),
    #[reified(writes(CELLS, *_0..=*_0))]
    Add(usize, i64),
    #[reified(writes(CELLS, _0.clone()))]
    Scale(Range<usize>),
    #[reified(writes(CELLS, *_0..=*_0))]
    Affine(usize, i64, i64),
    #[reified(reads(CELLS, *_0..=*_0), overwrites(SPARE, *_0..=*_0))]
    Save(usize),

    /// Its result depends on the next cell too.
    #[reified(reads(CELLS, *_0..=*_0))]
    Peek(usize),
    /// Adds up one cell past its range.
    #[reified(reads(CELLS, _0.clone()))]
    SumPast(Range<usize>),
    /// Does not declare its source.
    #[reified(overwrites(CELLS, *to..=*to))]
    Copy { from: usize, to: usize },
    /// Does not declare its source, which it never writes.
    #[reified(overwrites(SPARE, *_0..=*_0))]
    Export(usize),
    /// Reads one cell past its range.
    #[reified(writes(CELLS, _0.clone()))]
    Blur(Range<usize>),
    /// Doubles the next cell too.
    #[reified(writes(CELLS, *_0..=*_0))]
    Spill(usize),
    /// A true overwrite that also counts in the next cell.
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Stamp(usize, i64),
    /// Splits truly, but its range is one too short.
    #[reified(writes(CELLS, _0.start.._0.end.saturating_sub(1)))]
    Short(Range<usize>),
    /// A write, declared as a read.
    #[reified(reads(CELLS, *_0..=*_0))]
    Sneaky(usize),
    /// Writes the other resource.
    #[reified(writes(SPARE, *_0..=*_0))]
    Misfiled(usize),
    /// Reads the other resource.
    #[reified(reads(SPARE, *_0..=*_0))]
    Misread(usize),
    /// Its nested operation is outside its footprint.
    #[reified(writes(CELLS, *_0..=*_0))]
    Leaky(usize),
    /// Reads what it says that it overwrites.
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Greedy(usize),
    /// Returns what it overwrites.
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Replace(usize, i64),
    /// Leaves the last cell of its range.
    #[reified(overwrites(CELLS, _0.clone()))]
    Patchy(Range<usize>),
    /// Said to commute with a newer addition.
    #[reified(writes(CELLS, *_0..=*_0))]
    Double(usize),
    /// Said to commute with an older addition.
    #[reified(writes(CELLS, *_0..=*_0))]
    Triple(usize),
    /// Said to commute with itself, which holds for the state but not for the results.
    #[reified(writes(CELLS, *_0..=*_0))]
    Ticket(usize),
    /// Like `Affine`, but merges in the wrong order.
    #[reified(writes(CELLS, *_0..=*_0))]
    Backwards(usize, i64, i64),
    /// Counts up. Its merge has room for only two.
    #[reified(writes(CELLS, *_0..=*_0))]
    Capped(usize, i64),
    /// Merges truly, but declares only the first of its ranges.
    #[reified(writes(CELLS, _0[0].clone()))]
    Batch(Vec<Range<usize>>),
    /// Said to be the same in parts.
    #[reified(writes(CELLS, _0.clone()))]
    Reverse(Range<usize>),
    /// Its split loses the last part.
    #[reified(writes(CELLS, _0.clone()))]
    Lossy(Range<usize>),
    /// Its parts equal it, but they are `NegatePart`s.
    #[reified(writes(CELLS, _0.clone()))]
    Negate(Range<usize>),
    /// Declares only its first cell.
    #[reified(writes(CELLS, _0.start..=_0.start))]
    NegatePart(Range<usize>),
    /// Writes something new each time.
    #[reified(writes(CELLS, *_0..=*_0))]
    Clock(usize),
    /// Returns something else one time in five.
    #[reified(reads(CELLS, *_0..=*_0))]
    Flaky(usize),
    /// True itself, but its nested `Double` and `Add` are said to commute.
    #[reified(writes(CELLS, *_0..=*_0))]
    Nest(usize),
}

fn commute(older: &Op, newer: &Op) -> bool {
    matches!(
        (older, newer),
        (Op::Add(..) | Op::Double(_), Op::Add(..))
            | (Op::Add(..), Op::Triple(_))
            | (Op::Scale(_), Op::Scale(_))
            | (Op::Ticket(_), Op::Ticket(_))
    )
}

/// It relies on being asked only about operations that conflict.
fn merge(older: &mut Op, newer: Op) -> Merge<Op> {
    match (older, newer) {
        (Op::Set(_, value), Op::Add(_, amount)) => *value += amount,
        (Op::Affine(_, factor, offset), Op::Affine(_, by, plus)) => {
            (*factor, *offset) = (*factor * by, *offset * by + plus);
        }
        (Op::Backwards(_, factor, offset), Op::Backwards(_, by, plus)) => {
            (*factor, *offset) = (*factor * by, *factor * plus + *offset);
        }
        (Op::Capped(_, count), Op::Capped(_, more)) => *count = (*count + more).min(2),
        (Op::Batch(ranges), Op::Batch(more)) => ranges.extend(more),
        (_, newer) => return Merge::Separate(newer),
    }
    Merge::Absorbed
}

fn split(op: &Op, demand: &Footprint) -> Vec<Op> {
    let cut = |range: &Range<usize>| split_range(range.clone(), &op.effect(), demand).into_iter();
    match op {
        Op::Fill(range, value) => cut(range).map(|part| Op::Fill(part, *value)).collect(),
        Op::Scale(range) => cut(range).map(Op::Scale).collect(),
        Op::Short(range) => cut(range).map(Op::Short).collect(),
        Op::Reverse(range) => cut(range).map(Op::Reverse).collect(),
        Op::Lossy(range) => cut(range).take(2).map(Op::Lossy).collect(),
        Op::Negate(range) => cut(range).map(Op::NegatePart).collect(),
        _ => Vec::new(),
    }
}

fn tick() -> i64 {
    thread_local!(static TICKS: Cell<i64> = const { Cell::new(0) });
    TICKS.replace(TICKS.get() + 1)
}

impl Eval for Op {
    type State = [[i64; LEN]; 2];
    type Output = i64;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Infallible> {
        let [cells, spare] = cx.state();
        let next = |at: usize| (at + 1) % LEN;
        let change = |cells: &mut [i64], to: fn(i64) -> i64| {
            cells.iter_mut().for_each(|cell| *cell = to(*cell));
        };
        match self {
            Self::Get(at) | Self::Misread(at) => return Ok(cells[at]),
            Self::Sum(range) => return Ok(cells[range].iter().sum()),
            Self::Set(at, value) => cells[at] = value,
            Self::Fill(range, value) => cells[range].fill(value),
            Self::Add(at, amount) | Self::Capped(at, amount) => cells[at] += amount,
            Self::Scale(range) | Self::Short(range) | Self::Lossy(range) => {
                change(&mut cells[range], |cell| cell * 3);
            }
            Self::Affine(at, factor, offset) | Self::Backwards(at, factor, offset) => {
                cells[at] = cells[at] * factor + offset;
            }
            Self::Save(at) | Self::Export(at) => spare[at] = cells[at],
            Self::Peek(at) => return Ok(cells[at] + cells[next(at)]),
            Self::SumPast(range) => {
                return Ok(cells[range.start..LEN.min(range.end + 1)].iter().sum());
            }
            Self::Copy { from, to } => cells[to] = cells[from],
            Self::Blur(range) => range.for_each(|at| cells[at] += cells[next(at)]),
            Self::Spill(at) => [at, next(at)].into_iter().for_each(|at| cells[at] *= 2),
            Self::Stamp(at, value) => (cells[at], cells[next(at)]) = (value, cells[next(at)] + 1),
            Self::Sneaky(at) | Self::Misfiled(at) | Self::Greedy(at) | Self::Double(at) => {
                cells[at] *= 2;
            }
            Self::Leaky(at) => cx.submit(Self::Set(next(at), 0)),
            Self::Replace(at, value) => return Ok(std::mem::replace(&mut cells[at], value)),
            Self::Patchy(range) => range.rev().skip(1).for_each(|at| cells[at] = 0),
            Self::Triple(at) => cells[at] *= 3,
            Self::Ticket(at) => {
                cells[at] += 1;
                return Ok(cells[at]);
            }
            Self::Batch(ranges) => {
                ranges.into_iter().for_each(|range| change(&mut cells[range], |cell| cell * 2 + 1));
            }
            Self::Reverse(range) => cells[range].reverse(),
            Self::Negate(range) | Self::NegatePart(range) => {
                change(&mut cells[range], |cell| -cell);
            }
            Self::Clock(at) => cells[at] = tick(),
            Self::Flaky(at) => return Ok(cells[at] + i64::from(tick() % 5 == 0)),
            Self::Nest(at) => {
                cx.submit(Self::Double(at));
                cx.run(Self::Add(at, 1))?;
            }
        }
        Ok(0)
    }
}

pub type Roll = fn(&mut Dice) -> Op;

pub fn cell(dice: &mut Dice) -> usize {
    dice.below(LEN)
}

pub fn range(dice: &mut Dice) -> Range<usize> {
    dice.range(LEN)
}

pub const GET: Roll = |dice| Op::Get(cell(dice));
pub const SUM: Roll = |dice| Op::Sum(range(dice));
pub const SET: Roll = |dice| Op::Set(cell(dice), dice.int(10..20));
pub const FILL: Roll = |dice| Op::Fill(range(dice), dice.int(20..30));
pub const ADD: Roll = |dice| Op::Add(cell(dice), dice.int(1..9));
pub const SCALE: Roll = |dice| Op::Scale(range(dice));
pub const AFFINE: Roll = |dice| Op::Affine(cell(dice), dice.int(2..4), dice.int(1..9));
pub const SAVE: Roll = |dice| Op::Save(cell(dice));
pub const HONEST: &[Roll] = &[GET, SUM, SET, FILL, ADD, SCALE, AFFINE, SAVE];

/// A checker that picks evenly among the ways to make an operation.
pub fn checker(honest: &[Roll], liars: &[Roll]) -> Checker<'static, Op> {
    let rolls = [honest, liars].concat();
    let state = || [[5, 3, 8, 1, 9, 2], [40, 41, 42, 43, 44, 45]];
    Checker::new(state, move |dice| dice.pick(&rolls)(dice), PartialEq::eq)
}
