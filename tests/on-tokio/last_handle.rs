//! Writes that outlive their wrapper.

use futures::FutureExt;

use crate::process::in_own_process;
use crate::store::{BROKEN, SLOW, begun, store, without_hanging};

#[test]
fn without_a_runtime_every_abandoned_call_is_named() {
    let first = line!() + 3;
    let Some(stderr) = in_own_process("", || {
        let (store, _) = store();
        without_hanging(store.add(BROKEN)).unwrap();
        without_hanging(store.get(1)).unwrap();
        drop(begun(store.swap(SLOW, 1)));
        store.set(2, 1).now_or_never();
        store.set(2, 2).now_or_never();
        drop(store.clone());
    }) else {
        return;
    };
    let report = |text| stderr.lines().find(|line| line.contains(text)).expect(&stderr);
    let place = |offset| format!("last_handle.rs:{}:", first + offset);
    assert!(report("`Add`").contains(&place(0)));
    assert!(report("`Swap` was in flight").contains(&place(2)));
    assert!(
        [3, 4]
            .iter()
            .all(|&offset| report("`Set` was never sent: 2 calls").contains(&place(offset)))
    );
    assert_eq!(stderr.lines().count(), 3, "{stderr}");
}

#[cfg(feature = "tokio")]
#[test]
fn on_tokio_a_task_finishes_them() {
    use crate::store::{or_fail, tokio_runtimes};

    for runtime in tokio_runtimes() {
        runtime.block_on(or_fail(async {
            let (store, server) = store();
            drop(begun(store.swap(SLOW, 5)));
            store.add(SLOW).await.unwrap();
            drop(store);
            server.open();
            // The task has the state until it has finished.
            while std::sync::Arc::strong_count(&server) > 1 {
                tokio::task::yield_now().await;
            }
            assert_eq!(server.value(SLOW), 6);
        }));
    }
}

#[cfg(feature = "tokio")]
#[test]
fn what_that_task_cannot_finish_is_named() {
    let Some(stderr) = in_own_process("", || {
        for runtime in crate::store::tokio_runtimes() {
            runtime.block_on(async { store().0.add(SLOW).await }).unwrap();
        }
    }) else {
        return;
    };
    assert_eq!(stderr.lines().filter(|line| line.contains("`Add` was")).count(), 2, "{stderr}");
}
