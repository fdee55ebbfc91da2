//! Percentiles of a CSV column, or of ten million made-up latencies, without sorting it all.

mod numbers;
#[path = "../support/table/mod.rs"]
mod table;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use lazy_effects::array::{Kernel, LazyVec};
use lazy_effects::inspect::Compare;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use self::numbers::Numbers;
use self::table::Table;
use self::table::number::Decimal;
use self::table::options::{FLAGS, Options};
use self::table::source::Source;

const USAGE: &str = "usage: percentiles [--kernel NAME] [FLAGS] [FILE COLUMN]
  --decimal point|comma    the decimal mark
  --missing TEXT           count cells of this text with the blanks";
const PERCENTILES: [(&str, f64); 4] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p99.9", 0.999)];

/// The percentiles, and the ten largest.
fn summarize(v: &mut LazyVec<'_, f64>) -> (Vec<f64>, Vec<f64>) {
    v.sort_floats(..);
    let percentiles =
        v.quantiles(&PERCENTILES.map(|(_, share)| share)).into_iter().copied().collect();
    (percentiles, v.largest(10).copied().collect())
}

/// Whole microseconds, with a long tail.
fn made_up_latencies() -> Numbers {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let values = (0..10_000_000)
        .map(|_| (20_000.0 / (1.0 - rng.random::<f64>()).powf(0.4)).round())
        .collect();
    Numbers { values, blanks: 0, assumptions: Vec::new() }
}

fn kernel_named(name: &str) -> Result<Kernel> {
    let plain = |name: &str| name.replace('-', "").to_lowercase();
    let found = Kernel::available().find(|kernel| plain(&kernel.to_string()) == plain(name));
    found
        .with_context(|| format!("this processor's kernels are {}", Kernel::available().join(", ")))
}

fn decimal_named(name: &str) -> Result<Decimal> {
    match name {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => bail!("--decimal {name:?}: expected point or comma"),
    }
}

fn run(arguments: &[OsString], mut out: impl Write) -> Result<()> {
    let (mut kernel, mut decimal, mut missing) = (Kernel::default(), None, Vec::new());
    let (options, arguments) = Options::parse(arguments, |flag, value| {
        match flag {
            "--kernel" => kernel = kernel_named(value)?,
            "--decimal" => decimal = Some(decimal_named(value)?),
            "--missing" => missing.push(value.to_owned()),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let Numbers { values, blanks, assumptions } = match &arguments[..] {
        [] => made_up_latencies(),
        [file, column] => {
            let (name, unreadable) = (column.to_string_lossy(), || format!("cannot read {file:?}"));
            let source = Source::open(file.as_ref(), &name, &options).with_context(unreadable)?;
            let table = Table::read(&source, &name, &options).with_context(unreadable)?;
            numbers::read(&table, decimal, &missing)
                .with_context(|| format!("cannot use {column:?} in {file:?}"))?
        }
        _ => bail!("{USAGE}\n{FLAGS}"),
    };
    let prepare = |mode| {
        let mut v = LazyVec::with_mode(values.clone(), mode);
        v.set_kernel(kernel);
        Ok(v)
    };
    let comparison = Compare::new().rounds(3).run(prepare, |v| Ok(summarize(v)))?;

    let (percentiles, largest) = &comparison.answer;
    writeln!(out, "{} values, {blanks} blank cells", values.len())?;
    for ((label, _), value) in PERCENTILES.iter().zip(percentiles) {
        writeln!(out, "{label} {value}")?;
    }
    writeln!(out, "largest {}", largest.iter().join(" "))?;
    for assumption in assumptions {
        writeln!(out, "{assumption}")?;
    }
    writeln!(out, "\n{comparison}")?;
    Ok(writeln!(out, "kernel {kernel} (available: {})", Kernel::available().join(", "))?)
}

fn main() -> ExitCode {
    match run(&std::env::args_os().skip(1).collect_vec(), io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("percentiles: {error:#}");
            ExitCode::FAILURE
        }
    }
}
