//! Reads a CSV file as people save it, says what it assumed, and refuses what stays ambiguous.
//! `docs/csv.md` has the rules.

mod asides;
mod column;
mod header;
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

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

pub use self::column::Numbers;
use self::layout::Layout;
pub use self::lookalikes::lookalikes;
pub use self::options::{FLAGS, Options, ordinal};
pub use self::rows::Row;
use self::rows::{Kind, Role};
pub use self::source::Source;
use self::words::{columns_called, list};

/// The header and the data of a file.
#[derive(Debug)]
pub struct Table<'a> {
    /// Each of its rows, with quotes and line end.
    pub header: Vec<&'a [u8]>,
    /// Only those that are data.
    pub rows: Vec<Row<'a>>,
    /// What was assumed and left out, in lines for the user.
    pub assumptions: Vec<String>,
    layout: Layout<'a>,
}

impl<'a> Table<'a> {
    /// Finds the table that has this column.
    pub fn read(source: &'a Source, column: &str, options: &Options) -> Result<Self> {
        let mut layout = Layout::find(source, column, options)?;
        let mut rows = rows::read(&source.bytes, &mut layout, options)?;
        asides::mark(&mut rows, &layout);
        totals::mark(&mut rows, layout.dialect, layout.width());
        rows::mark_ragged(&mut rows, &layout);
        for row in &mut rows {
            let Role::Doubtful(kind) = row.role else { continue };
            if options.skip.has_doubtful {
                row.role = Role::LeftOut(Kind::SKIPPED);
            } else if options.keep.has_doubtful && kind != Kind::SHIFTED {
                row.role = Role::Mentioned(kind);
            }
        }
        report::refuse_doubts(&rows, &layout)?;
        let assumptions = report::assumptions(&rows, &layout, source);
        rows.retain(Row::is_data);
        let header = layout.header.iter().map(|row| row.record.bytes).collect();
        Ok(Self { header, rows, assumptions, layout })
    }

    /// The index of another column, by its name in any row of the header.
    pub fn column_named(&self, name: &str) -> Result<usize> {
        let (header, names) = (&self.layout.header, list(&self.layout.header[0].texts));
        let columns = header.iter().flat_map(|row| columns_called(name, &row.texts)).collect_vec();
        ensure!(columns.iter().all_equal(), "several columns have that name: rename all but one");
        columns
            .first()
            .copied()
            .context(format!("no column has that name; the columns are {names}"))
    }

    /// The row's cell in that column, without quotes or the space around it.
    pub fn text(&self, row: &Row<'_>, column: usize) -> String {
        row.texts(self.layout.dialect).into_iter().nth(column).unwrap_or_default()
    }

    /// The text of a header, row or cell.
    pub fn decode<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
        self.layout.dialect.encoding.decode_without_bom_handling(bytes).0
    }
}
