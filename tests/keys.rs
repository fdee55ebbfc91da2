//! The table that numbers keys. It belongs to the process, so these tests have one of their own.

#[path = "support/heap.rs"]
mod heap;

use std::hash::{Hash, Hasher};
use std::sync::{Barrier, Mutex, MutexGuard, PoisonError};
use std::thread;

use lazy_effects::{Footprint, Resource};

const STORE: Resource = Resource::new(0);

/// Memory is counted by thread, so no other test may use the table meanwhile.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write<K>(key: &K) -> Footprint
where
    K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
{
    Footprint::none().overwrites_key(STORE, key)
}

fn cell(footprint: &Footprint) -> usize {
    footprint.accesses()[0].range().start
}

#[test]
fn an_array_of_any_length_is_the_bytes_in_it() {
    fn check<const N: usize>() {
        let bytes = write(&vec![7_u8; N]);
        assert_eq!(write(&[7_u8; N]), bytes, "{N} bytes");
        assert_ne!(write(&"\x07".repeat(N)), bytes, "{N} bytes of text");
        if N < 256 {
            let reference: &'static [u8; N] = &const { [7; N] };
            assert_eq!(write(&reference), bytes, "a reference to {N} bytes");
        }
    }
    let _alone = alone();
    check::<0>();
    check::<1>();
    check::<8>();
    check::<17>();
    check::<255>();
    check::<256>();
    check::<5000>();
    assert_eq!(write(&&&b"key"), write(&b"key"[..]));
    assert_ne!(write(b"key"), write(b"kez"));
}

#[test]
fn a_key_that_only_hashes_as_an_array_does_is_not_one() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct UserId([u8; 16]);

    #[derive(Clone, PartialEq, Eq, Hash)]
    struct OrderId([u8; 16]);

    let _alone = alone();
    assert_ne!(write(&UserId([1; 16])), write(&OrderId([1; 16])));
    assert_ne!(write(&UserId([1; 16])), write(&[1_u8; 16]));
    assert_ne!(write(&[1_i8; 16]), write(&[1_u8; 16]));
    assert_ne!(write(&0_u64), write(&[0_u8; 8]));
}

#[test]
fn a_long_key_that_hashes_a_part_of_itself_is_told_apart_by_the_rest() {
    #[derive(Clone, PartialEq, Eq)]
    struct Versioned([u8; 300], u8);

    impl Hash for Versioned {
        fn hash<H: Hasher>(&self, state: &mut H) {
            self.0.hash(state);
        }
    }

    let _alone = alone();
    assert_ne!(write(&Versioned([1; 300], 1)), write(&Versioned([1; 300], 2)));
    assert_eq!(write(&Versioned([1; 300], 1)), write(&Versioned([1; 300], 1)));
}

#[test]
fn threads_that_add_the_same_keys_at_once_get_the_same_cells() {
    let _alone = alone();
    let start = Barrier::new(2);
    let add_all = || -> Vec<[Footprint; 2]> {
        start.wait();
        (0..10_000).map(|key| [write(&key), write(&key.to_string())]).collect()
    };
    let (theirs, ours) = thread::scope(|scope| {
        let theirs = scope.spawn(add_all);
        let ours = add_all();
        (theirs.join().unwrap(), ours)
    });
    assert!(ours == theirs);

    let mut cells: Vec<usize> = ours.iter().flatten().map(cell).collect();
    cells.sort_unstable();
    cells.dedup();
    assert_eq!(cells.len(), 20_000);
}

#[test]
fn a_burst_of_keys_has_dense_cells_and_leaves_little_memory_though_some_stay() {
    const BURST: usize = 200_000;
    let _alone = alone();
    let mut staying = Vec::new();
    let usage = heap::usage(|| {
        let burst: Vec<Footprint> = (0..BURST).map(|key| write(&key.to_le_bytes()[..])).collect();
        assert!(burst.iter().all(|footprint| cell(footprint) < 3 * BURST));
        staying.extend(burst.into_iter().step_by(BURST / 100));
    });
    assert!(usage.live < 300_000, "{} bytes stay", usage.live);
    assert_eq!(staying[99], write(&(BURST / 100 * 99).to_le_bytes()[..]));
}
