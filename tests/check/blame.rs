//! The checker blames the guilty rule, and never names an innocent operation alone.

use std::cell::Cell;

use lazy_effects::Reified;
use lazy_effects::check::{Checker, Dice, Fault, Rule};

use crate::instructions::{
    ADD, AFFINE, FILL, GET, HONEST, Op, Roll, SCALE, SET, cell, checker, range,
};

/// One writer, or several, with no reader; and one reader with one writer.
const FEW: [&[Roll]; 4] = [&[SET], &[ADD], &[FILL, SCALE, AFFINE], &[GET, ADD]];

/// The faults of single seeds. These have longer programs than the best of many, so they are harder
/// to blame.
fn faults(honest: &[Roll], liars: &[Roll], count: usize) -> Vec<Fault> {
    let found =
        (0..1000).filter_map(|seed| checker(honest, liars).seed(seed).programs(1).run().err());
    let found: Vec<_> = found.take(count).collect();
    assert_eq!(found.len(), count, "too few seeds show the fault");
    found
}

fn name_of(roll: Roll) -> &'static str {
    roll(&mut Dice::new(0)).name()
}

/// How far the evidence can go.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    /// It fails by itself or against its own kind.
    Alone,
    /// It fails only against others, but is the likelier.
    First,
    /// Like `First`, but beside a single other kind the two look alike.
    FirstAmongMany,
}

#[track_caller]
fn assert_blames(liar: Roll, rule: Rule, named: Named, few: &[&[Roll]]) {
    let name = name_of(liar);
    let smallest = checker(HONEST, &[liar]).run().unwrap_err();
    let replayed = checker(HONEST, &[liar]).seed(smallest.seed()).programs(1).run().unwrap_err();
    assert_eq!((replayed.rule(), replayed.operations()), (rule, smallest.operations()));

    for (honest, seeds) in few.iter().map(|&honest| (honest, 2)).chain([(HONEST, 4)]) {
        for fault in faults(honest, &[liar], seeds) {
            if named != Named::FirstAmongMany || honest.len() > 1 {
                assert_eq!((fault.rule(), fault.operation()), (rule, name), "{fault}");
            }
            assert!(fault.suspects().contains(&name), "{fault}");
            assert_eq!(fault.suspects().len() == 1, named == Named::Alone, "{fault}");
        }
    }
}

#[test]
fn a_hidden_read_in_the_result() {
    let liar: Roll = |dice| Op::Peek(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::First, &FEW);
}

#[test]
fn a_sum_past_its_range() {
    let liar: Roll = |dice| Op::SumPast(range(dice));
    assert_blames(liar, Rule::Footprint, Named::First, &FEW);
}

#[test]
fn a_copy_without_its_source() {
    let liar: Roll = |dice| Op::Copy { from: cell(dice), to: cell(dice) };
    assert_blames(liar, Rule::Footprint, Named::Alone, &FEW);
}

#[test]
fn a_copy_from_an_undeclared_resource() {
    let liar: Roll = |dice| Op::Export(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::First, &FEW);
}

#[test]
fn a_blur_past_its_range() {
    let liar: Roll = |dice| Op::Blur(range(dice));
    assert_blames(liar, Rule::Footprint, Named::Alone, &FEW);
}

#[test]
fn a_hidden_write() {
    let liar: Roll = |dice| Op::Spill(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::FirstAmongMany, &FEW);
}

#[test]
fn a_hidden_write_beside_an_overwrite() {
    let liar: Roll = |dice| Op::Stamp(cell(dice), dice.int(30..40));
    assert_blames(liar, Rule::Footprint, Named::Alone, &FEW);
}

#[test]
fn a_short_range_that_splits() {
    let liar: Roll = |dice| Op::Short(range(dice));
    assert_blames(liar, Rule::Footprint, Named::Alone, &FEW);
}

#[test]
fn a_write_declared_as_a_read() {
    let liar: Roll = |dice| Op::Sneaky(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::Alone, &[&[GET], &[GET, ADD]]);
}

#[test]
fn a_write_to_the_wrong_resource() {
    let liar: Roll = |dice| Op::Misfiled(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::FirstAmongMany, &FEW);
}

#[test]
fn a_read_of_the_wrong_resource() {
    let liar: Roll = |dice| Op::Misread(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::First, &FEW);
}

#[test]
fn a_nested_escape() {
    let liar: Roll = |dice| Op::Leaky(cell(dice));
    assert_blames(liar, Rule::Footprint, Named::Alone, &FEW);
}

#[test]
fn an_overwrite_that_reads() {
    let liar: Roll = |dice| Op::Greedy(cell(dice));
    assert_blames(liar, Rule::Overwrite, Named::Alone, &FEW);
}

#[test]
fn an_overwrite_that_returns_the_old_value() {
    let liar: Roll = |dice| Op::Replace(cell(dice), dice.int(30..40));
    assert_blames(liar, Rule::Overwrite, Named::Alone, &FEW);
}

#[test]
fn an_overwrite_of_part_of_its_range() {
    let liar: Roll = |dice| Op::Patchy(range(dice));
    assert_blames(liar, Rule::Overwrite, Named::First, &FEW);
}

