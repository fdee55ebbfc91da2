//! The checker catches each kind of false rule, shrinks it, and blames the right one.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering};

use lazy_effects::check::{Checker, Dice, Rule};
use lazy_effects::{Context, Eval, Merge, Reified, Resource};

const CELLS: Resource = Resource::new(0);
const LEN: usize = 8;

/// Every variant is true, except where a comment says otherwise.
#[derive(Clone, Debug, Reified)]
#[reified(merge = merge, commute = commute)]
enum Op {
    #[reified(reads(CELLS, *_0..=*_0))]
    Get(usize),
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Set(usize, i64),
    #[reified(writes(CELLS, *_0..=*_0))]
    Add(usize, i64),
    /// Its range is one too short.
    #[reified(writes(CELLS, _0.start.._0.end.saturating_sub(1)))]
    Short(Range<usize>),
    /// A write, declared as a read.
    #[reified(reads(CELLS, *_0..=*_0))]
    Sneaky(usize),
    /// A write, declared as an overwrite.
    #[reified(overwrites(CELLS, *_0..=*_0))]
    Greedy(usize),
    /// Said to commute with additions.
    #[reified(writes(CELLS, *_0..=*_0))]
    Double(usize),
    /// Multiplies and adds. Its merge has the arguments swapped.
    #[reified(writes(CELLS, *_0..=*_0))]
    Affine(usize, i64, i64),
    /// Merges with any sort that it overlaps, as in the paper's appendix.
    #[reified(writes(CELLS, _0.clone()))]
    Sort(Range<usize>),
    /// Said to be the same in parts.
    #[reified(writes(CELLS, _0.clone()), split(_0))]
    Reverse(Range<usize>),
    /// Its nested operation is outside its footprint.
    #[reified(writes(CELLS, *_0..=*_0))]
    Leaky(usize),
    /// Differs from run to run.
    #[reified(writes(CELLS, *_0..=*_0))]
    Clock(usize),
}

fn commute(older: &Op, newer: &Op) -> bool {
    matches!((older, newer), (Op::Add(..) | Op::Double(_), Op::Add(..)))
}

fn merge(older: &mut Op, newer: Op) -> Merge<Op> {
    match (older, newer) {
        (Op::Affine(_, factor, offset), Op::Affine(_, by, plus)) => {
            (*factor, *offset) =
                (factor.wrapping_mul(by), factor.wrapping_mul(plus).wrapping_add(*offset))
        }
        (Op::Sort(range), Op::Sort(other)) => {
            *range = range.start.min(other.start)..range.end.max(other.end)
        }
        (_, newer) => return Merge::Separate(newer),
    }
    Merge::Absorbed
}

impl Eval for Op {
    type State = [i64; LEN];
    type Output = i64;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Infallible> {
        static TICKS: AtomicI64 = AtomicI64::new(0);
        let cells = cx.state();
        match self {
            Self::Get(at) => return Ok(cells[at]),
            Self::Set(at, value) => cells[at] = value,
            Self::Add(at, amount) => cells[at] += amount,
            Self::Short(range) => cells[range].iter_mut().for_each(|cell| *cell *= 3),
            Self::Sneaky(at) | Self::Greedy(at) | Self::Double(at) => cells[at] *= 2,
            Self::Affine(at, factor, offset) => cells[at] = cells[at] * factor + offset,
            Self::Sort(range) => cells[range].sort_unstable(),
            Self::Reverse(range) => cells[range].reverse(),
            Self::Leaky(at) => cx.submit(Self::Set((at + 1) % LEN, 0)),
            Self::Clock(at) => cells[at] = TICKS.fetch_add(1, Ordering::Relaxed),
        }
        Ok(0)
    }
}

fn checker(suspect: fn(&mut Dice) -> Op) -> Checker<'static, Op> {
    let op = move |dice: &mut Dice| match dice.below(4) {
        0 => Op::Get(dice.below(LEN)),
        1 => Op::Set(dice.below(LEN), dice.int(10..20)),
        2 => Op::Add(dice.below(LEN), dice.int(1..9)),
        _ => suspect(dice),
    };
    Checker::new(|| [5, 3, 8, 1, 9, 2, 7, 4], op, PartialEq::eq)
}

#[track_caller]
fn assert_catches(suspect: fn(&mut Dice) -> Op, rule: Rule) {
    for first_seed in (0..10).map(|run| run * 100_000) {
        let fault = checker(suspect).seed(first_seed).run().unwrap_err();
        assert_eq!(
            (fault.rule(), fault.operation()),
            (rule, suspect(&mut Dice::new(0)).name()),
            "{fault}"
        );
        assert!(fault.operations() <= 4, "{fault}");
        let replayed = checker(suspect).seed(fault.seed()).programs(1).run().unwrap_err();
        assert_eq!((replayed.rule(), replayed.operations()), (rule, fault.operations()));
    }
}

#[test]
fn true_rules_pass() {
    checker(|dice| Op::Get(dice.below(LEN))).assert();
}

#[test]
fn a_range_one_too_short() {
    assert_catches(|dice| Op::Short(dice.range(LEN)), Rule::Footprint);
}

#[test]
fn a_write_declared_as_a_read() {
    assert_catches(|dice| Op::Sneaky(dice.below(LEN)), Rule::Footprint);
}

#[test]
fn a_write_declared_as_an_overwrite() {
    assert_catches(|dice| Op::Greedy(dice.below(LEN)), Rule::Overwrite);
}

#[test]
fn a_false_commute() {
    assert_catches(|dice| Op::Double(dice.below(LEN)), Rule::Commute);
}

#[test]
fn a_merge_with_its_arguments_swapped() {
    assert_catches(|dice| Op::Affine(dice.below(LEN), dice.int(2..5), dice.int(1..9)), Rule::Merge);
}

#[test]
fn the_papers_merge_of_overlapping_sorts() {
    assert_catches(|dice| Op::Sort(dice.range(LEN)), Rule::Merge);
}

#[test]
fn a_false_split() {
    assert_catches(|dice| Op::Reverse(dice.range(LEN)), Rule::Split);
}

#[test]
fn a_nested_operation_outside_the_footprint() {
    assert_catches(|dice| Op::Leaky(dice.below(LEN)), Rule::Footprint);
}

#[test]
fn an_operation_that_is_not_repeatable() {
    assert_catches(|dice| Op::Clock(dice.below(LEN)), Rule::Repeatability);
}

#[test]
#[should_panic(expected = "a commute rule is false: `commute` lets Add(")]
fn asserting_fails_the_test_with_the_report() {
    checker(|dice| Op::Double(dice.below(LEN))).assert();
}

#[test]
#[should_panic(expected = "every operation failed")]
fn a_check_in_which_nothing_ran_does_not_pass() {
    Checker::new(|| [0; LEN], |_| Op::Get(LEN), PartialEq::eq).programs(1).assert();
}
