//! Random programs, against a `Vec`.

use std::cmp::Reverse;
use std::fmt::Debug;
use std::mem;
use std::ops::Range;

use lazy_effects::array::{Kernel, LazySlice, LazyVec, Order};
use lazy_effects::{Evict, Limits, Mode};
use rand::{Rng, RngExt};

use crate::patterns::rng;
use crate::table::{self, Column, Row, Table};

fn range(rng: &mut impl Rng, len: usize) -> Range<usize> {
    let (a, b) = (rng.random_range(0..=len), rng.random_range(0..=len));
    if rng.random_ratio(1, 3) { 0..len } else { a.min(b)..a.max(b) }
}

/// `coarse` is a key with many ties, so that stability shows.
fn follow<T: Clone + Debug + Ord + 'static, K: Ord + 'static>(
    seed: u64,
    longest: usize,
    make: fn(u64) -> T,
    coarse: fn(&T) -> K,
    columns: &[Column<T>],
) {
    follow_within(Limits::new(), seed, longest, make, coarse, columns);
}

fn follow_within<T: Clone + Debug + Ord + 'static, K: Ord + 'static>(
    limits: Limits,
    seed: u64,
    longest: usize,
    make: fn(u64) -> T,
    coarse: fn(&T) -> K,
    columns: &[Column<T>],
) {
    let rng = &mut rng(seed);
    let values = [2, 50, 2000, u64::MAX][rng.random_range(0..4)];
    let mut model: Vec<T> =
        (0..rng.random_range(0..longest)).map(|_| make(rng.random_range(0..values))).collect();
    let mode = [Mode::Strict, Mode::Coarse, Mode::Lazy][rng.random_range(0..8).min(2)];
    let (mut v, shared) = (LazyVec::with_mode(model.clone(), mode), Order::by_key(coarse));
    v.set_limits(limits);
    v.set_threshold([0, 4, 100][rng.random_range(0..3)]);
    v.set_kernel(Kernel::available().cycle().nth(seed as usize).unwrap());
    let orders = [Order::natural(), Order::natural().reversed(), shared.clone(), shared.reversed()];
    let usual = rng.random_range(0..orders.len());
    let sort_model = |model: &mut [T], order| match order {
        0 => model.sort(),
        1 => model.sort_by(|a, b| b.cmp(a)),
        2 => model.sort_by_key(coarse),
        _ => model.sort_by_key(|x| Reverse(coarse(x))),
    };
    for _ in 0..24 {
        let (span, at, value) = (
            range(rng, model.len()),
            rng.random_range(0..=model.len()),
            make(rng.random_range(0..values)),
        );
        match rng.random_range(0..32) {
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
                let order = rng.random_range(0..orders.len());
                v.sort_with(span.clone(), &orders[order]);
                sort_model(&mut model[span], order);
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
            11 => {
                v.sort_by_cached_key(span.clone(), coarse);
                model[span].sort_by_key(coarse);
            }
            12 => assert_eq!(v.pop(), model.pop(), "seed {seed}"),
            13 if at > model.len() / 2 || at == 0 => {
                v.truncate(at);
                model.truncate(at);
            }
            14 if rng.random_ratio(1, 3) => {
                let all_but_every_ninth = || {
                    let mut turns = (0..9).cycle();
                    move |_: &T| turns.next() != Some(3)
                };
                v.retain(all_but_every_ninth());
                model.retain(all_but_every_ninth());
            }
            // Live data: a few more, the same order again, and perhaps a read.
            15..19 => {
                for _ in 0..rng.random_range(1..5) {
                    let count = rng.random_range(0..=model.len() / 12);
                    let new = Vec::from_iter((0..count).map(|_| make(rng.random_range(0..values))));
                    v.extend(new.clone());
                    model.extend(new);
                    v.sort_with(.., &orders[usual]);
                    sort_model(&mut model, usual);
                    let anywhere = rng.random_range(0..=model.len());
                    let at = [at, anywhere, 0, model.len().wrapping_sub(1), usize::MAX]
                        [rng.random_range(0..5)];
                    assert_eq!(v.get(at), model.get(at), "seed {seed}");
                }
            }
            19 => {
                v.insert(at, value.clone());
                model.insert(at, value);
            }
            20 if at < model.len() => assert_eq!(v.remove(at), model.remove(at), "seed {seed}"),
            21 => {
                let mut copy = v.clone();
                if rng.random() {
                    mem::swap(&mut v, &mut copy);
                }
                assert_eq!(copy.slice(span.clone()), &model[span], "seed {seed}");
            }
            22 if rng.random_ratio(1, 20) => {
                v.clear();
                model.clear();
            }
            23..29 => {
                let plain = [
                    Column::new(Order::natural(), T::cmp),
                    Column::new(orders[2].clone(), move |a, b| coarse(a).cmp(&coarse(b))),
                ];
                let columns = if columns.is_empty() { &plain } else { columns };
                let span = if rng.random_ratio(1, 6) { span } else { 0..model.len() };
                let mut table = Table { v: &mut v, model: &mut model, span, seed };
                table.use_at_random(rng, columns, |rng| make(rng.random_range(0..values)));
            }
            _ => assert_eq!(v.get(at), model.get(at), "seed {seed}"),
        }
    }
    if rng.random() {
        return assert_eq!(v.into_vec(), model, "seed {seed}");
    }
    let (mut lazy, mut plain) = (v.into_lazy_iter(), model.into_iter());
    for _ in 0..8 {
        let skip = rng.random_range(0..=plain.len() / 3 + 1);
        let (lazy, plain) = match rng.random_range(0..3) {
            0 => (lazy.next(), plain.next()),
            1 => (lazy.next_back(), plain.next_back()),
            _ => (lazy.nth(skip), plain.nth(skip)),
        };
        assert_eq!(lazy, plain, "seed {seed}");
    }
    assert!(lazy.len() == plain.len() && lazy.eq(plain), "seed {seed}");
}

