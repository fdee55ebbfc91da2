//! Testing each rule of one operation alone, which finds rare faults sooner than programs do.

use std::fmt::Debug;

use super::dice::Dice;
use super::piece::Piece;
use super::probe::{Probe, roll};
use super::program::Call;
use super::rewrite::Claim;
use super::subject::Subject;
use super::suspect::distinct;
use crate::Eval;

/// How many operations are rolled to choose from. More find rarer pairs, and cost more `new_op`s.
const POOL: usize = 24;

/// A program that disagrees because of a rule that failed its test, and how it disagrees.
///
/// A failed test alone is not reported: the runtime may never rely on the claim.
pub(super) fn screen<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    dice: &mut Dice,
) -> Option<(Vec<Call<Op>>, String)> {
    let pool = roll(subject, dice, POOL);
    let focus = pick_evenly_by_kind(&pool, dice)?;
    let partners: Vec<_> = pool.iter().collect();
    // A write that is called a read does harm only as a false independence.
    let mut claims = Claim::ALL.into_iter().filter(|&claim| claim != Claim::ReadOnly);
    claims.find_map(|claim| {
        let probe = Probe::plan(claim, focus, &partners, &pool, dice)?;
        let pieces = probe.pieces.clone();
        let setup = probe.setup;
        probe.test(subject)?;
        programs(&pieces, setup).find_map(|program| {
            let found = subject.disagreement(&program)?;
            Some((program, found))
        })
    })
}

/// So that a kind which is seldom rolled is tested as much as the others.
fn pick_evenly_by_kind<'p, Op>(pool: &'p [Piece<Op>], dice: &mut Dice) -> Option<&'p Piece<Op>> {
    let kinds = distinct(pool.iter().map(|piece| piece.kind));
    let kind = (!kinds.is_empty()).then(|| dice.pick(&kinds))?;
    pool.iter().find(|piece| piece.kind == kind)
}

/// Ways to issue a probe that tempt the runtime into making its rewrites.
fn programs<Op: Clone>(pieces: &[Piece<Op>], setup: usize) -> impl Iterator<Item = Vec<Call<Op>>> {
    let issue = move |lazy_until: usize, lazily: fn(usize, Op) -> Call<Op>| {
        let calls = pieces.iter().map(|piece| Op::clone(&piece.op)).enumerate().map(|(at, op)| {
            if (setup..lazy_until).contains(&at) { lazily(at, op) } else { Call::Run(op) }
        });
        calls.collect::<Vec<_>>()
    };
    let submitted = (setup + 1..=pieces.len()).map(move |end| issue(end, |_, op| Call::Submit(op)));
    // Only a handle shows the result of an operation that is overtaken.
    let mut delayed = issue(setup + 1, Call::Delay);
    delayed.push(Call::Force(setup));
    submitted.chain([delayed])
}
