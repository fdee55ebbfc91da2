use lazy_effects::{Inspect, Reified, Resource, lazify};

const TOTAL: Resource = Resource::new(0);

struct Till(u32);

#[lazify(LazyTill)]
impl Till {
    #[reified(reads(TOTAL), later, pure)]
    fn total(&self) -> u32 {
        self.0
    }

    #[reified(reads(TOTAL), later)]
    fn audit(&self) -> u32 {
        self.0
    }
}

#[test]
fn a_pure_call_runs_only_for_a_handle_that_is_kept() {
    let mut till = LazyTill::new(Till(7));
    drop((till.total(), till.audit()));
    let kept = till.total();
    till.flush();
    assert_eq!((till.stats().forced, till.stats().dropped, till.force(kept)), (2, 1, 7));
}

#[test]
fn a_delegating_variant_is_as_pure_as_its_field() {
    #[derive(Reified)]
    enum Shop {
        #[reified(delegate)]
        Till(TillOp),
    }
    assert_eq!([TillOp::Total, TillOp::Audit].map(|op| Shop::Till(op).is_pure()), [true, false]);
}
