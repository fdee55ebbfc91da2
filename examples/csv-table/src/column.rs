//! A column as numbers, refusing whatever could be read in two ways.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use itertools::{Itertools, izip};

use crate::Table;
use crate::number::Decimal;
use crate::options::Options;
use crate::records::Separator;
use crate::words::{excerpt, has_digit, is_missing};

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
    /// Goes by `--decimal` and `--missing`.
    pub fn read(table: &Table<'_>, options: &Options) -> Result<Self> {
        let cells = table.rows.iter().map(|row| (row.line, table.layout.dialect.text(&row.cell)));
        let (mut absent, cells): (Vec<Cell<'_>>, Vec<Cell<'_>>) = cells.partition(|(_, text)| {
            is_missing(text) || options.missing.iter().any(|word| word == text)
        });
        let (decimal, values) = parse_either_way(&cells, table, options.decimal)?;
        let missing = options.missing.iter().filter_map(|text| {
            [decimal, Decimal::Point, Decimal::Comma].iter().find_map(|mark| mark.parse(text))
        });
        let missing = missing.collect_vec();
        let (mut numbers, mut first_unit) = (Self::default(), None);
        for (cell @ (line, text), (value, unit)) in cells.iter().zip(values) {
            if missing.contains(&(value, unit)) || missing.contains(&(value, "")) {
                absent.push(cell.clone());
                continue;
            } else if value.is_finite() && *first_unit.get_or_insert(unit) != unit {
                return refuse(cell);
            }
            ensure!(
                value.abs() < EXACT_BELOW || value.is_infinite() || text.contains(['e', 'E']),
                "line {line}: {text} has too many digits to be held exactly: write it with an exponent to have it rounded"
            );
            // Adding zero drops the sign of -0.0, by which a sort would tell the two zeros apart.
            numbers.values.push(value + 0.0);
            numbers.lines.push(*line);
        }
        ensure!(!numbers.values.is_empty(), "the column has no numbers, in {} rows", absent.len());

        let mut assumptions = table.assumptions.clone();
        if cells.iter().any(|(_, text)| text.contains(['.', ','])) {
            let mark = if decimal == Decimal::Point { "point" } else { "comma" };
            assumptions.push(format!("assumed a decimal {mark}"));
        }
        if let Some(unit) = first_unit.filter(|unit| !unit.is_empty()) {
            assumptions.push(format!("assumed the unit {unit:?}"));
        }
        let words = absent.iter().map(|(_, text)| text).filter(|t| !t.is_empty()).collect_vec();
        if !words.is_empty() {
            let listed = words.iter().unique().take(10).map(|word| excerpt(word)).join(", ");
            assumptions.push(format!("counted {} missing with the blanks: {listed}", words.len()));
        }
        Ok(Self { blanks: absent.len(), assumptions, ..numbers })
    }
}

/// Text with a digit is likely a value, and a flag that dropped it would change the result.
fn refuse<T>((line, text): &Cell<'_>) -> Result<T> {
    let (quoted, skip) = (excerpt(text), format!("--skip {line} if its row is not data"));
    let missing =
        if has_digit(text) { "" } else { &format!(", or --missing {quoted} if it means no value") };
    bail!(
        "line {line}: {quoted} is not a number, or is not written like the others: correct it, or pass {skip}{missing}"
    )
}

/// The decimal mark, and each cell's number and unit.
fn parse_either_way<'c>(
    cells: &'c [Cell<'_>],
    table: &Table<'_>,
    given: Option<Decimal>,
) -> Result<(Decimal, Vec<(f64, &'c str)>)> {
    let [by_point, by_comma] = [Decimal::Point, Decimal::Comma].map(|decimal| {
        let parse = |(at, (_, text)): (usize, &'c Cell<'_>)| decimal.parse(text).ok_or(at);
        let is_allowed = given.is_none_or(|given| given == decimal);
        if is_allowed { cells.iter().enumerate().map(parse).collect() } else { Err(0) }
    });
    let (values, others): (Vec<_>, Vec<_>) = match (by_point, by_comma) {
        (Ok(values), Ok(others)) => (values, others),
        (Ok(values), Err(_)) => return Ok((Decimal::Point, values)),
        (Err(_), Ok(values)) => return Ok((Decimal::Comma, values)),
        (Err(a), Err(b)) => return refuse(&cells[a.max(b)]),
    };
    match izip!(cells, &values, &others).find(|(_, a, b)| a != b) {
        Some(((line, text), (a, _), (b, _))) if !points_are_decimal(cells, table) => bail!(
            "line {line}: {text:?} could be {a} or {b}: pass --decimal point for the first, or --decimal comma for the second"
        ),
        _ => Ok((Decimal::Point, values)),
    }
}

/// For a column in which every mark has three digits after it.
fn points_are_decimal(cells: &[Cell<'_>], table: &Table<'_>) -> bool {
    // A program that writes three decimals writes them for 950 too.
    let is_uniform =
        cells.iter().all(|(_, text)| text.contains('.') || text == "0" || !has_digit(text));
    // One that writes as few as it can writes no 1.200, and seldom needs three many times over.
    let marked = || cells.iter().filter(|(_, text)| text.contains('.'));
    let are_shortest = marked().count() < 5 && marked().all(|(_, text)| !text.ends_with('0'));
    let sample =
        table.rows.iter().take(SAMPLE_ROWS).flat_map(|row| row.texts(table.layout.dialect));
    let sample = sample.collect_vec();
    let only_by = |one: Decimal, other: Decimal| {
        sample.iter().any(|text| one.parse(text).is_some() && other.parse(text).is_none())
    };
    let has_points = only_by(Decimal::Point, Decimal::Comma);
    let separator = table.layout.dialect.separator;
    // Semicolons separate cells where the comma is the decimal mark.
    separator != Separator::SEMICOLON
        && cells.iter().all(|(_, text)| !text.contains(','))
        && !only_by(Decimal::Comma, Decimal::Point)
        && match separator == Separator::COMMA && table.layout.width() > 1 {
            true => is_uniform || has_points || are_shortest,
            false => is_uniform && has_points,
        }
}
