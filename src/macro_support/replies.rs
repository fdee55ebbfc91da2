//! What calls return, and checking that each call of a batch got its own kind.

use crate::op::async_eval::AsyncEval;
use crate::op::eval::Eval;

/// Looks behind an alias of `Result`.
#[diagnostic::on_unimplemented(
    message = "`result = …` must name an alias of `Result`, and `{Self}` is not one"
)]
pub trait Fallible {
    type Error;
}

impl<T, E> Fallible for Result<T, E> {
    type Error = E;
}

/// An operation's method, and the variant of the results that it gives.
type Expected = (&'static str, &'static str);

/// Gives `ops` to `send`, which is the user's function `sender`. `variant_of` names the variant of a
/// result.
///
/// # Panics
///
/// On a result of another variant than is `expected`. The others may then be out of place too, so all
/// must fail.
pub fn send_checked<Op: Eval<Error: From<E>>, E>(
    ops: Vec<Op>,
    sender: &str,
    send: impl FnOnce(Vec<Op>) -> Vec<Result<Op::Output, E>>,
    expected: fn(&Op) -> Expected,
    variant_of: fn(&Op::Output) -> &'static str,
) -> Vec<Result<Op::Output, Op::Error>> {
    let expected: Vec<_> = ops.iter().map(expected).collect();
    checked(send(ops), sender, &expected, variant_of)
}

/// The same for a sender that awaits.
pub async fn send_checked_async<Op: AsyncEval<Error: From<E>>, E, F>(
    ops: Vec<Op>,
    sender: &str,
    send: impl FnOnce(Vec<Op>) -> F,
    expected: fn(&Op) -> Expected,
    variant_of: fn(&Op::Output) -> &'static str,
) -> Vec<Result<Op::Output, Op::Error>>
where
    F: Future<Output = Vec<Result<Op::Output, E>>>,
{
    let expected: Vec<_> = ops.iter().map(expected).collect();
    checked(send(ops).await, sender, &expected, variant_of)
}

fn checked<T, E, Converted: From<E>>(
    results: Vec<Result<T, E>>,
    sender: &str,
    expected: &[Expected],
    variant_of: fn(&T) -> &'static str,
) -> Vec<Result<T, Converted>> {
    let count = expected.len();
    // The runtime itself reports a wrong number of results.
    if results.len() == count {
        for (place, (&(method, wanted), result)) in (1..).zip(expected.iter().zip(&results)) {
            let given = result.as_ref().map_or(wanted, variant_of);
            assert!(
                given == wanted,
                "`{sender}` answered call {place} of {count}, to `{method}`, with `{given}` in place of `{wanted}`"
            );
        }
    }
    results.into_iter().map(|result| result.map_err(From::from)).collect()
}
