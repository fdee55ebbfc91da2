//! Making a failing program as small as it will go.

use std::fmt::Debug;

use super::program::Call;
use super::subject::Subject;
use crate::Eval;

/// The smallest variant of `program` that still disagrees, and how it does.
pub(super) fn shrink<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    mut program: Vec<Call<Op>>,
    mut found: String,
) -> (Vec<Call<Op>>, String) {
    loop {
        let smaller =
            simpler(&program).find_map(|variant| Some((subject.disagreement(&variant)?, variant)));
        let Some(smaller) = smaller else { return (program, found) };
        (found, program) = smaller;
    }
}

/// The program without one call, then without two, then with one call made a plain submission.
fn simpler<Op: Clone>(program: &[Call<Op>]) -> impl Iterator<Item = Vec<Call<Op>>> {
    let calls = 0..program.len();
    let singles = calls.clone().map(|at| (at, at));
    let pairs = calls.clone().flat_map(|second| (0..second).map(move |first| (first, second)));
    let shorter = singles.chain(pairs).map(|(first, second)| {
        let kept = program.iter().enumerate().filter(|&(at, _)| at != first && at != second);
        kept.map(|(_, call)| call.clone()).collect()
    });
    let plainer = calls.filter_map(|at| match &program[at] {
        Call::Run(op) | Call::Delay(_, op) => {
            let mut variant = program.to_vec();
            variant[at] = Call::Submit(op.clone());
            Some(variant)
        }
        _ => None,
    });
    shorter.chain(plainer)
}
