//! Finds the separator, the header and the wanted column.

use std::cmp::Reverse;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;

use crate::header::{self, first_long_row, has_row_names};
use crate::number::is_number;
use crate::options::Options;
use crate::records::{Dialect, Quotes, Record, Separator};
use crate::source::Source;
use crate::words::{columns_called, fold, list};

/// How many rows may come before the header, unless `--header-line` is given.
const MAX_TITLE_ROWS: usize = 100;

/// How many further rows a separator is judged by.
const SAMPLE_ROWS: usize = 200;

const SEPARATORS: [Separator; 4] =
    [Separator::COMMA, Separator::SEMICOLON, Separator::TAB, Separator::BAR];

#[derive(Debug)]
pub struct Layout<'a> {
    pub dialect: Dialect,
    /// The rows above the header that are not blank.
    pub titles: Vec<Line<'a>>,
    /// With a blank name for a column that it has no cell for.
    pub header: Vec<Line<'a>>,
    pub has_row_names: bool,
    /// The index of the column that was asked for.
    pub column: usize,
}

/// A record near the top of the file that is not blank.
#[derive(Clone, Debug)]
pub struct Line<'a> {
    pub record: Record<'a>,
    pub texts: Vec<String>,
}

impl Line<'_> {
    pub fn used_width(&self) -> usize {
        self.texts.iter().rposition(|text| !text.is_empty()).map_or(0, |at| at + 1)
    }

    pub fn filled(&self) -> usize {
        self.texts.iter().filter(|text| !text.is_empty()).count()
    }

    pub fn follows(&self, above: &Self) -> bool {
        above.record.line + above.record.line_count == self.record.line
    }

    /// Whether a row has a cell for each of these names, and no text beyond them.
    pub fn admits(&self, width: usize, used_width: usize) -> bool {
        width >= self.used_width() && used_width <= self.texts.len()
    }
}

/// A row that may be the header, under one separator.
#[derive(Clone, Copy)]
struct Candidate<'s, 'a> {
    dialect: Dialect,
    above: &'s [Line<'a>],
    row: &'s Line<'a>,
    below: &'s [Line<'a>],
}

impl<'a> Layout<'a> {
    pub fn find(source: &'a Source, name: &str, options: &Options) -> Result<Self> {
        let given = options.separator.or_else(|| declared_separator(&source.bytes));
        let separators = given.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        let samples = separators.iter().map(|&each| sample(source, each, options)).collect_vec();
        let rows = samples.iter().flat_map(|&(dialect, ref lines)| {
            let may_be_header = |&at: &usize| {
                options.header_line.map_or(at <= MAX_TITLE_ROWS, |n| lines[at].record.line == n)
            };
            (0..lines.len()).filter(may_be_header).map(move |at| Candidate {
                dialect,
                above: &lines[..at],
                row: &lines[at],
                below: &lines[at + 1..],
            })
        });
        let named = rows.clone().filter(|it| !columns_called(name, &it.row.texts).is_empty());
        // A name behind a `#` is in a comment, if another row has it plainly.
        let named = named.max_set_by_key(|it| it.row.texts.iter().any(|t| fold(t) == fold(name)));
        let candidates = named.into_iter().sorted_by_cached_key(Candidate::rank).collect_vec();
        let Some((best, rivals)) = candidates.split_first() else {
            let likeliest = rows.min_by_key(Candidate::rank).map(|row| row.describe(source));
            bail!("no column is called {name:?}{}", likeliest.unwrap_or_default());
        };
        rivals.iter().try_for_each(|rival| best.refuse_rival(rival, name, options))?;

        let lines = [best.above, std::slice::from_ref(best.row), best.below].concat();
        let extent = header::extent(&lines, best.above.len());
        if options.header_line.is_none() && extent.len() == 1 {
            best.refuse_data(name)?;
        }
        let (mut dialect, mut column) = (best.dialect, best.column(name, options)?);
        // Under a single name, commas in some rows but not in all separate nothing.
        let some_agree = (1..best.below.len()).contains(&best.agreeing_rows().count());
        if given.is_none() && best.row.texts.len() == 1 && some_agree {
            dialect.separator = Separator::NONE;
        }
        let (titles, mut header) = (lines[..extent.start].to_vec(), lines[extent].to_vec());
        let unnamed = best.unnamed_column(options)?;
        if let Some(at) = unnamed {
            header[0].texts.insert(at, String::new());
            column += usize::from(at == 0);
        }
        Ok(Self { dialect, titles, header, has_row_names: unnamed == Some(0), column })
    }

