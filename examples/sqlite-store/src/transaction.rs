//! Committing changes so that a bad one costs no other. Nothing here is lazy.

use std::panic::Location;

use rusqlite::{Connection, ErrorCode};

use crate::database::Table;
use crate::schema::may_defer_keys;

/// A put or, without a value, a delete.
#[derive(Clone, Debug)]
pub struct Change {
    pub table: Table,
    pub id: i64,
    pub value: Option<String>,
    pub line: &'static Location<'static>,
}

/// A change that SQLite refused, and would refuse again.
#[derive(Debug, thiserror::Error)]
#[error("row {id} of {table:?}, from {line}: {source}")]
pub struct Rejection {
    pub table: Table,
    pub id: i64,
    pub line: &'static Location<'static>,
    source: rusqlite::Error,
}

/// How far a commit has come.
#[derive(Default)]
pub struct Progress {
    /// How many changes, from the first, have been committed or rejected.
    pub settled: usize,
    pub rejections: Vec<Rejection>,
}

/// Commits or rejects each change in order, as if each had a transaction of its own.
///
/// After an error, the changes that `progress` does not count have not been made.
pub fn commit(
    connection: &mut Connection,
    changes: &[Change],
    progress: &mut Progress,
) -> rusqlite::Result<()> {
    // In one transaction, a later change could mend a deferred key that an earlier one broke.
    let size = if changes.len() > 1 && !may_defer_keys(connection)? { changes.len() } else { 1 };
    changes.chunks(size).try_for_each(|chunk| commit_together(connection, chunk, progress))
}

/// Takes one transaction, unless a change rolls it back.
fn commit_together(
    connection: &mut Connection,
    changes: &[Change],
    progress: &mut Progress,
) -> rusqlite::Result<()> {
    match (attempt(connection, changes)?, changes) {
        (Ending::Committed(rejections), _) => progress.rejections.extend(rejections),
        (Ending::RolledBack(source), &[Change { table, id, line, .. }]) => {
            progress.rejections.push(Rejection { table, id, line, source });
        }
        // Halve until the change at fault is alone.
        (Ending::RolledBack(_), _) => {
            let (earlier, later) = changes.split_at(changes.len() / 2);
            commit_together(connection, earlier, progress)?;
            return commit_together(connection, later, progress);
        }
    }
    progress.settled += changes.len();
    Ok(())
}

enum Ending {
    /// Each rejected change undid only itself.
    Committed(Vec<Rejection>),
    /// A change undid the whole transaction.
    RolledBack(rusqlite::Error),
}

/// Runs one transaction. An error is the fault of no change, and leaves none made.
fn attempt(connection: &mut Connection, changes: &[Change]) -> rusqlite::Result<Ending> {
    let (transaction, mut rejections) = (connection.transaction()?, Vec::new());
    for run in changes.chunk_by(|a, b| a.table == b.table) {
        let sql = run[0].table.sql();
        let mut put = transaction.prepare_cached(sql.put)?;
        let mut delete = transaction.prepare_cached(sql.delete)?;
        for &Change { table, id, ref value, line } in run {
            let (result, statement) = match value {
                Some(value) => (put.execute((id, value)), sql.put),
                None => (delete.execute([id]), sql.delete),
            };
            let Err(source) = result else { continue };
            if !is_fault_of_change(&source, &transaction, statement) {
                return Err(source);
            }
            // Some errors end the transaction, as under `ON CONFLICT ROLLBACK`. Their codes do not
            // show it: only the connection knows.
            if transaction.is_autocommit() {
                return Ok(Ending::RolledBack(source));
            }
            rejections.push(Rejection { table, id, line, source });
        }
    }
    match transaction.commit() {
        Ok(()) => Ok(Ending::Committed(rejections)),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::ConstraintViolation) => {
            Ok(Ending::RolledBack(error))
        }
        Err(error) => Err(error),
    }
}

/// Whether to blame the change, and not a state of the database such as a lock or a full disk.
fn is_fault_of_change(error: &rusqlite::Error, connection: &Connection, statement: &str) -> bool {
    match error.sqlite_error_code() {
        Some(ErrorCode::ConstraintViolation | ErrorCode::TooBig | ErrorCode::TypeMismatch) => true,
        // `SQLITE_ERROR` covers both a value that an SQL function refuses and a missing table.
        Some(ErrorCode::Unknown) => connection.prepare(statement).is_ok(),
        _ => false,
    }
}
