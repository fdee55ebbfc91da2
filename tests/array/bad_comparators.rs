//! No comparator can lose or duplicate an element.

use std::cell::Cell;
use std::cmp::Ordering;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use lazy_effects::array::{LazySlice, LazyVec};
use rand::RngExt;

use crate::{patterns, sorted};

const LEN: usize = 400;

/// A key, and two counts of its comparisons.
type Element = (Rc<(usize, Cell<u32>)>, Cell<u32>);

/// Sorts and reads with a comparator that may panic, and checks what is left.
fn assert_survives(
    is_stable: bool,
    first_read: usize,
    mut cmp: impl FnMut(usize, usize) -> Ordering,
) {
    let originals: Vec<_> = patterns::shuffled_indices(LEN)
        .into_iter()
        .map(|key| Rc::new((key, Cell::new(0))))
        .collect();
    // The second count lives in the element itself, so a stale copy would show.
    let mut elements: Vec<_> =
        originals.iter().map(|original| (Rc::clone(original), Cell::new(0))).collect();
    let mut lazy = LazySlice::new(&mut elements);
    lazy.set_threshold(8);
    let cmp = |a: &Element, b: &Element| {
        for count in [&a.0.1, &a.1, &b.0.1, &b.1] {
            count.set(count.get() + 1);
        }
        cmp(a.0.0, b.0.0)
    };
    if is_stable {
        lazy.sort_by(.., cmp)
    } else {
        lazy.sort_unstable_by(.., cmp)
    }
    let _ =
        catch_unwind(AssertUnwindSafe(|| (lazy.get(first_read).is_some(), lazy.iter().count())));
    lazy.discard();
    assert!(sorted(elements.iter().map(|element| element.0.0).collect()).into_iter().eq(0..LEN));
    assert!(elements.iter().all(|(original, count)| original.1 == *count));
    drop(elements);
    assert!(originals.iter().all(|original| Rc::strong_count(original) == 1));
}

#[test]
fn a_panic_at_any_point() {
    for (fuse, is_stable) in (0..4000).step_by(37).flat_map(|fuse| [(fuse, false), (fuse, true)]) {
        let mut calls = 0;
        assert_survives(is_stable, fuse % LEN, |a, b| {
            calls += 1;
            if calls > fuse { resume_unwind(Box::new(())) } else { a.cmp(&b) }
        });
    }
}

#[test]
fn an_inconsistent_order() {
    for is_stable in [false, true] {
        for answer in [Ordering::Less, Ordering::Equal, Ordering::Greater] {
            assert_survives(is_stable, 0, |_, _| answer);
        }
        for seed in 0..30 {
            let rng = &mut patterns::rng(seed);
            assert_survives(is_stable, 7 * seed as usize, |_, _| rng.random_range(0..3).cmp(&1));
        }
    }
}

#[test]
fn after_a_panic_reads_refuse_until_it_is_cleared_and_the_elements_can_be_had() {
    let input = patterns::random(20_000, 1);
    for is_cleared in [false, true] {
        let is_broken = Cell::new(false);
        let mut v = LazyVec::from(input.clone());
        v.sort_by(
            ..,
            |a, b| if is_broken.get() { resume_unwind(Box::new(7_u8)) } else { a.cmp(b) },
        );
        let median = *v.get(10_000).unwrap();
        is_broken.set(true);
        let mut first = || catch_unwind(AssertUnwindSafe(|| v.get(0).copied())).unwrap_err();
        assert_eq!(first().downcast_ref(), Some(&7_u8));
        assert!(first().downcast_ref::<String>().unwrap().contains("`QSort` (issued at"));
        assert_eq!(v.get(10_000), Some(&median));
        if is_cleared {
            is_broken.set(false);
            v.clear_failures();
            v.sort(..);
            assert_eq!(v.get(0), input.iter().min());
        }
        assert_eq!(sorted(v.into_vec()), sorted(input.clone()));
    }
}

/// Long enough to be packed. `spoil` is given each key and the number of the call.
fn assert_survives_key<K: Ord>(first_read: usize, spoil: impl Fn(usize, usize) -> K) {
    const LEN: usize = 1500;
    for way in 0..3 {
        let (originals, mut calls) =
            (Vec::from_iter(patterns::shuffled_indices(LEN).into_iter().map(Rc::new)), 0..);
        let mut v = LazyVec::from_iter(originals.iter().map(|key| (Rc::clone(key), [0_u64; 3])));
        let key = |row: &(Rc<usize>, _)| spoil(*row.0, calls.next().unwrap());
        match way {
            0 => v.sort_by_key(.., key),
            1 => v.sort_unstable_by_key(.., key),
            _ => v.sort_by_cached_key(.., key),
        }
        for _ in 0..2 {
            let _ = catch_unwind(AssertUnwindSafe(|| (v.get(first_read).is_some(), v.flush())));
        }
        assert!(sorted(v.into_vec().iter().map(|row| *row.0).collect()).into_iter().eq(0..LEN));
        assert!(originals.iter().all(|original| Rc::strong_count(original) == 1));
    }
}

