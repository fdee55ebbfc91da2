//! Recognises rows of units, notes and repeated titles.

use itertools::Itertools;

use crate::layout::Layout;
use crate::number::is_number;
use crate::records::Dialect;
use crate::rows::{Kind, Role, Row};
use crate::words::{is_missing, opens_like_a_note, suits_a_row_of_units};

/// How many rows show what the data looks like.
const SAMPLE_ROWS: usize = 50;

pub fn mark(rows: &mut [Row<'_>], layout: &Layout<'_>, dialect: Dialect) {
    mark_repeated_titles(rows, layout);
    mark_comments(rows, dialect);
    mark_footnotes(rows, dialect);
    let after_headers =
        rows.iter().positions(|row| row.role == Role::LeftOut(Kind::RepeatedHeader));
    for start in after_headers.map(|at| at + 1).chain([0]).collect_vec() {
        mark_units(&mut rows[start..], dialect);
    }
}

fn mark_repeated_titles(rows: &mut [Row<'_>], layout: &Layout<'_>) {
    let is_title = |row: &&mut Row<'_>| {
        let bytes = row.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(row.bytes);
        row.role == Role::LeftOut(Kind::Blank) || layout.titles.iter().any(|t| t.bytes == bytes)
    };
    for at in 0..rows.len() {
        if rows[at].role == Role::LeftOut(Kind::RepeatedHeader) {
            for row in rows[..at].iter_mut().rev().take_while(is_title) {
                row.take_for(Role::LeftOut(Kind::Note));
            }
        }
    }
}

/// Comments and ruled lines, wherever they are.
fn mark_comments(rows: &mut [Row<'_>], dialect: Dialect) {
    for row in rows {
        let is_rule = |text: &String| text.len() >= 3 && text.chars().all(|c| "-=+:".contains(c));
        let is_aside = match row.bytes {
            [b'#', b' ', ..] => !row.fits,
            // `#7` may be a key in a row that has lost a cell.
            [b'#', ..] | [b'/', b'/', ..] => !row.fits && row.texts(dialect).len() == 1,
            [b'-', b'-', b'-', ..] | [b'=', b'=', b'=', ..] => {
                row.texts(dialect).iter().all(is_rule)
            }
            _ => false,
        };
        if is_aside {
            row.take_for(Role::LeftOut(Kind::Note));
        }
    }
}

fn mark_footnotes(rows: &mut [Row<'_>], dialect: Dialect) {
    let Some(first) = rows.iter().position(Row::is_data) else { return };
    // What the first row does too is no sign of a note.
    let model = rows[first].texts(dialect);
    let has_heading = |text: &str| text.contains(": ") || text.contains('：');
    let word_count = |text: &str| text.split_whitespace().count();
    let last_gap = rows.iter().rposition(|row| row.follows_a_gap && row.is_data());
    for at in (first + 1..rows.len()).rev() {
        let row = &mut rows[at];
        let texts = row.texts(dialect);
        if matches!(row.role, Role::LeftOut(_)) || texts.iter().all(String::is_empty) {
            continue;
        }
        let (text, is_alone) = (&texts[0], texts[1..].iter().all(String::is_empty));
        let is_set_apart = last_gap.is_some_and(|gap| gap <= at);
        let is_marked = opens_like_a_note(text) && !opens_like_a_note(&model[0]);
        let is_prose = (has_heading(text) && !has_heading(&model[0]))
            || word_count(text) >= word_count(&model[0]) + 3;
        let is_remark = text.starts_with(['(', '*', '[']) && !model[0].starts_with(['(', '*', '[']);
        row.take_for(match (row.fits, is_alone) {
            (false, _) if is_marked => Role::LeftOut(Kind::Note),
            (false, true) if is_prose || is_remark || is_set_apart => Role::LeftOut(Kind::Note),
            (true, true) if is_marked && model.len() > 1 => Role::LeftOut(Kind::Note),
            (true, true) if model.len() > 1 && is_prose && is_set_apart => {
                Role::LeftOut(Kind::Note)
            }
            (true, true) if model.len() > 1 && (is_prose || is_remark) => {
                Role::Doubtful(Kind::Note)
            }
            (true, _) if is_marked => Role::Doubtful(Kind::Note),
            _ => return,
        });
    }
}

/// A first row without numbers, above columns of them.
fn mark_units(rows: &mut [Row<'_>], dialect: Dialect) {
    let Some(first) = rows.iter().position(Row::is_data) else { return };
    let texts = rows[first].texts(dialect);
    if texts.iter().any(|text| is_number(text)) {
        return;
    }
    // A dash stands for a quantity that has no unit.
    if texts.len() > 1 && texts.iter().all(|text| text.is_empty() || text == "-") {
        return rows[first].take_for(Role::LeftOut(Kind::Units));
    }
    let below = rows[first + 1..].iter().filter(|row| row.is_data()).take(SAMPLE_ROWS);
    let below = below.map(|row| row.texts(dialect)).collect_vec();
    let is_numeric = |column: usize| {
        let cells = below.iter().filter_map(|texts| texts.get(column));
        let mut cells = cells.filter(|text| !is_missing(text)).peekable();
        cells.peek().is_some() && cells.all(|text| is_number(text))
    };
    let filled = || texts.iter().enumerate().filter(|(_, text)| !is_missing(text));
    let above_numbers = filled().filter(|(at, _)| is_numeric(*at)).map(|(_, t)| t).collect_vec();
    if above_numbers.is_empty() {
        return;
    }
    // One word throughout, such as "timeout", is rather a failed measurement.
    let may_be_units = above_numbers.iter().any(|text| suits_a_row_of_units(text))
        || !above_numbers.iter().all_equal()
        || (texts.len() > 1 && is_missing(&texts[0]))
        || suits_a_row_of_units(&texts[0]) && texts[0].len() > 2;
    if filled().all(|(_, text)| suits_a_row_of_units(text)) {
        rows[first].take_for(Role::LeftOut(Kind::Units));
    } else if may_be_units {
        rows[first].take_for(Role::Doubtful(Kind::Units));
    }
}
