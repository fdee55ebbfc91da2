//! The model's shapes as an instruction set. Every rule is true, and every one can be made to panic.

use std::cell::Cell;
use std::convert::identity;
use std::hash::{Hash, Hasher};
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::Ordering::Relaxed;
use std::{fmt, mem};

use super::model::Shape::{self, *};
use super::model::{Act, CellSet, LEN};
use super::world::{CallSet, Hook, World};
use crate::share::{Cells, Share};
use crate::{AccessKind, Context, Eval, Footprint, Merge, Reified, Resource};

/// The cells are in two resources, so that a range can be a whole one or reach into both.
const HALF: usize = LEN / 2;

/// What a failure leaves in the cells that it was to write.
const RUBBLE: i64 = 0x0BAD_0BAD_0BAD;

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

    fn update(&mut self, cells: impl IntoIterator<Item = usize>, change: impl Fn(i64) -> i64) {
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
        let (resource, first, end) =
            (Resource::new(half as u32), within(range.start), within(range.end));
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

pub fn bytes(shape: &Shape) -> usize {
    match shape {
        Fill(range, _) => range.len(),
        Steps(steps) => steps.len(),
        _ => 0,
    }
}

/// Makes `older` do the work of both, if it can.
fn absorb(older: &mut Shape, newer: &Shape) -> bool {
    match (&mut *older, newer) {
        (Add(at, term), Add(same, more)) if at == same => *term += more,
        (Scale(range, factor), Scale(same, more)) if range == same => {
            *factor = factor.wrapping_mul(*more)
        }
        (Negate(range), Negate(same)) if range == same => *older = Scale(same.clone(), 1),
        (Fill(range, value), Scale(same, by)) if range == same => *value = value.wrapping_mul(*by),
        (Steps(steps), Steps(more)) => steps.extend(more),
        (Steps(steps), &Set(at, value)) => steps.push((at, 0, value)),
        (&mut Mix(at, term), Steps(more)) => *older = Steps([&[(at, 3, term)], &more[..]].concat()),
        _ => return false,
    }
    true
}

/// Says which calls an operation stands for, and tells the world when it goes.
pub struct Tag(pub CallSet);

impl Tag {
    fn new(calls: CallSet) -> Self {
        World::get().diary().live_ops += 1;
        Self(calls)
    }
}

impl Clone for Tag {
    fn clone(&self) -> Self {
        World::get().pass(Hook::Clone);
        Self::new(self.0)
    }
}

impl Drop for Tag {
    fn drop(&mut self) {
        let mut diary = World::get().diary();
        diary.live_ops -= 1;
        diary.dropped |= self.0;
        drop(diary);
        World::get().pass(Hook::Drop);
    }
}

pub struct Op {
    pub shape: Shape,
    pub tag: Tag,
    is_strict: bool,
    /// Whether its error goes to a parent, and not to the runtime.
    is_called: bool,
}

impl Op {
    pub fn new(shape: Shape, is_strict: bool, calls: CallSet) -> Self {
        Self { shape, tag: Tag::new(calls), is_strict, is_called: false }
    }

    /// Does what a merge of `shape`, from `calls`, would.
    pub fn absorb(&mut self, shape: &Shape, calls: CallSet, [before, after]: [Hook; 2]) -> bool {
        World::get().pass(before);
        let is_absorbed = absorb(&mut self.shape, shape);
        if is_absorbed {
            self.tag.0 |= calls;
            World::get().diary().absorbed |= calls;
            World::get().pass(after);
        }
        is_absorbed
    }
}

impl Reified for Op {
    fn effect(&self) -> Footprint {
        World::get().pass(Hook::Effect);
        footprint(&self.shape)
    }

    fn is_strict(&self) -> bool {
        World::get().pass(Hook::IsStrict);
        self.is_strict
            || matches!(&self.shape, Steps(steps) if steps.len() > 4)
            || matches!(self.shape, Add(_, 13..))
    }

    fn is_pure(&self) -> bool {
        World::get().pass(Hook::IsPure);
        matches!(self.shape, Sum(_))
    }

    fn batch(&self) -> Option<u32> {
        World::get().pass(Hook::Batch);
        let kind = match self.shape {
            Get(_) => 0,
            Sum(_) => 1,
            Set(..) => 2,
            Fill(..) => 3,
            Add(..) => 4,
            Mix(..) => 5,
            Steps(_) => 6,
            Negate(_) => 7,
            Copy { .. } => 8,
            Script(..) => 9,
            _ => 10,
        };
        let choices = World::get().batched.load(Relaxed) >> (2 * kind) & 3;
        (choices > 0).then_some(choices / 3)
    }

    fn commute(&self, newer: &Self) -> bool {
        World::get().pass(Hook::Commute);
        match (&self.shape, &newer.shape) {
            // These two would be true as well. Some pairs must merge, and some force a `Twice`.
            (Add(_, a), Add(_, b)) => (a + b) % 2 == 0,
            (Twice(_), Mix(..) | Set(..) | Scale(..)) => false,
            (Add(..) | Subtract(..), Add(..) | Subtract(..)) | (Twice(_), _) | (_, Twice(_)) => {
                true
            }
            _ => false,
        }
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        let hooks = [Hook::BeforeMerge, Hook::AfterMerge];
        if self.absorb(&newer.shape, newer.tag.0, hooks) {
            Merge::Absorbed
        } else {
            Merge::Separate(newer)
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        World::get().pass(Hook::Split);
        let (Negate(range) | Fill(range, _) | Twice(range)) = &self.shape else {
            return Vec::new();
        };
        // One that stays whole leaves a nested operation that can half run.
        if matches!(self.shape, Twice(_)) && range.start % 2 == 0 {
            return Vec::new();
        }
        let is_wanted = |&at: &usize| footprint(&Negate(at..at + 1)).conflicts_with(demand);
        let (Some(first), Some(last)) =
            (range.clone().find(is_wanted), range.clone().rfind(is_wanted))
        else {
            return Vec::new();
        };
        let part = |range: Range<usize>| {
            let is_strict = range == (0..1);
            let shape = match self.shape {
                Fill(_, value) => Fill(range, value),
                Twice(_) => Twice(range),
                _ => Negate(range),
            };
            Self { shape, tag: self.tag.clone(), is_strict, is_called: false }
        };
        let parts = [range.start..first, first..last + 1, last + 1..range.end];
        parts.into_iter().filter(|part| !part.is_empty()).map(part).collect()
    }

    fn heap_bytes(&self) -> usize {
        World::get().pass(Hook::HeapBytes);
        bytes(&self.shape)
    }

    fn name(&self) -> &'static str {
        World::get().pass(Hook::Name);
        "Op"
    }
}

impl fmt::Debug for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        World::get().pass(Hook::Debug);
        self.shape.fmt(f)
    }
}

