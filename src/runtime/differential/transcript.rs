//! What a program saw, and the lines by which its calls are known.

use std::panic::Location;

use super::instructions::Op;
use super::program::{How, MAX_OPERATIONS};
use super::running::Broken;
use super::world::{CallSet, Diary, World};
use crate::{Calls, Cause, Failure};

/// Something that a program saw.
pub struct Answer {
    pub question: Question,
    pub value: i64,
    /// Whether the program had gone on past a failure or a discard by then.
    pub may_be_tainted: bool,
}

pub enum Question {
    Result {
        call: usize,
    },
    /// A cell, after so many of the calls that have an operation.
    Cell {
        at: usize,
        calls: usize,
    },
    /// The same at the end of a flush, which later calls may have gone along with.
    FlushedCell {
        at: usize,
        calls: usize,
    },
}

#[derive(Default)]
pub struct Transcript {
    /// The line of each call that has an operation.
    pub lines: Vec<&'static Location<'static>>,
    pub answers: Vec<Answer>,
    pub accepted: CallSet,
    /// Accepted by a merge that then panicked, so that the runtime could not know.
    pub smuggled: CallSet,
    /// What failures named as issuing them or merged into them, and as dropped in their favour.
    pub named: CallSet,
    pub named_as_dropped: CallSet,
    /// What was reported as not having taken effect, or was discarded.
    pub lost: CallSet,
    pub has_discarded: bool,
    pub diary: Diary,
}

impl Transcript {
    fn calls_on(&self, lines: &[&Location<'_>]) -> CallSet {
        let call = |line: &&Location<'_>| {
            self.lines.iter().position(|own| own == line).expect("a call's line")
        };
        lines.iter().fold(0, |calls, line| calls | 1 << call(line))
    }

    pub fn calls_in(&self, calls: &Calls) -> CallSet {
        assert!(calls.count() >= calls.lines().len() as u64);
        self.calls_on(calls.lines())
    }

    pub fn note(&mut self, failure: &Failure<Broken>) {
        assert!(World::get().diary().faults > 0, "nothing fails unless it is made to");
        let named = self.calls_on(&[failure.issued_at()]) | self.calls_in(failure.merged());
        self.named |= named;
        self.named_as_dropped |= self.calls_in(failure.dropped());
        if !matches!(failure.cause(), Cause::Eval(Broken { loses_nothing: true })) {
            self.lost |= named;
        }
    }
}

pub trait Caller {
    type Answer;

    /// Makes a call on the runtime, from the caller's line.
    #[track_caller]
    fn call(&mut self, how: How, op: Op) -> Self::Answer;
}

type CallFrom<C> = fn(&mut C, How, Op) -> <C as Caller>::Answer;

/// Makes the call with this number from a line of its own, so that reports can be traced back.
pub fn from_own_line<C: Caller>(call: usize, caller: &mut C, how: How, op: Op) -> C::Answer {
    let lines: [CallFrom<C>; MAX_OPERATIONS] = [
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
        |caller, how, op| caller.call(how, op),
    ];
    lines[call](caller, how, op)
}
