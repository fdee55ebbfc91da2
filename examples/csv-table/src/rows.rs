//! The rows below the header, and what each is taken for.

use std::borrow::Cow;

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::layout::{Layout, Line};
use crate::number::is_number;
use crate::options::Options;
use crate::records::{Dialect, Quotes, Record, Separator};
use crate::words::{fold, has_digit, is_missing};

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
    pub(crate) width: usize,
    /// Whether it has a cell for each name, and no text beyond them.
    pub(crate) fits: bool,
    pub(crate) follows_a_gap: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Data,
    /// Data, with a line in the output.
    Mentioned(Kind),
    /// Data on the user's word.
    Kept,
    LeftOut(Kind),
    /// Refused, unless a flag settles it.
    Doubtful(Kind),
}

/// Why a row is not plain data, in words for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind(pub &'static str);

impl Kind {
    pub const TITLE: Self = Self("above the header");
    pub const BLANK: Self = Self("blank");
    pub const REPEATED_HEADER: Self = Self("the header again");
    pub const OTHER_HEADER: Self = Self("a header with other columns");
    pub const UNITS: Self = Self("a row of units");
    pub const WORDS: Self = Self("words above numbers, such as units or more of the header");
    pub const NOTE: Self = Self("a note");
    pub const TOTALS: Self = Self("a row of totals");
    pub const STATISTICS: Self = Self("a row of statistics");
    pub const SUM: Self = Self("a sum of other rows; pass --skip if it is a total");
    pub const LABEL: Self = Self("labelled like a total; pass --skip if it is one");
    pub const SHORT: Self = Self("too few cells");
    pub const LONG: Self = Self("too many cells");
    pub const SHIFTED: Self = Self("cells under the wrong names");
    pub const PADDED: Self = Self("blank cells beyond the last column");
    pub const SKIPPED: Self = Self("by --skip");
}

impl Row<'_> {
    pub(crate) fn is_data(&self) -> bool {
        matches!(self.role, Role::Data | Role::Mentioned(_) | Role::Kept)
    }

    pub(crate) fn texts(&self, dialect: Dialect) -> Vec<String> {
        dialect.texts(&dialect.records(self.bytes, self.line).next().unwrap_or_default())
    }

    /// Does nothing to a row whose role is already settled.
    pub(crate) fn take_for(&mut self, role: Role) {
        if matches!(self.role, Role::Data | Role::Mentioned(_)) && role != Role::Data {
            self.role = role;
        }
    }
}

/// Files with tabs or bars often use quotes as plain text. They are read so, and the layout is
/// changed, if that makes the rows agree with the header and reading them as CSV does not.
pub fn read<'a>(
    text: &'a [u8],
    layout: &mut Layout<'_>,
    options: &Options,
) -> Result<Vec<Row<'a>>> {
    let as_csv = read_as(text, layout, layout.dialect, options);
    let misfits = |rows: &[Row<'_>]| rows.iter().filter(|row| row.is_data() && !row.fits).count();
    // After a stray quote, only a reading without a flaw is convincing.
    let to_beat = as_csv.as_deref().map_or(1, misfits);
    let may_be_text = [Separator::TAB, Separator::BAR].contains(&layout.dialect.separator);
    if options.quotes.is_none() && may_be_text && to_beat > 0 {
        for quotes in [Quotes::Line, Quotes::Text] {
            let dialect = Dialect { quotes, ..layout.dialect };
            let rows = read_as(text, layout, dialect, options)?;
            if misfits(&rows) < to_beat {
                layout.dialect = dialect;
                return Ok(rows);
            }
        }
    }
    let rows = as_csv?;
    let mut unsettled = rows.iter().filter(|_| options.quotes.is_none());
    match unsettled.find(|row| encloses_rows(row, layout.dialect)) {
        Some(Row { line, .. }) => bail!(
            "line {line}: a quote encloses the next lines, which look like rows: pass --quotes line if they are rows, or --quotes csv if they are one cell"
        ),
        None => Ok(rows),
    }
}

