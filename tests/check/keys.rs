//! Keyed footprints are checked, though a key's number changes from run to run.

use lazy_effects::check::{Checker, Rule};

use crate::store::{COPY, Command, HONEST, PEEK, Roll, faults, starting_values};

fn checker(liars: &[Roll]) -> Checker<'static, Command> {
    let rolls = [HONEST, liars].concat();
    Checker::new(starting_values, move |dice| dice.pick(&rolls)(dice), PartialEq::eq)
}

#[test]
fn true_keys_pass() {
    checker(&[]).programs(400).assert();
}

#[test]
fn the_wrong_key_is_blamed() {
    for (liar, name) in [(COPY, "Copy"), (PEEK, "Peek")] {
        for fault in faults(|| checker(&[liar])) {
            assert_eq!((fault.rule(), fault.operation()), (Rule::Footprint, name), "{fault}");
        }
    }
}

#[test]
fn a_report_names_the_key_and_replays() {
    let fault = checker(&[PEEK]).run().unwrap_err();
    let report = fault.to_string();
    let names = |key| report.contains(&format!("says that it reads resource 0[{key:?}]"));
    assert!(["A", "B", "C", "D"].into_iter().any(names), "{report}");
    let replayed = checker(&[PEEK]).seed(fault.seed()).programs(1).run().unwrap_err();
    assert_eq!(replayed.to_string(), report);
}
