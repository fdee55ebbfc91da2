//! An instruction set over a row of numbers that logs what runs.
#![allow(dead_code)]

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::{fmt, mem};

use lazy_effects::share::Cells;
use lazy_effects::{
    Context, Eval, Footprint, LazyRuntime, Merge, Mode, Reified, Resource, split_range,
};
use rand::{Rng, RngExt};

pub const CELLS: Resource = Resource::new(0);

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Get(usize),
    Sum(Range<usize>),
    /// A `Get` that is pure.
    Peek(usize),
    Set(usize, i64),
    Fill(Range<usize>, i64),
    /// Commutes with other additions, and gives no result.
    Add(usize, i64),
    /// Commutes with nothing, and gives the new value.
    Mix(usize, i64),
    /// Merges with another on the same range, and turns strict at a factor of 1,000.
    Scale(Range<usize>, i64),
    /// Negates, and may be split before it runs.
    Negate(Range<usize>),
    Copy {
        from: usize,
        to: usize,
    },
    /// Doubles its first cell, and leaves the rest to a nested operation.
    Sweep(Range<usize>),
    /// Commutes with additions although its parts do not: negates, then nested, adds and negates.
    Subtract(usize, i64),
    /// Follows a script, under the given footprint.
    Script(Footprint, Vec<Act>),
    Fail(usize),
    Panic(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Act {
    Submit(Op),
    /// Adds the operation's result to the script's own.
    Run(Op),
    /// Adds a cell, read from the state, to the script's result.
    Look(usize),
    RetryWith(Op),
    Fail,
}

pub fn writes(range: Range<usize>) -> Footprint {
    Footprint::none().writes(CELLS, range)
}

pub fn reads(range: Range<usize>) -> Footprint {
    Footprint::none().reads(CELLS, range)
}

impl Reified for Op {
    fn effect(&self) -> Footprint {
        match self.clone_shape() {
            Self::Get(at) | Self::Peek(at) => reads(at..at + 1),
            Self::Sum(range) => reads(range),
            Self::Set(at, _) => Footprint::none().overwrites(CELLS, at..=at),
            Self::Fill(range, _) => Footprint::none().overwrites(CELLS, range),
            Self::Add(at, _)
            | Self::Mix(at, _)
            | Self::Subtract(at, _)
            | Self::Fail(at)
            | Self::Panic(at) => writes(at..at + 1),
            Self::Scale(range, _) | Self::Negate(range) | Self::Sweep(range) => writes(range),
            Self::Copy { from, to } => reads(from..from + 1).overwrites(CELLS, to..=to),
            Self::Script(footprint, _) => footprint,
        }
    }

    fn is_strict(&self) -> bool {
        matches!(self, Self::Scale(_, 1000..))
    }

    fn is_pure(&self) -> bool {
        matches!(self, Self::Peek(_))
    }

    fn commute(&self, newer: &Self) -> bool {
        matches!(
            (self, newer),
            (Self::Add(..) | Self::Subtract(..), Self::Add(..) | Self::Subtract(..))
        )
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match (&mut *self, newer) {
            (Self::Scale(range, factor), Self::Scale(same, more)) if *range == same => {
                *factor = factor.wrapping_mul(more)
            }
            // Two negations are a scaling, which may then merge further back.
            (Self::Negate(range), Self::Negate(same)) if *range == same => {
                *self = Self::Scale(same, 1)
            }
            (_, newer) => return Merge::Separate(newer),
        }
        Merge::Absorbed
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let Self::Negate(range) = self else { return Vec::new() };
        split_range(range.clone(), &self.effect(), demand).into_iter().map(Self::Negate).collect()
    }

    fn heap_bytes(&self) -> usize {
        if let Self::Fill(range, _) = self { range.len() } else { 0 }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Fail(_) => "Fail",
            Self::Panic(_) => "Panic",
            Self::Script(..) => "Script",
            Self::Mix(..) => "Mix",
            Self::Set(..) => "Set",
            _ => "Other",
        }
    }

    fn resource_name(&self, _: Resource) -> Option<String> {
        Some("cells".to_owned())
    }
}

impl Op {
    /// A clone without the script, which may be long.
    fn clone_shape(&self) -> Self {
        if let Self::Script(footprint, _) = self {
            Self::Script(footprint.clone(), Vec::new())
        } else {
            self.clone()
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Broken(pub usize);

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cell {} is broken", self.0)
    }
}

impl std::error::Error for Broken {}

/// An operation that ran, and the demand that it was told of.
type Run = (Op, Option<Footprint>);

#[derive(Clone, Debug, Default)]
pub struct Log(Arc<Mutex<Vec<Run>>>);

impl Log {
    /// What has run since the last call.
    pub fn take(&self) -> Vec<Op> {
        self.take_with_demands().into_iter().map(|(op, _)| op).collect()
    }

