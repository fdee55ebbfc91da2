//! A short way through each file of `unsafe` code, for `.ci/miri`. The other tests are far too long for an
//! interpreter. Elements own memory, so that one which is lost or dropped twice is noticed.

use std::borrow::Cow;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use lazy_effects::array::{Kernel, LazyVec, argsort};
use lazy_effects::fs::{Backend, Os, WriteMode};
use lazy_effects::share::{Cells, Layout, Share, Tiles};
use lazy_effects::{Footprint, Resource};

const PLACES: Resource = Resource::new(0);

/// Enough elements for their keys to be packed.
const PACKED: u64 = 1100;

/// The numbers below `len`, in a seeded order.
fn shuffled(len: u64) -> Vec<u64> {
    let mut numbers: Vec<u64> = (0..len).collect();
    let mut state = 1_u64;
    for at in 1..numbers.len() {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        numbers.swap(at, (state >> 33) as usize % (at + 1));
    }
    numbers
}

/// The same in boxes, in an array that is lazy however short it is.
fn boxes(len: u64) -> LazyVec<'static, Box<u64>> {
    let mut v: LazyVec<_> = shuffled(len).into_iter().map(Box::new).collect();
    v.set_threshold(8);
    v
}

#[test]
fn cells_are_written_beside_lent_and_frozen_ones() {
    let mut row = [1, 2, 3, 4];
    let mut cells = Cells::borrowed(PLACES, &mut row);
    let frozen = cells.freeze(0..1);
    let mut left = cells.lend(&Footprint::none().writes(PLACES, 1..2));
    let mut right = cells.lend(&Footprint::none().writes(PLACES, 2..4));
    std::thread::scope(|scope| {
        scope.spawn(|| left.range_mut(1..2).fill(frozen[0]));
        right.range_mut(2..4).reverse();
    });
    cells.reclaim(left);
    cells.reclaim(right);
    assert_eq!((frozen, cells.range(..)), (&[1][..], &[1, 1, 4, 3][..]));
}

#[test]
fn tiles_that_interleave_in_memory_are_written_at_once() {
    let mut matrix = Tiles::new(PLACES, Layout::RowMajor, (2, 3), vec![1, 0, 0, 2, 0, 0]);
    let mut parts = [1, 2].map(|column| {
        let sources = Footprint::none().reads_rect(PLACES, .., 0..1);
        (column, matrix.lend(&sources.writes_rect(PLACES, .., column..=column)))
    });
    std::thread::scope(|scope| {
        for (column, part) in &mut parts {
            scope.spawn(|| {
                let (mut to, [from]) = part.tile_mut((0..2, *column..*column + 1), [(0..2, 0..1)]);
                (0..2).for_each(|row| to[(row, 0)] = from[(row, 0)] + 10 * *column);
            });
        }
    });
    parts.into_iter().for_each(|(_, part)| matrix.reclaim(part));
    assert_eq!(matrix.into_vec(), [1, 11, 21, 2, 12, 22]);
}

#[test]
fn keys_are_seen_as_their_strings() {
    let none = Footprint::none;
    let write = none().writes_key(PLACES, "a");
    assert!(write.conflicts_with(&none().reads_key(PLACES, &"a".to_owned())));
    assert!(write.conflicts_with(&none().reads_key(PLACES, &Arc::<str>::from("a"))));
    assert!(write.conflicts_with(&none().reads_key(PLACES, &Cow::from("a"))));
    assert!(!write.conflicts_with(&none().reads_key(PLACES, &b"b".to_vec())));
}

#[test]
fn a_file_is_closed() {
    let path = std::env::temp_dir().join(format!("lazy-effects-{}", std::process::id()));
    Os.open_write(&path, WriteMode::Truncate).unwrap().write_all(b"kept").unwrap();
    let content = std::fs::read(&path).unwrap();
    std::fs::remove_file(&path).unwrap();
    assert_eq!(content, b"kept");
}

#[test]
fn lent_elements_stay_while_the_rest_are_sorted() {
    let mut v = boxes(100);
    v.sort(..);
    let mut ends = v.iter();
    let lent = [ends.next(), ends.next_back(), ends.nth(49)];
    assert_eq!(lent.map(|element| **element.unwrap()), [0, 99, 50]);
    drop(ends);
    v.set(0, Box::new(7));
    assert_eq!(*v.into_vec()[0], 7);
}

