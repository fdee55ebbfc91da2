//! `eval_batch` must equal `eval` on each in turn, and is blamed only if it does not.

use std::num::TryFromIntError;

use lazy_effects::check::{Checker, Dice, Fault, Rule};
use lazy_effects::{Context, Eval, Footprint, Merge, Reified};

use crate::store::{
    COPY, Command, HONEST, PEEK, Reply, Roll, Values, faults, key, starting_values,
};

type Sender = fn(Vec<Command>, &mut Values) -> Vec<Reply>;

struct Server {
    values: Values,
    send: Sender,
}

#[derive(Clone, Debug)]
enum Request {
    One(Command),
    /// Issues these as nested operations. It is in no batch itself.
    Script(Vec<Command>),
}

impl Reified for Request {
    fn effect(&self) -> Footprint {
        if let Self::One(command) = self { command.effect() } else { Footprint::everything() }
    }

    fn is_strict(&self) -> bool {
        matches!(self, Self::One(command) if command.is_strict())
    }

    fn is_pure(&self) -> bool {
        matches!(self, Self::One(command) if command.is_pure())
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match (self, newer) {
            (Self::One(older), Self::One(newer)) => match older.merge(newer) {
                Merge::Absorbed => Merge::Absorbed,
                Merge::Separate(newer) => Merge::Separate(Self::One(newer)),
            },
            (_, newer) => Merge::Separate(newer),
        }
    }

    fn batch(&self) -> Option<u32> {
        match self {
            Self::One(Command::Reset) => Some(1),
            Self::One(_) => Some(0),
            Self::Script(_) => None,
        }
    }

    fn name(&self) -> &'static str {
        if let Self::One(command) = self { command.name() } else { "Script" }
    }
}

impl Eval for Request {
    type State = Server;
    type Output = i64;
    type Error = TryFromIntError;

    fn eval(self, cx: &mut Context<'_, Self>) -> Reply {
        match self {
            Self::One(command) => return command.apply(&mut cx.state().values),
            Self::Script(all) => all.into_iter().for_each(|command| cx.submit(Self::One(command))),
        }
        Ok(0)
    }

    /// It relies on being given only what the runtime could give it.
    fn eval_batch(ops: Vec<Self>, cx: &mut Context<'_, Self>) -> Vec<Reply> {
        let waiting = &ops[..ops.len() - 1];
        assert!(!waiting.is_empty() && !waiting.iter().any(Self::is_strict));
        assert!(ops.iter().all(|op| op.batch() == ops[0].batch()));
        let commands = ops.into_iter().map(|op| match op {
            Self::One(command) => command,
            Self::Script(_) => unreachable!("it is in no batch"),
        });
        let Server { values, send } = cx.state();
        send(commands.collect(), values)
    }
}

fn checker_of(
    send: Sender,
    roll: impl Fn(&mut Dice) -> Request + 'static,
) -> Checker<'static, Request> {
    let server = move || Server { values: starting_values(), send };
    Checker::new(server, roll, |a, b| a.values == b.values)
}

fn checker(send: Sender, liars: &[Roll]) -> Checker<'static, Request> {
    let rolls = [HONEST, liars].concat();
    checker_of(send, move |dice| Request::One(dice.pick(&rolls)(dice)))
}

fn in_turn(commands: Vec<Command>, values: &mut Values) -> Vec<Reply> {
    commands.into_iter().map(|command| command.apply(values)).collect()
}

fn reversed(commands: Vec<Command>, values: &mut Values) -> Vec<Reply> {
    in_turn(commands, values).into_iter().rev().collect()
}

