//! Percentiles of a CSV column, or of ten million made-up latencies, without sorting it all.

mod groups;
mod progress;
mod report;
#[cfg(test)]
mod tests;

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use csv_table::{FLAGS, Numbers, Options, Source, Table, ordinal};
use itertools::Itertools;
use lazy_effects::array::Kernel;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use self::progress::Progress;

const USAGE: &str = "usage: percentiles [--kernel NAME] [FLAGS] [FILE COLUMN]
  --by COLUMN              also the percentiles of each group of rows with one value there
  --top K                  also the K rows with the largest values, of each group if there are groups";

#[derive(Default)]
struct Request {
    kernel: Kernel,
    by: Option<String>,
    top: Option<usize>,
}

/// Whole microseconds, with a long tail.
fn made_up_latencies() -> Numbers {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let values = (0..10_000_000)
        .map(|_| (20_000.0 / (1.0 - rng.random::<f64>()).powf(0.4)).round())
        .collect();
    Numbers { values, ..Numbers::default() }
}

fn kernel_named(name: &str) -> Result<Kernel> {
    let plain = |name: &str| name.replace('-', "").to_lowercase();
    let found = Kernel::available().find(|kernel| plain(&kernel.to_string()) == plain(name));
    found
        .with_context(|| format!("this processor's kernels are {}", Kernel::available().join(", ")))
}

fn run(arguments: &[OsString], mut out: impl Write) -> Result<()> {
    let mut request = Request::default();
    let (options, arguments) = Options::parse(arguments, |flag, value| {
        match flag {
            "--kernel" => request.kernel = kernel_named(value)?,
            "--by" => request.by = Some(value.to_owned()),
            "--top" => {
                request.top = Some(ordinal(value).with_context(|| format!("--top {value:?}"))?)
            }
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    match &arguments[..] {
        [] if request.by.is_some() || request.top.is_some() => {
            bail!("--by and --top need a FILE and a COLUMN")
        }
        [] => write_report(&made_up_latencies(), None, &request, &mut out),
        [file, column] => {
            // Held back, so that it does not mix with the line of progress.
            let report =
                progress::showing(|progress| of_file(file, column, &options, &request, progress))?;
            Ok(out.write_all(&report)?)
        }
        _ => bail!("{USAGE}\n{FLAGS}"),
    }
}

fn of_file(
    file: &OsStr,
    column: &OsStr,
    options: &Options,
    request: &Request,
    progress: &Progress,
) -> Result<Vec<u8>> {
    let (name, unreadable) = (column.to_string_lossy(), || format!("cannot read {file:?}"));
    let source = Source::open(file.as_ref(), &name, options).with_context(unreadable)?;
    progress.next_step();
    let table = Table::read(&source, &name, options).with_context(unreadable)?;
    progress.next_step();
    let numbers = Numbers::read(&table, options)
        .with_context(|| format!("cannot use {column:?} in {file:?}"))?;
    progress.next_step();
    let mut report = Vec::new();
    write_report(&numbers, Some(&table), request, &mut report)?;
    Ok(report)
}

fn write_report(
    numbers: &Numbers,
    table: Option<&Table<'_>>,
    request: &Request,
    out: &mut impl Write,
) -> Result<()> {
    let &Request { kernel, ref by, top, .. } = request;
    let table = table.filter(|_| by.is_some() || top.is_some());
    // First, so that a wrong column is refused before anything is written.
    let groups = table.map(|table| groups::split(table, numbers, by.as_deref())).transpose()?;

    writeln!(out, "{} values, {} blank cells", numbers.values.len(), numbers.blanks)?;
    let comparison = report::summary(&numbers.values, kernel, out)?;
    for assumption in &numbers.assumptions {
        writeln!(out, "{assumption}")?;
    }
    if let Some((table, groups)) = table.zip(groups) {
        if by.is_some() {
            report::of_groups(&groups, kernel, out)?;
        }
        if let Some(count) = top {
            report::top_rows(table, groups, count, out)?;
        }
    }
    writeln!(out, "\n{comparison}")?;
    Ok(writeln!(out, "kernel {kernel} (available: {})", Kernel::available().join(", "))?)
}

/// The reader, such as `head`, has seen enough.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    match run(&std::env::args_os().skip(1).collect_vec(), io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("percentiles: {error:#}");
            ExitCode::FAILURE
        }
    }
}
