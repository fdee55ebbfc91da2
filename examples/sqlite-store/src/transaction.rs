//! Committing changes so that a bad one costs no other. Nothing here is lazy.

use std::panic::Location;

use rusqlite::{Connection, ErrorCode};

use crate::database::Table;

/// A put or, without a value, a delete.
#[derive(Clone, Debug)]
pub struct Change {
    pub id: i64,
    pub value: Option<String>,
    pub line: &'static Location<'static>,
}

/// A change that SQLite refused, and would refuse again.
#[derive(Debug, thiserror::Error)]
#[error("row {id}, from {line}: {source}")]
pub struct Rejection {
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

/// Commits or rejects each change in order, in one transaction unless a change rolls it back.
///
/// After an error, the changes that `progress` does not count have not been made.
pub fn commit(
    connection: &mut Connection,
    table: Table,
    changes: &[Change],
    progress: &mut Progress,
) -> rusqlite::Result<()> {
    match (attempt(connection, table, changes)?, changes) {
        (Ending::Committed(rejections), _) => progress.rejections.extend(rejections),
        (Ending::RolledBack(source), &[Change { id, line, .. }]) => {
            progress.rejections.push(Rejection { id, line, source });
        }
        // A deferred constraint does not say which change broke it, so halve until one is left.
        (Ending::RolledBack(_), _) => {
            let (earlier, later) = changes.split_at(changes.len() / 2);
            commit(connection, table, earlier, progress)?;
            return commit(connection, table, later, progress);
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
fn attempt(
    connection: &mut Connection,
    table: Table,
    changes: &[Change],
) -> rusqlite::Result<Ending> {
    let (transaction, mut rejections) = (connection.transaction()?, Vec::new());
    {
        let sql = table.sql();
        let mut put = transaction.prepare_cached(sql.put)?;
        let mut delete = transaction.prepare_cached(sql.delete)?;
        for &Change { id, ref value, line } in changes {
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
            rejections.push(Rejection { id, line, source });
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