fn read_as<'a>(
    text: &'a [u8],
    layout: &Layout<'_>,
    dialect: Dialect,
    options: &Options,
) -> Result<Vec<Row<'a>>> {
    let mut records = layout.dialect.records(text, 1);
    records.find(|record| record.line >= layout.header[layout.header.len() - 1].record.line);
    records.dialect = dialect;
    let (mut rows, mut record) = (Vec::<Row<'_>>::new(), Record::default());
    while records.read_into(&mut record) {
        let (line, width, used) = (record.line, record.cells.len(), dialect.used_width(&record));
        let role = if options.skip.contains(line) {
            Role::LeftOut(Kind::SKIPPED)
        } else if record.has_stray_quote {
            bail!(
                "line {line}: a quote is opened and never properly closed: correct it, or pass --quotes line if it is plain text"
            );
        } else if used == 0 && layout.width() > 1 {
            Role::LeftOut(Kind::BLANK)
        } else if options.keep.contains(line) {
            Role::Kept
        } else {
            let as_header = |header| header_role(&record, dialect, header);
            layout.header.iter().find_map(as_header).unwrap_or(Role::Data)
        };
        rows.push(Row {
            line,
            bytes: record.bytes,
            cell: record.cells.get(layout.column).cloned().unwrap_or_default(),
            role,
            width,
            fits: used == 0 || layout.header.iter().all(|header| header.admits(width, used)),
            follows_a_gap: rows.last().is_some_and(|last| last.role == Role::LeftOut(Kind::BLANK)),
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
fn header_role(record: &Record<'_>, dialect: Dialect, header: &Line<'_>) -> Option<Role> {
    // Rules out nearly every row at the cost of a comparison for each cell.
    let name = header.texts.iter().rfind(|name| !name.is_empty())?;
    let is_name = |text: &str| match name.is_ascii() {
        true => text.trim_matches('"').eq_ignore_ascii_case(name),
        false => !text.is_ascii() && fold(text) == fold(name),
    };
    record.cells.iter().find(|cell| is_name(&dialect.text(cell)))?;
    let [texts, names] = [&dialect.texts(record), &header.texts]
        .map(|texts| texts.iter().map(|text| fold(text)).filter(|t| !t.is_empty()).collect_vec());
    let is_reordered = names.len() > 1 && names.iter().all(|name| texts.contains(name));
    match texts == names {
        true => Some(Role::LeftOut(Kind::REPEATED_HEADER)),
        false => is_reordered.then_some(Role::Doubtful(Kind::OTHER_HEADER)),
    }
}

/// Two stray quotes, as in `"oops` and `5"`, make a well-formed cell of the rows between them.
fn encloses_rows(row: &Row<'_>, dialect: Dialect) -> bool {
    if row.width < 2 || !row.bytes.trim_ascii().iter().any(|byte| b"\r\n".contains(byte)) {
        return false;
    }
    let (texts, by_line) = (row.texts(dialect), Dialect { quotes: Quotes::Line, ..dialect });
    let lines = by_line.records(row.bytes, 1).filter(|line| by_line.used_width(line) > 0);
    let lines = lines.map(|line| by_line.texts(&line)).collect_vec();
    // An address of two lines can have as many commas, but not numbers in the same places.
    let all_in = |at: usize, test: &dyn Fn(&str) -> bool| lines.iter().all(|line| test(&line[at]));
    let mut numbers = texts.iter().positions(|text| is_number(text));
    let shares = |at: usize| all_in(at, &|text| has_digit(text) || text == texts[at]);
    lines.iter().all(|line| line.len() == row.width)
        && numbers.clone().all(|at| all_in(at, &|text| is_number(text) || is_missing(text)))
        && (dialect.separator == Separator::TAB
            || lines.len() > 2
            || numbers.next().is_some()
            || texts.iter().positions(|text| !text.contains(['\r', '\n'])).any(shares))
}

/// A separator too many shifts the cells after it. If the last cell was blank, the row then looks
/// like one that merely ends in a separator.
pub fn mark_ragged(rows: &mut [Row<'_>], layout: &Layout<'_>) {
    let last = layout.header[0].used_width().saturating_sub(1);
    let fitting = || rows.iter().filter(|row| row.is_data() && row.fits && row.width > last);
    let model = fitting().min_by_key(|row| row.width).map(|row| row.texts(layout.dialect));
    let model = model.unwrap_or_default();
    let usual_width = model.len().max(layout.width());
    let ends_blank = |row: &Row<'_>| row.texts(layout.dialect)[last].is_empty();
    let is_uneven = model.len() == usual_width && fitting().any(|row| row.width > usual_width);
    let may_hide = is_uneven && fitting().any(ends_blank);
    for row in rows.iter_mut().filter(|row| !row.fits || row.width > usual_width) {
        let is_shifted = row.texts(layout.dialect).iter().zip(&model).any(|(text, usual)| {
            !is_missing(text) && !is_missing(usual) && is_number(text) != is_number(usual)
        });
        row.take_for(match row.fits {
            _ if is_shifted => Role::Doubtful(Kind::SHIFTED),
            true if !may_hide => Role::Mentioned(Kind::PADDED),
            _ if row.width < layout.width() => Role::Doubtful(Kind::SHORT),
            _ => Role::Doubtful(Kind::LONG),
        });
    }
}
