//! Random programs, against a `Vec`.

use std::fmt::Debug;
use std::ops::Range;

use lazy_effects::Mode;
use lazy_effects::array::{Kernel, LazySlice, LazyVec, Order};
use rand::{Rng, RngExt};

use crate::patterns::rng;

fn range(rng: &mut impl Rng, len: usize) -> Range<usize> {
    let (a, b) = (rng.random_range(0..=len), rng.random_range(0..=len));
    if rng.random_ratio(1, 3) { 0..len } else { a.min(b)..a.max(b) }
}

/// `coarse` is a key with many ties, so that stability shows.
fn follow<T: Clone + Debug + Ord + 'static>(
    seed: u64,
    longest: usize,
    make: fn(u64) -> T,
    coarse: fn(&T) -> u8,
) {
    let rng = &mut rng(seed);
    let values = [2, 50, u64::MAX][rng.random_range(0..3)];
    let mut model: Vec<T> =
        (0..rng.random_range(0..longest)).map(|_| make(rng.random_range(0..values))).collect();
    let mode = [Mode::Strict, Mode::Coarse, Mode::Lazy][rng.random_range(0..8).min(2)];
    let (mut v, shared) = (LazyVec::with_mode(model.clone(), mode), Order::by_key(coarse));
    v.set_threshold([0, 4, 100][rng.random_range(0..3)]);
    v.set_kernel(Kernel::available().cycle().nth(seed as usize).unwrap());
    for _ in 0..20 {
        let (span, at, value) = (
            range(rng, model.len()),
            rng.random_range(0..=model.len()),
            make(rng.random_range(0..values)),
        );
        match rng.random_range(0..14) {
            0 => {
                v.sort(span.clone());
                model[span].sort();
            }
            1 => {
                v.sort_unstable(span.clone());
                model[span].sort();
            }
            2 => {
                v.sort_by_key(span.clone(), coarse);
                model[span].sort_by_key(coarse);
            }
            3 => {
                v.sort_with(span.clone(), &shared);
                model[span].sort_by_key(coarse);
            }
            4 => {
                v.sort_unstable_by(span.clone(), |a, b| b.cmp(a));
                model[span].sort_by(|a, b| b.cmp(a));
            }
            5 if span.len() < 100 => {
                v.bubble_sort(span.clone());
                model[span].sort();
            }
            6 if at < model.len() => {
                v.set(at, value.clone());
                model[at] = value;
            }
            7 if span.len() < model.len() / 2 => {
                v.fill(span.clone(), value.clone());
                model[span].fill(value);
            }
            8 => {
                v.push(value.clone());
                model.push(value);
            }
            9 => assert_eq!(v.slice(span.clone()), &model[span], "seed {seed}"),
            10 => {
                let (mut lazy, mut plain, mut seen) = (v.iter(), model.iter(), Vec::new());
                for _ in 0..8 {
                    let skip = rng.random_range(0..=span.len() / 4);
                    seen.push(match rng.random_range(0..4) {
                        0 => (lazy.next(), plain.next()),
                        1 => (lazy.next_back(), plain.next_back()),
                        2 => (lazy.nth(skip), plain.nth(skip)),
                        _ => (lazy.nth_back(skip), plain.nth_back(skip)),
                    });
                    assert_eq!(lazy.len(), plain.len());
                }
                // Compared last, to show that sorting on has not moved what was yielded.
                assert!(
                    lazy.eq(plain) && seen.iter().all(|(lazy, plain)| lazy == plain),
                    "seed {seed}"
                );
            }
            _ => assert_eq!(v.get(at), model.get(at), "seed {seed}"),
        }
    }
    assert_eq!(v.into_vec(), model, "seed {seed}");
}

#[test]
fn records_behave_as_in_a_vec() {
    (0..600)
        .for_each(|seed| follow(seed, 200, |x| (x as u8 % 5, x.to_string()), |record| record.0));
}

#[test]
fn numbers_behave_as_in_a_vec() {
    (0..60).for_each(|seed| follow(seed, 2000, |x| x as i64, |&x| x as u8));
    (0..60).for_each(|seed| follow(seed, 2000, |x| x as u32, |&x| x as u8));
}

#[test]
fn a_slice_is_finished_when_dropped_and_left_whole_when_discarded() {
    let input = crate::patterns::random(5000, 1);
    for is_discarded in [false, true] {
        let mut elements = input.clone();
        let mut lazy = LazySlice::new(&mut elements);
        lazy.sort(..);
        let least = *lazy.get(0).unwrap();
        if is_discarded {
            lazy.discard()
        } else {
            drop(lazy)
        }
        assert_eq!((elements[0], elements.is_sorted()), (least, !is_discarded));
        assert_eq!(crate::sorted(elements), crate::sorted(input.clone()));
    }
}

#[test]
#[cfg(feature = "check")]
fn the_rules_of_the_instruction_set_are_true() {
    use lazy_effects::array::{ArrayOp, ELEMENTS};
    use lazy_effects::check::{Checker, Dice};
    use lazy_effects::share::Cells;

    let orders = [Order::natural(), Order::by_key(|x: &i64| x % 3)];
    let op = |dice: &mut Dice| match dice.below(7) {
        0 | 1 => ArrayOp::sort(dice.range(10), dice.pick(&orders)).with_threshold(dice.below(4)),
        2 => ArrayOp::sort_unstable(dice.range(10), Order::natural()).with_threshold(0),
        3 => ArrayOp::bubble_sort(dice.range(10), dice.pick(&orders)),
        4 => ArrayOp::write(dice.below(10), dice.int(0..50)),
        5 => ArrayOp::fill(dice.range(10), dice.int(0..50)),
        _ => ArrayOp::read(dice.below(10)),
    };
    let checker = || {
        Checker::new(
            || Cells::new(ELEMENTS, vec![7, 2, 9, 0, 4, 8, 1, 6, 3, 5]),
            op,
            |a, b| a.range(..) == b.range(..),
        )
    };
    checker().assert();
    #[cfg(feature = "parallel")]
    checker().in_parallel().programs(300).assert();
}
