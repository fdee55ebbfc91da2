//! The flags that settle what a file leaves open.

use std::ffi::OsString;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;

use crate::number::Decimal;
use crate::records::{Quotes, Separator};

/// For a usage message.
pub const FLAGS: &str =
    "  --separator MARK         one character, `tab`, or `none` for a single column
  --quotes csv|line|text   quotes enclose anything, enclose within a line, or are plain text
  --encoding NAME          such as utf-16le, windows-1252, shift_jis, gbk or big5
  --header-line N          the line that names the columns
  --nth N                  which of several columns of that name
  --unnamed first|last     the column without a name, if the rows have one cell more than the header
  --skip LINES             leave out these rows: 7, or 2,9-12,40-, or `doubtful`
  --keep LINES             take these rows as data
  --decimal point|comma    the decimal mark
  --missing TEXT           count cells of this text, or of this number, with the blanks";

/// What the user has said about a file.
#[derive(Debug, Default)]
pub struct Options {
    pub(crate) separator: Option<Separator>,
    pub(crate) quotes: Option<Quotes>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) header_line: Option<usize>,
    pub(crate) nth: Option<usize>,
    pub(crate) skip: Lines,
    pub(crate) keep: Lines,
    /// Whether the column that the header has no cell for is the first, or else the last.
    pub(crate) has_row_names: Option<bool>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) missing: Vec<String>,
}

impl Options {
    /// Also returns the other arguments. `other_flag` is offered each of those with the one after
    /// it, and says whether it took the two. So a file or column may begin with dashes.
    pub fn parse(
        mut arguments: &[OsString],
        mut other_flag: impl FnMut(&str, &str) -> Result<bool>,
    ) -> Result<(Self, Vec<OsString>)> {
        let (mut options, mut others) = (Self::default(), Vec::new());
        while let [first, second, rest @ ..] = arguments {
            let (flag, value) = (first.to_string_lossy(), second.to_string_lossy());
            let is_taken =
                options.set(&flag, &value).with_context(|| format!("{flag} {value:?}"))?
                    || other_flag(&flag, &value)?;
            if is_taken {
                arguments = rest;
            } else {
                others.push(first.clone());
                arguments = &arguments[1..];
            }
        }
        others.extend_from_slice(arguments);
        Ok((options, others))
    }

    fn set(&mut self, flag: &str, value: &str) -> Result<bool> {
        match (flag, value) {
            ("--separator", _) => self.separator = Some(value.parse()?),
            ("--quotes", "csv") => self.quotes = Some(Quotes::Csv),
            ("--quotes", "line") => self.quotes = Some(Quotes::Line),
            ("--quotes", "text") => self.quotes = Some(Quotes::Text),
            ("--quotes", _) => bail!("expected csv, line or text"),
            ("--encoding", _) => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(encoding.context("no encoding has that name")?);
            }
            ("--header-line", _) => self.header_line = Some(ordinal(value)?),
            ("--nth", _) => self.nth = Some(ordinal(value)?),
            ("--unnamed", "first" | "last") => self.has_row_names = Some(value == "first"),
            ("--unnamed", _) => bail!("expected first or last"),
            ("--decimal", "point" | ".") => self.decimal = Some(Decimal::Point),
            ("--decimal", "comma" | ",") => self.decimal = Some(Decimal::Comma),
            ("--decimal", _) => bail!("expected point or comma"),
            ("--missing", _) => self.missing.push(value.trim().to_owned()),
            ("--skip", _) => self.skip.add(value)?,
            ("--keep", _) => self.keep.add(value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

#[derive(Debug, Default)]
pub struct Lines {
    ranges: Vec<RangeInclusive<usize>>,
    /// Whether it stands for every row that would be refused.
    pub has_doubtful: bool,
}

impl Lines {
    pub fn contains(&self, line: usize) -> bool {
        self.ranges.iter().any(|range| range.contains(&line))
    }

    fn add(&mut self, list: &str) -> Result<()> {
        for item in list.split(',') {
            match item.split_once('-').unwrap_or((item, item)) {
                ("doubtful", _) => self.has_doubtful = true,
                (first, "") => self.ranges.push(ordinal(first)?..=usize::MAX),
                (first, last) if ordinal(first)? > ordinal(last)? => bail!("{item} runs backwards"),
                (first, last) => self.ranges.push(ordinal(first)?..=ordinal(last)?),
            }
        }
        Ok(())
    }
}

/// A number from 1 up.
pub fn ordinal(text: &str) -> Result<usize> {
    text.trim().parse().ok().filter(|&number| number > 0).context("expected a number from 1 up")
}
