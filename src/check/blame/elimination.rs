//! The last resort, for a fault that no strict test shows: turning rules off one at a time.
//!
//! Strict runs cannot rewrite nested operations, vary the demand or use threads.

use std::fmt::Debug;

use crate::check::fault::{Rule, Verdict};
use crate::check::program::{Call, operations};
use crate::check::subject::Subject;
use crate::check::suspect::distinct;
use crate::mode::Rules;
use crate::{Eval, Mode};

pub(super) fn verdict<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    program: &[Call<Op>],
) -> Verdict {
    let lazy = Rules::of(Mode::Lazy);
    if let Some(operation) =
        subject.execute(program, lazy).err().and_then(|crash| crash.escaped_from)
    {
        return Verdict::escape(operation);
    }
    // One switch turns off both reasons to drop work.
    let says_pure = operations(program).any(Op::is_pure);
    let overwrites = operations(program).any(|op| op.effect().has_overwrite());
    let dropping = if says_pure && !overwrites { Rule::Pure } else { Rule::Overwrite };
    let switches = [
        (Rule::Merge, Rules { merge: false, ..lazy }),
        (Rule::Commute, Rules { commute: false, ..lazy }),
        (dropping, Rules { overwrites: false, ..lazy }),
        (Rule::Split, Rules { split: false, ..lazy }),
    ];
    let cure = switches
        .into_iter()
        .find(|&(_, rules)| subject.disagreement_under(program, rules).is_none());
    let (rule, hint) = match cure {
        Some((rule, _)) => (rule, "the runs agree once rules of this kind are ignored"),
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
