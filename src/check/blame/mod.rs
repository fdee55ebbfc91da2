//! Finding which rule makes a shrunk program disagree.
//!
//! The state is opaque, so a footprint can be tested only against another operation, whose own may
//! be the false one. A failed test thus proves only that one of its suspects is false. An
//! operation is named alone when it fails a test in which no other kind is a suspect.

mod elimination;
mod repeatability;
mod search;
mod survey;
mod weigh;

use std::fmt::Debug;

use self::search::Finding;
use super::fault::Verdict;
use super::piece::pieces;
use super::program::Call;
use super::rewrite::Claim;
use super::subject::Subject;
use crate::Eval;

pub(super) fn blame<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Call<Op>],
) -> Verdict {
    if let Some(operation) = subject.strictly(program).err().and_then(|crash| crash.escaped_from) {
        return Verdict::escape(operation);
    }
    let pieces = pieces(program);
    // Every other test compares two runs, which means nothing unless they are repeatable.
    if let Some(verdict) = repeatability::verdict(subject, &pieces) {
        return verdict;
    }
    let has_strips = program.iter().any(|call| matches!(call, Call::SetStripLen(_)));
    let claims: Vec<_> = Claim::ALL.into_iter().chain(has_strips.then_some(Claim::Strip)).collect();
    match search::first_breach(subject, &pieces, &claims) {
        Some(Finding::Rewrite(breach)) => weigh::verdict(subject, &pieces, &breach),
        Some(Finding::Batch(verdict)) => verdict,
        None => elimination::verdict(subject, program),
    }
}
