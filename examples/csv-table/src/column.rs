//! A column as numbers, refusing whatever could be read in two ways.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;

use crate::Table;
use crate::number::Decimal;
use crate::records::Separator;
use crate::words::{excerpt, is_missing};

/// The wanted column of a table.
#[derive(Debug, Default)]
pub struct Numbers {
    /// In the order of the file.
    pub values: Vec<f64>,
    /// That of each value's row.
    pub lines: Vec<usize>,
    /// With the cells that say a value is missing.
    pub blanks: usize,
    /// In lines for the user.
    pub assumptions: Vec<String>,
}

/// From here on, an `f64` cannot tell neighbouring whole numbers apart.
const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// How many rows are searched for the decimal mark of the other columns.
const SAMPLE_ROWS: usize = 200;

/// Its line and its text.
type Cell<'a> = (usize, Cow<'a, str>);

impl Numbers {
    /// Cells that are among `missing` count with the blanks.
    pub fn read(
        table: &Table<'_>,
        decimal: Option<Decimal>,
        missing: &[String],
    ) -> Result<Numbers> {
        let cells = table.rows.iter().map(|row| (row.line, table.dialect.text(&row.cell)));
        let (absent, cells): (Vec<Cell<'_>>, Vec<Cell<'_>>) = cells
            .partition(|(_, text)| is_missing(text) || missing.iter().any(|word| word == text));
        ensure!(!cells.is_empty(), "the column has no numbers, in {} rows", table.rows.len());

        let (decimal, values) = match decimal {
            Some(decimal) => {
                (decimal, parse_all(&cells, decimal).or_else(|at| refuse(&cells[at]))?)
            }
            None => parse_either_way(&cells, table)?,
        };
        let is_inexact = |((_, text), value): &(&Cell<'_>, &f64)| {
            value.abs() >= EXACT_BELOW && !text.contains(['e', 'E'])
        };
        if let Some(((line, text), _)) = cells.iter().zip(&values).find(is_inexact) {
            bail!(
                "line {line}: {text} has too many digits to be held exactly: pass --skip {line} to leave it out"
            );
        }

        let mut assumptions = table.assumptions.clone();
        if cells.iter().any(|(_, text)| text.contains(['.', ','])) {
            assumptions.push(format!("assumed a decimal {}", decimal.name()));
        }
        if let Some((_, unit)) = decimal.parse(&cells[0].1).filter(|(_, unit)| !unit.is_empty()) {
            assumptions.push(format!("assumed the unit {unit:?}"));
        }
        let words =
            absent.iter().map(|(_, text)| text).filter(|text| !text.is_empty()).collect_vec();
        if !words.is_empty() {
            let listed = words.iter().unique().take(10).map(|word| excerpt(word)).join(", ");
            assumptions.push(format!("counted {} missing with the blanks: {listed}", words.len()));
        }
        let lines = cells.iter().map(|&(line, _)| line).collect();
        Ok(Numbers { values, lines, blanks: absent.len(), assumptions })
    }
}

/// The numbers, or the index of the first cell that is none or has another unit than the first.
fn parse_all(cells: &[Cell<'_>], decimal: Decimal) -> Result<Vec<f64>, usize> {
    let first_unit = decimal.parse(&cells[0].1).map(|(_, unit)| unit);
    let parse = |text| decimal.parse(text).filter(|(_, unit)| Some(*unit) == first_unit);
    cells.iter().enumerate().map(|(at, (_, text))| Ok(parse(text).ok_or(at)?.0)).collect()
}

fn refuse<T>((line, text): &Cell<'_>) -> Result<T> {
    bail!(
        "line {line}: {text} is not a number, or is not written like the others: correct it, or pass --skip {line} to leave it out, or --missing {text} to count it with the blanks",
        text = excerpt(text)
    )
}

fn parse_either_way(cells: &[Cell<'_>], table: &Table<'_>) -> Result<(Decimal, Vec<f64>)> {
    match (parse_all(cells, Decimal::Point), parse_all(cells, Decimal::Comma)) {
        (Ok(values), Ok(others)) => match values.iter().zip(&others).position(|(a, b)| a != b) {
            Some(at) if !points_are_decimal(cells, table) => {
                let ((line, text), a, b) = (&cells[at], values[at], others[at]);
                bail!(
                    "line {line}: {text:?} could be {a} or {b}: pass --decimal point for the first, or --decimal comma for the second"
                )
            }
            _ => Ok((Decimal::Point, values)),
        },
        (Ok(values), Err(_)) => Ok((Decimal::Point, values)),
        (Err(_), Ok(values)) => Ok((Decimal::Comma, values)),
        (Err(a), Err(b)) => refuse(&cells[a.max(b)]),
    }
}

/// For a column in which every mark has three digits after it.
fn points_are_decimal(cells: &[Cell<'_>], table: &Table<'_>) -> bool {
    // A program that writes three decimals writes them for 950 too.
    let is_uniform = cells.iter().all(|(_, text)| text.contains('.') || text == "0");
    // One that writes as few as it can writes no 1.200, and seldom needs three many times over.
    let marked = || cells.iter().filter(|(_, text)| text.contains('.'));
    let are_shortest = marked().count() < 5 && marked().all(|(_, text)| !text.ends_with('0'));
    let sample = table.rows.iter().take(SAMPLE_ROWS).flat_map(|row| row.texts(table.dialect));
    let sample = sample.collect_vec();
    let only_by = |one: Decimal, other: Decimal| {
        sample.iter().any(|text| one.parse(text).is_some() && other.parse(text).is_none())
    };
    let has_points = only_by(Decimal::Point, Decimal::Comma);
    let separator = table.dialect.separator;
    // Semicolons separate cells where the comma is the decimal mark.
    separator != Separator::SEMICOLON
        && cells.iter().all(|(_, text)| !text.contains(','))
        && !only_by(Decimal::Comma, Decimal::Point)
        && match separator == Separator::COMMA && table.names.len() > 1 {
            true => is_uniform || has_points || are_shortest,
            false => is_uniform && has_points,
        }
}
