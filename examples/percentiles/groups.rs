//! The rows of a table in groups, by the text in one column.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::numbers::Numbers;
use crate::table::Table;
use crate::table::rows::Row;
use crate::table::words::{excerpt, fold};

#[derive(Default)]
pub struct Group<'t> {
    /// In the order of the file.
    pub values: Vec<(f64, &'t Row<'t>)>,
    pub blanks: usize,
}

/// Each group under its name. With no column to go by, there is one, whose name is empty.
pub fn split<'t>(
    table: &'t Table<'t>,
    numbers: &Numbers,
    by: Option<&str>,
) -> Result<BTreeMap<String, Group<'t>>> {
    let column = by.map(|name| column_named(table, name)).transpose()?;
    let mut values = numbers.lines.iter().zip(&numbers.values).peekable();
    let mut groups = BTreeMap::<String, Group<'_>>::new();
    for row in &table.rows {
        let name = column.and_then(|at| row.texts(table.dialect).into_iter().nth(at));
        let group = groups.entry(name.unwrap_or_default()).or_default();
        match values.next_if(|&(&line, _)| line == row.line) {
            Some((_, &value)) => group.values.push((value, row)),
            None => group.blanks += 1,
        }
    }
    Ok(groups)
}

fn column_named(table: &Table<'_>, name: &str) -> Result<usize> {
    match table.names.iter().positions(|other| fold(other) == fold(name)).collect_vec()[..] {
        [only] => Ok(only),
        [] => {
            let names = table.names.iter().map(|name| excerpt(name)).join(", ");
            bail!("--by {name:?}: no column has that name; the columns are {names}")
        }
        [..] => bail!("--by {name:?}: several columns have that name: rename all but one"),
    }
}