pub struct Output(i64);

impl Output {
    pub fn value(self) -> i64 {
        mem::ManuallyDrop::new(self).0
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        World::get().pass(Hook::DropOutput);
    }
}

#[derive(Debug)]
pub struct Broken {
    /// Whether clearing the failure makes everything right again.
    pub loses_nothing: bool,
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("broken")
    }
}

impl std::error::Error for Broken {}

thread_local!(static EVALS_UNDER_WAY: Cell<u32> = const { Cell::new(0) });

/// Counts an `eval` for as long as it lives.
struct UnderWay;

impl Drop for UnderWay {
    fn drop(&mut self) {
        EVALS_UNDER_WAY.set(EVALS_UNDER_WAY.get() - 1);
    }
}

impl Eval for Op {
    type State = State;
    type Output = Output;
    type Error = Broken;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Output, Broken> {
        let (is_outermost, _under_way) =
            (EVALS_UNDER_WAY.replace(EVALS_UNDER_WAY.get() + 1) == 0, UnderWay);
        let (world, (read, written)) = (World::get(), self.shape.cells());
        let mut diary = world.diary();
        diary.evaluated |= self.tag.0;
        diary.trespassed |= if diary.has_gone_on { 0 } else { diary.spoilt & (read | written) };
        drop(diary);
        if let Refuse(_) = self.shape {
            return Err(Broken { loses_nothing: false });
        }

        self.break_if_told(cx, [Hook::EvalPanics, Hook::EvalFails], written)?;
        // In a batch, the bounds are those of all its operations together.
        if !cx.job.effect.covers(&Footprint::everything()) && world.fires(Hook::EvalEscapes) {
            cx.submit(self.nested(Script(None, Vec::new())));
        }
        if world.fires(Hook::EvalRetries) {
            self.do_half(cx);
            return Err(Broken { loses_nothing: is_outermost });
        }
        let result = self.perform(cx)?;
        self.break_if_told(cx, [Hook::EvalPanicsLate, Hook::EvalFailsLate], written)?;
        // An output that a panic here dropped would be one panic too many.
        drop(self);
        Ok(Output(result))
    }

