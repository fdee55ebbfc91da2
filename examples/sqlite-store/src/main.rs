//! Writes to an SQLite file a row at a time, strictly and lazily.

mod database;
mod schema;
mod store;
#[cfg(test)]
mod tests;
mod transaction;

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use lazy_effects::inspect::Compare;
use rusqlite::Connection;

use self::database::Table::{self, Events, Users};
use self::store::{LazyStore, Store};

/// Puts and deletes for this many users: each a table, an id, and a value if it is a put.
fn workload(users: i64) -> impl Iterator<Item = (Table, i64, Option<String>)> {
    (0..users).flat_map(|id| {
        let puts = [
            (Users, id, Some(format!("user-{id}@example.com"))),
            (Events, id, Some(format!("user {id} signed up"))),
        ];
        puts.into_iter().chain((id % 10 == 9).then_some((Users, id - 5, None)))
    })
}

fn through_store(store: &mut LazyStore, users: i64) -> Result<()> {
    for (table, id, value) in workload(users) {
        match value {
            Some(value) => store.put(table, id, value)?,
            None => store.delete(table, id)?,
        }
    }
    Ok(())
}

fn by_hand(connection: &mut Connection, users: i64) -> Result<()> {
    let transaction = connection.transaction()?;
    let prepare = |table: Table| {
        anyhow::Ok((
            transaction.prepare(table.sql().put)?,
            transaction.prepare(table.sql().delete)?,
        ))
    };
    let mut statements = [prepare(Users)?, prepare(Events)?];
    for (table, id, value) in workload(users) {
        let (put, delete) = &mut statements[table as usize];
        value.map_or_else(|| delete.execute([id]), |value| put.execute((id, value)))?;
    }
    drop(statements);
    Ok(transaction.commit()?)
}

fn compare_modes(
    open: &impl Fn() -> Result<Connection>,
    title: &str,
    read: &[Table],
) -> Result<()> {
    const USERS: i64 = 150;
    let comparison = Compare::new().rounds(3).run(
        |mode| Ok(LazyStore::with_mode(Store::from(open()?), mode)),
        |store| {
            through_store(store, USERS)?;
            Ok(read
                .iter()
                .map(|&table| store.select(table, 0..=USERS))
                .collect::<Result<Vec<_>, _>>()?)
        },
    )?;
    println!(
        "{} changes, then {title}: identical in every mode\n{comparison}\n",
        workload(USERS).count()
    );
    Ok(())
}

fn compare_with_hand_written(open: &impl Fn() -> Result<Connection>) -> Result<()> {
    const USERS: i64 = 30_000;
    let time = |work: &mut dyn FnMut() -> Result<()>| -> Result<Duration> {
        let started = Instant::now();
        work().map(|()| started.elapsed())
    };
    let mut rounds = Vec::new();
    for _ in 0..9 {
        let (mut store, mut plain) = (LazyStore::new(Store::from(open()?)), Store::from(open()?));
        let lazy =
            time(&mut || through_store(&mut store, USERS).and_then(|()| Ok(store.flush()?)))?;
        let hand = time(&mut || by_hand(&mut plain.connection, USERS))?;
        for table in [Users, Events] {
            ensure!(
                store.select(table, 0..=USERS)? == plain.select(table, 0..=USERS)?,
                "the two databases differ"
            );
        }
        rounds.push((lazy.div_duration_f64(hand), lazy, hand));
    }
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ratio, lazy, hand) = rounds[rounds.len() / 2];
    println!(
        "{} changes: lazy {lazy:.1?}, one hand-written transaction {hand:.1?}: {ratio:.2}× the time\n",
        workload(USERS).count()
    );
    Ok(())
}

fn main() -> Result<()> {
    let (dir, files) = (tempfile::tempdir()?, Cell::new(0));
    let open = || {
        Ok(database::open(&dir.path().join(format!("{}.sqlite", files.replace(files.get() + 1))))?)
    };
    compare_modes(&open, "a query of one table", &[Users])?;
    compare_modes(&open, "a query of both tables", &[Users, Events])?;
    compare_with_hand_written(&open)?;

    let mut store = LazyStore::new(Store::from(open()?));
    store.put(Users, 1, "first@example.com".into())?;
    store.put(Users, 2, "first@example.com".into())?;
    store.put(Users, 3, "third@example.com".into())?;
    for failure in store.commit()? {
        println!("A violation is reported with its line:\n{failure}");
    }
    println!("The other rows are kept: {:?}", store.select(Users, 1..=3)?);
    Ok(())
}
