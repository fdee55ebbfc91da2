//! Latency, memory and depth.

use std::cell::Cell;

use lazy_effects::generator::{self, Producer};
use lazy_effects::pretty::{self, Doc, Event, Unbalanced};

use crate::process::on_small_stack;
use crate::{events, heap};

fn layout<'a>(
    events: impl Iterator<Item = Event<'a>>,
    width: usize,
) -> impl Producer<Item = std::borrow::Cow<'a, str>, Error = Unbalanced> {
    pretty::layout(generator::from_iter(events).fallible(), width)
}

#[test]
fn output_comes_no_later_than_in_the_paper() {
    for (width, latest) in [(1, 3), (2, 5), (3, 6), (4, 7), (5, 9)] {
        let seen = Cell::new(0);
        let first =
            layout(events("{A_{B_C}}").inspect(|_| seen.set(seen.get() + 1)), width).find(|_| true);
        assert!(first == Ok(Some("A".into())) && seen.get() <= latest);
    }
}

#[test]
fn an_endless_group_produces_output() {
    for endless in ["A_", "{A_", "A_{}"] {
        let start: String =
            layout(events("{").chain(events(endless).cycle()), 80).take(4).collect().unwrap();
        assert_eq!(start, "A\nA\n");
    }
}

/// The peak memory for `count` events that repeat `pattern`, inside a group with a pending break.
fn peak(pattern: &str, count: usize, width: usize) -> isize {
    let pattern: Vec<_> = events(pattern)
        .map(|event| if let Event::Text(_) = event { Event::text("A") } else { event })
        .collect();
    let stream = events("{_").chain(pattern.iter().cloned().cycle().take(count));
    heap::usage(|| assert_eq!(layout(stream, width).for_each(drop), Err(Unbalanced::Unclosed))).peak
}

#[test]
fn memory_depends_on_the_width_alone() {
    assert_eq!(peak("{A_A}", 10_000_000, 80), peak("{A_A}", 10_000, 80));
    for pattern in ["{", "{}", "{A", "{_", "><"] {
        assert_eq!(peak(pattern, 200_000, 80), peak(pattern, 10_000, 80), "{pattern}");
    }
    assert!(peak("{A_A}", 100_000, 1000) < 200 * 1000);
}

#[test]
fn a_million_nested_groups_take_no_stack_and_linear_time() {
    on_small_stack(|| {
        let core = || Doc::text("A") + Doc::line() + "B";
        assert_eq!((0..1_000_000).fold(core(), |inner, _| inner.group()).render(3), "A B");
        let nested = (0..1_000_000).fold(core(), |inner, _| (Doc::line() + inner).group());
        assert_eq!(nested.clone().render(80).len(), 1_000_003);
    });
}
