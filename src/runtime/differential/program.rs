//! Seeded programs.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::model::Shape::{self, *};
use super::model::{Act, LEN};
use super::world::{Fuse, HOOKS, Hook, World};
use crate::{Evict, Limits, Mode};

/// Each has a line of its own, and a bit of a `CallSet`.
pub const MAX_OPERATIONS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    Submit,
    Delay,
    Run,
    RunWith,
    /// Through `amend` if it can, or else `submit`.
    Amend,
}

#[derive(Clone, Debug)]
pub enum Step {
    Issue {
        how: How,
        shape: Shape,
        is_strict: bool,
    },
    /// These three name a handle by its place among those that are held, counted round.
    Force(usize),
    Resolve(usize),
    Release(usize),
    /// Forces the handles from this one on.
    ForceAll(usize),
    /// Reads through `state_for`.
    Look(Range<usize>),
    /// Reads what `settled_around` says is up to date.
    Peek(usize),
    Flush,
    Clear,
    ClearEveryOther,
    Discard(Range<usize>),
    Withdraw(Range<usize>),
    Limit(Limits),
    ToggleGuard,
    ToggleProfile,
    Explain(Range<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Flush and clear until all is done.
    Persevere,
    /// Leave undone what is held up.
    Finish,
    /// Drop the runtime, and look at the handles.
    Drop,
}

pub struct Program {
    pub mode: Mode,
    /// Each with whether it takes the `par_` form, where there is one.
    pub steps: Vec<(Step, bool)>,
    pub fuses: Vec<Fuse>,
    pub ending: Ending,
    pub is_square: bool,
    pub is_keyed: bool,
    pub strip_len: usize,
    pub batched: u32,
}

/// Each program draws on a few kinds of shape and of step, so that those meet often.
struct Generator {
    rng: SmallRng,
    shapes: Vec<u32>,
    strict_tenths: u32,
    latest: Option<Shape>,
}

const SHAPES: u32 = 17;
const FLAT_SHAPES: u32 = 14;

impl Program {
    pub fn from_seed(seed: u64) -> Self {
        let mut rng = SmallRng::seed_from_u64(seed);
        let shapes = (0..rng.random_range(2..12)).map(|_| rng.random_range(0..SHAPES)).collect();
        let strict_tenths = *[0, 1, 4].choose(&mut rng).unwrap();
        let mut generator = Generator { rng, shapes, strict_tenths, latest: None };
        let rng = &mut generator.rng;

        let mode =
            *[Mode::Strict, Mode::Coarse].get(rng.random_range(0..12)).unwrap_or(&Mode::Lazy);
        let first = rng.random_range(0..LEN);
        let cells =
            if rng.random() { 0..LEN } else { first..LEN.min(first + rng.random_range(1..4)) };
        let kinds: Vec<u32> =
            (0..rng.random_range(1..8)).map(|_| rng.random_range(0..20)).collect();
        let submit_tenths = rng.random_range(3..9);
        let is_parallel = rng.random_ratio(1, 6);
        let fuses: Vec<Fuse> = (0..rng.random_range(0..4)).map(|_| fuse(rng)).collect();
        let ending = match rng.random_range(0..4) {
            0 if fuses.is_empty() => Ending::Drop,
            1 => Ending::Finish,
            _ => Ending::Persevere,
        };

        let mut steps = Vec::new();
        let mut operations = rng.random_range(2..=MAX_OPERATIONS);
        while operations > 0 {
            let rng = &mut generator.rng;
            let kind =
                if rng.random_ratio(submit_tenths, 10) { 0 } else { *kinds.choose(rng).unwrap() };
            let step = generator.step(kind, cells.clone());
            operations -= usize::from(matches!(step, Step::Issue { .. }));
            steps.push((step, is_parallel && generator.rng.random()));
        }
        let is_square = generator.rng.random_ratio(1, 3);
        let strip_len = generator.rng.random_range(0..3);
        let batched = if generator.rng.random_ratio(1, 3) { generator.rng.random() } else { 0 };
        let is_keyed = !is_square && generator.rng.random_ratio(1, 4);
        Self { mode, steps, fuses, ending, is_square, is_keyed, strip_len, batched }
    }

    /// Sets the faults, and how operations describe themselves.
    pub fn prepare(&self, world: &World) {
        world.reset(&self.fuses);
        world.is_keyed.store(self.is_keyed, Relaxed);
        world.batched.store(self.batched, Relaxed);
        world.is_square.store(self.is_square, Relaxed);
    }

    /// The shapes of the calls that have one.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.steps.iter().filter_map(|(step, _)| match step {
            Step::Issue { shape, .. } => Some(shape),
            _ => None,
        })
    }
}

fn fuse(rng: &mut SmallRng) -> Fuse {
    let evals = &HOOKS[Hook::EvalPanics as usize..];
    let hook = *if rng.random_ratio(1, 3) { evals } else { HOOKS }.choose(rng).unwrap();
    use Hook::*;
    let is_rare = matches!(
        hook,
        AfterMerge | BeforeAmend | AfterAmend | Miscount | Outage | Debug | Clone | ChooseFailure
    );
    let scale = 1 << rng.random_range(0..if is_rare { 2 } else { 7 });
    Fuse { hook, passes: rng.random_range(0..scale), shots: *[1, 1, 2, 5].choose(rng).unwrap() }
}

