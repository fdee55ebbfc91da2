//! A column as numbers, refusing whatever could be read in two ways.

use anyhow::{Result, bail, ensure};

use crate::table::{Row, Table, trim};

pub struct Numbers {
    pub values: Vec<f64>,
    pub blanks: usize,
}

/// A decimal mark, and the mark that groups thousands beside it.
type Convention = (char, char);

const POINT: Convention = ('.', ',');
const COMMA: Convention = (',', '.');

/// From here on, an `f64` cannot tell neighbouring whole numbers apart.
const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

pub fn read(table: &Table) -> Result<Numbers> {
    refuse_totals(table)?;
    let cells = table
        .rows
        .iter()
        .map(|row| (row.line, trim(row.cells.get(table.column).unwrap_or_default())));
    let cells: Vec<_> = cells.filter(|(_, text)| !text.is_empty()).collect();
    ensure!(!cells.is_empty(), "the column has no numbers, in {} rows", table.rows.len());

    // Each gives the numbers, or the first cell that is none.
    let [by_point, by_comma] = [POINT, COMMA].map(|convention| {
        cells
            .iter()
            .enumerate()
            .map(|(at, (_, text))| parse(text, convention).ok_or(at))
            .collect::<Result<Vec<f64>, usize>>()
    });
    // Semicolons separate cells where the comma is the decimal mark.
    let is_plain = table.separator != b';' && cells.iter().all(|(_, text)| !text.contains(','));
    let values = match (by_point, by_comma) {
        (Ok(values), Ok(others)) => {
            match values.iter().zip(&others).position(|(a, b)| a != b).filter(|_| !is_plain) {
                Some(at) => {
                    let ((line, text), a, b) = (&cells[at], values[at], others[at]);
                    bail!(
                        "line {line}: {text:?} could be {a} or {b}: save the file with commas between cells and no marks between thousands"
                    );
                }
                None => values,
            }
        }
        (Ok(values), Err(_)) | (Err(_), Ok(values)) => values,
        (Err(a), Err(b)) => {
            let (line, text) = &cells[a.max(b)];
            let text: String = text.chars().take(60).collect();
            bail!(
                "line {line}: {text:?} is not a number, or is not written like the others: correct it, or leave the cell blank"
            );
        }
    };
    if let Some(((line, text), _)) = cells
        .iter()
        .zip(&values)
        .find(|((_, text), value)| value.abs() >= EXACT_BELOW && !text.contains(['e', 'E']))
    {
        bail!("line {line}: {text} has too many digits to be held exactly");
    }
    Ok(Numbers { blanks: table.rows.len() - values.len(), values })
}

/// A sum below the data would pass for its largest value.
fn refuse_totals(table: &Table) -> Result<()> {
    let label = |row: &Row| {
        row.cells
            .iter()
            .map(trim)
            .find(|cell| !cell.is_empty())
            .map(|cell| cell.trim_end_matches(':').to_lowercase())
    };
    match table.rows.last().filter(|row| {
        matches!(label(row).as_deref(), Some("total" | "totals" | "grand total" | "sum"))
    }) {
        Some(Row { line, .. }) => {
            bail!("line {line} looks like a row of totals: remove it, or move it up if it is data")
        }
        None => Ok(()),
    }
}

fn parse(text: &str, (decimal, group): Convention) -> Option<f64> {
    let text = text.replace('−', "-");
    let (whole, fraction) = text.split_at(text.find([decimal, 'e', 'E']).unwrap_or(text.len()));
    let groups: Vec<&str> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    if (groups.len() > 1 && !is_grouped) || fraction.contains(group) {
        return None;
    }
    (groups.concat() + &fraction.replace(decimal, "."))
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}
