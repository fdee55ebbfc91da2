//! Coroutines that suspend inside a body. A promise's body could not borrow the `Yielder` for that.

use std::thread;

use corosensei::{Coroutine, CoroutineResult};

use super::*;

fn suspended_in_a_body() -> Coroutine<(), (), ()> {
    let mut coroutine = Coroutine::new(|yielder, ()| with_room(|| yielder.suspend(())));
    assert_eq!(coroutine.resume(()), CoroutineResult::Yield(()));
    coroutine
}

#[test]
fn a_suspended_body_takes_no_room_from_later_ones() {
    let room_of_a_later_body = || {
        let _suspended = suspended_in_a_body();
        with_room(|| ALLOWANCE.get().map(|own| own.room - own.budget))
    };
    let thread = thread::Builder::new().stack_size(64 << 20).spawn(room_of_a_later_body);
    let room = thread.unwrap().join().unwrap();
    assert!(room > Some(60 << 20), "{room:?}");
}

#[test]
fn bodies_that_end_in_any_order_leave_no_allowance() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let mut coroutines = order.map(|_| suspended_in_a_body());
        for at in order {
            assert_eq!(coroutines[at].resume(()), CoroutineResult::Return(()));
        }
        assert!(ALLOWANCE.get().is_none(), "{order:?}");
    }
}
