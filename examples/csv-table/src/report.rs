//! Tells the user what was assumed, and what is in doubt.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::layout::Layout;
use crate::records::{Dialect, Quotes};
use crate::rows::{Kind, Role, Row};
use crate::source::Source;
use crate::words::excerpt;

/// Further lines of one kind are only counted.
const MAX_LISTED_LINES: usize = 10;

fn describe(kind: Kind) -> &'static str {
    match kind {
        Kind::Title => "above the header",
        Kind::Blank => "blank",
        Kind::RepeatedHeader => "the header again",
        Kind::OtherHeader => "a header with other columns",
        Kind::Units => "a row of units",
        Kind::Note => "a note",
        Kind::Totals => "a row of totals",
        Kind::Statistics => "a row of statistics",
        Kind::Ragged => "a row with too few or too many cells",
        Kind::Skipped => "by --skip",
    }
}

pub fn refuse_doubts(rows: &[Row<'_>], layout: &Layout<'_>, dialect: Dialect) -> Result<()> {
    let mut doubts = rows.iter().filter_map(|row| match row.role {
        Role::Doubtful(kind) => Some((row, kind)),
        _ => None,
    });
    let Some((row, kind)) = doubts.next() else { return Ok(()) };
    let line = row.line;
    let flags = format!("--skip {line} to leave it out, or --keep {line} if it is data");
    let others = match doubts.count() {
        0 => String::new(),
        more => format!(
            ". To settle all {} such rows, pass --skip doubtful or --keep doubtful",
            more + 1
        ),
    };
    match kind {
        Kind::Ragged => {
            let hint = match layout.names.len() {
                1 => "--separator none if there is one column, ",
                _ if row.bytes.contains(&b'"') => "--quotes text if its quotes are plain text, ",
                _ => "",
            };
            bail!(
                "line {line} has {} cells, but the header on line {} has {}: is a {} missing, or unquoted in a cell? Pass {hint}{flags}{others}",
                row.texts(dialect).len(),
                layout.header.line,
                layout.names.len(),
                dialect.separator,
            )
        }
        Kind::OtherHeader => bail!(
            "line {line} looks like {}: pass --skip {line}- to stop there, --header-line {line} to start there, or --keep {line} if it is data",
            describe(kind)
        ),
        _ => bail!(
            "line {line} looks like {} ({}): pass {flags}{others}",
            describe(kind),
            excerpt(&dialect.text(row.bytes))
        ),
    }
}

pub fn assumptions(
    rows: &[Row<'_>],
    layout: &Layout<'_>,
    dialect: Dialect,
    source: &Source,
) -> Vec<String> {
    let separator = match layout.names.len() {
        1 => "one column".to_owned(),
        _ => format!("separator {}", dialect.separator),
    };
    let quotes = match dialect.quotes {
        Quotes::Csv => "",
        Quotes::Line => ", unclosed quotes as text",
        Quotes::Text => ", quotes as text",
    };
    let reading = format!(
        "assumed {separator}, header on line {}, encoding {}{}{quotes}",
        layout.header.line,
        source.file_encoding.name(),
        if source.is_guessed { " (a guess)" } else { "" },
    );

    let mut left_out = BTreeMap::<_, Vec<_>>::new();
    for title in &layout.titles {
        left_out.entry(Kind::Title).or_default().push(title.line);
    }
    for row in rows {
        if let Role::LeftOut(kind) = row.role {
            left_out.entry(kind).or_default().push(row.line);
        }
    }
    let left_out = left_out.into_iter().map(|(kind, lines)| {
        let listed = lines.iter().take(MAX_LISTED_LINES).join(", ");
        let lines = match lines.len() {
            1 => format!("line {listed}"),
            ..=MAX_LISTED_LINES => format!("lines {listed}"),
            count => format!("lines {listed} and {} more", count - MAX_LISTED_LINES),
        };
        format!("left out {lines}: {}", describe(kind))
    });
    [reading].into_iter().chain(left_out).collect()
}
