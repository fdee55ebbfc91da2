//! The wrapper: changes to one table merge into a transaction.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::Location;

use lazy_effects::{Cause, Context, Error, Failure, Merge, Resource, lazify};
use rusqlite::Connection;

use crate::database::Table;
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

pub struct Store(pub Connection);

/// A unique column ties each row to all the others, so a change touches its whole table.
fn rows_of(table: Table) -> Resource {
    Resource::new(table as u32)
}

#[lazify(pub LazyStore, error = StoreError, merge = join_transactions, check)]
impl Store {
    /// Makes changes together.
    #[reified(writes(rows_of(*table)), strict = changes.len() >= MAX_CHANGES)]
    fn change(
        cx: &mut Context<'_, StoreOp>,
        table: Table,
        changes: Vec<Change>,
    ) -> Result<(), StoreError> {
        let mut progress = Progress::default();
        let result = transaction::commit(&mut cx.state().0, table, &changes, &mut progress);
        if result.is_err() {
            // A locked database or a full disk: keep the remaining changes for another try.
            let changes = changes.into_iter().skip(progress.settled).collect();
            cx.retry_with(StoreOp::Change { table, changes });
        }
        // Rejections come first: only now can they be told, while a lasting error comes again.
        if !progress.rejections.is_empty() {
            return Err(StoreError::Rejected(progress.rejections));
        }
        Ok(result?)
    }

    /// Inserts or replaces a row.
    #[reified(writes(rows_of(*table)))]
    pub fn put(
        cx: &mut Context<'_, StoreOp>,
        table: Table,
        id: i64,
        value: String,
        #[reified(caller)] line: &'static Location<'static>,
    ) -> Result<(), StoreError> {
        Self::change(cx, table, vec![Change { id, value: Some(value), line }])
    }

    /// Deletes a row, if it is there.
    #[reified(writes(rows_of(*table)))]
    pub fn delete(
        cx: &mut Context<'_, StoreOp>,
        table: Table,
        id: i64,
        #[reified(caller)] line: &'static Location<'static>,
    ) -> Result<(), StoreError> {
        Self::change(cx, table, vec![Change { id, value: None, line }])
    }

    /// The rows with these ids.
    #[reified(reads(rows_of(*table)))]
    pub fn select(
        &self,
        table: Table,
        ids: RangeInclusive<i64>,
    ) -> rusqlite::Result<Vec<(i64, String)>> {
        self.0
            .prepare_cached(table.sql().select)?
            .query_map(ids.into_inner(), |row| row.try_into())?
            .collect()
    }
}

fn join_transactions(older: &mut StoreOp, newer: StoreOp) -> Merge<StoreOp> {
    let table_of = |op: &StoreOp| match op {
        StoreOp::Change { table, .. }
        | StoreOp::Put { table, .. }
        | StoreOp::Delete { table, .. } => Some(*table),
        StoreOp::Select { .. } => None,
    };
    let Some(table) = table_of(older).filter(|&table| table_of(&newer) == Some(table)) else {
        return Merge::Separate(newer);
    };
    let mut changes = Vec::new();
    for op in [std::mem::replace(older, StoreOp::Change { table, changes: Vec::new() }), newer] {
        match op {
            StoreOp::Change { changes: all, .. } if changes.is_empty() => changes = all,
            StoreOp::Change { changes: more, .. } => changes.extend(more),
            StoreOp::Put { id, value, line, .. } => {
                changes.push(Change { id, value: Some(value), line })
            }
            StoreOp::Delete { id, line, .. } => changes.push(Change { id, value: None, line }),
            StoreOp::Select { .. } => unreachable!("both are changes"),
        }
    }
    *older = StoreOp::Change { table, changes };
    Merge::Absorbed
}

impl LazyStore {
    /// Commits every change that SQLite accepts, and returns the failures for those it rejects.
    ///
    /// Until a failure is cleared, later calls on its table wait or fail. This clears rejections.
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
