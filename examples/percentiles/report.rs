//! What is read from the sorted values, and how it is written.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use csv_table::{Table, lookalikes};
use itertools::Itertools;
use lazy_effects::Mode;
use lazy_effects::array::{Kernel, LazyVec, Order};
use lazy_effects::inspect::Compare;

use crate::groups::Group;

const PERCENTILES: [(&str, f64); 4] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p99.9", 0.999)];

fn lazy<'a>(values: Vec<f64>, mode: Mode, kernel: Kernel) -> LazyVec<'a, f64> {
    let mut v = LazyVec::with_mode(values, mode);
    v.set_kernel(kernel);
    v
}

fn percentiles(v: &mut LazyVec<'_, f64>) -> Vec<f64> {
    v.sort_floats(..);
    v.quantiles(&PERCENTILES.map(|(_, share)| share)).into_iter().copied().collect()
}

/// Writes the percentiles and the ten largest, and returns how lazy compared with strict.
pub fn summary(values: &[f64], kernel: Kernel, out: &mut impl Write) -> Result<String> {
    let comparison = Compare::new().rounds(3).run(
        |mode| Ok(lazy(values.to_vec(), mode, kernel)),
        |v| Ok((percentiles(v), v.largest(10).copied().collect_vec())),
    )?;
    let (percentiles, largest) = &comparison.answer;
    for ((label, _), value) in PERCENTILES.iter().zip(percentiles) {
        writeln!(out, "{label} {value}")?;
    }
    writeln!(out, "largest {}", largest.iter().join(" "))?;
    Ok(comparison.to_string())
}

/// A line for each group.
pub fn of_groups(
    groups: &BTreeMap<String, Group<'_>>,
    kernel: Kernel,
    out: &mut impl Write,
) -> Result<()> {
    writeln!(out)?;
    for (name, Group { values, blanks }) in groups {
        write!(out, "{name:?}: {} values, {blanks} blank cells", values.len())?;
        let mut v = lazy(values.iter().map(|&(value, _)| value).collect(), Mode::Lazy, kernel);
        for ((label, _), value) in PERCENTILES.iter().zip(percentiles(&mut v)) {
            write!(out, ", {label} {value}")?;
        }
        writeln!(out)?;
    }
    if let Some(warning) = lookalikes(groups.keys().cloned()) {
        writeln!(out, "{warning}")?;
    }
    Ok(())
}

/// The header, and the `count` rows of each group with the largest values. Ties go by the file.
pub fn top_rows(
    table: &Table<'_>,
    groups: BTreeMap<String, Group<'_>>,
    count: usize,
    out: &mut impl Write,
) -> Result<()> {
    writeln!(out)?;
    for row in &table.header {
        writeln!(out, "{}", on_one_line(table, row))?;
    }
    for group in groups.into_values() {
        let mut rows = LazyVec::from(group.values);
        rows.sort_with(.., &Order::by(|a: &(f64, _), b| a.0.total_cmp(&b.0)).reversed());
        for (_, row) in rows.smallest(count) {
            writeln!(out, "{}", on_one_line(table, row.bytes))?;
        }
    }
    Ok(())
}

/// As the file has it, but with nothing that a terminal would obey.
fn on_one_line(table: &Table<'_>, row: &[u8]) -> String {
    let text = table.decode(row);
    let mut line = String::new();
    for c in text.trim_end_matches(['\r', '\n']).chars() {
        if c.is_control() && c != '\t' { line.extend(c.escape_default()) } else { line.push(c) }
    }
    line
}
