//! Finding what differs from one strict run to the next.

use std::fmt::Debug;

use crate::Eval;
use crate::check::fault::{Rule, Verdict};
use crate::check::piece::Piece;
use crate::check::subject::Subject;

/// How many runs must agree before a program is called repeatable.
const RUNS_TO_DETECT: usize = 32;

/// How many must agree to clear the start of a program that is not. It is many more, since
/// missing a rare difference here would blame the next operation.
const RUNS_TO_CLEAR: usize = 512;

pub(super) fn verdict<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    pieces: &[Piece<Op>],
) -> Option<Verdict> {
    let varies = |pieces: &[Piece<Op>], runs| match subject.outcome(pieces) {
        Some(first) => (0..runs).any(|_| !subject.reproduces(pieces, &first)),
        // It ran to its end when it was shrunk.
        None => true,
    };
    if !varies(pieces, RUNS_TO_DETECT) {
        return None;
    }
    let shortest = (0..pieces.len()).find(|&count| varies(&pieces[..count], RUNS_TO_CLEAR));
    let (suspect, claim) = match pieces[..shortest.unwrap_or(pieces.len())].last() {
        Some(piece) => {
            (piece.kind.name, format!("two strict runs disagree, as {piece:?} is not repeatable"))
        }
        None => (Verdict::STARTING_STATE, "two starting states are not the same".to_owned()),
    };
    Some(Verdict { rule: Rule::Repeatability, suspects: vec![suspect], claim })
}
