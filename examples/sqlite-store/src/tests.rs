use std::panic::Location;
use std::time::Duration;

use lazy_effects::check::{Checker, Dice};
use lazy_effects::{Cause, Inspect};

use crate::database::Table::{Events, Users};
use crate::database::open;
use crate::store::{LazyStore, Store, StoreError, StoreOp};

/// A store, and a second connection that shows what is in its file.
fn store_and_witness(dir: &tempfile::TempDir) -> (LazyStore, Store) {
    let connect = || Store(open(&dir.path().join("store.sqlite")).unwrap());
    (LazyStore::new(connect()), connect())
}

fn ids(store: &Store, table: crate::database::Table) -> Vec<i64> {
    store.select(table, i64::MIN..=i64::MAX).unwrap().into_iter().map(|(id, _)| id).collect()
}

#[test]
fn the_annotations_are_true() {
    let op = |dice: &mut Dice| {
        let (table, id, line) = (dice.pick(&[Users, Events]), dice.int(0..3), Location::caller());
        match dice.below(4) {
            0 => StoreOp::Delete { table, id, line },
            1 => StoreOp::Select { table, ids: 0..=id },
            _ => StoreOp::Put { table, id, value: dice.below(20).to_string(), line },
        }
    };
    let rows = |store: &Store| [Users, Events].map(|table| store.select(table, 0..=9).unwrap());
    Checker::new(|| Store(open(":memory:".as_ref()).unwrap()), op, |a, b| rows(a) == rows(b))
        .programs(300)
        .assert();
}

#[test]
fn a_query_commits_one_transaction_on_its_own_table() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    let text = "'); DROP TABLE users; --";
    store.put(Users, 1, "gone".into()).unwrap();
    store.put(Events, 1, "later".into()).unwrap();
    store.put(Users, 2, text.into()).unwrap();
    store.delete(Users, 1).unwrap();
    assert_eq!(store.select(Users, 0..=9).unwrap(), [(2, text.to_owned())]);
    assert_eq!(
        (store.stats().forced, ids(&witness, Users), ids(&witness, Events)),
        (1, vec![2], vec![])
    );
    drop(store);
    assert_eq!(ids(&witness, Events), [1]);
}

#[test]
fn a_violation_names_its_line_and_loses_no_other_row() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    store.put(Users, 1, "same".into()).unwrap();
    let (line, ()) = (line!(), store.put(Users, 2, "same".into()).unwrap());
    store.put(Users, 3, "other".into()).unwrap();
    store.select(Users, 0..=9).unwrap_err();
    store.put(Users, 4, "afterwards".into()).unwrap();

    let failures = store.commit().unwrap();
    let Cause::Eval(StoreError::Rejected(rejections)) = failures[0].cause() else {
        panic!("{failures:?}")
    };
    assert_eq!(
        rejections
            .iter()
            .map(|rejection| (rejection.id, rejection.line.line()))
            .collect::<Vec<_>>(),
        [(2, line)]
    );
    assert_eq!(ids(&witness, Users), [1, 3, 4]);
}

#[test]
fn changes_outlast_a_locked_database() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    store.runtime().state_unforced().0.busy_timeout(Duration::ZERO).unwrap();
    store.put(Users, 1, "kept".into()).unwrap();
    witness.0.execute_batch("BEGIN EXCLUSIVE").unwrap();
    assert!(store.commit().unwrap_err().to_string().contains("locked"));
    witness.0.execute_batch("COMMIT").unwrap();
    store.clear_failures();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&witness, Users), [1]);
}