    pub fn take_with_demands(&self) -> Vec<Run> {
        mem::take(&mut self.0.lock().unwrap())
    }
}

pub type State = (Cells<'static, i64>, Arc<Option<Log>>);

impl Eval for Op {
    type State = State;
    type Output = i64;
    type Error = Broken;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
        let demand = cx.demand().cloned();
        let (cells, log) = cx.state();
        if let Some(log) = &**log {
            log.0.lock().unwrap().push((self.clone_shape(), demand));
        }
        let mut update = |range: Range<usize>, change: &dyn Fn(i64) -> i64| {
            cells.range_mut(range).iter_mut().for_each(|cell| *cell = change(*cell));
        };
        match self {
            Self::Get(at) | Self::Peek(at) => return Ok(cells.range(at..=at)[0]),
            Self::Sum(range) => {
                return Ok(cells.range(range).iter().fold(0, |sum, cell| cell.wrapping_add(sum)));
            }
            Self::Set(at, value) => update(at..at + 1, &|_| value),
            Self::Fill(range, value) => update(range, &|_| value),
            Self::Add(at, amount) => update(at..at + 1, &|cell| cell.wrapping_add(amount)),
            Self::Mix(at, with) => {
                update(at..at + 1, &|cell| cell.wrapping_mul(3).wrapping_add(with));
                return Ok(cells.range(at..=at)[0]);
            }
            Self::Scale(range, factor) => update(range, &|cell| cell.wrapping_mul(factor)),
            Self::Negate(range) => update(range, &i64::wrapping_neg),
            Self::Copy { from, to } => cells.range_mut(to..=to)[0] = cells.range(from..=from)[0],
            Self::Sweep(range) if range.is_empty() => {}
            Self::Sweep(range) => {
                update(range.start..range.start + 1, &|cell| cell.wrapping_mul(2));
                (range.len() > 1).then(|| cx.submit(Self::Sweep(range.start + 1..range.end)));
            }
            Self::Subtract(at, amount) => {
                update(at..at + 1, &i64::wrapping_neg);
                cx.submit(Self::Add(at, amount));
                cx.submit(Self::Negate(at..at + 1));
            }
            Self::Script(_, acts) => return follow(acts, cx),
            Self::Fail(at) => return Err(Broken(at)),
            Self::Panic(at) => std::panic::resume_unwind(Box::new(Broken(at))),
        }
        Ok(0)
    }
}

fn follow(acts: Vec<Act>, cx: &mut Context<'_, Op>) -> Result<i64, Broken> {
    let mut result = 0_i64;
    for act in acts {
        match act {
            Act::Submit(op) => cx.submit(op),
            Act::Run(op) => result = result.wrapping_add(cx.run(op)?),
            Act::Look(at) => result = result.wrapping_add(cx.state().0.range(at..=at)[0]),
            Act::RetryWith(op) => cx.retry_with(op),
            Act::Fail => return Err(Broken(usize::MAX)),
        }
    }
    Ok(result)
}

/// Cell `i` holds `i + 1`.
pub fn state(len: usize, log: Option<Log>) -> State {
    (Cells::new(CELLS, (1..=len as i64).collect()), Arc::new(log))
}

pub fn runtime_in(mode: Mode, len: usize) -> (LazyRuntime<Op>, Log) {
    let log = Log::default();
    (LazyRuntime::with_mode(state(len, Some(log.clone())), mode), log)
}

pub fn runtime(len: usize) -> (LazyRuntime<Op>, Log) {
    runtime_in(Mode::Lazy, len)
}

pub fn submit_all(rt: &mut LazyRuntime<Op>, ops: impl IntoIterator<Item = Op>) {
    ops.into_iter().for_each(|op| rt.submit(op).unwrap());
}

pub fn finished(rt: LazyRuntime<Op>) -> Vec<i64> {
    rt.finish().unwrap().0.into_vec()
}

/// An operation within `cells` that does not fail, with scripts nested up to `depth`.
pub fn random_op(rng: &mut impl Rng, cells: Range<usize>, depth: u32) -> Op {
    let (at, other) = (rng.random_range(cells.clone()), rng.random_range(cells.clone()));
    let (range, value) = (at.min(other)..at.max(other) + 1, rng.random_range(2..40));
    match rng.random_range(0..if depth == 0 { 12 } else { 14 }) {
        0 => Op::Get(at),
        1 => Op::Sum(range),
        2 => Op::Set(at, value),
        3 => Op::Fill(range, value),
        4 => Op::Add(at, value),
        5 => Op::Mix(at, value),
        6 => Op::Scale(range, value),
        7 => Op::Scale(cells, value),
        8 => Op::Negate(range),
        9 => Op::Copy { from: at, to: other },
        10 => Op::Sweep(range),
        11 => Op::Subtract(at, value),
        _ => {
            let acts = (0..rng.random_range(0..5)).map(|_| match rng.random_range(0..6) {
                0 => Act::Look(at),
                1 => Act::Run(random_op(rng, range.clone(), depth - 1)),
                _ => Act::Submit(random_op(rng, range.clone(), depth - 1)),
            });
            Op::Script(writes(range.clone()), acts.collect())
        }
    }
}
