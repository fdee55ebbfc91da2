//! Memory follows what is pending.

use lazy_effects::{Cause, Inspect, LazyRuntime};

use crate::cells::Op::*;
use crate::cells::*;
use crate::heap;

/// More than a runtime keeps room for.
const BURST: usize = 100_000;

/// For a burst of entries, a hundredth of what they take.
const LITTLE: isize = BURST as isize;

#[test]
fn a_burst_gives_its_memory_back() {
    let mut rt = LazyRuntime::new(state(BURST, None));
    let used = heap::usage(|| {
        submit_all(&mut rt, (0..BURST).map(|at| Mix(at, 1)));
        rt.flush().unwrap();
    });
    assert!(used.peak > 100 * LITTLE && used.live < LITTLE, "{used:?}");
}

#[test]
fn what_stays_behind_keeps_its_place_and_holds_no_room_for_the_rest() {
    let mut rt = LazyRuntime::new(state(BURST + 2, None));
    rt.submit(Set(BURST, 5)).unwrap();
    let before = rt.delay(Get(BURST)).unwrap();
    let used = heap::usage(|| {
        submit_all(&mut rt, (0..BURST).map(|at| Mix(at, 1)));
        submit_all(&mut rt, [Set(BURST, 6), Fail(BURST + 1), Set(BURST + 1, 7)]);
        rt.submit(Mix(BURST + 1, 1)).unwrap();
        rt.state_for(&reads(0..BURST)).unwrap();
    });
    assert!(used.live < LITTLE, "{used:?}");
    assert_eq!(rt.run(Get(BURST)).unwrap(), 6);
    assert_eq!(rt.force(before).unwrap(), 5);
    rt.discard();
}

#[test]
fn a_handle_from_before_a_burst_names_no_entry_after_it() {
    let mut rt = LazyRuntime::new(state(BURST, None));
    let discarded = rt.delay(Get(0)).unwrap();
    rt.discard_conflicting(&writes(0..1));
    submit_all(&mut rt, (0..BURST).map(|at| Mix(at, 1)));
    rt.flush().unwrap();
    let newer = rt.delay(Get(1)).unwrap();
    assert!(matches!(rt.force(discarded).unwrap_err().first().cause(), Cause::UnknownHandle));
    assert!(!newer.is_ready());
}

#[test]
fn pure_reads_whose_handles_were_dropped_do_not_pile_up() {
    let mut rt = LazyRuntime::new(state(BURST, None));
    rt.submit(Set(0, 9)).unwrap();
    let kept = rt.delay(Peek(0)).unwrap();
    for at in 0..BURST {
        drop(rt.delay(Peek(at)).unwrap());
    }
    let stats = rt.stats();
    assert!(stats.peak < 1100 && stats.ran() == 0, "{stats}");
    assert_eq!(rt.force(kept).unwrap(), 9);
}
