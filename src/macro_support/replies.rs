//! Checking that each call of a batch got its own kind of result.

use crate::op::eval::Eval;

/// Gives `ops` to `send`, which is the user's function `sender`. `expected` names an operation's
/// method and the variant that it gives, and `variant_of` names that of a result.
///
/// # Panics
///
/// On a result of another variant. The others may then be out of place too, so all must fail.
pub fn send_checked<Op: Eval<Error: From<E>>, E>(
    ops: Vec<Op>,
    sender: &str,
    send: impl FnOnce(Vec<Op>) -> Vec<Result<Op::Output, E>>,
    expected: impl Fn(&Op) -> (&'static str, &'static str),
    variant_of: impl Fn(&Op::Output) -> &'static str,
) -> Vec<Result<Op::Output, Op::Error>> {
    let expected: Vec<_> = ops.iter().map(expected).collect();
    let count = ops.len();
    let results = send(ops);
    // The runtime itself reports a wrong number of results.
    if results.len() == count {
        for (place, ((method, wanted), result)) in (1..).zip(expected.into_iter().zip(&results)) {
            let given = result.as_ref().map_or(wanted, &variant_of);
            assert!(
                given == wanted,
                "`{sender}` answered call {place} of {count}, to `{method}`, with `{given}` in place of `{wanted}`"
            );
        }
    }
    results.into_iter().map(|result| result.map_err(From::from)).collect()
}