/// Returns the smallest fault.
#[track_caller]
fn assert_false(send: Sender, complaint: &str) -> Fault {
    for fault in faults(|| checker(send, &[])) {
        assert_eq!(fault.rule(), Rule::Batch, "{fault}");
        assert!(!fault.to_string().contains("a guess"), "{fault}");
    }
    let fault = checker(send, &[]).run().unwrap_err();
    assert_eq!((fault.rule(), fault.operations()), (Rule::Batch, 2), "{fault}");
    assert!(fault.to_string().contains(complaint), "{fault}");
    let replayed = checker(send, &[]).seed(fault.seed()).programs(1).run().unwrap_err();
    assert_eq!(replayed.to_string(), fault.to_string());
    fault
}

#[test]
fn a_true_batch_passes() {
    checker(in_turn, &[]).programs(400).assert();
}

#[test]
fn replies_out_of_order() {
    assert_false(reversed, "but should be");
}

#[test]
fn a_reply_too_few() {
    assert_false(
        |commands, values| in_turn(commands, values).split_off(1),
        "number of results is 1",
    );
}

#[test]
fn an_error_that_shifts_the_replies() {
    let errors_last: Sender = |commands, values| {
        let mut replies = in_turn(commands, values);
        replies.sort_by_key(Result::is_err);
        replies
    };
    assert_eq!(assert_false(errors_last, "but should be an error").operation(), "Take");
}

#[test]
fn reads_answered_before_earlier_writes() {
    let reads_first: Sender = |commands, values| {
        let mut before = values.clone();
        let answer = |command: Command| match command {
            Command::Get(_) => command.apply(&mut before),
            _ => command.apply(values),
        };
        commands.into_iter().map(answer).collect()
    };
    assert!(assert_false(reads_first, "result 2 is").suspects().contains(&"Get"));
}

#[test]
fn a_duplicate_sent_once() {
    let once: Sender = |commands, values| {
        let is_repeat = |at: usize| {
            matches!(commands[at], Command::Add(..)) && commands[..at].contains(&commands[at])
        };
        let reply = |at| if is_repeat(at) { Ok(0) } else { commands[at].clone().apply(values) };
        (0..commands.len()).map(reply).collect()
    };
    assert_eq!(assert_false(once, "the final states differ").suspects(), ["Add"]);
}

#[test]
fn a_batch_that_panics() {
    assert_false(
        |_, _| std::panic::resume_unwind(Box::new("no pipelines")),
        "a panic: no pipelines",
    );
}

#[test]
fn a_batch_that_is_false_only_for_a_merged_operation() {
    // No value above 19 is rolled, so only a merge makes one.
    let clamping: Sender = |commands, values| {
        let clamp = |command| match command {
            Command::Set(key, value) => Command::Set(key, value.min(19)),
            other => other,
        };
        in_turn(commands.into_iter().map(clamp).collect(), values)
    };
    let roll = |dice: &mut Dice| {
        Request::One(dice.pick(&[Command::Set("a", 19), Command::Add("a", 1), Command::Get("a")]))
    };
    for fault in faults(|| checker_of(clamping, roll)) {
        assert_eq!(fault.rule(), Rule::Batch, "{fault}");
        assert!(fault.to_string().contains("running ["), "{fault}");
    }
}

#[test]
fn a_batch_of_nested_operations() {
    let backwards: Sender =
        |commands, values| reversed(commands.into_iter().rev().collect(), values);
    let script = |dice: &mut Dice| {
        Request::Script(vec![Command::Double(vec![key(dice)]), Command::Add(key(dice), 1)])
    };
    checker_of(in_turn, script).programs(50).assert();
    for fault in faults(|| checker_of(backwards, script)) {
        assert_eq!((fault.rule(), fault.suspects()), (Rule::Batch, &["Script"][..]), "{fault}");
    }
}

#[test]
fn a_false_footprint_is_not_laid_on_a_true_batch() {
    for (liar, name) in [(COPY, "Copy"), (PEEK, "Peek")] {
        for fault in faults(|| checker(in_turn, &[liar])) {
            assert_eq!((fault.rule(), fault.operation()), (Rule::Footprint, name), "{fault}");
        }
    }
}
