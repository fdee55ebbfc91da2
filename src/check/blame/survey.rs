//! Gathering evidence on suspects, by probing them with their own kind and with every other.

use std::fmt::Debug;

use crate::Eval;
use crate::check::dice::Dice;
use crate::check::fault::Rule;
use crate::check::piece::Piece;
use crate::check::probe::{Probe, roll};
use crate::check::rewrite::Claim;
use crate::check::subject::Subject;
use crate::check::suspect::{Kind, Suspect, distinct};
use crate::check::trial::Breach;

/// How many operations are rolled to choose from. More meet rarer kinds.
const POOL: usize = 256;

/// Probes of each claim with a suspect's own kind. Only these can convict, so they are many.
const OWN_ROUNDS: usize = 64;

/// Probes of each claim with each other kind, which only rank the suspects.
const OTHER_ROUNDS: usize = 48;

pub(super) struct Evidence<Op> {
    /// One for each claim and set of suspects that failed.
    pub breaches: Vec<Breach<Op>>,
    /// The kinds that were probed with their own kind, and for which claim.
    pub probed_alone: Vec<(Kind, Claim)>,
}

/// It stops as soon as a suspect is the only one in a breach.
pub(super) fn survey<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Piece<Op>],
    suspects: &[Suspect],
) -> Evidence<Op> {
    // Fixed dice, so that the verdict depends only on the program.
    let dice = &mut Dice::new(0);
    let pool = [program, &roll(subject, dice, POOL)].concat();
    let of_kind = |kind| pool.iter().filter(|piece| piece.kind == kind).collect::<Vec<_>>();
    let kinds = distinct(pool.iter().map(|piece| piece.kind));
    let tests = distinct(suspects.iter().flat_map(|suspect| {
        claims_of(suspect.rule).iter().map(move |&claim| (suspect.kind, claim))
    }));
    let alone = tests.iter().map(|&(kind, claim)| (kind, claim, kind, OWN_ROUNDS));
    let paired =
        tests.iter().filter(|test| !test.1.needs_no_partner()).flat_map(|&(kind, claim)| {
            let others = kinds.iter().filter(move |&&other| other != kind);
            others.map(move |&other| (kind, claim, other, OTHER_ROUNDS))
        });

    let mut evidence = Evidence { breaches: Vec::new(), probed_alone: Vec::new() };
    for (kind, claim, other, rounds) in alone.chain(paired) {
        let own = of_kind(kind);
        let partners = of_kind(other);
        for _ in (0..rounds).filter(|_| !own.is_empty()) {
            let focus = dice.pick(&own);
            let Some(probe) = Probe::plan(claim, focus, &partners, &pool, dice) else { continue };
            if kind == other && !evidence.probed_alone.contains(&(kind, claim)) {
                evidence.probed_alone.push((kind, claim));
            }
            let Some(breach) = probe.test(subject) else { continue };
            if evidence.breaches.iter().any(|known| is_alike(known, &breach))
                || !subject.confirms(&breach.pieces, &breach.rewrite)
            {
                continue;
            }
            let convicts = matches!(&breach.rewrite.suspects[..], [one] if suspects.contains(one));
            evidence.breaches.push(breach);
            if convicts {
                return evidence;
            }
        }
    }
    evidence
}

/// The claims that rest on a rule.
fn claims_of(rule: Rule) -> &'static [Claim] {
    match rule {
        Rule::Footprint => &[Claim::ReadOnly, Claim::Independent, Claim::Overwrite],
        Rule::Overwrite => &[Claim::Overwrite],
        Rule::Commute => &[Claim::Commute],
        Rule::Merge => &[Claim::Merge],
        Rule::Split => &[Claim::Split],
        Rule::Pure => &[Claim::Pure],
        Rule::Repeatability | Rule::Batch | Rule::Dedupe => &[],
    }
}

pub(super) fn is_alike<Op>(a: &Breach<Op>, b: &Breach<Op>) -> bool {
    let a = &a.rewrite;
    let b = &b.rewrite;
    a.claim == b.claim
        && a.suspects.len() == b.suspects.len()
        && a.suspects.iter().all(|suspect| b.suspects.contains(suspect))
}
