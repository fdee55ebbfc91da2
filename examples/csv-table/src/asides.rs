//! Recognises rows of units, notes and repeated titles.

use itertools::Itertools;

use crate::header::{self, words_above_numbers};
use crate::layout::Layout;
use crate::number::is_number;
use crate::records::Dialect;
use crate::rows::{Kind, Role, Row};
use crate::words::{has_digit, is_missing, opens_like_a_note, suits_a_row_of_units};

/// How many rows show what the data looks like.
const SAMPLE_ROWS: usize = 50;

pub fn mark(rows: &mut [Row<'_>], layout: &Layout<'_>) {
    let headers = rows.iter().positions(|row| row.role == Role::LeftOut(Kind::REPEATED_HEADER));
    let headers = headers.collect_vec();
    // Files that were joined repeat their titles too.
    for title in layout.titles.iter().filter(|_| !headers.is_empty()) {
        let title = layout.dialect.text(title.record.bytes);
        let repeats = rows.iter_mut().filter(|row| layout.dialect.text(row.bytes) == title);
        repeats.for_each(|row| row.take_for(Role::LeftOut(Kind::NOTE)));
    }
    mark_comments(rows, layout);
    mark_footnotes(rows, layout.dialect);
    for start in headers.into_iter().chain([0]) {
        mark_units(&mut rows[start..], layout.dialect);
    }
}

/// Comments and ruled lines, wherever they are.
fn mark_comments(rows: &mut [Row<'_>], layout: &Layout<'_>) {
    let is_header_a_comment = layout.header[0].record.bytes.starts_with(b"# ");
    for row in rows {
        let is_rule = |text: &String| text.len() >= 3 && text.chars().all(|c| "-=+:".contains(c));
        let is_aside = match row.bytes {
            [b'#', b' ', ..] => !row.fits || is_header_a_comment,
            // `#7` may be a key in a row that has lost a cell.
            [b'#', ..] | [b'/', b'/', ..] => !row.fits && row.width == 1,
            [b'-' | b'=', b'-' | b'=', ..] => row.texts(layout.dialect).iter().all(is_rule),
            _ => false,
        };
        if is_aside {
            row.take_for(Role::LeftOut(Kind::NOTE));
        }
    }
}

fn mark_footnotes(rows: &mut [Row<'_>], dialect: Dialect) {
    let last_gap = rows.iter().rfind(|row| row.follows_a_gap && row.is_data()).map(|row| row.line);
    let mut rows = rows.iter_mut().filter(|row| !matches!(row.role, Role::LeftOut(_)));
    // What the first row does too is no sign of a note.
    let Some(model) = rows.next().map(|row| row.texts(dialect)) else { return };
    let is_prose = |text: &str| {
        text.contains(": ") || text.contains('：') || text.starts_with(['(', '*', '['])
    };
    let word_count = |text: &str| text.split_whitespace().count();
    for row in rows.rev().filter(|row| !dialect.text(row.bytes).is_empty()) {
        let texts = row.texts(dialect);
        let is_alone = model.len() > 1 && texts[1..].iter().all(String::is_empty);
        let is_set_apart = last_gap.is_some_and(|gap| gap <= row.line);
        let is_marked = opens_like_a_note(&texts[0]) && !opens_like_a_note(&model[0]);
        let is_prose = (is_prose(&texts[0]) && !is_prose(&model[0]))
            || word_count(&texts[0]) >= word_count(&model[0]) + 3;
        let signs = [!row.fits, is_prose, is_set_apart].iter().filter(|&&sign| sign).count();
        if (is_marked && (is_alone || !row.fits)) || (is_alone && signs >= 2) {
            row.take_for(Role::LeftOut(Kind::NOTE));
        } else if is_marked || (is_alone && is_prose) {
            row.take_for(Role::Doubtful(Kind::NOTE));
        } else {
            return;
        }
    }
}

/// The first few rows, if they have words where the rest have numbers.
fn mark_units(rows: &mut [Row<'_>], dialect: Dialect) {
    let rows = rows.iter_mut().filter(|row| row.is_data()).take(SAMPLE_ROWS).collect_vec();
    let sample = rows.iter().map(|row| row.texts(dialect)).collect_vec();
    let wordy = sample.iter().take_while(|texts| !texts.iter().any(|text| is_number(text)));
    let (wordy, below) = sample.split_at(wordy.take(header::MAX_ROWS).count());
    for (at, (row, texts)) in rows.into_iter().zip(wordy).enumerate() {
        let words = words_above_numbers(texts, below.iter(), 1.0);
        let are_units = texts.iter().all(|text| is_missing(text) || suits_a_row_of_units(text));
        // A dash stands for a quantity that has no unit.
        let are_dashes = texts.len() > 1 && texts.iter().all(|it| it.is_empty() || it == "-");
        // One word beside an ordinary key, such as "timeout", is rather a failed measurement.
        let is_keyed = below.first().is_some_and(|it| has_digit(&it[0]) == has_digit(&texts[0]));
        let has_failed = is_keyed && !texts[0].is_empty() && words.iter().all_equal();
        if (are_dashes && at == 0) || (!words.is_empty() && are_units) {
            row.take_for(Role::LeftOut(Kind::UNITS));
        } else if let Some(word) = words.first() {
            let is_data = has_failed && !suits_a_row_of_units(word);
            let role = if is_data { Role::Mentioned } else { Role::Doubtful };
            row.take_for(role(Kind::WORDS));
        }
    }
}
