//! An operation in a sequence that is being rewritten.

use std::fmt::{self, Debug};
use std::rc::Rc;

use super::fault::Rule;
use super::program::{Call, operations};
use super::suspect::{Kind, Suspect, fingerprint};
use crate::{Footprint, Reified};

#[derive(Clone)]
pub(super) struct Piece<Op> {
    pub op: Rc<Op>,
    pub effect: Footprint,
    pub kind: Kind,
    /// Follows the operation when it moves.
    pub id: u64,
    /// The merge and split rules that made it. None did if it came from the user's `new_op`.
    pub makers: Vec<Suspect>,
}

/// A program's operations, in the order that they are issued.
pub(super) fn pieces<Op: Reified + Clone>(program: &[Call<Op>]) -> Vec<Piece<Op>> {
    let numbered = operations(program).cloned().enumerate();
    numbered.map(|(at, op)| Piece::new(op, fingerprint(at), Vec::new())).collect()
}

impl<Op: Reified> Piece<Op> {
    pub fn new(op: Op, id: u64, makers: Vec<Suspect>) -> Self {
        Self { effect: op.effect(), kind: Kind::of(&op), op: Rc::new(op), id, makers }
    }

    pub fn is_original(&self) -> bool {
        self.makers.is_empty()
    }

    pub fn suspect(&self, rule: Rule) -> Suspect {
        Suspect { rule, kind: self.kind }
    }

    /// Who answers for what its footprint says. The rule that made it does, and so does its own
    /// kind if it was made from that kind, since it may then have inherited the fault.
    pub fn guarantors(&self, rule: Rule) -> impl Iterator<Item = Suspect> {
        let is_own = self.is_original() || self.makers.iter().any(|maker| maker.kind == self.kind);
        self.makers.iter().copied().chain(is_own.then(|| self.suspect(rule)))
    }
}

impl<Op: Debug> Debug for Piece<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.op.fmt(f)
    }
}
