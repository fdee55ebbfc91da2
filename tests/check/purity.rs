//! An operation that says that it is pure must change nothing.

use lazy_effects::check::{Checker, Dice, Fault, Rule};
use lazy_effects::{Resource, lazify};

const TOTAL: Resource = Resource::new(0);

#[derive(PartialEq)]
struct Till(usize);

#[lazify(LazyTill, check)]
impl Till {
    #[reified(writes(TOTAL))]
    fn add(&mut self, amount: usize) {
        self.0 += amount;
    }

    #[reified(reads(TOTAL), later, pure)]
    fn total(&self) -> usize {
        self.0
    }

    #[reified(writes(TOTAL), later, pure)]
    fn ticket(&mut self) -> usize {
        self.0 += 1;
        self.0
    }

    #[reified(reads(TOTAL), later, pure)]
    fn secret_ticket(&mut self) -> usize {
        self.ticket()
    }
}

fn check_with(third: &TillOp) -> Result<(), Fault> {
    let roll = |dice: &mut Dice| match dice.below(3) {
        0 => TillOp::Add { amount: dice.below(9) },
        1 => TillOp::Total,
        _ => third.clone(),
    };
    Checker::new(|| Till(1), roll, PartialEq::eq).programs(200).run()
}

#[test]
fn a_true_claim_passes() {
    assert_eq!(check_with(&TillOp::Total).map_err(|fault| fault.to_string()), Ok(()));
}

#[test]
fn a_false_claim_is_blamed_whether_or_not_the_footprint_admits_the_write() {
    for (liar, name) in [(TillOp::Ticket, "Ticket"), (TillOp::SecretTicket, "SecretTicket")] {
        let fault = check_with(&liar).unwrap_err();
        assert_eq!(
            (fault.rule(), fault.suspects(), fault.operations()),
            (Rule::Pure, &[name][..], 1)
        );
        assert!(fault.to_string().contains("says that it is pure, but it changes"), "{fault}");
    }
}