impl Generator {
    fn range(&mut self, cells: Range<usize>) -> Range<usize> {
        let a = self.rng.random_range(cells.clone());
        let b = self.rng.random_range(cells.clone());
        if self.rng.random_ratio(1, 4) { cells } else { a.min(b)..a.max(b) + 1 }
    }

    fn step(&mut self, kind: u32, cells: Range<usize>) -> Step {
        let range = self.range(cells.clone());
        let handle = self.rng.random_range(0..MAX_OPERATIONS);
        let how = match (kind, self.rng.random_range(0..8)) {
            (0, _) => How::Submit,
            (1..4, 0) => How::RunWith,
            (1..4, _) => How::Run,
            (4..8, 0..4) => How::Delay,
            (4..8, 4) if handle.is_multiple_of(2) => return Step::ForceAll(handle / 2),
            (4..8, 4..6) => return Step::Force(handle),
            (4..8, 6) => return Step::Resolve(handle),
            (4..8, _) => return Step::Release(handle),
            (8..10, _) => How::Amend,
            (10, _) => return Step::Look(range),
            (11, _) => return Step::Peek(range.start),
            (12, 0..6) => return Step::Flush,
            (12..15, _) => return Step::Clear,
            (15, 0..4) => return Step::ClearEveryOther,
            (15, 4..6) => return Step::Withdraw(range),
            (15, _) => return Step::Discard(range),
            (16..18, _) => return Step::Limit(self.limits()),
            (18, _) => return Step::ToggleGuard,
            (_, 0..6) => return Step::ToggleProfile,
            _ => return Step::Explain(range),
        };
        let is_strict = how != How::Amend && self.rng.random_ratio(self.strict_tenths, 40);
        // A repeated shape is the likeliest to merge, or to hide the one before.
        let repeated = self.latest.take().filter(|_| self.rng.random_ratio(1, 5));
        let shape = repeated.unwrap_or_else(|| self.shape(cells, 2, true));
        self.latest = Some(shape.clone());
        Step::Issue { how, shape, is_strict }
    }

    fn limits(&mut self) -> Limits {
        let rng = &mut self.rng;
        let mut limits = Limits::new().batch(rng.random_range(0..7));
        if rng.random_ratio(3, 4) {
            let evict = if rng.random() { Evict::Oldest } else { Evict::Newest };
            limits = limits.entries(rng.random_range(0..8)).bytes(rng.random_range(0..20));
            limits = limits.evict(evict);
        }
        if rng.random() {
            limits = limits.batch_bytes(rng.random_range(0..8));
        }
        limits.batch_only_needed(rng.random_ratio(1, 3))
    }

    /// A shape within `cells`, with scripts nested up to `depth`.
    fn shape(&mut self, cells: Range<usize>, depth: u32, is_outermost: bool) -> Shape {
        let range = self.range(cells.clone());
        let rng = &mut self.rng;
        let at = rng.random_range(cells.clone());
        let other = rng.random_range(cells.clone());
        let value = rng.random_range(2..9);
        let kind = *self.shapes.choose(rng).unwrap();
        match if depth == 0 { kind % FLAT_SHAPES } else { kind } {
            0 => Get(at),
            1 => Sum(range),
            2 => Set(at, value),
            3 => Fill(range, value),
            4 => Paint(range, value),
            5 => Add(at, value),
            6 => Subtract(at, value),
            7 => Mix(at, value),
            8 => Steps(vec![(at, 5, value), (other, 7, 1)]),
            9 => Scale(range, value),
            10 => Negate(range),
            11 => Twice(range),
            12 => Copy { from: at, to: other },
            13 => Sweep(range),
            14 => Delegate(Box::new(self.shape(cells, depth - 1, is_outermost))),
            _ => {
                let touches_everything = is_outermost && rng.random_ratio(1, 5);
                let acts = (0..rng.random_range(0..5)).map(|_| self.act(range.clone(), depth - 1));
                let acts = acts.collect();
                Script((!touches_everything).then_some(range), acts)
            }
        }
    }

    fn act(&mut self, cells: Range<usize>, depth: u32) -> Act {
        let at = self.rng.random_range(cells.clone());
        let is_strict = self.rng.random_ratio(self.strict_tenths, 10);
        match self.rng.random_range(0..12) {
            0 => Act::Look(at),
            1 => Act::Try(at),
            2..5 => Act::Run(self.shape(cells, depth, false)),
            _ => Act::Submit { shape: self.shape(cells, depth, false), is_strict },
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} mode, square: {}, keyed: {}, strips: {}, batched: {:b}, {:?}",
            self.mode, self.is_square, self.is_keyed, self.strip_len, self.batched, self.fuses
        )?;
        for (step, is_parallel) in &self.steps {
            writeln!(f, "  {step:?}{}", if *is_parallel { " in parallel" } else { "" })?;
        }
        write!(f, "  {:?}", self.ending)
    }
}
