//! Cuts text into records and cells.
//!
//! The `csv` crate forgives a misplaced quote without saying so, and takes the second byte of a
//! Shift-JIS character for a separator. Either would change the rows.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use anyhow::{Result, bail};
use encoding_rs::{BIG5, Encoding, GB18030, GBK, SHIFT_JIS, UTF_8};

use crate::words::trim;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Separator(Option<u8>);

impl Separator {
    pub const NONE: Self = Self(None);
    pub const COMMA: Self = Self(Some(b','));
    pub const SEMICOLON: Self = Self(Some(b';'));
    pub const TAB: Self = Self(Some(b'\t'));
    pub const BAR: Self = Self(Some(b'|'));
}

impl FromStr for Separator {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.as_bytes() {
            b"none" => Self::NONE,
            b"tab" | b"\\t" => Self::TAB,
            &[byte] if !b"\"\r\n".contains(&byte) => Self(Some(byte)),
            _ => bail!("expected one ASCII character, tab or none"),
        })
    }
}

/// As `--separator` takes it in a shell.
impl fmt::Display for Separator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("none"),
            Some(b'\t') => f.write_str("tab"),
            Some(byte) => write!(f, "{:?}", char::from(byte)),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quotes {
    /// They may enclose separators and line ends.
    Csv,
    /// They may enclose separators. One that its line does not close is text.
    Line,
    Text,
}

#[derive(Debug, Clone, Copy)]
pub struct Dialect {
    pub separator: Separator,
    pub quotes: Quotes,
    pub encoding: &'static Encoding,
}

#[derive(Debug, Clone, Default)]
pub struct Record<'a> {
    pub line: usize,
    /// More than one if quotes enclose a line end.
    pub line_count: usize,
    /// With its quotes and its line end.
    pub bytes: &'a [u8],
    pub cells: Vec<Cow<'a, [u8]>>,
    /// A cell opens with a quote that nothing properly closes. It was read as text.
    pub has_stray_quote: bool,
}

impl Dialect {
    pub fn records(self, text: &[u8], first_line: usize) -> Records<'_> {
        Records { dialect: self, rest: text, line: first_line }
    }

    /// A cell as text, without the space around it.
    pub fn text(self, cell: &[u8]) -> Cow<'_, str> {
        match str::from_utf8(cell) {
            Ok(text) if self.encoding == UTF_8 || text.is_ascii() => trim(text).into(),
            _ => trim(&self.encoding.decode_without_bom_handling(cell).0).to_owned().into(),
        }
    }

    pub fn texts(self, record: &Record<'_>) -> Vec<String> {
        record.cells.iter().map(|cell| self.text(cell).into_owned()).collect()
    }

    /// The number of cells up to the last that is not blank.
    pub fn used_width(self, record: &Record<'_>) -> usize {
        record.cells.iter().rposition(|cell| !self.text(cell).is_empty()).map_or(0, |at| at + 1)
    }

    /// The length of the text before the next separator or line end.
    fn plain_length(self, text: &[u8]) -> usize {
        let separator = self.separator.0.unwrap_or(b'\n');
        let mut at = 0;
        while at < text.len() {
            match text[at] {
                b'\r' | b'\n' => break,
                byte if byte == separator => break,
                0x81.. if self.starts_with_pair(&text[at..]) => at += 2,
                _ => at += 1,
            }
        }
        at
    }

    /// Whether the first two bytes are one character, in an encoding whose second bytes may be ASCII.
    fn starts_with_pair(self, text: &[u8]) -> bool {
        match text {
            [0xA0..=0xDF, ..] if self.encoding == SHIFT_JIS => false,
            [_, 0x40..=0xFF, ..] => [SHIFT_JIS, GBK, GB18030, BIG5].contains(&self.encoding),
            _ => false,
        }
    }

    /// Reads the cell that `text` begins with into `record`, and returns its length.
    fn read_cell<'a>(self, text: &'a [u8], record: &mut Record<'a>) -> usize {
        let indent = text.iter().take_while(|&&b| b == b' ' && self.separator.0 != Some(b)).count();
        let mut plain_from = 0;
        if self.quotes != Quotes::Text && text.get(indent) == Some(&b'"') {
            let inside = &text[indent + 1..];
            let mut is_closed = false;
            if let Some(length) = quoted_length(inside) {
                let (inside, after) = (&inside[..length], indent + length + 2);
                let line_ends = count_line_ends(inside);
                let end = after + self.plain_length(&text[after..]);
                let ends_the_cell = text[after..end].trim_ascii().is_empty();
                if ends_the_cell && (line_ends == 0 || self.quotes == Quotes::Csv) {
                    record.line_count += line_ends;
                    record.cells.push(undouble_quotes(inside));
                    return end;
                } else if line_ends == 0 {
                    // As in `"Big" bend`, the quotes are part of the text.
                    (plain_from, is_closed) = (after, true);
                }
            }
            record.has_stray_quote |= !is_closed && indent == 0 && self.quotes == Quotes::Csv;
        }
        let end = plain_from + self.plain_length(&text[plain_from..]);
        record.cells.push(text[..end].into());
        end
    }
}

#[derive(Debug, Clone)]
pub struct Records<'a> {
    pub dialect: Dialect,
    rest: &'a [u8],
    line: usize,
}

impl<'a> Records<'a> {
    /// Like `next`, without allocating. A blank line is a record of one empty cell.
    pub fn read_into(&mut self, record: &mut Record<'a>) -> bool {
        if self.rest.is_empty() {
            return false;
        }
        record.cells.clear();
        (record.line, record.line_count, record.has_stray_quote) = (self.line, 1, false);
        let mut at = self.dialect.read_cell(self.rest, record);
        while at < self.rest.len() && line_end_length(&self.rest[at..]) == 0 {
            at += 1 + self.dialect.read_cell(&self.rest[at + 1..], record);
        }
        (record.bytes, self.rest) = self.rest.split_at(at + line_end_length(&self.rest[at..]));
        self.line += record.line_count;
        true
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let mut record = Record::default();
        self.read_into(&mut record).then_some(record)
    }
}

fn line_end_length(text: &[u8]) -> usize {
    match text {
        // Written by programs on Windows that translate their own CRLF once more.
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

fn count_line_ends(text: &[u8]) -> usize {
    (0..text.len()).filter(|&at| text[at] <= b'\r' && line_end_length(&text[at..]) == 1).count()
}

/// The length of the text before the first quote that is not doubled.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].iter().position(|&byte| byte == b'"')?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

fn undouble_quotes(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'"') {
        return text.into();
    }
    // Every other piece is the nothing between two quotes.
    text.split(|&byte| byte == b'"').step_by(2).collect::<Vec<_>>().join(&b'"').into()
}
