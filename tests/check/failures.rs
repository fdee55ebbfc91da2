//! Rules that hide a failure.

use lazy_effects::check::{Checker, Dice, Rule};
use lazy_effects::{Context, Eval, Merge, Reified};

/// Changes the stock, which must not go below zero. It has a rule of one kind, or none.
#[derive(Clone, Debug)]
struct Change(i64, Option<Rule>);

impl Reified for Change {
    fn commute(&self, newer: &Self) -> bool {
        self.1 == Some(Rule::Commute) && self.0 < newer.0 && newer.0 >= 0
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        if self.1 != Some(Rule::Merge) {
            return Merge::Separate(newer);
        }
        self.0 += newer.0;
        Merge::Absorbed
    }
}

impl Eval for Change {
    type State = u64;
    type Output = ();
    type Error = std::fmt::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Self::Error> {
        let stock = cx.state();
        *stock = stock.checked_add_signed(self.0).ok_or(std::fmt::Error)?;
        Ok(())
    }
}

fn checker(rule: Option<Rule>) -> Checker<'static, Change> {
    let change = move |dice: &mut Dice| Change(dice.int(-5..6), rule);
    Checker::new(|| 3, change, u64::eq).programs(200)
}

#[test]
fn a_rule_that_hides_a_failure_is_found_if_failures_count() {
    for rule in [Rule::Commute, Rule::Merge] {
        checker(Some(rule)).assert();
        let fault = checker(Some(rule)).with_failures().run().unwrap_err();
        assert_eq!(fault.rule(), rule);
        assert!(fault.to_string().contains("fails strictly, but nothing fails lazily"), "{fault}");
    }
    checker(None).with_failures().assert();
}