    fn eval_batch(ops: Vec<Self>, cx: &mut Context<'_, Self>) -> Vec<Result<Output, Broken>> {
        EVALS_UNDER_WAY.set(EVALS_UNDER_WAY.get() + 1);
        let (world, _under_way, faults) = (World::get(), UnderWay, World::get().diary().faults);
        assert!(ops.len() > 1);
        // Fellow travellers run whatever has failed before them.
        let mut results = Vec::new();
        for op in ops {
            cx.state();
            let mut diary = world.diary();
            diary.has_gone_on |= diary.faults > faults;
            drop(diary);
            results.push(cx.eval_in_turn(op));
        }
        if world.fires(Hook::Miscount) {
            results.push(Err(Broken { loses_nothing: false }));
        }
        results
    }
}

impl Op {
    fn nested(&self, shape: Shape) -> Self {
        Self::new(shape, false, self.tag.0)
    }

    fn called(&self, shape: Shape) -> Self {
        Self { is_called: true, ..self.nested(shape) }
    }

    fn break_if_told(
        &self,
        cx: &mut Context<'_, Self>,
        [panics, fails]: [Hook; 2],
        written: CellSet,
    ) -> Result<(), Broken> {
        let world = World::get();
        let is_panic = world.fires(panics);
        if !is_panic && !world.fires(fails) {
            return Ok(());
        }
        // Half of these leave their nested operations to the runtime.
        if self.tag.0.trailing_zeros().is_multiple_of(2) {
            cx.state().update((0..LEN).filter(|at| written & 1 << at != 0), |_| RUBBLE);
            world.diary().spoilt |= if self.is_called { 0 } else { written };
        }
        world.diary().failed.push((self.tag.0, written));
        if is_panic { world.panic() } else { Err(Broken { loses_nothing: false }) }
    }

    fn do_half(&self, cx: &mut Context<'_, Self>) {
        let rest = match self.shape {
            Subtract(at, term) => vec![Add(at, term), Negate(at..at + 1)],
            Twice(ref range) => vec![Negate(range.clone())],
            _ => return cx.retry_with(self.nested(self.shape.clone())),
        };
        cx.state()
            .update((0..LEN).filter(|at| self.shape.cells().1 & 1 << at != 0), i64::wrapping_neg);
        rest.into_iter().for_each(|shape| cx.retry_with(self.nested(shape)));
    }

    fn perform(&self, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
        let state = cx.state();
        match self.shape.clone() {
            Get(at) => return Ok(state.get(at)),
            Sum(range) => return Ok(range.fold(0, |sum, at| state.get(at).wrapping_add(sum))),
            Set(at, value) => state.update([at], |_| value),
            Fill(range, value) => state.update(range, |_| value),
            Paint(range, value) => range.for_each(|at| cx.submit(self.nested(Set(at, value)))),
            Add(at, term) => state.update([at], |cell| cell.wrapping_add(term)),
            Subtract(at, term) => {
                state.update([at], i64::wrapping_neg);
                cx.submit(self.nested(Add(at, term)));
                cx.submit(self.nested(Negate(at..at + 1)));
            }
            Mix(at, term) => {
                state.update([at], |cell| cell.wrapping_mul(3).wrapping_add(term));
                return Ok(state.get(at));
            }
            Steps(steps) => {
                for (at, factor, term) in steps {
                    state.update([at], |cell| cell.wrapping_mul(factor).wrapping_add(term));
                }
            }
            Scale(range, factor) => state.update(range, |cell| cell.wrapping_mul(factor)),
            Negate(range) => state.update(range, i64::wrapping_neg),
            Twice(range) => {
                state.update(range.clone(), i64::wrapping_neg);
                cx.submit(self.nested(Negate(range)));
            }
            Copy { from, to } => {
                let value = state.get(from);
                state.update([to], |_| value);
            }
            Sweep(range) if range.is_empty() => {}
            Sweep(range) => {
                state.update([range.start], |cell| cell.wrapping_mul(2));
                cx.submit(Self::new(
                    Sweep(range.start + 1..range.end),
                    range.len() == 2,
                    self.tag.0,
                ));
            }
            Refuse(_) => unreachable!("it has failed by now"),
            Script(_, acts) => {
                return acts
                    .into_iter()
                    .try_fold(0, |sum, act| Ok(self.act(act, cx)?.wrapping_add(sum)));
            }
            Delegate(inner) => {
                return cx
                    .delegate(self.called(*inner), |state| state, identity, identity)
                    .map(Output::value);
            }
        }
        Ok(0)
    }

    fn act(&self, act: Act, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
        match act {
            Act::Submit { shape, is_strict } => cx.submit(Self::new(shape, is_strict, self.tag.0)),
            Act::Run(shape) => return cx.run(self.called(shape)).map(Output::value),
            Act::Try(at) => assert!(cx.run(self.called(Refuse(at))).is_err()),
            Act::Look(at) => return Ok(cx.state().get(at)),
        }
        Ok(0)
    }
}
