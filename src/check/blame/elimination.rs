//! The last resort, for a fault that no strict test shows: turning rules off one at a time.
//!
//! Strict runs cannot rewrite nested operations, vary the demand or use threads.

use std::fmt::Debug;

use crate::check::fault::{Rule, Verdict};
use crate::check::program::{Call, operations};
use crate::check::subject::Subject;
use crate::check::suspect::distinct;
use crate::op::mode::Rules;
use crate::{Eval, Mode};

pub(super) fn verdict<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Call<Op>],
) -> Verdict {
    let lazy = Rules::of(Mode::Lazy);
    // Turning batches off also changes the order, which can hide a false footprint. So they are
    // blamed only if they do harm while no other rule is trusted.
    let in_order = Rules::of(Mode::Coarse);
    let disagrees = |rules| subject.disagreement_under(program, rules).is_some();
    let is_batch =
        disagrees(Rules { batch_len: lazy.batch_len, ..in_order }) && !disagrees(in_order);
    if !is_batch
        && let Some(operation) =
            subject.execute(program, lazy).err().and_then(|crash| crash.escaped_from)
    {
        return Verdict::escape(operation);
    }
    // One switch turns off both reasons to drop work.
    let says_pure = operations(program).any(Op::is_pure);
    let overwrites = operations(program).any(|op| op.effect().has_overwrite());
    let dropping = if says_pure && !overwrites { Rule::Pure } else { Rule::Overwrite };
    let switches = [
        (Rule::Dedupe, Rules { dedupe: false, ..lazy }),
        (Rule::Merge, Rules { merge: false, ..lazy }),
        (Rule::Commute, Rules { commute: false, ..lazy }),
        (dropping, Rules { overwrites: false, ..lazy }),
        (Rule::Split, Rules { split: false, ..lazy }),
    ];
    let (rule, hint) = match switches.into_iter().find(|&(_, rules)| !disagrees(rules)) {
        _ if is_batch => (Rule::Batch, "the runs disagree with batches and no other rule"),
        Some((rule, _)) => (rule, "the runs agree once rules of this kind are ignored"),
        None if !disagrees(Rules { batch_len: 0, ..lazy }) => (
            Rule::Footprint,
            "it shows only when batches change the order, so `eval_batch` may be at fault instead",
        ),
        None => (Rule::Footprint, "ignoring any one other kind of rule does not help"),
    };
    // The program is shrunk, so each of its operations has a part in the fault.
    let mut suspects = distinct(operations(program).map(Op::name));
    let who = match &suspects[..] {
        [] => "the starting state".to_owned(),
        [one] => format!("`{one}`"),
        [one, other] => format!("one of the two, `{one}` or `{other}`"),
        all => format!("one of `{}`", all.join("`, `")),
    };
    if suspects.is_empty() {
        suspects.push(Verdict::STARTING_STATE);
    }
    let claim = format!(
        "that is a guess, since no rule fails when tested alone, but {hint}. Look in {who}, at \
         nested operations, at what depends on the demand or on threads, and for a rule that panics"
    );
    Verdict { rule, suspects, claim }
}