    pub fn width(&self) -> usize {
        self.header[0].texts.len()
    }
}

/// Excel's first line `sep=;`.
fn declared_separator(bytes: &[u8]) -> Option<Separator> {
    let line = bytes.split(|byte| b"\r\n".contains(byte)).next()?;
    str::from_utf8(line).ok()?.trim_matches('"').strip_prefix("sep=")?.parse().ok()
}

fn sample<'a>(
    source: &'a Source,
    separator: Separator,
    options: &Options,
) -> (Dialect, Vec<Line<'a>>) {
    let quotes = options.quotes.unwrap_or(Quotes::Csv);
    let dialect = Dialect { separator, quotes, encoding: source.file_encoding.output_encoding() };
    let mut lines = (dialect.records(&source.bytes, 1))
        .filter(|record| dialect.used_width(record) > 0 && !options.skip.contains(record.line))
        .take(options.header_line.unwrap_or(MAX_TITLE_ROWS).saturating_add(SAMPLE_ROWS))
        .map(|record| Line { texts: dialect.texts(&record), record })
        .collect_vec();
    // Between spaces or tabs, the `#` before a header looks like a cell of its own.
    let data = lines.iter().find(|line| !line.texts[0].starts_with('#'));
    let width = data.map(|line| line.texts.len() + 1);
    for line in lines.iter_mut().filter(|l| l.texts[0] == "#" && Some(l.texts.len()) == width) {
        line.texts.remove(0);
    }
    (dialect, lines)
}

impl<'s, 'a> Candidate<'s, 'a> {
    fn line(&self) -> usize {
        self.row.record.line
    }

    fn agreeing_rows(&self) -> impl Iterator<Item = &'s Line<'a>> + Clone {
        self.below.iter().filter(|line| self.row.admits(line.texts.len(), line.used_width()))
    }

    /// The least is the likeliest header. A name that stands alone may be a title, and agrees with
    /// the rows under any separator that they lack, so several names come first.
    fn rank(&self) -> (Reverse<bool>, Reverse<usize>, usize) {
        let lines: usize = self.agreeing_rows().map(|line| line.record.line_count).sum();
        let row_names = usize::from(has_row_names(&self.row.texts, self.below));
        match self.row.filled() {
            2.. => (Reverse(true), Reverse(lines), self.line()),
            _ => (Reverse(false), Reverse(self.row.texts.len() + row_names), self.line()),
        }
    }

    /// Words above numbers are the mark of a header.
    fn heads_numbers(&self) -> bool {
        let below = self.agreeing_rows().take(20).map(|line| &line.texts);
        !header::words_above_numbers(&self.row.texts, below, 0.51).is_empty()
    }

    fn refuse_rival(&self, rival: &Self, name: &str, options: &Options) -> Result<()> {
        let (line, other_line) = (self.line(), rival.line());
        let (one, other) = (self.dialect.separator, rival.dialect.separator);
        ensure!(
            self.row.filled() < 2 || self.rank() != rival.rank(),
            "line {line}: the cells could be separated by {one} or by {other}: pass --separator with one of them"
        );
        let names = |row: &Line<'_>| row.texts.iter().map(|name| fold(name)).collect_vec();
        let is_header_too = if other_line < line {
            // A table of its own, which would be lost among the titles.
            let column = columns_called(name, &rival.row.texts)[0];
            let first = rival.agreeing_rows().next().filter(|row| row.record.line < line);
            first.is_some_and(|row| is_number(&row.texts[column]))
        } else {
            let follows_a_gap = rival.above.last().is_some_and(|above| !rival.row.follows(above));
            (other_line > line && one == other)
                && (follows_a_gap || rival.row.filled() > self.row.filled())
                && !rival.row.texts.iter().any(|text| is_number(text))
                && rival.heads_numbers()
        };
        let is_rival =
            is_header_too && rival.row.filled() >= 2 && names(self.row) != names(rival.row);
        let (first, second) = (line.min(other_line), line.max(other_line));
        ensure!(
            !is_rival || options.keep.contains(other_line),
            "lines {first} and {second} could each be the header: pass --header-line {second} or --header-line {first}, with --skip {second}- if a second table begins there"
        );
        Ok(())
    }

