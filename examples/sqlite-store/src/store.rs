//! The wrapper: changes to one table, or to tables that are tied, merge into a transaction.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::panic::Location;

use lazy_effects::{Cause, Context, Error, Failure, Inspect, Merge, Resource, lazify};
use rusqlite::Connection;

use crate::database::Table;
use crate::schema::Ties;
use crate::transaction::{self, Change, Progress, Rejection};

/// A transaction is committed when it has this many changes, which bounds its memory.
const MAX_CHANGES: usize = 1 << 18;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// The other changes were committed, or are tried again when this is cleared.
    #[error("{}", .0.iter().map(Rejection::to_string).collect::<Vec<_>>().join("; "))]
    Rejected(Vec<Rejection>),
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
}

/// A commit that could not finish.
#[derive(Debug, thiserror::Error)]
pub struct CommitError {
    /// The rejections up to that point. They have been cleared, so they are not reported again.
    pub rejected: Vec<Failure<StoreError>>,
    pub stopped_by: Error<StoreError>,
}

impl fmt::Display for CommitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rejected.iter().try_for_each(|failure| writeln!(f, "{failure}"))?;
        write!(f, "{}", self.stopped_by)
    }
}

pub struct Store {
    pub connection: Connection,
    ties: RefCell<Ties>,
}

impl From<Connection> for Store {
    fn from(connection: Connection) -> Self {
        Self { connection, ties: RefCell::default() }
    }
}

/// A cell for each table. A unique column ties each row to all the others, so none is smaller.
const TABLES: Resource = Resource::new(0);

#[lazify(pub LazyStore, error = StoreError, merge = join_transactions, check)]
impl Store {
    /// Makes changes together. `tables` must hold their tables, and all that are tied to those.
    #[reified(writes(TABLES, tables), strict = changes.len() >= MAX_CHANGES)]
    fn change(
        cx: &mut Context<'_, StoreOp>,
        tables: Range<usize>,
        changes: Vec<Change>,
    ) -> Result<(), StoreError> {
        let mut progress = Progress::default();
        let result = transaction::commit(&mut cx.state().connection, &changes, &mut progress);
        if result.is_err() {
            // A locked database or a full disk: keep the remaining changes for another try.
            let changes = changes.into_iter().skip(progress.settled).collect();
            cx.retry_with(StoreOp::Change { tables, changes });
        }
        // Rejections come first: only now can they be told, while a lasting error comes again.
        if !progress.rejections.is_empty() {
            return Err(StoreError::Rejected(progress.rejections));
        }
        Ok(result?)
    }

    /// The rows with these ids.
    #[reified(reads(TABLES, *table as usize..=*table as usize))]
    pub fn select(
        &self,
        table: Table,
        ids: RangeInclusive<i64>,
    ) -> rusqlite::Result<Vec<(i64, String)>> {
        self.connection
            .prepare_cached(table.sql().select)?
            .query_map(ids.into_inner(), |row| row.try_into())?
            .collect()
    }
}

fn join_transactions(older: &mut StoreOp, newer: StoreOp) -> Merge<StoreOp> {
    match (older, newer) {
        (StoreOp::Change { tables, changes }, StoreOp::Change { tables: same, changes: more })
            if *tables == same =>
        {
            changes.extend(more);
            Merge::Absorbed
        }
        (_, newer) => Merge::Separate(newer),
    }
}

impl LazyStore {
    /// Inserts or replaces a row.
    #[track_caller]
    pub fn put(&mut self, table: Table, id: i64, value: String) -> Result<(), Error<StoreError>> {
        self.issue(Change { table, id, value: Some(value), line: Location::caller() })
    }

    /// Deletes a row, if it is there.
    #[track_caller]
    pub fn delete(&mut self, table: Table, id: i64) -> Result<(), Error<StoreError>> {
        self.issue(Change { table, id, value: None, line: Location::caller() })
    }

    /// A footprint cannot look at the store, so each change carries its ties.
    #[track_caller]
    fn issue(&mut self, change: Change) -> Result<(), Error<StoreError>> {
        let store = self.runtime().state_unforced();
        // Once for each batch of changes, which is cheap beside its commit.
        if self.runtime().pending() == 0 {
            store.ties.replace(Ties::read(&store.connection));
        }
        let tables = store.ties.borrow().of(change.table);
        self.change(tables, vec![change])
    }

    /// Commits every change that SQLite accepts, and returns the failures for those it rejects.
    ///
    /// Until a failure is cleared, later calls on its tables wait or fail. This clears rejections.
    /// After any other failure, call `clear_failures` and then commit again.
    #[track_caller]
    pub fn commit(&mut self) -> Result<Vec<Failure<StoreError>>, CommitError> {
        let mut rejected = Vec::new();
        while let Err(stopped_by) = self.flush() {
            let cleared = self.runtime_mut().clear_failures_if(|failure| {
                matches!(failure.cause(), Cause::Eval(StoreError::Rejected(_)))
            });
            if cleared.is_empty() {
                return Err(CommitError { rejected, stopped_by });
            }
            rejected.extend(cleared);
        }
        Ok(rejected)
    }
}
