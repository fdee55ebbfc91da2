//! The lazy store against plain statements, on schemas that tie the tables together.

use std::panic::Location;

use lazy_effects::Inspect;
use lazy_effects::check::{Checker, Dice};
use rusqlite::Connection;

use super::{ids, rejected_ids, store_and_witness};
use crate::database::Table::{self, Events, Users};
use crate::schema::Ties;
use crate::store::{LazyStore, Store, StoreOp};
use crate::transaction::Change;

/// What follows the type of `events.value`, up to the end of the schema.
const TIED: &[&str] = &[
    "REFERENCES users)",
    "REFERENCES users (value) ON DELETE CASCADE ON UPDATE CASCADE)",
    "DEFAULT '0' REFERENCES users ON DELETE SET DEFAULT)",
    "REFERENCES users DEFERRABLE INITIALLY DEFERRED)",
    // A cascade through a third table.
    "REFERENCES log ON DELETE CASCADE);
     DROP TABLE log; CREATE TABLE log (id INTEGER PRIMARY KEY REFERENCES users ON DELETE CASCADE);
     CREATE TRIGGER t AFTER INSERT ON users BEGIN INSERT INTO log VALUES (new.id); END",
    "); CREATE TRIGGER t AFTER INSERT ON users BEGIN REPLACE INTO events VALUES (new.id, 'new'); END",
    "); CREATE TEMP TRIGGER t AFTER DELETE ON USERS BEGIN DELETE FROM EVENTS; END",
    // A chain of triggers, through a view.
    "); CREATE VIEW relay AS SELECT 0 AS id;
     CREATE TRIGGER t AFTER UPDATE ON users BEGIN INSERT INTO log VALUES (new.id); END;
     CREATE TRIGGER u AFTER INSERT ON log BEGIN INSERT INTO relay VALUES (new.id); END;
     CREATE TRIGGER v INSTEAD OF INSERT ON relay BEGIN DELETE FROM events WHERE id = new.id; END",
    // Triggers that only read the other table: through a view, and through its index.
    "); CREATE VIEW crowd AS SELECT count(*) AS size FROM users;
     CREATE TRIGGER t BEFORE INSERT ON events WHEN (SELECT size FROM crowd) < 2
     BEGIN SELECT RAISE(ROLLBACK, 'too few'); END",
    "); CREATE TRIGGER t AFTER INSERT ON events
     WHEN (SELECT count(*) FROM events JOIN users USING (value)) > 0
     BEGIN SELECT RAISE(ABORT, 'taken'); END",
    // The tables meet only in a third.
    "); CREATE TRIGGER t AFTER INSERT ON users BEGIN INSERT INTO log VALUES (new.id); END;
     CREATE TRIGGER u AFTER INSERT ON events BEGIN INSERT INTO log VALUES (-new.id); END",
    "); CREATE VIRTUAL TABLE search USING fts5(value, content = users, content_rowid = id);
     CREATE TRIGGER t AFTER INSERT ON events BEGIN INSERT INTO log SELECT value FROM search; END",
];

const APART: &[&str] = &[
    ")",
    "REFERENCES events DEFERRABLE INITIALLY DEFERRED)",
    "); CREATE TRIGGER t AFTER INSERT ON users BEGIN INSERT INTO log VALUES (new.id); END",
];

