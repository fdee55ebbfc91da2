//! Finds the separator, the header and the wanted column.

use std::cmp::Reverse;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;

use crate::number::is_number;
use crate::options::Options;
use crate::records::{Dialect, Quotes, Record, Records, Separator};
use crate::source::Source;
use crate::words::{excerpt, fold, is_missing};

/// How many rows may come before the header, unless `--header-line` is given.
const MAX_TITLE_ROWS: usize = 100;

/// How many further rows a separator is judged by.
const SAMPLE_ROWS: usize = 200;

const SEPARATORS: [Separator; 4] =
    [Separator::COMMA, Separator::SEMICOLON, Separator::TAB, Separator::BAR];

pub struct Layout<'a> {
    /// The rows above the header that are not blank.
    pub titles: Vec<Record<'a>>,
    pub header: Record<'a>,
    pub names: Vec<String>,
    /// The index of the column that was asked for.
    pub column: usize,
    pub body: Records<'a>,
}

/// The first rows that are not blank, under one separator.
struct Sample<'a> {
    dialect: Dialect,
    rows: Vec<(Record<'a>, Vec<String>)>,
}

/// A row that has the wanted name.
#[derive(Clone, Copy)]
struct Candidate<'s, 'a> {
    sample: &'s Sample<'a>,
    index: usize,
}

impl<'a> Layout<'a> {
    pub fn find(source: &'a Source, name: &str, options: &Options) -> Result<Self> {
        let given = options.separator.or_else(|| declared_separator(&source.bytes));
        let separators = given.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        let samples = separators.into_iter().map(|each| Sample::new(source, each, options));
        let samples = samples.collect_vec();
        let candidates = samples.iter().flat_map(|sample| sample.candidates(name, options));
        let candidates = candidates.sorted_by_cached_key(Candidate::rank).collect_vec();
        let Some(&best) = candidates.first() else {
            bail!("no column is called {name:?}{}", describe_columns(&samples, source));
        };
        for &rival in &candidates[1..] {
            best.refuse_rival(rival, name, options)?;
        }
        if options.header_line.is_none() {
            best.refuse_data(name)?;
        }

        let mut dialect = best.sample.dialect;
        if given.is_none() && best.names().len() == 1 && best.commas_are_text() {
            dialect.separator = Separator::NONE;
        }
        let mut body = dialect.records(&source.bytes, 1);
        body.find(|record| record.line >= best.line());
        Ok(Self {
            titles: best.above().iter().map(|(record, _)| record.clone()).collect(),
            header: best.sample.rows[best.index].0.clone(),
            names: best.names().to_vec(),
            column: best.column(name, options)?,
            body,
        })
    }
}

/// Blank cells at the end of a line are harmless. Any other difference shifts the columns.
pub fn fits(cells: usize, used_cells: usize, names: &[String]) -> bool {
    cells >= used_width(names) && used_cells <= names.len()
}

fn used_width(texts: &[String]) -> usize {
    texts.iter().rposition(|text| !text.is_empty()).map_or(0, |at| at + 1)
}

fn filled(texts: &[String]) -> usize {
    texts.iter().filter(|text| !text.is_empty()).count()
}

/// Excel's first line `sep=;`.
fn declared_separator(bytes: &[u8]) -> Option<Separator> {
    let line = bytes.split(|byte| b"\r\n".contains(byte)).next()?;
    str::from_utf8(line).ok()?.trim_matches('"').strip_prefix("sep=")?.parse().ok()
}

impl<'a> Sample<'a> {
    fn new(source: &'a Source, separator: Separator, options: &Options) -> Self {
        let quotes = options.quotes.unwrap_or(Quotes::Csv);
        let dialect = Dialect { separator, quotes, encoding: source.encoding() };
        let rows = (dialect.records(&source.bytes, 1))
            .filter(|record| dialect.used_width(record) > 0)
            .filter(|record| !options.skip.contains(record.line))
            .take(options.header_line.unwrap_or(MAX_TITLE_ROWS).saturating_add(SAMPLE_ROWS))
            .map(|record| (record.clone(), dialect.texts(&record)));
        Self { dialect, rows: rows.collect() }
    }

    fn candidates(&self, name: &str, options: &Options) -> Vec<Candidate<'_, 'a>> {
        let name = fold(name);
        (0..self.rows.len())
            .map(|index| Candidate { sample: self, index })
            .filter(|row| {
                options.header_line.map_or(row.index <= MAX_TITLE_ROWS, |line| row.line() == line)
            })
            .filter(|row| row.names().iter().any(|text| fold(text) == name))
            .collect()
    }
}

impl<'s, 'a> Candidate<'s, 'a> {
    fn line(&self) -> usize {
        self.sample.rows[self.index].0.line
    }

