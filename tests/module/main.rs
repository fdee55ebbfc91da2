//! Lazy modules.

#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/process.rs"]
mod process;

mod depth;
mod failures;
mod footprints;
mod groups;
mod programs;

use std::cell::RefCell;

use lazy_effects::module::{InitError, InitResult, Program};

thread_local! {
    static SAID: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

fn say(word: impl ToString) {
    SAID.with_borrow_mut(|said| said.push(word.to_string()));
}

fn saying(word: &'static str) -> impl Fn(&Program) -> InitResult<()> {
    move |_| {
        say(word);
        Ok(())
    }
}

/// What was said, then the result if it is not `()`, or "error" for unsound initialization.
fn transcript<T: std::fmt::Debug>(result: Result<T, InitError>) -> String {
    match result.map(|value| format!("{value:?}")) {
        Ok(unit) if unit == "()" => {}
        Ok(value) => say(value.trim_matches('"')),
        Err(InitError::Unsound { .. }) => say("error"),
        Err(other) => panic!("{other}"),
    }
    SAID.take().join(" ")
}