    /// The wanted name may be no name at all, but a value or a position.
    fn refuse_data(&self, name: &str) -> Result<()> {
        if self.heads_numbers() {
            return Ok(());
        }
        let (line, names) = (self.line(), &self.row.texts);
        let upwards = self.above.iter().chain([self.row]).rev().tuple_windows();
        let block = upwards.take_while(|(below, above)| below.follows(above) || is_number(name));
        let headers = block.map(|(_, above)| above).filter(|above| {
            let first = &above.texts[0];
            let unnamed_index = usize::from(first.is_empty() && is_number(&names[0]));
            let is_caption = first.starts_with(['#', '`']) || first.ends_with([':', '=']);
            above.texts.len() == names.len()
                && above.filled() + unnamed_index >= self.row.filled()
                && !is_caption
        });
        if let Some(header) = headers.last() {
            bail!(
                "line {line} has {name:?}, but looks like data below line {}, which has {}: give one of those names, or pass --header-line {line} if it is the header",
                header.record.line,
                list(&header.texts)
            );
        }
        let whole = |text: &String| text.parse::<u32>().ok().map(u64::from);
        let counts_up = names.iter().filter_map(whole).tuple_windows().any(|(a, b)| a + 1 == b);
        ensure!(
            counts_up || !name.parse().is_ok_and(|position| (1..=names.len()).contains(&position)),
            "line {line} has {name:?}, but looks like data: add a line of names above it, or pass --header-line {line} if it is the header"
        );
        Ok(())
    }

    fn column(&self, name: &str, options: &Options) -> Result<usize> {
        let exact = self.row.texts.iter().positions(|text| text == name).collect_vec();
        let alike = columns_called(name, &self.row.texts);
        let (line, count) = (self.line(), alike.len());
        match (options.nth, &exact[..], &alike[..]) {
            (Some(nth), ..) if nth <= count => Ok(alike[nth - 1]),
            (None, [only], _) | (None, _, [only]) => Ok(*only),
            _ => bail!(
                "line {line}: {count} columns are called {name:?}: pass --nth with a number from 1 to {count}"
            ),
        }
    }

    fn unnamed_column(&self, options: &Options) -> Result<Option<usize>> {
        let (names, separator) = (&self.row.texts, self.dialect.separator);
        let given = options.has_row_names.map(|is_first| if is_first { 0 } else { names.len() });
        let long_row = first_long_row(names, self.below).filter(|_| given.is_none());
        let Some(line) = long_row else { return Ok(given) };
        let remedy = if names.len() == 1 { "pass --separator none" } else { "quote that cell" };
        ensure!(
            has_row_names(names, self.below),
            "line {line} has {} cells, one more than the header, as the other rows do: {remedy} if a {separator} is part of a cell; if a column has no name, pass --unnamed first for row names as R writes them, or --unnamed last",
            names.len() + 1,
        );
        Ok(Some(0))
    }

    /// For a user whose name is in no row.
    fn describe(&self, source: &Source) -> String {
        let hint = match self.row.texts.len() {
            _ if source.is_guessed => {
                &format!(". If it is not in {}, pass --encoding", source.file_encoding.name())
            }
            1 => ". If that is several names, pass --separator",
            _ => "",
        };
        format!("; line {} has {}{hint}", self.line(), list(&self.row.texts))
    }
}
