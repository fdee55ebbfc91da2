//! The rows below the header, and what each is taken for.

use std::borrow::Cow;

use anyhow::{Result, bail};

use crate::layout::{Layout, fits};
use crate::number::is_number;
use crate::options::Options;
use crate::records::{Dialect, Quotes, Record, Separator};
use crate::words::{fold, is_missing};

/// A record below the header.
#[derive(Debug)]
pub struct Row<'a> {
    /// Its first, counting from 1.
    pub line: usize,
    /// With its quotes and its line end.
    pub bytes: &'a [u8],
    /// That of the wanted column, without its quotes.
    pub cell: Cow<'a, [u8]>,
    pub(crate) role: Role,
    /// Whether it has the header's number of cells.
    pub(crate) fits: bool,
    pub(crate) follows_a_gap: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Data,
    /// Data on the user's word.
    Kept,
    LeftOut(Kind),
    /// Refused, unless a flag settles it.
    Doubtful(Kind),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Title,
    Blank,
    RepeatedHeader,
    OtherHeader,
    Units,
    Note,
    Totals,
    Statistics,
    Ragged,
    Skipped,
}

impl Row<'_> {
    pub(crate) fn is_data(&self) -> bool {
        matches!(self.role, Role::Data | Role::Kept)
    }

    pub(crate) fn texts(&self, dialect: Dialect) -> Vec<String> {
        dialect.texts(&dialect.records(self.bytes, self.line).next().unwrap_or_default())
    }

    /// Does nothing to a row whose role is already settled.
    pub(crate) fn take_for(&mut self, role: Role) {
        if self.role == Role::Data {
            self.role = role;
        }
    }
}

/// Files with tabs or bars often use quotes as plain text. They are read so if that makes the rows
/// agree with the header, and reading them as CSV does not.
pub fn read<'a>(layout: &Layout<'a>, options: &Options) -> Result<(Dialect, Vec<Row<'a>>)> {
    let dialect = layout.body.dialect;
    let as_csv = read_as(layout, dialect, options);
    let misfits = |rows: &[Row<'_>]| rows.iter().filter(|row| row.is_data() && !row.fits).count();
    let may_be_text = [Separator::TAB, Separator::BAR].contains(&dialect.separator);
    // After a stray quote, only a reading without a flaw is convincing.
    let to_beat = match &as_csv {
        Ok(rows) => misfits(rows),
        Err(Flaw::StrayQuote(_)) => 1,
        Err(Flaw::EnclosedRows(..)) => 0,
    };
    if options.quotes.is_none() && may_be_text && to_beat > 0 {
        for quotes in [Quotes::Line, Quotes::Text] {
            let dialect = Dialect { quotes, ..dialect };
            match read_as(layout, dialect, options) {
                Ok(rows) if misfits(&rows) < to_beat => return Ok((dialect, rows)),
                _ => {}
            }
        }
    }
    match as_csv {
        Ok(rows) => Ok((dialect, rows)),
        Err(Flaw::StrayQuote(line)) => bail!(
            "line {line}: a quote is opened and never properly closed: correct it, or pass --quotes line if it is plain text"
        ),
        Err(Flaw::EnclosedRows(line, last)) => bail!(
            "line {line}: a quote encloses the lines up to {last}, which look like rows: pass --quotes line if they are rows, or --quotes csv if they are one cell"
        ),
    }
}

enum Flaw {
    StrayQuote(usize),
    EnclosedRows(usize, usize),
}

fn read_as<'a>(
    layout: &Layout<'a>,
    dialect: Dialect,
    options: &Options,
) -> Result<Vec<Row<'a>>, Flaw> {
    let mut records = layout.body.clone();
    records.dialect = dialect;
    let (mut rows, mut record) = (Vec::<Row<'_>>::new(), Record::default());
    while records.read_into(&mut record) {
        let (line, used_cells) = (record.line, dialect.used_width(&record));
        let role = if options.skip.contains(line) {
            Role::LeftOut(Kind::Skipped)
        } else if record.has_stray_quote {
            return Err(Flaw::StrayQuote(line));
        } else if used_cells == 0 && layout.names.len() > 1 {
            Role::LeftOut(Kind::Blank)
        } else if options.keep.contains(line) {
            Role::Kept
        } else {
            header_role(&record, dialect, layout)
        };
        if options.quotes.is_none() && record.line_count > 1 && encloses_rows(&record, dialect) {
            return Err(Flaw::EnclosedRows(line, line + record.line_count - 1));
        }
        rows.push(Row {
            line,
            bytes: record.bytes,
            cell: record.cells.get(layout.column).cloned().unwrap_or_default(),
            role,
            fits: used_cells == 0 || fits(record.cells.len(), used_cells, &layout.names),
            follows_a_gap: rows.last().is_some_and(|last| last.role == Role::LeftOut(Kind::Blank)),
        });
    }
    // In a double-spaced file, a gap sets nothing apart.
    if rows.iter().filter(|row| row.is_data() && !row.follows_a_gap).count() <= 1 {
        rows.iter_mut().for_each(|row| row.follows_a_gap = false);
    }
    // In a single column a blank line is a blank cell, but not after the last row.
    while rows.pop_if(|row| row.bytes.trim_ascii().is_empty() || row.bytes == b"\x1A").is_some() {}
    Ok(rows)
}