fn store_with(schema: &str) -> Store {
    let connection = crate::database::open(":memory:".as_ref()).unwrap();
    let start = "CREATE TABLE log (id); DROP TABLE events;
                 CREATE TABLE events (id INTEGER PRIMARY KEY, value TEXT";
    connection.execute_batch(&format!("{start} {schema}")).unwrap();
    connection.into()
}

fn contents(store: &Store) -> ([Vec<(i64, String)>; 2], Option<String>) {
    let log = store.connection.query_one("SELECT group_concat(id) FROM log", [], |row| row.get(0));
    (Table::ALL.map(|table| store.select(table, 0..=9).unwrap()), log.unwrap())
}

fn any_change(dice: &mut Dice) -> Change {
    let value = (dice.below(4) > 0).then(|| dice.below(4).to_string());
    Change { table: dice.pick(&Table::ALL), id: dice.int(0..4), value, line: Location::caller() }
}

/// Whether SQLite accepts the change as a statement by itself.
fn run_directly(connection: &Connection, Change { table, id, value, .. }: &Change) -> bool {
    match value {
        Some(value) => connection.execute(table.sql().put, (id, value)).is_ok(),
        None => connection.execute(table.sql().delete, [id]).is_ok(),
    }
}

#[test]
fn rows_and_rejections_are_those_of_plain_statements() {
    for schema in TIED.iter().chain(APART) {
        for seed in 0..40 {
            let (direct, mut lazy) = (store_with(schema), LazyStore::new(store_with(schema)));
            let (mut dice, mut refused, mut rejected) = (Dice::new(seed), Vec::new(), Vec::new());
            for _ in 0..30 {
                let change = any_change(&mut dice);
                if !run_directly(&direct.connection, &change) {
                    refused.push(change.id);
                }
                match change.value {
                    Some(value) => lazy.put(change.table, change.id, value).unwrap(),
                    None => lazy.delete(change.table, change.id).unwrap(),
                }
                if dice.below(6) == 0 {
                    let table = dice.pick(&Table::ALL);
                    let rows = lazy.select(table, 0..=9).unwrap_or_else(|_| {
                        rejected.extend(rejected_ids(&lazy.commit().unwrap()));
                        lazy.select(table, 0..=9).unwrap()
                    });
                    assert_eq!(rows, direct.select(table, 0..=9).unwrap(), "{seed}: {schema}");
                }
            }
            rejected.extend(rejected_ids(&lazy.commit().unwrap()));
            rejected.sort_unstable();
            refused.sort_unstable();
            assert_eq!(rejected, refused, "{seed}: {schema}");
            assert_eq!(contents(&lazy.discard()), contents(&direct), "{seed}: {schema}");
        }
    }
}

#[test]
fn the_annotations_are_true() {
    for schema in [APART[0], TIED[5]] {
        let ties = Ties::read(&store_with(schema).connection);
        let op = |dice: &mut Dice| match (dice.below(4), any_change(dice)) {
            (0, Change { table, id, .. }) => StoreOp::Select { table, ids: 0..=id },
            (_, change) => StoreOp::Change { tables: ties.of(change.table), changes: vec![change] },
        };
        let is_same = |a: &Store, b: &Store| contents(a) == contents(b);
        Checker::new(|| store_with(schema), op, is_same).programs(300).assert();
    }
}

#[test]
fn tied_tables_share_a_transaction_and_others_do_not() {
    for (schemas, transactions) in [(TIED, 1), (APART, 2)] {
        for schema in schemas {
            let mut store = LazyStore::new(store_with(schema));
            for table in [Users, Events, Users, Events] {
                store.delete(table, 1).unwrap();
            }
            assert_eq!(store.stats().pending, transactions, "{schema}");
        }
    }
}

#[test]
fn a_view_shows_the_pending_changes_of_its_table() {
    let view = "); DROP TABLE events; CREATE VIEW events AS SELECT * FROM users";
    let mut store = LazyStore::new(store_with(view));
    store.put(Users, 1, "seen".into()).unwrap();
    assert_eq!(store.select(Events, 0..=9).unwrap(), [(1, "seen".to_owned())]);
}

#[test]
fn a_key_that_another_connection_adds_between_commits_is_followed() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, witness) = store_and_witness(&dir);
    store.put(Users, 1, "first".into()).unwrap();
    store.commit().unwrap();
    let migration = "DROP TABLE events;
                     CREATE TABLE events (id INTEGER PRIMARY KEY, value TEXT REFERENCES users)";
    witness.connection.execute_batch(migration).unwrap();

    store.put(Events, 1, "1".into()).unwrap();
    store.put(Users, 2, "second".into()).unwrap();
    store.put(Events, 2, "2".into()).unwrap();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&witness, Events), [1, 2]);
}

#[test]
fn changes_keep_their_order_if_the_schema_cannot_be_read() {
    let mut store =
        LazyStore::new(store_with("REFERENCES users); ALTER TABLE events RENAME TO away"));
    store.delete(Events, 1).unwrap();
    store.put(Users, 1, "parent".into()).unwrap();
    store.put(Events, 1, "1".into()).unwrap();
    let connection = &store.runtime().state_unforced().connection;
    connection.execute_batch("ALTER TABLE away RENAME TO events").unwrap();
    assert!(store.commit().unwrap().is_empty());
    assert_eq!(ids(&store.discard(), Events), [1]);
}
