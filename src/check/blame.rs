//! Finding which rule makes a shrunk program disagree.
//!
//! Where it can, this tests a rule's claim directly under strict execution, which proves it
//! false. Failing that, it turns rules off one at a time to see which one matters.

use std::fmt::Debug;

use super::dice::Dice;
use super::fault::{Rule, Verdict};
use super::program::{Call, operations};
use super::subject::Subject;
use crate::mode::Rules;
use crate::reified::Merge;
use crate::{Eval, Mode};

/// How many random partners each suspect is tried with, to tell which of two footprints is false.
const PARTNERS: usize = 200;

pub(super) fn blame<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Call<Op>],
) -> Verdict {
    let trial = Trial { subject, ops: operations(program).cloned().collect() };
    let verdict = |rule, op: &Op, claim| Verdict { rule, operation: op.name(), claim };
    if let Some(operation) = subject.strictly(program).err().and_then(|crash| crash.escaped_from) {
        let claim =
            format!("the footprint of `{operation}` leaves out part of a nested operation's");
        return Verdict { rule: Rule::Footprint, operation, claim };
    }
    if subject.disagreement_under(program, Rules::of(Mode::Strict)).is_some() {
        let claim =
            "two strict runs disagree, so the state or an operation is not repeatable".to_owned();
        return verdict(Rule::Repeatability, &trial.ops[0], claim);
    }
    if let Some(verdict) = trial.pairs().find_map(|(older, newer)| trial.test_claims(older, newer))
    {
        return verdict;
    }

    let lazy = Rules::of(Mode::Lazy);
    let is_cured_by = |rules| subject.disagreement_under(program, rules).is_none();
    let (suspect, evidence) = trial.worst_footprint(0..trial.ops.len());
    if is_cured_by(Rules { split: false, ..lazy }) {
        let splits = |op: &&Op| trial.ops.iter().any(|other| op.split(&other.effect()).len() > 1);
        let op = trial.ops.iter().find(splits).unwrap_or(suspect);
        verdict(Rule::Split, op, format!("the parts that {op:?} splits into do not equal it"))
    } else if evidence == 0
        && is_cured_by(Rules { overwrites: false, ..lazy })
        && let Some(op) = trial.ops.iter().rfind(|op| op.effect().has_overwrite())
    {
        let claim = format!(
            "{op:?} says that it {}, but it keeps or reads some of what was there",
            op.effect()
        );
        verdict(Rule::Overwrite, op, claim)
    } else if evidence == 0 && is_cured_by(Rules { merge: false, ..lazy }) {
        verdict(
            Rule::Merge,
            &trial.ops[0],
            "merging these gives an operation that does not equal them".to_owned(),
        )
    } else {
        verdict(
            Rule::Footprint,
            suspect,
            format!("{suspect:?} does more than it says: that it {}", suspect.effect()),
        )
    }
}

struct Trial<'s, 'a, Op: Eval> {
    subject: &'s Subject<'a, Op>,
    ops: Vec<Op>,
}

impl<Op: Eval<Output: PartialEq + Debug> + Clone> Trial<'_, '_, Op> {
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.ops.len()).flat_map(|newer| (0..newer).map(move |older| (older, newer)))
    }

    /// Tests what the rules say about two operations, in the state just before the older.
    fn test_claims(&self, older: usize, newer: usize) -> Option<Verdict> {
        let (a, b) = (&self.ops[older], &self.ops[newer]);
        let conflict = a.effect().conflicts_with(&b.effect());
        if conflict && !a.commute(b) {
            let mut merged = a.clone();
            let is_false = matches!(merged.merge(b.clone()), Merge::Absorbed)
                && !self.same_effect(older, &[a, b], &[&merged]);
            let claim =
                format!("{a:?} then {b:?} merges into {merged:?}, which does something else");
            return is_false.then_some(Verdict { rule: Rule::Merge, operation: a.name(), claim });
        }
        if self.commute(older, a, b) {
            return None;
        }
        if conflict {
            let claim = format!("`commute` lets {b:?} run before {a:?}, but their order matters");
            return Some(Verdict { rule: Rule::Commute, operation: a.name(), claim });
        }
        let (suspect, _) = self.worst_footprint([older, newer].into_iter());
        let claim = format!(
            "{a:?} says that it {}, and {b:?} that it {}. These do not conflict, yet their order matters. \
             The false one is most likely that of {suspect:?}",
            a.effect(),
            b.effect()
        );
        Some(Verdict { rule: Rule::Footprint, operation: suspect.name(), claim })
    }

    /// The suspect with the most evidence against its footprint, and how much that is.
    fn worst_footprint(&self, suspects: impl Iterator<Item = usize>) -> (&Op, usize) {
        let evidence = |at: usize| {
            let (op, dice) = (&self.ops[at], &mut Dice::new(0));
            let effect = op.effect();
            if effect.damage().is_none() && !self.same_effect(at, &[op], &[]) {
                return usize::MAX;
            }
            // A false footprint clashes with every partner that touches the hidden cells, and a
            // true one only with partners whose own is false.
            let partners = (0..PARTNERS).map(|_| (self.subject.new_op)(dice));
            partners
                .filter(|other| {
                    !effect.conflicts_with(&other.effect()) && !self.commute(at, op, other)
                })
                .count()
        };
        let ranked = suspects.map(|at| (&self.ops[at], evidence(at)));
        ranked.max_by_key(|&(_, evidence)| evidence).expect("a failing program has an operation")
    }

    /// The first `count` operations, then `then`.
    fn after(&self, count: usize, then: &[&Op]) -> Vec<Call<Op>> {
        let before = self.ops[..count].iter().cloned().map(Call::Submit);
        before.chain(then.iter().map(|&op| Call::Run(op.clone()))).collect()
    }

    fn same_effect(&self, count: usize, these: &[&Op], those: &[&Op]) -> bool {
        match [these, those].map(|ops| self.subject.strictly(&self.after(count, ops))) {
            [Ok(these), Ok(those)] => (self.subject.same_state)(&these.state, &those.state),
            [these, _] => these.is_err(),
        }
    }

    fn commute(&self, count: usize, a: &Op, b: &Op) -> bool {
        match [[a, b], [b, a]].map(|ops| self.subject.strictly(&self.after(count, &ops))) {
            [Ok(forth), Ok(back)] => {
                (self.subject.same_state)(&forth.state, &back.state)
                    && forth.results.iter().map(|result| &result.1).eq(back
                        .results
                        .iter()
                        .rev()
                        .map(|result| &result.1))
            }
            [forth, back] => forth.is_err() && back.is_err(),
        }
    }
}