#[test]
fn a_false_commute_of_the_older() {
    let liar: Roll = |dice| Op::Double(cell(dice));
    assert_blames(liar, Rule::Commute, Named::First, &[&[ADD], &[GET, ADD]]);
}

#[test]
fn a_false_commute_of_the_newer() {
    let liar: Roll = |dice| Op::Triple(cell(dice));
    assert_blames(liar, Rule::Commute, Named::First, &[&[ADD], &[GET, ADD]]);
}

#[test]
fn a_commute_that_changes_only_results() {
    let liar: Roll = |dice| Op::Ticket(cell(dice));
    assert_blames(liar, Rule::Commute, Named::Alone, &FEW);
}

#[test]
fn a_merge_in_the_wrong_order() {
    let liar: Roll = |dice| Op::Backwards(cell(dice), dice.int(2..4), dice.int(1..9));
    assert_blames(liar, Rule::Merge, Named::Alone, &FEW);
}

#[test]
fn a_merge_that_is_false_after_another() {
    let liar: Roll = |dice| Op::Capped(cell(dice), 1);
    assert_blames(liar, Rule::Merge, Named::Alone, &FEW);
}

#[test]
fn a_merged_footprint_that_is_too_small() {
    let liar: Roll = |dice| Op::Batch(vec![range(dice)]);
    assert_blames(liar, Rule::Merge, Named::First, &FEW);
}

#[test]
fn a_split_of_dependent_cells() {
    let liar: Roll = |dice| Op::Reverse(range(dice));
    assert_blames(liar, Rule::Split, Named::Alone, &FEW);
}

#[test]
fn a_split_that_loses_a_part() {
    let liar: Roll = |dice| Op::Lossy(range(dice));
    assert_blames(liar, Rule::Split, Named::Alone, &FEW);
}

#[test]
fn parts_with_false_footprints() {
    let liar: Roll = |dice| Op::Negate(range(dice));
    assert_blames(liar, Rule::Split, Named::First, &FEW);
}

#[test]
fn a_write_that_is_not_repeatable() {
    let liar: Roll = |dice| Op::Clock(cell(dice));
    assert_blames(liar, Rule::Repeatability, Named::Alone, &FEW);
}

#[test]
fn a_result_that_is_mostly_repeatable() {
    // No seed can replay this one.
    for honest in FEW.into_iter().chain([HONEST]) {
        for fault in faults(honest, &[|dice| Op::Flaky(cell(dice))], 3) {
            assert_eq!(
                (fault.rule(), fault.suspects()),
                (Rule::Repeatability, &["Flaky"][..]),
                "{fault}"
            );
        }
    }
}

#[test]
fn a_false_rule_of_a_nested_operation() {
    let liar: Roll = |dice| Op::Nest(cell(dice));
    assert_blames(liar, Rule::Commute, Named::Alone, &FEW);
}

#[test]
fn true_rules_of_every_sort_pass() {
    checker(HONEST, &[]).assert();
    FEW.iter().for_each(|honest| checker(honest, &[]).programs(200).assert());
}

#[test]
fn two_suspects_are_both_named() {
    let fault = checker(&[SET], &[|dice| Op::Peek(cell(dice))]).run().unwrap_err();
    assert_eq!(fault.suspects(), ["Peek", "Set"]);
    let report = fault.to_string();
    assert!(report.contains("one of the two: most likely the footprint rule of Peek("), "{report}");
    assert!(report.contains("or else the footprint rule of Set("), "{report}");
}

#[test]
fn an_honest_reader_between_two_liars_is_not_named_alone() {
    // `Get` is in every breach, just as a hidden read would be.
    let liars: [Roll; 2] = [|dice| Op::Spill(cell(dice)), |dice| Op::Misfiled(cell(dice))];
    for fault in faults(&[GET], &liars, 10) {
        assert!(fault.suspects().iter().any(|&name| name != "Get"), "{fault}");
    }
}

#[test]
fn an_operation_that_is_not_repeatable_frames_no_other() {
    let liars: [Roll; 2] = [|dice| Op::Peek(cell(dice)), |dice| Op::Flaky(cell(dice))];
    for fault in faults(HONEST, &liars, 20) {
        assert!(fault.suspects().iter().any(|name| ["Peek", "Flaky"].contains(name)), "{fault}");
    }
}

#[test]
fn a_starting_state_that_is_not_repeatable() {
    let starts = Cell::new(0);
    let state = || [[starts.replace(starts.get() + 1); 6]; 2];
    let fault = Checker::new(state, GET, PartialEq::eq).run().unwrap_err();
    assert_eq!((fault.rule(), fault.operation()), (Rule::Repeatability, "new_state"));
}

#[test]
fn a_rare_operation_is_tested_alone() {
    // Programs of two operations cannot merge twice, so only a test of the rule itself finds this.
    let rare = checker(&HONEST.repeat(6), &[|dice| Op::Capped(cell(dice), 1)]);
    let fault = rare.max_operations(2).programs(200).run().unwrap_err();
    assert_eq!((fault.rule(), fault.operation(), fault.operations()), (Rule::Merge, "Capped", 3));
}
