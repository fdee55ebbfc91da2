//! SQLite: two tables of numbered texts. Nothing here is lazy.

use std::path::Path;

use rusqlite::Connection;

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
    pub const ALL: [Self; 2] = [Self::Users, Self::Events];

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
