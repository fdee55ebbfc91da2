//! The leak tests. The endless ones are capped.

use lazy_effects::promise::{Promise, Stream, delay, eager, lazy};

use crate::heap;
use crate::process::{DEEP, on_small_stack};

fn assert_bounded(work: fn(usize)) {
    on_small_stack(move || {
        let [short, long] = [DEEP / 100, DEEP].map(|steps| heap::usage(|| work(steps)));
        assert_eq!((long.peak, long.live), (short.peak, 0));
    });
}

fn from(n: usize) -> Stream<usize> {
    Stream::delay(move || Some((n, from(n + 1))))
}

fn spin(steps: usize) -> Promise<()> {
    lazy(move || if steps == 0 { eager(()) } else { spin(steps - 1) })
}

fn walk(stream: Stream<usize>, until: usize) -> Promise<usize> {
    lazy(move || match stream.force().unwrap() {
        (&head, _) if head == until => eager(head),
        (_, tail) => walk(tail.clone(), until),
    })
}

#[test]
fn l1_and_l2_spinning_with_or_without_a_handle() {
    assert_bounded(|steps| {
        let () = *lazy(move || spin(steps)).force();
        let kept = spin(steps);
        kept.clone().force();
        assert!(kept.get().is_some());
    });
}

#[test]
fn l3_and_l4_walking_with_or_without_a_handle() {
    assert_bounded(|steps| {
        assert_eq!(*lazy(move || walk(from(0), steps)).force(), steps);
        let kept = walk(from(0), steps);
        assert_eq!((*kept.clone().force(), kept.get()), (steps, Some(&steps)));
    });
}

#[test]
fn l5_filtering_for_a_distant_item() {
    assert_bounded(|steps| {
        assert_eq!(*from(0).filter(move |&n| n == steps).force().unwrap().0, steps)
    });
}

#[test]
fn l6_the_nth_item() {
    assert_eq!(from(0).filter(|&n| n == 0).nth(0).force(), &Some(0));
    assert_bounded(|steps| assert_eq!(from(0).nth(steps).force(), &Some(steps)));
}

#[test]
fn l7_the_third_multiple() {
    assert_eq!(from(0).filter(|n| n % 7 == 0).nth(3).force(), &Some(21));
    assert_bounded(|steps| {
        let k = steps / 3;
        assert_eq!(from(0).filter(move |n| n % k == 0).nth(3).force(), &Some(3 * k));
    });
}

#[test]
fn deep_chains_force_and_drop_on_a_small_stack() {
    on_small_stack(|| {
        let chain = || (0..DEEP).fold(eager(7), |next, _| lazy(|| next));
        let usage = heap::usage(|| {
            assert_eq!(*chain().force(), 7);
            drop(chain());
            drop((0..DEEP).fold(eager(0), |next, _| delay(move || next.force() + 1)));
            let start = from(0);
            assert_eq!(start.clone().into_iter().nth(DEEP), Some(DEEP));
        });
        assert_eq!(usage.live, 0);
    });
}
