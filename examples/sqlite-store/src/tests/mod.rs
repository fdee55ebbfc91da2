mod schemas;

use std::time::Duration;

use lazy_effects::{Cause, Failure, Inspect};
use rusqlite::limits::Limit;

use crate::database::Table::{Events, Users};
use crate::database::open;
use crate::store::{LazyStore, Store, StoreError};

/// A store, and a second connection that shows what is in its file.
fn store_and_witness(dir: &tempfile::TempDir) -> (LazyStore, Store) {
    let connect = || Store::from(open(&dir.path().join("store.sqlite")).unwrap());
    (LazyStore::new(connect()), connect())
}

fn ids(store: &Store, table: crate::database::Table) -> Vec<i64> {
    store.select(table, i64::MIN..=i64::MAX).unwrap().into_iter().map(|(id, _)| id).collect()
}

/// Declares the users' table afresh, with `rest` after the name and type of its second column.
fn redeclare_users(store: &Store, rest: &str) {
    let sql =
        format!("DROP TABLE users; CREATE TABLE users (id INTEGER PRIMARY KEY, value TEXT {rest}");
    store.connection.execute_batch(&sql).unwrap();
}

/// Puts the values under the ids 1, 2, 3 and so on.
fn put_users(store: &mut LazyStore, values: &[&str]) {
    for (id, &value) in (1..).zip(values) {
        store.put(Users, id, value.into()).unwrap();
    }
}

fn rejected_ids(failures: &[Failure<StoreError>]) -> Vec<i64> {
    let rejections = failures.iter().flat_map(|failure| match failure.cause() {
        Cause::Eval(StoreError::Rejected(rejections)) => rejections,
        _ => panic!("{failure}"),
    });
    rejections.map(|rejection| rejection.id).collect()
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
    store.runtime().state_unforced().connection.busy_timeout(Duration::ZERO).unwrap();
    store.put(Users, 1, "kept".into()).unwrap();
    witness.connection.execute_batch("BEGIN EXCLUSIVE").unwrap();
    assert!(store.commit().unwrap_err().to_string().contains("locked"));
    witness.connection.execute_batch("COMMIT").unwrap();
    store.clear_failures();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&witness, Users), [1]);
}

/// Puts a value of `len` bytes between two short ones, where a row may have 1,000.
#[track_caller]
fn assert_only_the_long_value_is_rejected(len: usize) {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    store
        .runtime()
        .state_unforced()
        .connection
        .set_limit(Limit::SQLITE_LIMIT_LENGTH, 1000)
        .unwrap();
    put_users(&mut store, &["before", &"x".repeat(len), "after"]);
    assert_eq!(rejected_ids(&store.commit().unwrap()), [2]);
    assert_eq!(ids(&witness, Users), [1, 3]);
}

#[test]
fn a_value_that_is_too_big_is_rejected() {
    assert_only_the_long_value_is_rejected(1001);
}

#[test]
fn a_value_that_the_schema_cannot_use_is_rejected() {
    for schema in [
        "CHECK (json(value) NOT NULL))",
        "); CREATE TRIGGER log AFTER INSERT ON users
            BEGIN INSERT INTO events VALUES (new.value, 'added'); END",
    ] {
        let dir = tempfile::tempdir().unwrap();
        let (mut store, witness) = store_and_witness(&dir);
        redeclare_users(&witness, schema);
        put_users(&mut store, &["1", "neither JSON nor a number", "3"]);
        assert_eq!(rejected_ids(&store.commit().unwrap()), [2], "{schema}");
        assert_eq!(ids(&witness, Users), [1, 3], "{schema}");
    }
}

