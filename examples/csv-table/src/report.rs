//! Tells the user what was assumed, and what is in doubt.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::layout::Layout;
use crate::records::Quotes;
use crate::rows::{Kind, Role, Row};
use crate::source::Source;
use crate::words::excerpt;

/// Further lines of one kind are only counted.
const MAX_LISTED_LINES: usize = 10;

fn name_lines(lines: &[usize]) -> String {
    let listed = lines.iter().take(MAX_LISTED_LINES).join(", ");
    match lines.len() {
        1 => format!("line {listed}"),
        ..=MAX_LISTED_LINES => format!("lines {listed}"),
        count => format!("lines {listed} and {} more", count - MAX_LISTED_LINES),
    }
}

pub fn refuse_doubts(rows: &[Row<'_>], layout: &Layout<'_>) -> Result<()> {
    let doubts = rows.iter().filter_map(|row| match row.role {
        Role::Doubtful(kind) => Some((row, kind)),
        _ => None,
    });
    let doubts = doubts.collect_vec();
    let Some(&(row, kind)) = doubts.first() else { return Ok(()) };
    // Keeping one of these could put cells under the wrong names, or names among the data.
    let risky = [Kind::LONG, Kind::SHIFTED, Kind::OTHER_HEADER, Kind::WORDS];
    let may_keep_all = doubts.iter().all(|(_, kind)| !risky.contains(kind));
    let keep_all = if may_keep_all { " or --keep doubtful" } else { "" };
    let lines = name_lines(&doubts.iter().map(|(row, _)| row.line).collect_vec());
    let others = format!(". To settle {lines} alike, pass --skip doubtful{keep_all}");
    let others = if doubts.len() > 1 { &others } else { "" };
    let (line, what) = (row.line, kind.0);
    let skip = format!("--skip {line} to leave it out");
    match kind {
        Kind::SHORT | Kind::LONG | Kind::SHIFTED => {
            let other_flag = match layout.width() {
                1 => ", or --separator none if there is one column",
                _ if row.bytes.contains(&b'"') => ", or --quotes text if its quotes are plain text",
                _ => "",
            };
            let keep = format!(", or --keep {line} if it lacks only its last cells");
            bail!(
                "line {line} has {} cells, but the header on line {} has {}: is a {} missing, or unquoted in a cell? Correct it, or pass {skip}{other_flag}{}{others}",
                row.width,
                layout.header[0].record.line,
                layout.width(),
                layout.dialect.separator,
                if kind == Kind::SHORT { &keep } else { "" },
            )
        }
        Kind::OTHER_HEADER => bail!(
            "line {line} looks like {what}: pass --skip {line}- to stop there, --header-line {line} to start there, or --keep {line} if it is data"
        ),
        _ => bail!(
            "line {line} looks like {what} ({}): pass {skip}, or --keep {line} if it is data{others}",
            excerpt(&layout.dialect.text(row.bytes))
        ),
    }
}

pub fn assumptions(rows: &[Row<'_>], layout: &Layout<'_>, source: &Source) -> Vec<String> {
    let separator = match layout.width() {
        1 => "one column".to_owned(),
        _ => format!("separator {}", layout.dialect.separator),
    };
    let header = name_lines(&layout.header.iter().map(|row| row.record.line).collect_vec());
    let encoding = source.file_encoding.name();
    let details = [
        (source.is_guessed, " (a guess)"),
        (layout.dialect.quotes == Quotes::Line, ", unclosed quotes as text"),
        (layout.dialect.quotes == Quotes::Text, ", quotes as text"),
        (layout.has_row_names, ", row names before the named columns"),
    ];
    let details = details.iter().filter(|(holds, _)| *holds).map(|(_, detail)| detail).join("");
    let reading = format!("assumed {separator}, header on {header}, encoding {encoding}{details}");

    let titles = layout.titles.iter().map(|title| (title.record.line, Role::LeftOut(Kind::TITLE)));
    let roles = titles.chain(rows.iter().map(|row| (row.line, row.role)));
    let remarks = roles.filter_map(|(line, role)| match role {
        Role::LeftOut(kind) => Some((("left out", kind), line)),
        Role::Mentioned(kind) => Some((("took as data", kind), line)),
        _ => None,
    });
    let remarks = remarks.into_group_map().into_iter().sorted_by_key(|(_, lines)| lines[0]);
    let remarks =
        remarks.map(|((verb, kind), at)| format!("{verb} {}: {}", name_lines(&at), kind.0));
    [reading].into_iter().chain(remarks).collect()
}
