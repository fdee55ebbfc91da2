use std::ops::Bound;

use lazy_effects::{Footprint, Resource};

use crate::cells::{CELLS, reads, writes};
use crate::heap;

#[test]
fn a_conflict_needs_a_shared_cell_and_a_write() {
    assert!(writes(0..4).conflicts_with(&reads(3..5)));
    assert!(!writes(0..4).conflicts_with(&writes(4..5)));
    assert!(!reads(0..4).conflicts_with(&reads(0..4)));
    assert!(!writes(0..4).conflicts_with(&Footprint::none().writes(Resource::new(1), ..)));
    assert!(Footprint::everything().conflicts_with(&reads(0..1)));
    assert!(!Footprint::everything().conflicts_with(&Footprint::none()));
}

#[test]
fn every_kind_of_bound_works_up_to_the_last_cell() {
    let last = Footprint::none().writes(CELLS, usize::MAX..=usize::MAX);
    assert!(last.conflicts_with(&Footprint::none().reads(CELLS, 5..)));
    assert!(!last.conflicts_with(&reads(0..usize::MAX)));
    assert_eq!(
        Footprint::none().reads(CELLS, (Bound::Excluded(1), Bound::Included(3))),
        reads(2..4)
    );
    assert_eq!(
        Footprint::none().reads(CELLS, (Bound::Excluded(usize::MAX), Bound::Unbounded)),
        Footprint::none()
    );
    assert_eq!(writes(0..0).writes(CELLS, 7..7), Footprint::none());
}

#[test]
fn three_accesses_allocate_nothing() {
    let usage = heap::usage(|| {
        assert_eq!(reads(0..1).reads(CELLS, 2..3).writes(CELLS, 4..).accesses().len(), 3)
    });
    assert_eq!(usage.allocations, 0);
}
