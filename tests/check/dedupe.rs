//! Operations with one `dedupe` key must give one result.

use lazy_effects::check::{Checker, Dice, Rule};
use lazy_effects::{Footprint, lazify};

/// Two are equal whatever their signs.
#[derive(Clone, Copy, Debug)]
struct Magnitude(i32);

impl PartialEq for Magnitude {
    fn eq(&self, other: &Self) -> bool {
        self.0.abs() == other.0.abs()
    }
}

impl Eq for Magnitude {}

impl std::hash::Hash for Magnitude {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.abs().hash(state);
    }
}

struct Powers;

#[lazify(LazyPowers, check)]
impl Powers {
    #[reified(effect = Footprint::none(), later, pure, dedupe)]
    fn power(&self, base: Magnitude, exponent: u32) -> i32 {
        base.0.pow(exponent)
    }
}

#[test]
fn a_key_that_is_too_coarse_is_blamed() {
    let check = |exponent| {
        let roll =
            |dice: &mut Dice| PowersOp::Power { base: Magnitude(dice.pick(&[-2, 2, 3])), exponent };
        Checker::new(|| Powers, roll, |_, _| true).programs(100).run()
    };
    assert!(check(2).is_ok());
    let fault = check(3).unwrap_err();
    assert_eq!((fault.rule(), fault.operation(), fault.operations()), (Rule::Dedupe, "Power", 2));
}
