//! Compares what a program saw with the model.
//!
//! Until the program goes on past a failure or a discard, every answer must be that of the model
//! without faults. After that, what the calls reported as lost would have written is unknown, and
//! all else must still be right. So a call that is lost without a report shows as a wrong answer.

use super::model::{Act, CellSet, LEN, Row, Shape, first_row};
use super::program::Program;
use super::transcript::{Question, Transcript};
use super::world::CallSet;

/// The result of each call, and the cells before each and after the last.
struct History {
    results: Vec<Option<i64>>,
    rows: Vec<Row>,
}

fn has(calls: CallSet, call: usize) -> bool {
    calls & 1 << call != 0
}

fn touched(shape: &Shape) -> CellSet {
    let (read, written) = shape.cells();
    read | written
}

fn replay(shapes: &[&Shape], accepted: CallSet, lost: CallSet) -> History {
    let mut row = first_row().map(Some);
    let mut history = History { results: Vec::new(), rows: vec![row] };
    for (call, shape) in shapes.iter().enumerate() {
        let mut result = None;
        if has(accepted & lost, call) {
            (0..LEN).filter(|at| shape.cells().1 & 1 << at != 0).for_each(|at| row[at] = None);
        } else if has(accepted, call) {
            result = shape.apply(&mut row);
        }
        history.results.push(result);
        history.rows.push(row);
    }
    history
}

fn has_twice(shape: &Shape) -> bool {
    match shape {
        Shape::Script(_, acts) => acts.iter().any(|act| match act {
            Act::Submit { shape, .. } | Act::Run(shape) => has_twice(shape),
            _ => false,
        }),
        Shape::Delegate(inner) => has_twice(inner),
        _ => matches!(shape, Shape::Twice(_)),
    }
}

/// A `Twice` may fail at any place in the program, since it commutes with nearly everything. And
/// what a failure in a batch leaves to retry runs after the other members.
fn with_those_overtaken(shapes: &[&Shape], lost: CallSet, has_batch_gone_on: bool) -> CallSet {
    let is_lost_twice =
        |&call: &usize| has(lost, call) && (has_batch_gone_on || has_twice(shapes[call]));
    let cells =
        (0..shapes.len()).filter(is_lost_twice).fold(0, |all, call| all | touched(shapes[call]));
    (0..shapes.len())
        .filter(|&call| touched(shapes[call]) & cells != 0)
        .fold(lost, |all, call| all | 1 << call)
}

/// Additions commute, so a cell that has had only some of them may be in no state of the model's.
fn is_added_to(shapes: &[&Shape], at: usize) -> bool {
    shapes
        .iter()
        .any(|shape| matches!(**shape, Shape::Add(own, _) | Shape::Subtract(own, _) if own == at))
}

/// Whether one of `calls`, from number `first` on, writes the cell.
fn is_written(shapes: &[&Shape], calls: CallSet, first: usize, at: usize) -> bool {
    (first..shapes.len()).any(|call| has(calls, call) && shapes[call].cells().1 & 1 << at != 0)
}

pub fn judge(program: &Program, transcript: &Transcript) {
    let shapes: Vec<&Shape> = program.shapes().collect();
    let Transcript { accepted, lost, ref diary, .. } = *transcript;
    assert_eq!(diary.live_ops, 0, "every operation is dropped once");
    assert_eq!(diary.trespassed, 0, "nothing runs on cells that a failure has spoilt");
    assert_eq!(diary.evaluated & !accepted, 0, "a call that is refused does not run");

    let exact = replay(&shapes, accepted, 0);
    // No report can name a call whose merge panicked.
    let lost = if transcript.named == 0 { lost } else { lost | transcript.smuggled };
    let tainted = replay(&shapes, accepted, with_those_overtaken(&shapes, lost, diary.has_gone_on));
    for answer in &transcript.answers {
        let history = if answer.may_be_tainted { &tainted } else { &exact };
        let (expected, call) = match answer.question {
            Question::Result { call } => (history.results[call], call),
            Question::Cell { at, calls } => (history.rows[calls][at], calls),
            Question::FlushedCell { at, calls } => {
                let is_in_doubt =
                    is_added_to(&shapes[calls..], at) || is_written(&shapes, lost, calls, at);
                let mut since = history.rows[calls..].iter().map(|row| row[at]);
                let is_flushed = since.any(|cell| cell.is_none_or(|value| value == answer.value));
                assert!(is_flushed || is_in_doubt, "cell {at} after the flush at call {calls}");
                continue;
            }
        };
        assert_eq!(answer.value, expected.unwrap_or(answer.value), "an answer at call {call}");
    }

    for &(calls, _) in &diary.failed {
        assert_eq!(
            calls & !transcript.smuggled & !transcript.named,
            0,
            "a failure names its calls"
        );
    }
    if !transcript.has_discarded {
        assert_hidden_writes_are_named(&shapes, transcript);
    }
}

/// A write that never ran must be named, if what was to overwrite one of its cells has failed.
fn assert_hidden_writes_are_named(shapes: &[&Shape], transcript: &Transcript) {
    let Transcript { accepted, ref diary, .. } = *transcript;
    let named = transcript.named_as_dropped | transcript.lost | transcript.smuggled;
    // An overwrite may have overtaken a `Twice`, and so not have hidden it.
    let is_unnamed = |&call: &usize| {
        has(accepted & !diary.evaluated & !named, call) && !matches!(shapes[call], Shape::Twice(_))
    };
    for call in (0..shapes.len()).filter(is_unnamed) {
        for cell in (0..LEN).map(|at| 1 << at).filter(|cell| shapes[call].cells().1 & cell != 0) {
            let uses_cell =
                |&later: &usize| has(diary.evaluated, later) && touched(shapes[later]) & cell != 0;
            let overwrites = |&later: &usize| {
                matches!(
                    shapes[later],
                    Shape::Set(..) | Shape::Fill(..) | Shape::Paint(..) | Shape::Copy { .. }
                )
            };
            if let Some(hider) = (call + 1..shapes.len()).find(uses_cell).filter(overwrites) {
                let has_failed = diary
                    .failed
                    .iter()
                    .any(|&(calls, cells)| has(calls, hider) && cells & cell != 0);
                assert!(
                    !has_failed,
                    "call {hider} failed without naming call {call}, which it hid"
                );
            }
        }
    }
}
