//! Reads a CSV file as people save it, says what it assumed, and refuses what stays ambiguous.
//! `docs/csv.md` has the rules.

mod asides;
mod column;
mod layout;
mod lookalikes;
mod number;
mod options;
mod records;
mod report;
mod rows;
mod source;
mod totals;
mod words;

use std::borrow::Cow;

use anyhow::{Result, bail};
use itertools::Itertools;

pub use self::column::Numbers;
use self::layout::Layout;
pub use self::lookalikes::lookalikes;
pub use self::number::Decimal;
pub use self::options::{FLAGS, Options, ordinal};
use self::records::Dialect;
pub use self::rows::Row;
use self::rows::{Kind, Role};
pub use self::source::Source;
use self::words::{excerpt, fold};

/// The header and the data of a file.
#[derive(Debug)]
pub struct Table<'a> {
    /// With its quotes and its line end.
    pub header: &'a [u8],
    /// Only those that are data.
    pub rows: Vec<Row<'a>>,
    /// What was assumed and left out, in lines for the user.
    pub assumptions: Vec<String>,
    dialect: Dialect,
    names: Vec<String>,
}

impl<'a> Table<'a> {
    /// Finds the table that has this column.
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

    /// The index of another column.
    pub fn column_named(&self, name: &str) -> Result<usize> {
        match self.names.iter().positions(|other| fold(other) == fold(name)).collect_vec()[..] {
            [only] => Ok(only),
            [] => {
                let names = self.names.iter().map(|name| excerpt(name)).join(", ");
                bail!("no column has that name; the columns are {names}")
            }
            [..] => bail!("several columns have that name: rename all but one"),
        }
    }

    /// The row's cell in that column, without quotes or the space around it.
    pub fn text(&self, row: &Row<'_>, column: usize) -> String {
        row.texts(self.dialect).into_iter().nth(column).unwrap_or_default()
    }

    /// The text of a header, row or cell.
    pub fn decode<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
        self.dialect.encoding.decode_without_bom_handling(bytes).0
    }
}
