//! Aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// Writes rows under a header. The first `left` columns are aligned left, and the others right.
pub(super) fn write_table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    left: usize,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    for (number, row) in rows.iter().enumerate() {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            if column < left { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        write!(
            f,
            "{}{}",
            if number == 0 { "" } else { "\n" },
            cells.collect::<Vec<_>>().join("  ").trim_end()
        )?;
    }
    Ok(())
}
