//! Comparing `eval_batch` with `eval` on each in turn.
//!
//! Both run inside one strict call, so no other rule has a part in a difference.

use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use super::dice::Dice;
use super::fault::{Rule, Verdict};
use super::piece::Piece;
use super::probe::roll;
use super::program::Call;
use super::subject::Subject;
use super::suspect::distinct;
use crate::op::failure::panic_message;
use crate::{Context, Eval, Footprint, LazyRuntime, Mode};

/// How many operations are rolled to make one batch of.
const POOL: usize = 12;

/// How many runs in turn must agree before a difference is laid on the batch.
const CONFIRMATIONS: usize = 32;

/// How many of as many batches must differ. Not all, since one may be in a hash table's order.
const MIN_DIFFERING: usize = 8;

/// `None` for an operation that failed. Errors cannot be compared.
type Replies<Op> = Vec<Option<<Op as Eval>::Output>>;
type Evaluation<Op> = (Replies<Op>, <Op as Eval>::State);
type Evaluate<Op> =
    fn(Vec<Op>, &mut Context<'_, Op>) -> Vec<Result<<Op as Eval>::Output, <Op as Eval>::Error>>;

fn in_turn<Op: Eval>(ops: Vec<Op>, cx: &mut Context<'_, Op>) -> Vec<Result<Op::Output, Op::Error>> {
    ops.into_iter().enumerate().map(|(place, op)| cx.eval_in_turn(place, op)).collect()
}

/// Operations that the runtime could send together, and those that run before them.
struct Trip<'p, Op> {
    setup: &'p [Piece<Op>],
    batch: &'p [Piece<Op>],
}

/// The verdict on the shortest run of neighbours that is false as a batch.
pub(super) fn verdict<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    pieces: &[Piece<Op>],
) -> Option<Verdict> {
    let places =
        (2..=pieces.len()).flat_map(|len| (0..=pieces.len() - len).map(move |at| (at, len)));
    let trips = places.map(|(at, len)| Trip { setup: &pieces[..at], batch: &pieces[at..at + len] });
    trips.filter(Trip::can_go).find_map(|trip| Some(trip.verdict(&trip.difference(subject)?)))
}

/// Tests one random batch. Unlike a random program it keeps the operations that fail, since an
/// error in the middle is what most often shifts the replies.
pub(super) fn screen<Op: Eval<Output: PartialEq + Debug> + Clone>(
    subject: &Subject<'_, Op>,
    dice: &mut Dice,
) -> Option<(Vec<Call<Op>>, String, Verdict)> {
    let mut batch = roll(subject, dice, POOL);
    let number = batch.iter().find_map(|piece| batch_and_strictness(piece))?.0;
    batch.retain(|piece| batch_and_strictness(piece).is_some_and(|(own, _)| own == number));
    let strict =
        batch.iter().rfind(|piece| batch_and_strictness(piece) == Some((number, true))).cloned();
    batch.retain(|piece| batch_and_strictness(piece) == Some((number, false)));
    batch.extend(strict);

    let difference = |batch: &[Piece<Op>]| {
        Some(Trip { setup: &[], batch }).filter(Trip::can_go)?.difference(subject)
    };
    let mut found = difference(&batch)?;
    while let Some(smaller) = (0..batch.len()).find_map(|at| {
        let rest = [&batch[..at], &batch[at + 1..]].concat();
        Some((difference(&rest)?, rest))
    }) {
        (found, batch) = smaller;
    }
    let delays = batch.iter().enumerate().map(|(at, piece)| Call::Delay(at, Op::clone(&piece.op)));
    let program = delays.chain((0..batch.len()).map(Call::Force)).collect();
    let verdict = Trip { setup: &[], batch: &batch }.verdict(&found);
    Some((program, "they all go in one batch".to_owned(), verdict))
}

/// Its batch, and whether it is strict. If a rule panics, the random programs report it.
fn batch_and_strictness<Op: Eval>(piece: &Piece<Op>) -> Option<(u32, bool)> {
    panic::catch_unwind(AssertUnwindSafe(|| Some((piece.op.batch()?, piece.op.is_strict()))))
        .ok()?
}

impl<Op: Eval<Output: PartialEq + Debug> + Clone> Trip<'_, Op> {
    /// A strict operation waits for no other, so it can only come last.
    fn can_go(&self) -> bool {
        let [waiting @ .., last] = self.batch else { return false };
        let Some((number, _)) = batch_and_strictness(last) else { return false };
        !waiting.is_empty()
            && waiting.iter().all(|piece| batch_and_strictness(piece) == Some((number, false)))
    }

    /// How the batch differs, if it does and chance is not the reason.
    fn difference(&self, subject: &Subject<'_, Op>) -> Option<String> {
        let expected = self.evaluate(subject, in_turn).ok()?;
        let compare = |evaluate| self.compare(subject, evaluate, &expected);
        let found = compare(Op::eval_batch)?;
        let differing =
            |evaluate| (0..CONFIRMATIONS).filter(|_| compare(evaluate).is_some()).count();
        (differing(in_turn) == 0 && differing(Op::eval_batch) >= MIN_DIFFERING).then_some(found)
    }

    fn compare(
        &self,
        subject: &Subject<'_, Op>,
        evaluate: Evaluate<Op>,
        (expected, expected_state): &Evaluation<Op>,
    ) -> Option<String> {
        let (replies, state) = match self.evaluate(subject, evaluate) {
            Ok(evaluation) => evaluation,
            Err(message) => return Some(format!("it fails, with {message}")),
        };
        if replies.len() != expected.len() {
            return Some(format!("the number of results is {}", replies.len()));
        }
        let Some(at) = (0..replies.len()).find(|&at| replies[at] != expected[at]) else {
            let is_same = (subject.same_state)(expected_state, &state);
            return (!is_same).then(|| "the final states differ".to_owned());
        };
        let [alone, together] = [&expected[at], &replies[at]].map(|reply| {
            reply.as_ref().map_or("an error".to_owned(), |reply| format!("{reply:?}"))
        });
        Some(format!("result {} is {together}, but should be {alone}", at + 1))
    }

    fn evaluate(
        &self,
        subject: &Subject<'_, Op>,
        evaluate: Evaluate<Op>,
    ) -> Result<Evaluation<Op>, String> {
        let mut runtime = LazyRuntime::with_mode((subject.new_state)(), Mode::Strict);
        let effect = Footprint::union(self.batch.iter().map(|piece| &piece.effect));
        let replies = panic::catch_unwind(AssertUnwindSafe(|| {
            for piece in self.setup {
                runtime.run(Op::clone(&piece.op))?;
            }
            let ops = self.batch.iter().map(|piece| Op::clone(&piece.op)).collect();
            let replies = runtime.run_with("eval_batch", &effect, |cx| Ok(evaluate(ops, cx)))?;
            runtime.flush().map(|()| replies.into_iter().map(Result::ok).collect())
        }));
        let state = runtime.discard();
        match replies {
            Ok(Ok(replies)) => Ok((replies, state)),
            Ok(Err(error)) => Err(error.first().to_string()),
            Err(payload) => Err(format!("a panic: {}", panic_message(&*payload))),
        }
    }

    fn verdict(&self, difference: &str) -> Verdict {
        Verdict {
            rule: Rule::Batch,
            suspects: distinct(self.batch.iter().map(|piece| piece.kind.name)),
            claim: format!(
                "running {:?} together (in `eval_batch`, or a wrapper's `batch` function) does not equal running each in turn: {difference}",
                self.batch
            ),
        }
    }
}
