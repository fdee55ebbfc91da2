//! What each shape does when it runs, and the ways in which that can be made to fail.

use std::cell::Cell;
use std::convert::identity;
use std::hash::Hash;
use std::{fmt, mem};

use super::instructions::{Op, bytes};
use super::model::Shape::{self, *};
use super::model::{Act, CellSet, LEN};
use super::state::State;
use super::world::{Hook, World};
use crate::{Context, Dedupe, Eval, Footprint};

/// What a failure leaves in the cells that it was to write.
pub const RUBBLE: i64 = 0x0BAD_0BAD_0BAD;

pub struct Output(i64);

impl Output {
    pub fn new(value: i64) -> Self {
        Self(value)
    }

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
        world.diary().note_eval(self.tag.0, read | written);
        if let Refuse(_) = self.shape {
            return Err(Broken { loses_nothing: false });
        }

        if self.is_cut_off {
            cx.retry_with(self.nested(self.shape.clone()));
            return Err(Broken { loses_nothing: true });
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
        let is_outermost = EVALS_UNDER_WAY.replace(EVALS_UNDER_WAY.get() + 1) == 0;
        let _under_way = UnderWay;
        let world = World::get();
        let mut faults = world.diary().faults;
        assert!(ops.len() > 1);
        let size: usize = ops.iter().map(|op| bytes(&op.shape)).sum();
        // An entry whose rules keep panicking is taken to hold no bytes.
        assert!(size <= cx.job.rules.batch_bytes || faults > 0, "a batch keeps to its bytes");
        // An `eval_batch` that is written by hand cannot say whose retries it leaves.
        let names_owners = ops[0].tag.0.trailing_zeros().is_multiple_of(2);
        let mut is_cut_off = false;
        let mut results = Vec::new();
        for (place, mut op) in ops.into_iter().enumerate() {
            cx.state();
            // A member runs whatever has failed before it. An outage runs none, and so excuses nothing.
            if is_outermost && !is_cut_off && world.fires(Hook::Outage) {
                is_cut_off = true;
                faults += 1;
            }
            let mut diary = world.diary();
            diary.has_gone_on |= diary.faults > faults;
            drop(diary);
            op.is_cut_off = is_cut_off;
            let is_by_hand = is_cut_off && !names_owners;
            results.push(if is_by_hand { op.eval(cx) } else { cx.eval_in_turn(place, op) });
        }
        if world.fires(Hook::Miscount) {
            results.push(Err(Broken { loses_nothing: false }));
        }
        results
    }

    fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, Output>> {
        World::get().pass(Hook::Dedupe);
        let Sum(range) = &self.shape else { return None };
        Some(Dedupe::with_copy(range, |output: &Output| Output(output.0)))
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