/// Files that were joined repeat their header, not always in the same order.
fn header_role(record: &Record<'_>, dialect: Dialect, layout: &Layout<'_>) -> Role {
    let name = &layout.names[layout.column];
    let is_name = |text: &str, name: &str| {
        let text = text.trim_matches('"');
        text.eq_ignore_ascii_case(name) || (!name.is_ascii() && fold(text) == fold(name))
    };
    // Rules out nearly every row at the cost of one cell.
    let cell = dialect.text(record.cells.get(layout.column).map_or(&[], |cell| cell));
    let is_short_row = record.cells.len() <= layout.column;
    if !is_name(&cell, name) && !is_short_row {
        let starts_alike = |other: &&String| other.len() == cell.len();
        if !layout.names.iter().filter(starts_alike).any(|other| is_name(&cell, other)) {
            return Role::Data;
        }
    }
    let folded = |texts: &[String]| {
        texts.iter().map(|text| fold(text)).filter(|text| !text.is_empty()).collect::<Vec<_>>()
    };
    let (texts, names) = (folded(&dialect.texts(record)), folded(&layout.names));
    if texts == names {
        Role::LeftOut(Kind::RepeatedHeader)
    } else if texts.len() > 1 && names.iter().all(|name| texts.contains(name)) {
        Role::Doubtful(Kind::OtherHeader)
    } else {
        Role::Data
    }
}

/// Two stray quotes, as in `"oops` and `5"`, make a well-formed cell of the rows between them.
fn encloses_rows(record: &Record<'_>, dialect: Dialect) -> bool {
    let by_line = Dialect { quotes: Quotes::Line, ..dialect };
    let lines = || by_line.records(record.bytes, 1).filter(|line| by_line.used_width(line) > 0);
    if record.cells.len() < 2 || lines().any(|line| line.cells.len() != record.cells.len()) {
        return false;
    }
    // An address of two lines can have as many commas, but not numbers in the same places.
    let has_digit = |cell: &[u8]| cell.iter().any(u8::is_ascii_digit) && !cell.contains(&b'\n');
    let texts = dialect.texts(record);
    let columns = (0..texts.len()).filter(|&at| is_number(&texts[at]));
    let is_like_a_row = |line: &Record<'_>| {
        let is_value = |text: &str| is_number(text) || is_missing(text);
        columns.clone().all(|at| is_value(&dialect.text(&line.cells[at])))
    };
    let shares_a_column = (0..texts.len()).any(|at| {
        let is_key =
            |line: Record<'_>| has_digit(&line.cells[at]) || line.cells[at] == record.cells[at];
        !texts[at].contains(['\r', '\n']) && lines().all(is_key)
    });
    lines().all(|line| is_like_a_row(&line))
        && (dialect.separator == Separator::TAB
            || columns.count() > 0
            || shares_a_column
            || lines().count() > 2)
}
