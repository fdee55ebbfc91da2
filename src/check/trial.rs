//! Running a sequence strictly before and after a rewrite.

use std::fmt::Debug;

use super::piece::Piece;
use super::program::Call;
use super::rewrite::Rewrite;
use super::subject::Subject;
use crate::Eval;

/// How many runs must bear a breach out, in case an operation in it is not repeatable.
const CONFIRMATIONS: usize = 16;

/// What a sequence that ran to its end left behind.
pub(super) struct Outcome<Op: Eval> {
    /// By the piece's id. Merged operations and parts have none, as no caller sees theirs.
    results: Vec<(u64, Op::Output)>,
    state: Op::State,
}

/// A rewrite that changes what `pieces` do, which proves one of its suspects false.
pub(super) struct Breach<Op> {
    pub pieces: Vec<Piece<Op>>,
    pub rewrite: Rewrite<Op>,
}

impl<Op: Eval<Output: PartialEq + Debug> + Clone> Subject<'_, Op> {
    /// `None` if an operation fails.
    pub fn outcome(&self, pieces: &[Piece<Op>]) -> Option<Outcome<Op>> {
        let calls: Vec<_> = pieces.iter().map(|piece| Call::Run(Op::clone(&piece.op))).collect();
        let observed = self.strictly(&calls).ok()?;
        let results = (pieces.iter().zip(observed.results))
            .filter(|(piece, _)| piece.is_original())
            .map(|(piece, (_, result))| (piece.id, result));
        Some(Outcome { results: results.collect(), state: observed.state })
    }

    /// Whether `pieces` end in the expected state, with the expected result wherever one is known.
    pub fn reproduces(&self, pieces: &[Piece<Op>], expected: &Outcome<Op>) -> bool {
        self.outcome(pieces).is_some_and(|actual| {
            let agrees = |(id, result): &(u64, Op::Output)| {
                expected.results.iter().all(|(other, expected)| id != other || result == expected)
            };
            actual.results.iter().all(agrees) && (self.same_state)(&expected.state, &actual.state)
        })
    }

    /// Whether it is the rewrite that changes what `pieces` do, and not chance.
    pub fn confirms(&self, pieces: &[Piece<Op>], rewrite: &Rewrite<Op>) -> bool {
        let rewritten = rewrite.apply(pieces);
        self.outcome(pieces).is_some_and(|expected| {
            (0..CONFIRMATIONS).all(|_| {
                !self.reproduces(&rewritten, &expected) && self.reproduces(pieces, &expected)
            })
        })
    }
}
