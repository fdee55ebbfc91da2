//! Running programs on the user's instruction set.

use std::collections::HashMap;
use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};

use super::dice::Dice;
use super::program::Call;
use crate::op::failure::panic_message;
use crate::op::mode::Rules;
use crate::{Cause, Delayed, Error, Eval, LazyRuntime, Limits, Mode};

type Outcome<T, Op> = Result<T, Error<<Op as Eval>::Error>>;
type Answer<Op> = Outcome<<Op as Eval>::Output, Op>;

/// The calls that force, in their serial or their parallel form.
pub(super) struct Forcing<Op: Eval> {
    set_up: fn(&mut LazyRuntime<Op>),
    run: fn(&mut LazyRuntime<Op>, Op) -> Answer<Op>,
    force: fn(&mut LazyRuntime<Op>, Delayed<Op>) -> Answer<Op>,
    flush: fn(&mut LazyRuntime<Op>) -> Outcome<(), Op>,
}

impl<Op: Eval> Forcing<Op> {
    pub fn serial() -> Self {
        Self {
            set_up: |_| (),
            run: LazyRuntime::run,
            force: LazyRuntime::force,
            flush: LazyRuntime::flush,
        }
    }

    #[cfg(feature = "parallel")]
    pub fn parallel() -> Self
    where
        Op: Eval<State: crate::share::Share, Output: Send, Error: Send + Sync> + Send,
    {
        let set_up = |runtime: &mut LazyRuntime<Op>| {
            runtime.set_parallel_threshold(std::time::Duration::ZERO)
        };
        Self {
            set_up,
            run: LazyRuntime::par_run,
            force: LazyRuntime::par_force,
            flush: LazyRuntime::par_flush,
        }
    }
}

type NewState<'a, S> = Box<dyn Fn() -> S + 'a>;
type SameState<'a, S> = Box<dyn Fn(&S, &S) -> bool + 'a>;

pub(super) struct Subject<'a, Op: Eval> {
    pub new_state: NewState<'a, Op::State>,
    pub new_op: Box<dyn Fn(&mut Dice) -> Op + 'a>,
    pub same_state: SameState<'a, Op::State>,
    pub forcing: Forcing<Op>,
}

/// What a program that ran to its end could see.
pub(super) struct Observed<Op: Eval> {
    /// Each with the number of the call that returned it.
    pub results: Vec<(usize, Op::Output)>,
    pub state: Op::State,
}

/// How a program failed.
pub(super) struct Crash {
    pub call: usize,
    pub message: String,
    /// The operation, if it was a nested one's footprint that was wrong.
    pub escaped_from: Option<&'static str>,
}

impl<Op: Eval<Output: PartialEq + Debug> + Clone> Subject<'_, Op> {
    pub fn execute(&self, program: &[Call<Op>], rules: Rules) -> Result<Observed<Op>, Crash> {
        let mut runtime = LazyRuntime::with_rules((self.new_state)(), Mode::Lazy, rules);
        let serial = Forcing::serial();
        let forcing = if rules.delay { &self.forcing } else { &serial };
        (forcing.set_up)(&mut runtime);

        let mut call = 0;
        let mut results = Vec::new();
        let mut handles = HashMap::new();
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            for step in program.iter().cloned() {
                match step {
                    Call::Submit(op) => runtime.submit(op)?,
                    Call::Run(op) => results.push((call, (forcing.run)(&mut runtime, op)?)),
                    Call::Delay(handle, op) => drop(handles.insert(handle, runtime.delay(op)?)),
                    Call::Force(handle) => {
                        let result = handles
                            .remove(&handle)
                            .map(|handle| (forcing.force)(&mut runtime, handle));
                        results.extend(result.transpose()?.map(|result| (call, result)));
                    }
                    Call::Release(handle) => drop(handles.remove(&handle)),
                    Call::SetStripLen(len) => runtime.set_strip_len(len),
                    Call::LimitBatches(len) => {
                        runtime.set_limits(Limits::new().batch(len.min(rules.batch_len as usize)));
                    }
                }
                call += 1;
            }
            (forcing.flush)(&mut runtime)
        }));
        let state = runtime.discard();
        match outcome {
            Ok(Ok(())) => Ok(Observed { results, state }),
            Ok(Err(error)) => {
                let escape = error
                    .failures()
                    .iter()
                    .find(|failure| matches!(failure.cause(), Cause::Escaped { .. }));
                let message = escape.unwrap_or(error.first()).to_string();
                Err(Crash {
                    call,
                    message,
                    escaped_from: escape.map(|failure| failure.operation()),
                })
            }
            Err(payload) => Err(Crash {
                call,
                message: format!("a panic: {}", panic_message(&*payload)),
                escaped_from: None,
            }),
        }
    }

    pub fn strictly(&self, program: &[Call<Op>]) -> Result<Observed<Op>, Crash> {
        self.execute(program, Rules::of(Mode::Strict))
    }

    pub fn lazily(&self, program: &[Call<Op>]) -> Result<Observed<Op>, Crash> {
        self.execute(program, Rules::of(Mode::Lazy))
    }

    /// Leaves out the operations that fail when run strictly: no rule is at fault for those.
    pub fn without_failures(&self, mut program: Vec<Call<Op>>) -> Vec<Call<Op>> {
        while let Err(Crash { call, escaped_from: None, .. }) = self.strictly(&program)
            && call < program.len()
        {
            program.remove(call);
        }
        program
    }

    /// How lazy execution differs from strict, if it does.
    pub fn disagreement(&self, program: &[Call<Op>]) -> Option<String> {
        self.disagreement_under(program, Rules::of(Mode::Lazy))
    }

    pub fn disagreement_under(&self, program: &[Call<Op>], rules: Rules) -> Option<String> {
        let strict = match self.strictly(program) {
            Ok(strict) => strict,
            Err(crash) => return crash.escaped_from.map(|_| crash.message),
        };
        let lazy = match self.execute(program, rules) {
            Ok(lazy) => lazy,
            Err(crash) => return Some(format!("only the lazy run fails, with {}", crash.message)),
        };
        match strict.results.iter().zip(&lazy.results).find(|(strict, lazy)| strict != lazy) {
            Some(((call, strict), (_, lazy))) => {
                Some(format!("line {} gives {strict:?} strictly, but {lazy:?} lazily", call + 1))
            }
            None => (!(self.same_state)(&strict.state, &lazy.state))
                .then(|| "the final states differ".to_owned()),
        }
    }
}
