//! Short sequences that are built to put one claim to the test.

use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use super::dice::Dice;
use super::piece::Piece;
use super::rewrite::{Claim, Rewrite};
use super::subject::Subject;
use super::suspect::fingerprint;
use super::trial::Breach;
use crate::Eval;

/// The most operations that run first, so that a claim is tested in more than one state.
pub(super) const MAX_SETUP: usize = 2;

/// The most merges in a row. A merge may be false only for an operation that has already merged.
const MAX_MERGES: usize = 3;

/// Random operations to build probes from.
pub(super) fn roll<Op: Eval>(
    subject: &Subject<'_, Op>,
    dice: &mut Dice,
    count: usize,
) -> Vec<Piece<Op>> {
    let ops = (0..count).map(|_| (subject.new_op)(dice));
    // One whose footprint panics fails strictly, so it is left out as in programs.
    let piece = |op| panic::catch_unwind(AssertUnwindSafe(|| Piece::new(op, 0, Vec::new()))).ok();
    ops.filter_map(piece).collect()
}

pub(super) struct Probe<Op> {
    pub pieces: Vec<Piece<Op>>,
    /// How many of the pieces only set the state up.
    pub setup: usize,
    /// Each applies to what the one before it leaves.
    rewrites: Vec<Rewrite<Op>>,
    /// What the last one leaves.
    rewritten: Vec<Piece<Op>>,
}

impl<Op: Eval<Output: PartialEq + Debug> + Clone> Probe<Op> {
    /// A test of `claim` on `focus`, if it applies with any of `partners`, or with none.
    pub fn plan(
        claim: Claim,
        focus: &Piece<Op>,
        partners: &[&Piece<Op>],
        pool: &[Piece<Op>],
        dice: &mut Dice,
    ) -> Option<Self> {
        let pair = Self::find_pair(claim, focus, partners, dice)?;
        let setup = dice.below(MAX_SETUP + 1);
        let mut probe =
            Self { pieces: Vec::new(), setup, rewrites: Vec::new(), rewritten: Vec::new() };
        (0..setup).for_each(|_| probe.push(&pool[dice.below(pool.len())]));
        pair.iter().for_each(|piece| probe.push(piece));
        probe.rewrite(claim, setup)?;
        if claim == Claim::Merge {
            for _ in 0..dice.below(MAX_MERGES) {
                probe.merge_another(partners, dice);
            }
        }
        if matches!(claim, Claim::Merge | Claim::Split) {
            probe.overtake_what_was_made(partners, dice);
        }
        Some(probe)
    }

    /// The first rewrite that changes what the pieces do. If they fail, nothing can be said.
    pub fn test(self, subject: &Subject<'_, Op>) -> Option<Breach<Op>> {
        let expected = subject.outcome(&self.pieces)?;
        if subject.reproduces(&self.rewritten, &expected) {
            return None;
        }
        let mut pieces = self.pieces;
        for rewrite in self.rewrites {
            let next = rewrite.apply(&pieces);
            if !subject.reproduces(&next, &expected) {
                return Some(Breach { pieces, rewrite });
            }
            pieces = next;
        }
        None
    }

    fn find_pair(
        claim: Claim,
        focus: &Piece<Op>,
        partners: &[&Piece<Op>],
        dice: &mut Dice,
    ) -> Option<Vec<Piece<Op>>> {
        if claim.needs_no_partner() {
            let alone = vec![focus.clone()];
            return (claim == Claim::ReadOnly || !claim.rewrites(&alone, 0).is_empty())
                .then_some(alone);
        }
        let focus_is_newer = claim != Claim::Split && dice.below(2) == 0;
        // Every other claim is about a conflict, and this is the quickest way to rule a partner out.
        let is_apart = |partner: &Piece<Op>| !focus.effect.conflicts_with(&partner.effect);
        let mut fitting = shuffled(partners, dice)
            .filter(|partner| is_apart(partner) == (claim == Claim::Independent));
        fitting.find_map(|partner| {
            let mut pair = vec![focus.clone(), partner.clone()];
            pair.rotate_left(usize::from(focus_is_newer));
            (!claim.rewrites(&pair, 0).is_empty()).then_some(pair)
        })
    }

    fn merge_another(&mut self, partners: &[&Piece<Op>], dice: &mut Dice) {
        for partner in shuffled(partners, dice) {
            self.push(partner);
            if self.rewrite(Claim::Merge, self.setup).is_some() {
                return;
            }
            self.pieces.pop();
            self.rewritten.pop();
        }
    }

    /// Tests the footprints of a merged operation or of parts, with a partner that conflicts with
    /// what they were made from, but says that it does not with them.
    fn overtake_what_was_made(&mut self, partners: &[&Piece<Op>], dice: &mut Dice) {
        let Some(last_made) = self.rewritten.iter().rposition(|piece| !piece.is_original()) else {
            return;
        };
        let meets = |partner: &Piece<Op>, pieces: &[Piece<Op>]| {
            pieces.iter().any(|piece| piece.effect.conflicts_with(&partner.effect))
        };
        let partner = shuffled(partners, dice).find(|partner| {
            meets(partner, &self.pieces[self.setup..])
                && !meets(partner, &self.rewritten[last_made..])
        });
        let Some(partner) = partner else { return };
        self.push(partner);
        for at in (self.setup..self.rewritten.len() - 1).rev() {
            if self.rewrite(Claim::Independent, at).is_none() {
                return;
            }
        }
    }

    fn push(&mut self, piece: &Piece<Op>) {
        let piece = Piece { id: fingerprint(self.pieces.len()), ..piece.clone() };
        self.pieces.push(piece.clone());
        self.rewritten.push(piece);
    }

    fn rewrite(&mut self, claim: Claim, at: usize) -> Option<()> {
        let rewrite = claim.rewrites(&self.rewritten, at).pop()?;
        self.rewritten = rewrite.apply(&self.rewritten);
        self.rewrites.push(rewrite);
        Some(())
    }
}

/// They were rolled at random, so a random start is shuffle enough.
fn shuffled<'p, T>(
    items: &'p [&'p T],
    dice: &mut Dice,
) -> impl Iterator<Item = &'p T> + use<'p, T> {
    let (before, after) = items.split_at(dice.below(items.len() + 1));
    after.iter().chain(before).copied()
}