#[test]
fn elements_are_moved_out_while_the_rest_are_sorted() {
    let mut v = boxes(100);
    v.sort(..);
    let mut ends = v.into_lazy_iter();
    let taken = [ends.next(), ends.next_back(), ends.nth(49)];
    assert_eq!(taken.map(|element| *element.unwrap()), [0, 99, 50]);
}

#[test]
fn pages_are_collected_and_new_elements_spread() {
    let mut v = boxes(PACKED);
    v.sort_by(.., |a, b| a.cmp(b));
    assert_eq!(**v.get(0).unwrap(), 0);
    assert_eq!(**v.get(PACKED as usize - 1).unwrap(), PACKED - 1);
    v.flush();
    v.extend([5, 500].map(Box::new));
    v.sort(..);
    let sorted = v.into_vec();
    assert!(sorted.is_sorted() && sorted.len() as u64 == PACKED + 2);
}

#[test]
fn a_panic_in_a_stable_cut_loses_no_element() {
    let mut v = boxes(100);
    let mut comparisons = 0;
    v.sort_by(.., move |a, b| {
        comparisons += 1;
        if comparisons == 80 {
            resume_unwind(Box::new(()));
        }
        a.cmp(b)
    });
    assert!(catch_unwind(AssertUnwindSafe(|| v.get(50).is_some())).is_err());
    v.clear_failures();
    let mut left = v.into_vec();
    left.sort();
    assert!(left.into_iter().map(|element| *element).eq(0..100));
}

/// Sorts boxes by a key that is in the order of their numbers.
fn sort_by_packed_key<K: Ord + 'static>(key: fn(u64) -> K) {
    let mut v = boxes(PACKED);
    v.sort_by_key(.., move |element| key(**element));
    assert!(v.into_vec().into_iter().map(|element| *element).eq(0..PACKED));
}

#[test]
fn integer_keys_are_packed() {
    sort_by_packed_key(|number| number as i16 - 500);
}

#[test]
fn wide_keys_are_packed() {
    sort_by_packed_key(u128::from);
}

#[test]
fn strings_are_packed() {
    let mut v: LazyVec<String> = shuffled(PACKED).iter().map(u64::to_string).collect();
    v.sort(..);
    let sorted = v.into_vec();
    assert!(sorted.is_sorted_by(|a, b| a < b) && sorted.len() as u64 == PACKED);
}

#[test]
fn indices_are_packed_in_their_own_memory() {
    let rows = shuffled(PACKED);
    assert!(argsort(&rows).into_vec().into_iter().map(|at| rows[at]).eq(0..PACKED));
}

#[test]
fn every_kernel_picks_partitions_and_sorts() {
    fn check<T: Ord + Copy>(kernel: Kernel, number: fn(u64) -> T) {
        let len = 2100;
        let mut v: LazyVec<T> = shuffled(len).into_iter().map(number).collect();
        v.set_kernel(kernel);
        v.set_threshold(128);
        v.sort(..);
        for rank in [1000, 0] {
            assert!(v.clone().get(rank) == Some(&number(rank as u64)), "{kernel}, rank {rank}");
        }
        assert!(v.into_vec().into_iter().eq((0..len).map(number)), "{kernel}");
    }
    for kernel in Kernel::available() {
        check(kernel, |number| number as i32 - 500);
        check(kernel, |number| number << 40);
    }
}

#[cfg(feature = "parallel")]
mod pool {
    use std::convert::Infallible;
    use std::sync::Barrier;

    use lazy_effects::{Context, Eval, LazyRuntime, Reified};

    use super::{Cells, Footprint, PLACES};

    /// Doubles a cell, once another thread has come.
    #[derive(Debug)]
    struct Double<'a>(usize, &'a Barrier);

    impl Reified for Double<'_> {
        fn effect(&self) -> Footprint {
            Footprint::none().writes(PLACES, self.0..=self.0)
        }
    }

    impl<'a> Eval for Double<'a> {
        type State = Cells<'a, u8>;
        type Output = ();
        type Error = Infallible;

        fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
            self.1.wait();
            cx.state().range_mut(self.0..=self.0)[0] *= 2;
            Ok(())
        }
    }

    #[test]
    fn a_thread_joins_work_that_borrows_from_the_caller() {
        let (mut row, both) = ([1, 2], Barrier::new(2));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        pool.install(|| {
            let mut rt = LazyRuntime::new(Cells::borrowed(PLACES, &mut row));
            (0..2).for_each(|at| rt.submit(Double(at, &both)).unwrap());
            rt.par_flush().unwrap();
        });
        assert_eq!(row, [2, 4]);
    }
}
