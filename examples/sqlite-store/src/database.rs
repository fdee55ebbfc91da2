//! SQLite: two tables of numbered texts. Nothing here is lazy.

use std::panic::Location;
use std::path::Path;

use rusqlite::{Connection, ErrorCode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// Its values must differ from each other.
    Users,
    Events,
}

/// The statements of one table. Values are always parameters, never part of the text.
pub struct Sql {
    pub put: &'static str,
    pub delete: &'static str,
    pub select: &'static str,
}

macro_rules! sql {
    ($table:literal) => {
        Sql {
            put: concat!(
                "INSERT INTO ",
                $table,
                " VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET value = ?2"
            ),
            delete: concat!("DELETE FROM ", $table, " WHERE id = ?1"),
            select: concat!(
                "SELECT id, value FROM ",
                $table,
                " WHERE id BETWEEN ?1 AND ?2 ORDER BY id"
            ),
        }
    };
}

impl Table {
    pub fn sql(self) -> Sql {
        match self {
            Self::Users => sql!("users"),
            Self::Events => sql!("events"),
        }
    }
}

pub fn open(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open(path)?;
    connection.execute_batch(
        "CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY, value TEXT NOT NULL UNIQUE);
         CREATE TABLE IF NOT EXISTS events (id INTEGER PRIMARY KEY, value TEXT NOT NULL);",
    )?;
    Ok(connection)
}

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

/// Makes the changes in one transaction. One that is rejected undoes only itself. After any other
/// error, none has been made.
pub fn commit(
    connection: &mut Connection,
    table: Table,
    changes: &[Change],
) -> rusqlite::Result<Vec<Rejection>> {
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
            rejections.push(Rejection { id, line, source });
        }
    }
    transaction.commit().map(|()| rejections)
}

/// Whether to blame the change, and not a state of the database such as a lock or a full disk.
fn is_fault_of_change(error: &rusqlite::Error, connection: &Connection, statement: &str) -> bool {
    match error.sqlite_error_code() {
        Some(ErrorCode::ConstraintViolation | ErrorCode::TooBig | ErrorCode::TypeMismatch) => true,
        // `SQLITE_ERROR` covers both a value that an SQL function refuses and a table that has gone.
        Some(ErrorCode::Unknown) => connection.prepare(statement).is_ok(),
        _ => false,
    }
}
