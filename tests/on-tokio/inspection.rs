//! Explanations, profiles, `Compare` and the checker.

use futures::future::try_join_all;
use lazy_effects::check::{Checker, Dice, Rule};
use lazy_effects::inspect::{Compare, Step};
use lazy_effects::{Footprint, Mode};

use crate::store::{
    KEYS, LazyStore, SLOW, Store, StoreOp, begun, store, tokio_runtimes, without_hanging,
};

#[test]
fn an_explanation_has_what_is_pending_and_what_is_in_flight() {
    let (store, server) = store();
    let _slow = begun(store.swap(SLOW, 1));
    let flush = begun(store.flush());
    without_hanging(try_join_all([SLOW, 1].map(|key| store.add(key)))).unwrap();
    let why = store.runtime().explain(&Footprint::none().reads_key(KEYS, &SLOW));
    assert!(why.steps().iter().map(Step::name).eq(["Swap", "Add"]));
    assert!(why.to_string().contains("Swap, which is in flight"), "{why}");
    assert_eq!(store.runtime().explain_op(&StoreOp::Get { key: 1 }).len(), 1);
    assert_eq!(store.runtime().pending_trace().len(), 3);
    server.open();
    without_hanging(flush).unwrap();
    store.discard_pending();
    assert_eq!(
        format!("{store:?}"),
        "LazyStore(AsyncRuntime { mode: Lazy, pending: 0, in_flight: 0, failed: 0, .. })"
    );
}

#[test]
fn a_profile_has_each_line() {
    let (store, _) = store();
    store.runtime().start_profile();
    without_hanging(try_join_all((0..60).map(|post| store.get(post % 3)))).unwrap();
    let line = line!() - 1;
    let [row] = store.runtime().finish_profile().by_line()[..] else {
        panic!("one line made calls")
    };
    assert_eq!((row.name, row.issued_at.unwrap().line(), row.advice), ("Get", line, None));
    assert_eq!(
        (row.stats.submitted, row.stats.merged, row.stats.batched, row.stats.batches),
        (60, 57, 3, 1)
    );
}

#[test]
fn the_modes_can_be_compared() {
    let [runtime, _] = tokio_runtimes();
    let comparison = Compare::new().rounds(1).run(
        |mode| Ok(LazyStore::with_mode(Store::with_connections(4), mode)),
        |store| Ok(runtime.block_on(try_join_all((0..60).map(|post| store.get(post % 3))))?),
    );
    let comparison = comparison.unwrap();
    assert_eq!([Mode::Strict, Mode::Lazy].map(|mode| comparison.timing(mode).stats.ran()), [60, 3]);
}

#[test]
fn the_checker_finds_that_a_swap_is_no_overwrite() {
    let [runtime, _] = tokio_runtimes();
    let check = |kinds| {
        let roll = |dice: &mut Dice| {
            let key = dice.pick(&[0, 1]);
            let value = dice.pick(&[10, 20]);
            let all = [
                StoreOp::Get { key },
                StoreOp::Add { key },
                StoreOp::Set { key, value },
                StoreOp::Swap { key, value },
            ];
            dice.pick(&all[..kinds])
        };
        let is_same = |a: &Store, b: &Store| (0..2).all(|key| a.0.value(key) == b.0.value(key));
        Checker::new_async(
            || Store::with_connections(1),
            roll,
            is_same,
            |work| runtime.block_on(work),
        )
        .programs(100)
        .run()
    };
    check(3).unwrap();
    let fault = check(4).unwrap_err();
    assert_eq!((fault.rule(), fault.operation()), (Rule::Overwrite, "Swap"));
}
