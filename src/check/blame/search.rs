//! Finding the rewrite that changes what a program does.

use std::collections::{HashSet, VecDeque};
use std::fmt::Debug;

use crate::Eval;
use crate::check::batch;
use crate::check::fault::Verdict;
use crate::check::piece::Piece;
use crate::check::rewrite::Claim;
use crate::check::subject::Subject;
use crate::check::trial::Breach;

/// How many rewrites are tried. A shrunk program needs few, but a long one has very many.
const MAX_TRIALS: usize = 4096;

pub(super) enum Finding<Op> {
    Rewrite(Breach<Op>),
    /// A false batch, which needs no weighing: no other rule has a part in its test.
    Batch(Verdict),
}

/// The breach that the fewest rewrites lead to. Those before it changed nothing, so it is not
/// their doing.
pub(super) fn first_breach<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Piece<Op>],
    claims: &[Claim],
) -> Option<Finding<Op>> {
    let expected = subject.outcome(program)?;
    let ids = |pieces: &[Piece<Op>]| pieces.iter().map(|piece| piece.id).collect::<Vec<_>>();
    let mut seen = HashSet::from([ids(program)]);
    let mut queue = VecDeque::from([program.to_vec()]);
    let mut trials = 0;
    while let Some(pieces) = queue.pop_front().filter(|_| trials < MAX_TRIALS) {
        if let Some(verdict) = batch::verdict(subject, &pieces) {
            return Some(Finding::Batch(verdict));
        }
        let places = |claim| (0..pieces.len()).map(move |at| (claim, at));
        let places = claims.iter().copied().flat_map(places);
        for rewrite in places.flat_map(|(claim, at)| claim.rewrites(&pieces, at)) {
            trials += 1;
            let next = rewrite.apply(&pieces);
            if !subject.reproduces(&next, &expected) && subject.confirms(&pieces, &rewrite) {
                return Some(Finding::Rewrite(Breach { pieces: pieces.clone(), rewrite }));
            }
            if seen.insert(ids(&next)) {
                queue.push_back(next);
            }
        }
    }
    None
}