#[test]
fn changes_outlast_a_missing_table_a_full_disk_and_a_read_only_database() {
    for (harm, message, repair) in [
        ("ALTER TABLE users RENAME TO away", "no such table", "ALTER TABLE away RENAME TO users"),
        ("PRAGMA max_page_count = 1", "full", "PRAGMA max_page_count = 1000"),
        ("PRAGMA query_only = ON", "readonly", "PRAGMA query_only = OFF"),
    ] {
        let dir = tempfile::tempdir().unwrap();
        let (mut store, witness) = store_and_witness(&dir);
        // With its statements cached, the store meets the harm only when it runs them.
        store.delete(Users, 1).unwrap();
        store.commit().unwrap();
        store.runtime().state_unforced().connection.execute_batch(harm).unwrap();
        put_users(&mut store, &["short", &"long".repeat(10_000)]);
        let error = store.commit().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        store.runtime().state_unforced().connection.execute_batch(repair).unwrap();
        store.clear_failures();
        assert!(store.commit().unwrap().is_empty(), "{harm}");
        assert_eq!(ids(&witness, Users), [1, 2], "{harm}");
    }
}

#[test]
fn a_rejection_is_reported_once_when_a_lock_follows_it() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    store.runtime().state_unforced().connection.busy_timeout(Duration::ZERO).unwrap();
    put_users(&mut store, &["same", "same"]);
    store.flush().unwrap_err();
    store.put(Users, 3, "held up".into()).unwrap();

    witness.connection.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let error = store.commit().unwrap_err();
    assert_eq!(rejected_ids(&error.rejected), [2]);
    let text = error.to_string();
    assert!(text.contains("row 2") && text.contains("locked"), "{text}");

    witness.connection.execute_batch("COMMIT").unwrap();
    store.clear_failures();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&witness, Users), [1, 3]);
}

#[test]
fn a_change_that_rolls_the_transaction_back_loses_no_other_row() {
    for schema in [
        "UNIQUE ON CONFLICT ROLLBACK)",
        "); CREATE TRIGGER refuse BEFORE INSERT ON users
            WHEN new.value IN (SELECT value FROM users)
            BEGIN SELECT RAISE(ROLLBACK, 'taken'); END",
    ] {
        let dir = tempfile::tempdir().unwrap();
        let (mut store, witness) = store_and_witness(&dir);
        redeclare_users(&witness, schema);
        put_users(&mut store, &["a", "b", "a", "c", "c", "d"]);
        store.delete(Users, 1).unwrap();
        assert_eq!(rejected_ids(&store.commit().unwrap()), [3, 5], "{schema}");
        assert_eq!(ids(&witness, Users), [2, 4, 6], "{schema}");
    }
}

#[test]
fn a_change_that_breaks_a_deferred_constraint_is_rejected() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    redeclare_users(&witness, "REFERENCES users DEFERRABLE INITIALLY DEFERRED)");
    store.runtime().state_unforced().connection.execute_batch("PRAGMA foreign_keys = ON").unwrap();
    put_users(&mut store, &["1", "99", "1"]);
    assert_eq!(rejected_ids(&store.commit().unwrap()), [2]);
    assert_eq!(ids(&witness, Users), [1, 3]);
}

#[test]
fn a_full_disk_after_a_rollback_loses_and_repeats_nothing() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    redeclare_users(&witness, "UNIQUE ON CONFLICT ROLLBACK)");
    store.runtime().state_unforced().connection.execute_batch("PRAGMA max_page_count = 1").unwrap();
    put_users(&mut store, &["same", "same", &"long".repeat(10_000), "last"]);
    assert_eq!(rejected_ids(&store.commit().unwrap_err().rejected), [2]);
    assert_eq!(ids(&witness, Users), [1]);

    store
        .runtime()
        .state_unforced()
        .connection
        .execute_batch("PRAGMA max_page_count = 1000")
        .unwrap();
    store.clear_failures();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&witness, Users), [1, 3, 4]);
}

#[test]
fn a_value_that_fits_in_a_row_that_does_not_loses_no_other_row() {
    assert_only_the_long_value_is_rejected(1000);
}
