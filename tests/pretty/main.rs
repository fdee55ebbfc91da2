//! The streaming printer.

#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/patterns.rs"]
mod patterns;
#[path = "../support/process.rs"]
mod process;

mod naive;
mod streaming;
mod vectors;
mod widths;

use lazy_effects::generator::{self, Producer};
use lazy_effects::pretty::{self, Event, Unbalanced};

/// Braces are groups, `_` is a break, `!` a forced one, and `>` and `<` indent by two.
fn events(notation: &str) -> impl Iterator<Item = Event<'static>> + Clone {
    notation.chars().map(|symbol| match symbol {
        '{' => Event::Open,
        '}' => Event::Close,
        '_' => Event::Line,
        '!' => Event::HardLine,
        '>' => Event::Indent(2),
        '<' => Event::Indent(-2),
        text => Event::text(text.to_string()),
    })
}

fn print(notation: &str, width: usize) -> Result<String, Unbalanced> {
    pretty::layout(generator::from_iter(events(notation)).fallible(), width).collect()
}
