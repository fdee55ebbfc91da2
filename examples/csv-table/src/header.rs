//! Headers that are not one row with a name for each cell, as pandas and R write them.

use std::ops::Range;

use itertools::Itertools;

use crate::layout::Line;
use crate::number::{Decimal, is_number};
use crate::words::is_missing;

/// How many rows a header may have.
pub const MAX_ROWS: usize = 5;

/// The row's words above columns of which at least that share is numbers.
pub fn words_above_numbers<'w, 't>(
    texts: &'w [String],
    below: impl Iterator<Item = &'t Vec<String>> + Clone,
    share: f64,
) -> Vec<&'w String> {
    let has_numbers = |&column: &usize| {
        let cells = below.clone().filter_map(|row| row.get(column).filter(|it| !is_missing(it)));
        let numbers = cells.clone().filter(|text| is_number(text)).count();
        numbers > 0 && numbers as f64 >= share * cells.count() as f64
    };
    let words = texts.iter().positions(|text| !is_missing(text) && !is_number(text));
    words.filter(has_numbers).map(|column| &texts[column]).collect()
}

/// The rows of the header that has the row `at`.
pub fn extent(lines: &[Line<'_>], at: usize) -> Range<usize> {
    let tops = at.saturating_sub(MAX_ROWS - 1)..=at;
    let extents =
        tops.flat_map(|top| (at.max(top + 1)..top + MAX_ROWS).rev().map(move |last| top..last + 1));
    let mut extents = extents.filter(|rows| rows.end < lines.len());
    extents.find(|rows| are_levels(&lines[rows.clone()], &lines[rows.end..])).unwrap_or(at..at + 1)
}

/// pandas writes a row for each level of names, and then one that names the first columns, if they
/// have names. A spreadsheet's merged cells give the same without that row.
fn are_levels(block: &[Line<'_>], data: &[Line<'_>]) -> bool {
    let (top, last) = (&block[0].texts, &block[block.len() - 1]);
    let names_the_index = last.used_width() < top.len()
        && top[..last.used_width()].iter().skip(1).all(String::is_empty)
        && !last.texts[0].starts_with(char::is_numeric);
    let levels = &block[1..block.len() - usize::from(names_the_index)];
    let is_year = |text: &String| text.parse().is_ok_and(|year| (1900..2100).contains(&year));
    let has_values = |line: &Line<'_>| line.texts.iter().any(|it| is_number(it) && !is_year(it));
    let is_unlike_data = |level: &Line<'_>| {
        !words_above_numbers(&level.texts, data.iter().map(|line| &line.texts), 1.0).is_empty()
            || (level.texts.iter().any(is_year) && !has_values(level) && has_values(&data[0]))
    };
    let repeats_a_name = top[0].is_empty() && !top[1..].iter().all_unique();
    let has_no_keys = levels.iter().all(|level| level.texts[0].is_empty());
    !levels.is_empty()
        && block[0].used_width() > 1
        && block.iter().all(|line| line.texts.len() == top.len())
        && block.iter().tuple_windows().all(|(above, below)| below.follows(above))
        && levels.iter().all(|level| level.used_width() == top.len())
        && (names_the_index || (has_no_keys && top.iter().any(String::is_empty)))
        && (repeats_a_name || levels.iter().all(is_unlike_data))
}

/// The first row with text beyond the header's names, if the rows have one cell more than it.
pub fn first_long_row(names: &[String], below: &[Line<'_>]) -> Option<usize> {
    let longer = || below.iter().filter(|line| line.texts.len() == names.len() + 1);
    let is_the_rule = longer().count() * 2 > below.len()
        && below.iter().all(|line| line.texts.len() != names.len());
    Some(longer().find(|line| is_the_rule && line.used_width() > names.len())?.record.line)
}

/// Whether the further cell is the first, as in R's row names, and is not the work of a comma in a
/// number or in text.
pub fn has_row_names(names: &[String], below: &[Line<'_>]) -> bool {
    let rows = || below.iter().filter(|line| line.texts.len() == names.len() + 1);
    let has_points = rows().any(|row| row.record.bytes.contains(&b'.'));
    let reads = |it: &str| Decimal::Point.parse(it).is_some() || (!has_points && is_number(it));
    let has_commas = rows().all(|row| row.record.bytes.contains(&b','));
    let splits_a_number = |at: usize| rows().all(|row| reads(&row.texts[at..at + 2].join(",")));
    let splits_text = |row: &Line<'_>| {
        row.record.cells.iter().any(|cell| cell.starts_with(b" "))
            || (names.len() == 1 && !is_number(&row.texts[1]) && !is_missing(&row.texts[1]))
    };
    let is_split = (has_commas && (0..names.len()).any(splits_a_number)) || rows().any(splits_text);
    first_long_row(names, below).is_some()
        && rows().map(|row| &row.texts[0]).all_unique()
        && rows().filter(|row| row.used_width() > names.len()).count() * 2 > below.len()
        && (rows().all(|row| row.record.bytes.starts_with(b"\"")) || !is_split)
}
