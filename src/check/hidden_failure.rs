//! Finding a `commute` or a `merge` that turns a failure into a success.

use std::fmt::Debug;

use super::dice::Dice;
use super::fault::Verdict;
use super::piece::Piece;
use super::probe::{MAX_SETUP, roll};
use super::program::Call;
use super::rewrite::Claim;
use super::subject::Subject;
use super::suspect::distinct;
use crate::Eval;

/// How many operations are rolled. Each neighbouring pair is tried.
const POOL: usize = 12;

/// A program that fails strictly and succeeds lazily, how it fails, and the rule at fault.
pub(super) fn screen<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    dice: &mut Dice,
) -> Option<(Vec<Call<Op>>, String, Verdict)> {
    let pool = roll(subject, dice, POOL);
    (0..pool.len().saturating_sub(1)).find_map(|older| {
        let setup = dice.below(MAX_SETUP + 1).min(older);
        let pieces = &pool[older - setup..older + 2];
        [Claim::Commute, Claim::Merge].into_iter().find_map(|claim| test(subject, claim, pieces))
    })
}

/// Tests `claim` on the last two of `pieces`.
fn test<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    claim: Claim,
    pieces: &[Piece<Op>],
) -> Option<(Vec<Call<Op>>, String, Verdict)> {
    let setup = pieces.len() - 2;
    let rewrite = claim.rewrites(pieces, setup).pop()?;
    // The newer one passes the older only if it is needed first, and merges only if it is not.
    let is_submitted = |at| at == setup || (at > setup && claim == Claim::Merge);
    let call = |(at, piece): (usize, &Piece<Op>)| {
        let op = Op::clone(&piece.op);
        if is_submitted(at) { Call::Submit(op) } else { Call::Run(op) }
    };
    let program: Vec<_> = pieces.iter().enumerate().map(call).collect();
    let crash = subject.strictly(&program).err().filter(|crash| crash.call >= setup)?;
    subject.outcome(&rewrite.apply(pieces))?;
    subject.lazily(&program).ok()?;

    let verdict = Verdict {
        rule: rewrite.suspects[0].rule,
        suspects: distinct(pieces[setup..].iter().map(|piece| piece.op.name())),
        claim: rewrite.denial(pieces),
    };
    Some((
        program,
        format!("line {} fails strictly, but nothing fails lazily", crash.call + 1),
        verdict,
    ))
}
