//! Errors and panics.

use futures::future::{join, join_all, join3};
use lazy_effects::Cause;

use crate::store::{
    BROKEN, FATAL, Refused, SLOW, begun, everywhere, or_fail, store, tokio_runtimes,
    without_hanging,
};

#[test]
fn a_failed_read_concerns_only_its_caller() {
    everywhere(async || {
        let (store, server) = store();
        store.add(1).await.unwrap();
        let (broken, line) = (store.get(BROKEN), line!());
        let (flushed, broken, other) = join3(store.flush(), broken, store.get(1)).await;
        assert_eq!((flushed.unwrap(), other.unwrap()), ((), 3));
        let error = broken.unwrap_err();
        assert!(matches!(error.first().cause(), Cause::Eval(Refused)));
        assert_eq!((error.first().issued_at().line(), server.sizes()), (line, vec![3]));
        assert!(store.clear_failures().is_empty());
    });
}

#[test]
fn a_failed_write_holds_up_its_key_until_it_is_cleared() {
    let (store, server) = store();
    without_hanging(async {
        store.add(BROKEN).await.unwrap();
        assert_eq!(store.get(1).await.unwrap(), 2);
        store.set(BROKEN, 1).await.unwrap();
        for refused in [store.get(BROKEN).await, store.swap(BROKEN, 2).await] {
            assert_eq!(refused.unwrap_err().first().operation(), "Add");
        }
        let error = store.flush().await.unwrap_err();
        assert_eq!((error.first().operation(), error.held_up().count()), ("Add", 1));
        assert_eq!(server.sizes(), [2]);

        // The refused `swap` is gone, and has not taken the `set` with it.
        assert_eq!(store.clear_failures().len(), 1);
        assert_eq!(store.flush().await.unwrap_err().first().operation(), "Set");
        assert_eq!((server.sizes(), store.clear_failures().len()), (vec![2, 1], 1));
    });
}

#[test]
fn the_failure_of_a_write_whose_caller_has_gone_is_kept_for_a_flush() {
    let (store, server) = store();
    drop(begun(join(store.swap(BROKEN, 1), store.get(SLOW))));
    server.open();
    assert_eq!(without_hanging(store.flush()).unwrap_err().first().operation(), "Swap");
    assert!(!store.clear_failures().is_empty());
}

#[test]
fn a_panic_in_the_sender_fails_its_batch_and_wakes_every_waiter() {
    for runtime in tokio_runtimes() {
        let (store, server) = store();
        let mut calls = Vec::from_iter([FATAL, SLOW, 1, 2].map(|key| {
            let store = store.clone();
            Box::pin(async move { store.get(key).await })
        }));
        drop(begun(join_all(&mut calls)));
        let tasks: Vec<_> = calls.into_iter().map(|call| runtime.spawn(call)).collect();
        server.open();
        for result in runtime.block_on(or_fail(join_all(tasks))) {
            let error = result.unwrap().unwrap_err();
            assert!(
                matches!(error.first().cause(), Cause::Panic(text) if text == "the sender has a bug")
            );
        }
        assert_eq!(runtime.block_on(store.get(1)).unwrap(), 2);
    }
}

#[test]
fn a_flush_looks_again_at_what_was_held_up_when_a_failure_is_cleared() {
    let (store, server) = store();
    store.set_limits(lazy_effects::Limits::new().batch(1));
    without_hanging(async {
        store.add(BROKEN).await.unwrap();
        store.add(BROKEN).await.unwrap();
        store.add(SLOW).await.unwrap();
        let flush = begun(store.flush());
        assert_eq!(store.clear_failures().len(), 1);
        server.open();
        assert_eq!(flush.await.unwrap_err().failures().len(), 1);
    });
    assert_eq!(server.trips(), [[BROKEN], [SLOW], [BROKEN]]);
    assert!(!store.clear_failures().is_empty());
}