#[test]
fn a_key_that_panics_or_changes() {
    for (fuse, first_read) in
        (0..4000).step_by(331).zip([usize::MAX, 0, 700, 1499].into_iter().cycle())
    {
        let burn = |call| assert!(call != fuse || resume_unwind(Box::new(())));
        assert_survives_key(first_read, |key, call| (burn(call), key).1);
        assert_survives_key(first_read, |key, call| (burn(call), format!("{key:09}")).1);
        assert_survives_key(first_read, |key, call| ((key % 200) << 50) + call % (fuse + 1));
        assert_survives_key(first_read, |key, call| {
            format!("{:09}{}", key % 90, "x".repeat(call % 11))
        });
    }
}

#[test]
fn an_owning_iterator_drops_each_element_once_however_it_ends() {
    for fuse in (0..3000).step_by(211) {
        let originals = Vec::from_iter(patterns::shuffled_indices(LEN).into_iter().map(Rc::new));
        let (mut v, mut calls) = (LazyVec::from(originals.clone()), 0..);
        v.set_threshold(8);
        v.sort_by(.., |a, b| {
            if calls.next() == Some(fuse) { resume_unwind(Box::new(())) } else { a.cmp(b) }
        });
        let mut elements = v.into_lazy_iter();
        for _ in 0..2 {
            let _ = catch_unwind(AssertUnwindSafe(|| {
                (elements.next(), elements.next_back(), elements.nth(90))
            }));
        }
        drop(elements);
        assert!(originals.iter().all(|original| Rc::strong_count(original) == 1));
    }
}

#[test]
fn a_sort_that_follows_a_failed_one_does_not_count_on_it() {
    thread_local!(static IS_BROKEN: Cell<bool> = const { Cell::new(false) });
    let sort = |v: &mut LazyVec<'_, usize>| {
        v.sort_by(.., |a, b| if IS_BROKEN.take() { resume_unwind(Box::new(())) } else { a.cmp(b) });
    };
    for is_issued_before_the_failure in [true, false] {
        let mut v = LazyVec::from(patterns::shuffled_indices(5000));
        sort(&mut v);
        if is_issued_before_the_failure {
            v.set(4999, 7);
            sort(&mut v);
        }
        IS_BROKEN.set(true);
        assert!(catch_unwind(AssertUnwindSafe(|| v.get(0).copied())).is_err());
        if !is_issued_before_the_failure {
            sort(&mut v);
        }
        v.clear_failures();
        assert!(v.into_vec().is_sorted());
    }
}

#[test]
fn borrowed_elements_are_never_given_away() {
    let mut names = vec!["Al".to_owned()];
    let mut v = LazyVec::new();
    *v = LazySlice::new(&mut names);
    assert!(catch_unwind(AssertUnwindSafe(|| std::mem::forget(v.into_lazy_iter()))).is_err());
    assert_eq!(names, ["Al"]);
}

#[test]
fn skipping_past_an_element_whose_drop_panics_leaves_the_rest_in_order() {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Fragile(i64);
    impl Drop for Fragile {
        fn drop(&mut self) {
            assert!(self.0 != 10);
        }
    }

    let mut v = LazyVec::from_iter((0..5000).map(|at| Fragile(at * 7919 % 5000)));
    v.sort(..);
    let mut rest = v.into_lazy_iter();
    assert!(catch_unwind(AssertUnwindSafe(|| rest.nth(3000).is_some())).is_err());
    assert!(rest.map(|element| element.0).eq(3000..5000));
}

/// It panics when dropped, if it is the one that is armed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Armed(usize, bool, Rc<()>);

impl Drop for Armed {
    fn drop(&mut self) {
        if self.1 {
            resume_unwind(Box::new(()));
        }
    }
}

#[test]
fn a_pending_write_whose_drop_panics_spoils_nothing_else() {
    let token = Rc::new(());
    let with_write_at = |at| {
        let keys = patterns::shuffled_indices(6000).into_iter();
        let mut v = LazyVec::from_iter(keys.map(|key| Armed(key, false, Rc::clone(&token))));
        v.sort(..);
        v.set(at, Armed(at, true, Rc::clone(&token)));
        v
    };
    assert!(catch_unwind(AssertUnwindSafe(|| drop(with_write_at(5)))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| drop(with_write_at(5).into_lazy_iter()))).is_err());
    assert_eq!(Rc::strong_count(&token), 1);

    let mut rest = with_write_at(5).into_lazy_iter();
    assert!(catch_unwind(AssertUnwindSafe(|| rest.nth(3000).is_some())).is_err());
    assert!(rest.map(|element| element.0).eq(3000..6000));

    let mut v = with_write_at(5000);
    assert!(catch_unwind(AssertUnwindSafe(|| v.truncate(3000))).is_err());
    assert!(v.iter().map(|element| element.0).eq(0..3000));
}
