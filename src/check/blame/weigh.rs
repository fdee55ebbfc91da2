//! Choosing among the suspects of a breach.

use std::cmp::Reverse;
use std::fmt::Debug;

use super::survey::{Evidence, is_alike, survey};
use crate::Eval;
use crate::check::fault::{Rule, Verdict};
use crate::check::piece::Piece;
use crate::check::rewrite::Claim;
use crate::check::subject::Subject;
use crate::check::suspect::{Suspect, distinct};
use crate::check::trial::Breach;

pub(super) fn verdict<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Piece<Op>],
    breach: &Breach<Op>,
) -> Verdict {
    let denial = breach.rewrite.denial(&breach.pieces);
    let mut suspects = by_first_impression(subject, breach);
    if let [Suspect { rule, kind }] = suspects[..] {
        return Verdict { rule, suspects: vec![kind.name], claim: denial };
    }

    let Evidence { breaches, probed_alone } = survey(subject, program, &suspects);
    let others = breaches.iter().filter(|other| !is_alike(other, breach));
    let breaches: Vec<_> = [breach].into_iter().chain(others).collect();
    let against = |suspect: Suspect| {
        breaches.iter().filter(move |breach| breach.rewrite.suspects.contains(&suspect))
    };
    // However many rules are false, a breach with no other kind in it is this kind's doing.
    let proof = |suspect: Suspect| {
        against(suspect)
            .filter(|breach| breach.rewrite.suspects.iter().all(|one| one.kind == suspect.kind))
            .min_by_key(|breach| breach.rewrite.suspects.len())
    };
    suspects.sort_by_key(|&suspect| {
        let rivals = proof(suspect).map_or(usize::MAX, |proof| proof.rewrite.suspects.len());
        // One false rule is a suspect in every breach, and a true one only where it meets that.
        let weight = against(suspect).filter(|breach| weighs_on(breach, suspect)).count();
        let is_better_tried = match breach.rewrite.claim {
            // The rule holds between two of this kind, so the other kind is what breaks it.
            claim @ (Claim::Commute | Claim::Merge) => {
                probed_alone.contains(&(suspect.kind, claim))
            }
            // The survey tries far more footprints as rolled than as merged or split.
            _ => matches!(suspect.rule, Rule::Footprint | Rule::Overwrite),
        };
        (rivals, Reverse(weight), is_better_tried)
    });

    let likeliest = suspects[0];
    let rule = likeliest.rule;
    let name = likeliest.kind.name;
    let Some(proof) = proof(likeliest) else {
        return undecided(&suspects, program, &denial);
    };
    let claim = if is_alike(proof, breach) {
        denial
    } else {
        let alone = proof.rewrite.denial(&proof.pieces);
        format!("the fault is with `{name}`.\nBy itself, {alone}.\nIn the program below, {denial}")
    };
    Verdict { rule, suspects: vec![name], claim }
}

/// What an overwrite lets through counts against the overwrite, not the rest of its footprint.
fn weighs_on<Op>(breach: &Breach<Op>, suspect: Suspect) -> bool {
    suspect.rule != Rule::Footprint
        || !breach.rewrite.suspects.contains(&Suspect { rule: Rule::Overwrite, ..suspect })
}

/// Names each kind once, with its likeliest rule.
fn undecided<Op: Debug>(ranked: &[Suspect], program: &[Piece<Op>], denial: &str) -> Verdict {
    let kinds = distinct(ranked.iter().map(|suspect| suspect.kind));
    let firsts = kinds.iter().filter_map(|&kind| ranked.iter().find(|one| one.kind == kind));
    let described: Vec<_> = firsts.map(|&suspect| describe(suspect, program)).collect();
    let claim = match &described[..] {
        [one] => format!("{denial}.\nIt is {one}"),
        [likelier, other] => {
            format!("{denial}.\nIt is one of the two: most likely {likelier}, or else {other}")
        }
        all => format!("{denial}.\nIt is one of these, likeliest first: {}", all.join("; ")),
    };
    Verdict { rule: ranked[0].rule, suspects: distinct(kinds.iter().map(|kind| kind.name)), claim }
}

fn describe<Op: Debug>(Suspect { rule, kind }: Suspect, program: &[Piece<Op>]) -> String {
    let rule = format!("{rule:?}").to_lowercase();
    match program.iter().find(|piece| piece.kind == kind) {
        Some(piece) => format!("the {rule} rule of {piece:?}"),
        None => format!("the {rule} rule of `{}`", kind.name),
    }
}

/// The order that stands if the survey finds nothing to choose by.
///
/// Of two that cannot swap, one that is affected by the other comes first. A hidden write usually
/// gives itself away in the survey, so what is left is more often a hidden read.
fn by_first_impression<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    Breach { pieces, rewrite }: &Breach<Op>,
) -> Vec<Suspect> {
    let setup = &pieces[..rewrite.replaced.start];
    // Running a reader again after the writer gives what running it only then does.
    let reads_from = |reader: &Piece<Op>, writer: &Piece<Op>| {
        let early = Piece { id: !reader.id, ..reader.clone() };
        let late = [writer.clone(), reader.clone()];
        let expected = subject.outcome(&[setup, &late].concat());
        expected.is_some_and(|expected| {
            subject.reproduces(&[setup, &[early], &late].concat(), &expected)
        })
    };
    match (rewrite.claim, &pieces[rewrite.replaced.clone()]) {
        (Claim::Independent, [older, newer])
            if reads_from(newer, older) && !reads_from(older, newer) =>
        {
            distinct(newer.guarantors(Rule::Footprint).chain(rewrite.suspects.iter().copied()))
        }
        _ => rewrite.suspects.clone(),
    }
}
