use lazy_effects::Mode;
use lazy_effects::object::Objects;

use crate::work::{Chain, PRIME, Table};

const SMALL: Table = Table { rows: 6, smallest: 5 };

#[test]
fn gmp_gives_the_numbers_that_are_known() {
    // 5! is 120, and the root of 120 × 120 + 120 rounds down to 120.
    assert_eq!(Table { rows: 1, smallest: 5 }.direct(&[0, 1]), [120, 120]);
    let power = 6_u64.pow(20) % u64::from(PRIME);
    assert_eq!(Chain { products: 20, factorial_of: 3 }.direct(), [power as u32]);
}

#[test]
fn all_three_agree_in_every_mode() {
    let chain = Chain { products: 30, factorial_of: 50 };
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        for wanted in [vec![11], vec![7, 2], (0..12).collect()] {
            let wrapped = SMALL.wrapped(&Objects::parallel(mode), &wanted);
            assert_eq!([SMALL.by_hand(&wanted), wrapped], [(); 2].map(|()| SMALL.direct(&wanted)));
        }
        let wrapped = chain.wrapped(&Objects::parallel(mode));
        assert_eq!([chain.by_hand(), wrapped], [chain.direct(), chain.direct()]);
    }
}

#[test]
fn one_derived_entry_takes_five_calls_and_the_rest_are_dropped() {
    let objects = Objects::parallel(Mode::Lazy);
    SMALL.wrapped(&objects, &[8]);
    let stats = objects.stats();
    assert_eq!((stats.forced, stats.dropped, stats.pending), (5, 19, 0));
}
