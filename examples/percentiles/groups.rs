//! The rows of a table in groups, by the text in one column.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use csv_table::{Numbers, Row, Table};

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
    let column_named = |name| table.column_named(name).with_context(|| format!("--by {name:?}"));
    let column = by.map(column_named).transpose()?;
    let mut values = numbers.lines.iter().zip(&numbers.values).peekable();
    let mut groups = BTreeMap::<String, Group<'_>>::new();
    for row in &table.rows {
        let name = column.map(|column| table.text(row, column));
        let group = groups.entry(name.unwrap_or_default()).or_default();
        match values.next_if(|&(&line, _)| line == row.line) {
            Some((_, &value)) => group.values.push((value, row)),
            None => group.blanks += 1,
        }
    }
    Ok(groups)
}