#[test]
fn records_behave_as_in_a_vec() {
    (0..400).for_each(|seed| {
        follow(seed, 200, |x| (x as u8 % 5, x.to_string()), |record| record.0, &[])
    });
}

#[test]
fn numbers_behave_as_in_a_vec() {
    (0..30).for_each(|seed| follow(seed, 2000, |x| x as i64, |&x| x as u8, &[]));
    (0..30).for_each(|seed| follow(seed, 2000, |x| x as u32, |&x| x as u8, &[]));
}

/// Long enough for keys to be packed, and for pages to be taken in one read.
#[test]
fn rows_and_strings_behave_as_in_a_vec() {
    for seed in 0..8 {
        follow(
            seed,
            5000,
            |x| (x.wrapping_mul(x), x),
            |row| row.0 as i64 >> 50 << 40 | row.0 as i64 & 1,
            &[],
        );
        follow(
            seed,
            4000,
            |x| format!("{x:o}"),
            |text| text[text.len().saturating_sub(4)..].to_owned(),
            &[],
        );
    }
}

/// The longest are for the elements that a page displaces to stay so over several clicks.
#[test]
fn tables_behave_as_in_a_vec() {
    let rounds = std::env::var("LAZY_EFFECTS_TABLES").map_or(1, |rounds| rounds.parse().unwrap());
    let columns = table::columns();
    for (count, longest) in [(300, 150), (30, 2500), (2, 20_000)] {
        (0..count * rounds)
            .for_each(|seed| follow(seed, longest, Row::new, |row| row.age, &columns));
    }
}

#[test]
fn tight_limits_change_no_answer() {
    let columns = table::columns();
    for seed in 0..300 {
        let evict = [Evict::Oldest, Evict::Newest][seed as usize % 2];
        let limits = Limits::new().entries([0, 1, 2, 3, 6][seed as usize % 5]).evict(evict);
        follow_within(limits, seed, 150, Row::new, |row| row.age, &columns);
        if seed < 40 {
            follow_within(limits, seed, 2000, |x| x as i64, |&x| x as u8, &[]);
        }
    }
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

    let (thirds, halves) = (Order::by_key(|x: &i64| x % 3), Order::by_key(|x: &i64| x % 2));
    let both = thirds.clone().then(halves.clone().reversed());
    let orders = [Order::natural(), thirds, halves, both];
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
