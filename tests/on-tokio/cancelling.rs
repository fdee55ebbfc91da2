//! Futures that are dropped.

use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Duration;

use futures::future::try_join;
use tokio::time::timeout;

use crate::store::{
    LazyStore, SLOW, Store, begun, or_fail, store, tokio_runtimes, without_hanging,
};

#[test]
fn dropping_at_any_await_loses_no_write_and_repeats_none() {
    for polls in 0.. {
        let (store, server) = store();
        let mut adds = 0;
        let mut work = Box::pin(async {
            for _ in 0..3 {
                store.add(1).await?;
                adds += 1;
                try_join(store.get(1), store.flush()).await?;
            }
            store.flush().await
        });
        let cx = &mut Context::from_waker(Waker::noop());
        let has_ended = (0..polls).any(|_| work.as_mut().poll(cx).is_ready());
        drop(work);
        assert_eq!(without_hanging(store.get(1)).unwrap(), 2 + adds);
        assert_eq!(server.value(1), 2 + adds);
        if has_ended {
            return assert_eq!((adds, polls > 6), (3, true));
        }
    }
}

#[test]
fn a_timeout_fires_and_the_write_that_was_in_flight_ends_later() {
    for runtime in tokio_runtimes() {
        let (store, server) = store();
        runtime.block_on(or_fail(async {
            store.add(SLOW).await.unwrap();
            timeout(Duration::from_millis(20), store.get(SLOW)).await.unwrap_err();
            timeout(Duration::from_millis(20), store.flush()).await.unwrap_err();
            server.open();
            store.flush().await.unwrap();
        }));
        assert_eq!((server.value(SLOW), server.sizes()), (SLOW + 2, vec![2]));
    }
}

#[test]
fn a_read_that_nobody_wants_is_not_sent() {
    let (store, server) = store();
    assert!(futures::FutureExt::now_or_never(store.get(1)).is_none());
    without_hanging(store.get(2)).unwrap();
    assert_eq!(server.trips(), [[2]]);
}

#[test]
fn a_read_that_hangs_is_given_up_with_its_last_caller() {
    let store = LazyStore::new(Store::with_connections(1));
    let both = begun(futures::future::join(store.get(SLOW), store.get(1)));
    let write = begun(store.swap(1, 5));
    drop(both);
    assert_eq!(without_hanging(write).unwrap(), 2);
}

#[test]
fn a_batch_that_has_lost_its_callers_does_not_keep_the_only_connection() {
    let inner = Store::with_connections(1);
    let server = Arc::clone(&inner.0);
    let store = LazyStore::new(inner);
    let write = begun(store.swap(SLOW, 5));
    let unrelated = begun(store.get(1));
    drop(write);
    server.open();
    assert_eq!(without_hanging(unrelated).unwrap(), 2);
    assert_eq!(server.value(SLOW), 5);
}

#[cfg(feature = "tokio")]
#[test]
fn on_tokio_nor_does_it_keep_the_connection_from_another_wrapper() {
    for runtime in tokio_runtimes() {
        let server = Store::with_connections(1).0;
        let [first, second] = [(); 2].map(|()| LazyStore::new(Store(Arc::clone(&server))));
        runtime.block_on(or_fail(async {
            drop(begun(first.swap(SLOW, 5)));
            server.open();
            assert_eq!(second.get(SLOW).await.unwrap(), 5);
        }));
    }
}
