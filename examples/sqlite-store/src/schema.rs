//! What the schema says about the order of changes. Nothing here is lazy.

use std::collections::HashSet;
use std::ops::Range;

use rusqlite::Connection;

use crate::database::{Sql, Table};

/// Which tables are tied: their statements reach the same data, through keys, triggers or views.
#[derive(Clone, Debug)]
pub struct Ties([Range<usize>; Table::ALL.len()]);

impl Default for Ties {
    /// All are tied, which is right for any schema.
    fn default() -> Self {
        Self(Table::ALL.map(|_| 0..Table::ALL.len()))
    }
}

impl Ties {
    /// The ties of the present schema, or the default if it does not show them.
    pub fn read(connection: &Connection) -> Self {
        // Only running a statement makes SQLite see that another connection has changed the schema.
        let reload = connection.execute_batch("SELECT count(*) FROM sqlite_schema");
        let reach = Table::ALL.iter().map(|table| trees_reached(connection, table.sql()));
        let (Ok(()), Some(reach)) = (reload, reach.collect::<Option<Vec<_>>>()) else {
            return Self::default();
        };
        Self(std::array::from_fn(|own| {
            let tied = (0..reach.len()).filter(|&other| !reach[own].is_disjoint(&reach[other]));
            tied.fold(own..own + 1, |span, other| span.start.min(other)..span.end.max(other + 1))
        }))
    }

    /// A range of table numbers that holds this table and all that are tied to it.
    pub fn of(&self, table: Table) -> Range<usize> {
        self.0[table as usize].clone()
    }
}

/// The b-trees that the statements may open, each as a database and a root page, if that is known.
///
/// `EXPLAIN` lists a statement with the code of every trigger, key and view that it involves.
/// SQLite's authorizer would be simpler to ask, but is not told of a table that is read only
/// through `JOIN … USING`. The listing may change with SQLite's version, so the tests check it.
fn trees_reached(connection: &Connection, sql: Sql) -> Option<HashSet<(i64, i64)>> {
    let mut trees = HashSet::new();
    for statement in [sql.put, sql.delete, sql.select] {
        let mut listing = connection.prepare(&format!("EXPLAIN {statement}")).ok()?;
        let mut rows = listing.raw_query();
        while let Some(row) = rows.next().ok()? {
            let operand = |name: &str| row.get(name).ok();
            match row.get_ref("opcode").ok()?.as_str().ok()? {
                "OpenRead" | "OpenWrite" | "ReopenIdx" => {
                    trees.insert((operand("p3")?, operand("p2")?))
                }
                "Clear" => trees.insert((operand("p2")?, operand("p1")?)),
                // A virtual table may run statements of its own.
                "VOpen" | "VUpdate" => return None,
                _ => continue,
            };
        }
    }
    (!trees.is_empty()).then_some(trees)
}

/// Whether a foreign key may be checked only at a commit. No pragma tells, so this goes by the word.
pub fn may_defer_keys(connection: &Connection) -> rusqlite::Result<bool> {
    let sql =
        "SELECT 1 FROM (SELECT * FROM sqlite_schema UNION ALL SELECT * FROM sqlite_temp_schema)
               WHERE type = 'table' AND sql LIKE '%deferred%'";
    connection.prepare_cached(sql)?.exists([])
}
