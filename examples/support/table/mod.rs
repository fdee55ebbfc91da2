//! Reads a CSV file as people save it: in any of Unicode's usual encodings, with any usual
//! separator, and perhaps a title above the header.
#![allow(dead_code, reason = "each example uses a part")]

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The whole file is held in memory.
const MAX_BYTES: u64 = 1 << 30;

/// How many rows may come before the header.
const MAX_TITLE_ROWS: usize = 100;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// Added after the last line. If it does not come back as a row of its own, a quote swallowed it.
const END: &[u8] = b"\0end";

pub struct Table {
    pub separator: u8,
    pub header: ByteRecord,
    /// The index of the column that was asked for.
    pub column: usize,
    /// Without those that are entirely blank.
    pub rows: Vec<Row>,
}

pub struct Row {
    pub line: usize,
    pub cells: ByteRecord,
}

impl Table {
    pub fn open(path: &Path, column: &str) -> Result<Self> {
        let read = || {
            let (file, mut bytes) = (File::open(path)?, Vec::new());
            let is_small = file.metadata()?.len() <= MAX_BYTES
                && file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_BYTES;
            ensure!(is_small, "it is larger than the limit of 1 GiB");
            Self::parse(&bytes, column)
        };
        read().with_context(|| format!("cannot read {path:?}"))
    }

    pub fn parse(bytes: &[u8], column: &str) -> Result<Self> {
        let text = [&decode(bytes)?[..], b"\n", END].concat();
        let headers = SEPARATORS
            .into_iter()
            .rev()
            .filter_map(|separator| Some((separator, find_header(&text, separator, column)?)));
        let Some((separator, header)) = headers.max_by_key(|(_, header)| header.cells.len()) else {
            bail!("no column is called {column:?}{}", describe_columns(&text));
        };
        let column = find_column(&header, column)?;

        let mut rows: Vec<Row> =
            rows(&text, separator).filter(|row| row.line > header.line).collect();
        let last = rows.pop();
        if last.as_ref().is_none_or(|last| last.cells != [END][..]) {
            bail!(
                "line {}: a quote is opened and never closed",
                last.map_or(header.line, |last| last.line)
            );
        }
        rows.retain(|row| filled(&row.cells) > 0);
        // Blank cells at the end of a line are harmless. Any other difference shifts the columns.
        let width = |cells: &ByteRecord| {
            cells.len() - cells.iter().rev().take_while(|cell| trim(cell).is_empty()).count()
        };
        for Row { line, cells } in &rows {
            let (found, expected) = (cells.len(), header.cells.len());
            ensure!(
                found >= width(&header.cells) && width(cells) <= expected,
                "line {line} has {found} cells, but the header on line {} has {expected}: is a {:?} missing, or unquoted in a cell?",
                header.line,
                char::from(separator),
            );
        }
        Ok(Self { separator, header: header.cells, column, rows })
    }
}

/// UTF-16 becomes UTF-8. Anything else stays as it is: legacy code pages agree with ASCII on
/// separators and digits, so there is no need to guess which one it is.
fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    ensure!(
        !bytes.starts_with(b"PK\x03\x04"),
        "it is a workbook or an archive: save the sheet as CSV"
    );
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let text: Cow<'_, [u8]> = if encoding == UTF_8 {
        bytes[start..].into()
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[start..]);
        text.context("it begins as UTF-16, but is damaged or cut short")?
            .into_owned()
            .into_bytes()
            .into()
    };
    ensure!(!text.contains(&0), "it is not text in UTF-8 or UTF-16: save it as CSV in UTF-8");
    ensure!(!text.trim_ascii().is_empty(), "it is empty");
    Ok(text)
}

fn rows(text: &[u8], separator: u8) -> impl Iterator<Item = Row> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    // The reader's own count misses blank lines and old Macintosh line ends.
    let (mut line, mut counted) = (1, 0);
    reader.into_byte_records().map_while(Result::ok).map(move |cells| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let start = start + text[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += (counted..start)
            .filter(|&at| text[at] == b'\n' || (text[at] == b'\r' && text[at + 1] != b'\n'))
            .count();
        counted = start;
        Row { line, cells }
    })
}

/// A cell as text, without the space around it.
pub fn trim(cell: &[u8]) -> Cow<'_, str> {
    match String::from_utf8_lossy(cell) {
        Cow::Borrowed(text) => text.trim().into(),
        Cow::Owned(text) => text.trim().to_owned().into(),
    }
}

fn filled(cells: &ByteRecord) -> usize {
    cells.iter().filter(|cell| !trim(cell).is_empty()).count()
}

fn is_alike(cell: &[u8], name: &str) -> bool {
    let words = |text: &str| text.split_whitespace().map(str::to_lowercase).collect::<Vec<_>>();
    words(&trim(cell)) == words(name)
}

/// The first row that has the name, unless that is a title which merely repeats it.
fn find_header(text: &[u8], separator: u8, name: &str) -> Option<Row> {
    let candidates = rows(text, separator)
        .take(MAX_TITLE_ROWS + 1)
        .filter(|row| row.cells.iter().any(|cell| is_alike(cell, name)));
    candidates.min_by_key(|row| filled(&row.cells) < 2)
}

fn find_column(header: &Row, name: &str) -> Result<usize> {
    let matching = |test: &dyn Fn(&[u8]) -> bool| {
        (0..header.cells.len()).filter(|&at| test(&header.cells[at])).collect::<Vec<_>>()
    };
    match (&matching(&|cell| trim(cell) == name)[..], &matching(&|cell| is_alike(cell, name))[..]) {
        ([only], _) | (_, [only]) => Ok(*only),
        (_, several) => bail!(
            "line {}: {} columns are called {name:?}: rename all but one",
            header.line,
            several.len()
        ),
    }
}

/// Offers the names in the likeliest header: the first of the fullest rows.
fn describe_columns(text: &[u8]) -> String {
    let rows =
        SEPARATORS.into_iter().flat_map(|separator| rows(text, separator).take(MAX_TITLE_ROWS));
    let Some(Row { line, cells }) = rows.min_by_key(|row| std::cmp::Reverse(filled(&row.cells)))
    else {
        return String::new();
    };
    let names: Vec<String> = cells
        .iter()
        .take(40)
        .map(|cell| format!("{:?}", trim(cell).chars().take(60).collect::<String>()))
        .collect();
    let hint = if str::from_utf8(cells.as_slice()).is_ok() {
        ""
    } else {
        ". The file is not in UTF-8: save it as such"
    };
    format!("; line {line} has {}{hint}", names.join(", "))
}
