//! What runs, and when.

use std::cell::Cell;
use std::rc::Rc;

use lazy_effects::Mode;
use lazy_effects::inspect::Compare;
use lazy_effects::object::Objects;

use crate::{MADE, number, panic_of};

#[test]
fn a_read_runs_only_what_it_needs_and_sees_objects_as_of_each_call() {
    let objects = Objects::new();
    let mut sum = objects.insert(number(1));
    let unrelated = objects.call((), |()| number(9));
    let before = objects.call(&sum, |sum| number(sum.0 * 10));
    objects.update((&mut sum, &before), |(sum, before)| sum.0 += before.0);
    assert_eq!((before.with(|n| n.0), MADE.get()), (10, 2));
    assert_eq!((sum.into_inner().0, MADE.get()), (11, 2));
    objects.flush();
    assert_eq!((MADE.get(), unrelated.with(|n| n.0)), (3, 9));
}

#[test]
fn a_call_takes_eight_objects_of_any_types() {
    let objects = Objects::new();
    let (mut text, n) = (objects.insert(String::new()), objects.insert(1_u8));
    objects.update((&n, &n, &n, &mut text, &n, &n, &n, &n), |(a, b, c, text, d, e, f, g)| {
        *text = (a + b + c + d + e + f + g).to_string();
    });
    assert_eq!(text.into_inner(), "7");
}

#[test]
fn a_read_may_read_other_objects_and_make_calls() {
    let objects = Objects::new();
    let a = objects.call((), |()| 2);
    let b = objects.call(&a, |a| a * 3);
    let c = a.with(|&x| b.with(|&y| a.with(|&z| objects.call(&b, move |b| b + x + y + z))));
    assert_eq!(c.into_inner(), 16);
}

#[test]
fn an_update_that_changes_no_object_is_never_dropped() {
    let (objects, seen) = (Objects::new(), Rc::new(Cell::new(0)));
    let (source, sink) = (objects.call((), |()| 7), Rc::clone(&seen));
    objects.update(&source, move |source| sink.set(*source));
    drop(source);
    assert_eq!(seen.get(), 0);
    drop(objects);
    assert_eq!(seen.get(), 7);
}

#[test]
fn misused_handles_get_a_clear_panic() {
    let (objects, others) = (Objects::new(), Objects::new());
    let foreign = others.insert(1);
    assert!(panic_of(|| objects.call(&foreign, |n| *n)).contains("belongs to another `Objects`"));

    let hidden = objects.insert(1);
    let result = objects.call((), move |()| hidden.with(|n| *n));
    assert!(panic_of(|| result.with(|n| *n)).contains("name that object among its arguments"));
    assert_eq!(objects.clear_failures().len(), 1);
}

#[test]
fn explanations_and_profiles_name_the_function_and_the_line() {
    let objects = Objects::new();
    objects.start_profile();
    let (a, line) = (objects.call((), |()| 1), line!());
    let (b, _unrelated) = (objects.call(&a, |a| a + 1), objects.call((), |()| 0));
    let why = b.explain();
    let first = &why.steps()[0];
    assert_eq!((why.len(), first.issued_at().line()), (2, line));
    assert!(first.name().ends_with("name_the_function_and_the_line"), "{why}");
    assert_eq!((b.into_inner(), objects.pending_trace().len()), (2, 1));
    let rows = objects.finish_profile().by_line();
    let row = rows.iter().find(|row| row.issued_at.unwrap().line() == line).unwrap();
    assert_eq!(row.stats.forced, 1);
}

#[test]
fn the_modes_can_be_compared() {
    let comparison = Compare::new().rounds(1).run(
        |mode| Ok(Objects::with_mode(mode)),
        |objects| {
            let table: Vec<_> = (0..10).map(|n| objects.call((), move |()| n * n)).collect();
            Ok(table[7].with(|square| *square))
        },
    );
    let comparison = comparison.unwrap();
    let avoided = [Mode::Strict, Mode::Lazy].map(|mode| comparison.timing(mode).stats.avoided());
    assert_eq!((comparison.answer, avoided), (49, [0, 9]));
}

#[test]
#[cfg(feature = "parallel")]
fn calls_that_only_share_what_they_read_run_at_once() {
    use std::sync::Barrier;
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        let objects = Objects::parallel(Mode::Lazy);
        let both = objects.insert(Barrier::new(2));
        let [a, b] = [(); 2].map(|()| objects.call(&both, |both| both.wait().is_leader()));
        assert!(objects.call((&a, &b), |(a, b)| a != b).into_inner());
    });
}
