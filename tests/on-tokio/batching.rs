//! Plain code for one item, which shares its trips with that for the others.

use std::collections::HashSet;

use futures::future::{join, join_all, try_join_all};
use futures::{FutureExt, StreamExt, TryStreamExt, stream};
use lazy_effects::{Error, Limits, Mode};

use crate::store::{
    LazyStore, Refused, SLOW, Server, Store, begun, everywhere, or_fail, store, tokio_runtimes,
    without_hanging, yield_now,
};

/// Three reads, each of a key that the last has given. Items share keys more at each stage.
async fn card(store: &LazyStore, item: u32) -> Result<u32, Error<Refused>> {
    let post = store.get(item).await?;
    let author = store.get(1000 + post % 30).await?;
    store.get(2000 + author % 7).await
}

fn assert_three_trips(server: &Server, cards: &[u32]) {
    for (item, &card) in (0..).zip(cards) {
        assert_eq!(card, 2001 + (1001 + (item + 1) % 30) % 7);
    }
    assert_eq!(server.sizes(), [cards.len(), cards.len().min(30), cards.len().min(7)]);
    for trip in server.trips() {
        assert_eq!(trip.iter().collect::<HashSet<_>>().len(), trip.len());
    }
}

#[test]
fn three_dependent_reads_take_three_trips() {
    everywhere(async || {
        // `join_all` polls up to 30 in turn, and keeps a queue for more.
        for items in [1, 2, 30, 31, 900] {
            for way in 0..4 {
                let (store, server) = store();
                let all = (0..items).map(|item| card(&store, item));
                let cards: Result<Vec<_>, _> = match way {
                    0 => join_all(all).await.into_iter().collect(),
                    1 => try_join_all(all).await,
                    2 => stream::iter(all).buffered(900).try_collect().await,
                    _ => {
                        let (first, rest) = (all.clone().take(1), all.skip(1));
                        let (first, rest) = join(try_join_all(first), try_join_all(rest)).await;
                        Ok([first.unwrap(), rest.unwrap()].concat())
                    }
                };
                assert_three_trips(&server, &cards.unwrap());
            }
        }
    });
}

#[test]
fn spawned_tasks_share_trips() {
    for (threads, runtime) in (1..).zip(tokio_runtimes()) {
        let (store, server) = store();
        let task = |item| {
            let store = store.clone();
            tokio::spawn(async move {
                store.add(5000).await?;
                card(&store, item).await
            })
        };
        let cards =
            runtime.block_on(or_fail(async { try_join_all((0..900).map(task)).await.unwrap() }));
        assert!(cards.iter().all(Result::is_ok));
        runtime.block_on(store.flush()).unwrap();
        assert_eq!(server.value(5000), 5901);
        // On several threads, how many share a trip depends on their speed.
        assert!(threads > 1 || server.sizes() == [1800, 30, 7], "{:?}", server.sizes());
    }
}

#[test]
fn a_write_is_ready_at_once_and_goes_with_the_read_of_its_key() {
    everywhere(async || {
        let (store, server) = store();
        store.set(7, 1).now_or_never().unwrap().unwrap();
        store.set(7, 70).now_or_never().unwrap().unwrap();
        assert!(server.trips().is_empty());
        assert_eq!(store.get(7).await.unwrap(), 70);
        assert_eq!(server.trips(), [[7, 7]]);
    });
}

#[test]
fn reads_on_either_side_of_a_write_see_their_own_places() {
    let (store, server) = store();
    let after = async {
        store.add(7).await?;
        store.get(7).await
    };
    let (before, after) = without_hanging(join(store.get(7), after));
    assert_eq!((before.unwrap(), after.unwrap()), (8, 9));
    assert_eq!(server.sizes(), [3]);
}

