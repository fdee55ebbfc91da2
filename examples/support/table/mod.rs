//! Reads a CSV file as people save it, says what it assumed, and refuses what stays ambiguous.
//! `docs/csv.md` has the rules.
#![allow(dead_code, reason = "each example uses a part")]

mod asides;
mod layout;
pub mod number;
pub mod options;
pub mod records;
mod report;
pub mod rows;
pub mod source;
mod totals;
pub mod words;

use anyhow::Result;

use self::layout::Layout;
use self::options::Options;
use self::records::Dialect;
use self::rows::{Kind, Role, Row};
use self::source::Source;

pub struct Table<'a> {
    pub dialect: Dialect,
    /// With its quotes and its line end.
    pub header: &'a [u8],
    pub names: Vec<String>,
    /// Only those that are data.
    pub rows: Vec<Row<'a>>,
    /// What was assumed and left out, in lines for the user.
    pub assumptions: Vec<String>,
}

impl<'a> Table<'a> {
    pub fn read(source: &'a Source, column: &str, options: &Options) -> Result<Self> {
        let layout = Layout::find(source, column, options)?;
        let (dialect, mut rows) = rows::read(&layout, options)?;
        asides::mark(&mut rows, &layout, dialect);
        totals::mark(&mut rows, dialect);
        for row in &mut rows {
            if !row.fits {
                row.take_for(Role::Doubtful(Kind::Ragged));
            }
            match row.role {
                Role::Doubtful(_) if options.skip.has_doubtful => {
                    row.role = Role::LeftOut(Kind::Skipped);
                }
                Role::Doubtful(_) if options.keep.has_doubtful => row.role = Role::Kept,
                _ => {}
            }
        }
        report::refuse_doubts(&rows, &layout, dialect)?;
        let assumptions = report::assumptions(&rows, &layout, dialect, source);
        rows.retain(Row::is_data);
        Ok(Self { dialect, header: layout.header.bytes, names: layout.names, rows, assumptions })
    }
}
