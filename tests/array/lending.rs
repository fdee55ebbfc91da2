//! An element that has been lent never changes, whatever panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::Footprint;
use lazy_effects::array::{ELEMENTS, LazyVec};
use lazy_effects::share::{Cells, Share};

struct PanicsOnDrop;

impl Drop for PanicsOnDrop {
    fn drop(&mut self) {
        std::panic::resume_unwind(Box::new(()));
    }
}

fn panics<T>(work: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_err()
}

#[test]
fn a_sort_that_panicked_while_widening_another_is_still_waited_for() {
    let (mut v, bomb) = (LazyVec::from_iter((0..5000_u64).rev()), PanicsOnDrop);
    v.sort_by(1000.., move |a, b| (&bomb, a.cmp(b)).1);
    assert!(panics(|| v.sort_unstable(..)));
    let lent: Vec<&u64> = v.iter().collect();
    assert!(lent.into_iter().copied().eq(0..5000));
}

#[test]
fn an_array_can_change_again_once_its_iterator_is_done() {
    let mut v = LazyVec::from_iter((0..5000_u64).rev());
    v.sort(..);
    let mut ends = v.iter();
    assert_eq!(
        (ends.next(), ends.nth(3000), ends.next_back()),
        (Some(&0), Some(&3001), Some(&4999))
    );
    assert_eq!(v.get(1500), Some(&1500));
    v.set(0, 9000);
    assert_eq!(v.iter().next(), Some(&9000));
    v.push(1);
    assert_eq!(v.iter().next_back(), Some(&1));
    assert_eq!(v.into_vec().len(), 5001);
}

#[test]
fn frozen_cells_refuse_every_way_of_changing() {
    let mut row = [0_u8; 12];
    let mut cells = Cells::borrowed(ELEMENTS, &mut row);
    let frozen = [cells.freeze(6..8), cells.freeze(1..2), cells.freeze(4..5), cells.freeze(3..7)];
    for at in 0..12 {
        let is_frozen = matches!(at, 1 | 3..8);
        assert_eq!(panics(|| cells.range_mut(at..=at).fill(1)), is_frozen, "cell {at}");
        assert_eq!(cells.can_lend(&Footprint::none().writes(ELEMENTS, at..=at)), !is_frozen);
    }
    assert!(panics(|| cells.range_mut(..).fill(1)));
    assert!(cells.can_lend(&Footprint::none().reads(ELEMENTS, ..)));
    assert_eq!(frozen.concat(), [0; 8]);

    let part = cells.lend(&Footprint::none().writes(ELEMENTS, 10..));
    assert!(panics(|| cells.freeze(10..)));
    cells.reclaim(part);
}

#[test]
fn frozen_cells_outlive_their_owner() {
    static KEPT: std::sync::OnceLock<&[String]> = std::sync::OnceLock::new();
    let mut cells = Cells::new(ELEMENTS, vec!["kept".to_owned()]);
    KEPT.set(cells.freeze(..)).unwrap();
    assert!(panics(|| cells.push(String::new())));
    assert!(panics(|| cells.into_vec()));
    assert_eq!(KEPT.get().unwrap(), &["kept"]);
}