#[test]
fn only_what_depends_on_a_slow_batch_waits_for_it() {
    everywhere(async || {
        let (store, server) = store();
        let slow = begun(store.swap(SLOW, 5));
        let flush = begun(store.flush());
        let dependent = begun(store.get(SLOW));
        assert_eq!(store.get(1).await.unwrap(), 2);
        assert_eq!(server.trips(), [[SLOW], [1]]);
        server.open();
        // The call that sent it is not polled, and need not be.
        assert_eq!(dependent.await.unwrap(), 5);
        assert_eq!(slow.await.unwrap(), SLOW + 1);
        flush.await.unwrap();
    });
}

#[test]
fn a_read_does_not_share_the_answer_of_one_that_was_sent_before_it() {
    let (store, server) = store();
    let calls = [begun(store.get(SLOW)), begun(store.get(SLOW))];
    server.open();
    without_hanging(try_join_all(calls)).unwrap();
    assert_eq!(server.trips(), [[SLOW], [SLOW]]);
}

#[test]
fn a_flush_sends_a_write_that_a_later_one_would_hide() {
    let (store, server) = store();
    without_hanging(async {
        let slow = begun(store.swap(SLOW, 0));
        store.set(1, 10).await.unwrap();
        store.set_limits(Limits::new().batch(1));
        let flush = begun(store.flush());
        store.set(1, 11).await.unwrap();
        server.open();
        flush.await.unwrap();
        assert_eq!(server.value(1), 10);
        slow.await.unwrap();
        store.flush().await.unwrap();
    });
    assert_eq!(server.value(1), 11);
}

#[test]
fn a_stream_of_calls_starves_no_read() {
    let (store, server) = store();
    store.set_limits(Limits::new().batch(100));
    let stream = async {
        for key in 10.. {
            store.add(key).await.unwrap();
            yield_now().await;
        }
    };
    without_hanging(futures::future::select(Box::pin(store.get(1)), Box::pin(stream)));
    assert_eq!(server.sizes(), [100]);
    store.discard_pending();
}

#[test]
fn the_limits_hold() {
    let (store, server) = store();
    without_hanging(async {
        store.set_limits(Limits::new().batch(400));
        try_join_all((0..900).map(|key| store.get(key))).await.unwrap();
        assert_eq!(server.sizes(), [400, 400, 100]);

        store.set_limits(Limits::new().entries(10));
        for key in 0..100 {
            store.add(key).await.unwrap();
            assert!(store.stats().pending <= 10);
        }
        store.flush().await.unwrap();

        store.set_limits(Limits::new().batch_only_needed(true));
        try_join_all((0..5).map(|key| store.add(key))).await.unwrap();
        try_join_all([1, 9].map(|key| store.get(key))).await.unwrap();
        store.flush().await.unwrap();
        assert!(server.trips().ends_with(&[vec![1, 1, 9], vec![0, 2, 3, 4]]));
    });
}

#[test]
fn strict_mode_sends_each_call_by_itself_and_waits_for_it() {
    let store = LazyStore::with_mode(Store::with_connections(1), Mode::Strict);
    let server = &store.runtime().state_unforced().0;
    without_hanging(store.set(1, 5)).unwrap();
    assert_eq!(server.value(1), 5);
    without_hanging(try_join_all([1, 1].map(|key| store.get(key)))).unwrap();
    assert_eq!(server.sizes(), [1, 1, 1]);
}

#[test]
fn needed_calls_on_one_key_share_a_trip() {
    let (store, server) = store();
    store.set_limits(Limits::new().batch_only_needed(true));
    let count = async |_| {
        store.add(7).await?;
        store.get(7).await
    };
    assert!(without_hanging(try_join_all((0..500).map(count))).unwrap().into_iter().eq(9..509));
    assert_eq!(server.sizes(), [1000]);
}

#[test]
fn a_full_trace_makes_room_without_waiting_for_a_slow_batch() {
    let (store, server) = store();
    store.set_limits(Limits::new().entries(10));
    let slow = begun(store.swap(SLOW, 1));
    without_hanging(async {
        for key in 0..25 {
            store.add(key).await.unwrap();
        }
        assert_eq!(store.get(77).await.unwrap(), 78);
        server.open();
        slow.await.unwrap();
    });
    assert_eq!(server.sizes(), [1, 11, 11, 4]);
}