    fn names(&self) -> &'s [String] {
        &self.sample.rows[self.index].1
    }

    fn above(&self) -> &'s [(Record<'a>, Vec<String>)] {
        &self.sample.rows[..self.index]
    }

    fn below(&self) -> &'s [(Record<'a>, Vec<String>)] {
        &self.sample.rows[self.index + 1..]
    }

    fn agreeing_rows(&self) -> impl Iterator<Item = &'s (Record<'a>, Vec<String>)> {
        self.below().iter().filter(|(_, texts)| fits(texts.len(), used_width(texts), self.names()))
    }

    /// The least is the likeliest header. A name that stands alone may be a title, and agrees with
    /// the rows under any separator that they lack, so several names come first.
    fn rank(&self) -> (Reverse<bool>, Reverse<usize>, usize) {
        let lines: usize = self.agreeing_rows().map(|(record, _)| record.line_count).sum();
        match filled(self.names()) {
            2.. => (Reverse(true), Reverse(lines), self.line()),
            _ => (Reverse(false), Reverse(self.names().len()), self.line()),
        }
    }

    fn follows_a_blank_line(&self) -> bool {
        self.above().last().is_some_and(|(row, _)| row.line + row.line_count < self.line())
    }

    /// Words above numbers are the mark of a header.
    fn heads_numbers(&self) -> bool {
        self.names().iter().enumerate().any(|(column, name)| {
            let cells = self.agreeing_rows().take(20).filter_map(|(_, texts)| texts.get(column));
            let cells = cells.filter(|text| !is_missing(text)).collect_vec();
            let numbers = cells.iter().filter(|text| is_number(text)).count();
            !is_missing(name) && !is_number(name) && numbers * 2 > cells.len()
        })
    }

    /// Under a single name, commas in some rows but not in all separate nothing.
    fn commas_are_text(&self) -> bool {
        (1..self.below().len()).contains(&self.agreeing_rows().count())
    }

    fn refuse_rival(&self, rival: Self, name: &str, options: &Options) -> Result<()> {
        let (line, other_line) = (self.line(), rival.line());
        let [one, other] = [self, &rival].map(|row| row.sample.dialect.separator);
        if line == other_line {
            ensure!(
                filled(self.names()) < 2 || self.rank() != rival.rank(),
                "line {line}: the cells could be separated by {one} or by {other}: pass --separator with one of them"
            );
            return Ok(());
        }
        let is_repeat =
            self.names().iter().map(|n| fold(n)).eq(rival.names().iter().map(|n| fold(n)));
        let is_header_too = if other_line < line {
            // A table of its own, which would be lost among the titles.
            let column = rival.names().iter().position(|text| fold(text) == fold(name));
            let first = rival.agreeing_rows().next().filter(|(record, _)| record.line < line);
            let cell = first.and_then(|(_, texts)| texts.get(column?));
            filled(rival.names()) >= 2 && cell.is_some_and(|text| is_number(text))
        } else {
            one == other
                && (rival.follows_a_blank_line() || filled(rival.names()) > filled(self.names()))
                && filled(rival.names()) >= 2
                && !rival.names().iter().any(|text| is_number(text))
                && rival.heads_numbers()
        };
        let (first, second) = (line.min(other_line), line.max(other_line));
        ensure!(
            is_repeat || !is_header_too || options.keep.contains(other_line),
            "lines {first} and {second} could each be the header: pass --header-line {second} or --header-line {first}, with --skip {second}- if a second table begins there"
        );
        Ok(())
    }

    /// The wanted name may be no name at all, but a value or a position.
    fn refuse_data(&self, name: &str) -> Result<()> {
        if self.heads_numbers() {
            return Ok(());
        }
        let (line, names) = (self.line(), self.names());
        let mut rows_above = (0..self.index)
            .rev()
            .take_while(|index| {
                !Self { index: index + 1, ..*self }.follows_a_blank_line() || is_number(name)
            })
            .map(|index| &self.sample.rows[index]);
        let is_header = |texts: &[String]| {
            let is_caption = texts[0].starts_with(['#', '`'])
                || texts[0].starts_with("sep=")
                || texts[0].ends_with(':');
            let unnamed_index = usize::from(texts[0].is_empty() && is_number(&names[0]));
            texts.len() == names.len()
                && filled(texts) + unnamed_index >= filled(names)
                && !is_caption
        };
        if let Some(nearest) = rows_above.find(|(_, texts)| is_header(texts)) {
            let (header, texts) =
                rows_above.filter(|(_, t)| is_header(t)).last().unwrap_or(nearest);
            bail!(
                "line {line} has {name:?}, but looks like data below line {}, which has {}: give one of those names, or pass --header-line {line}",
                header.line,
                list(texts)
            );
        }
        let whole = |text: &String| text.parse::<u32>().ok().map(u64::from);
        let counts_up = names.iter().filter_map(whole).tuple_windows().any(|(a, b)| a + 1 == b);
        ensure!(
            counts_up || !name.parse().is_ok_and(|position| (1..=names.len()).contains(&position)),
            "line {line} has {name:?}, but looks like data: add a line of names above it, or pass --header-line {line}"
        );
        Ok(())
    }

    fn column(&self, name: &str, options: &Options) -> Result<usize> {
        let exact = self.names().iter().positions(|text| text == name).collect_vec();
        let alike = self.names().iter().positions(|text| fold(text) == fold(name)).collect_vec();
        match (options.nth, &exact[..], &alike[..]) {
            (Some(nth), ..) if nth <= alike.len() => Ok(alike[nth - 1]),
            (None, [only], _) | (None, _, [only]) => Ok(*only),
            _ => bail!(
                "line {}: {count} columns are called {name:?}: pass --nth with a number from 1 to {count}",
                self.line(),
                count = alike.len()
            ),
        }
    }
}

fn list(names: &[String]) -> String {
    names.iter().take(40).map(|name| excerpt(name)).join(", ")
}

/// Offers the names in the likeliest header.
fn describe_columns(samples: &[Sample<'_>], source: &Source) -> String {
    let rows = samples.iter().flat_map(|sample| {
        (0..sample.rows.len().min(MAX_TITLE_ROWS)).map(move |index| Candidate { sample, index })
    });
    let Some(header) = rows.min_by_key(Candidate::rank) else { return String::new() };
    let hint = if source.is_guessed {
        format!(". If it is not in {}, pass --encoding", source.file_encoding.name())
    } else if header.names().len() == 1 {
        ". If that is several names, pass --separator".to_owned()
    } else {
        String::new()
    };
    format!("; line {} has {}{hint}", header.line(), list(header.names()))
}
