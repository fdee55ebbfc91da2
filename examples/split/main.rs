//! Splits a CSV file into one file for each value of a column.

mod leftovers;
mod names;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use csv_table::{FLAGS, Options, Source, Table, lookalikes};
use itertools::Itertools;
use lazy_effects::Inspect;
use lazy_effects::fs::{Backend, LazyFs, Os};

use self::names::Names;

/// Returns a summary.
fn split(input: &Path, column: &str, folder: &Path, options: &Options) -> Result<String> {
    let unreadable = || format!("cannot read {input:?}");
    let source = Source::open(input, column, options).with_context(unreadable)?;
    let table = Table::read(&source, column, options).with_context(unreadable)?;
    let keys = || table.rows.iter().map(|row| &*row.cell);
    let (mut namer, mut names) = (Names::default(), HashMap::new());
    let mut key_texts = Vec::new();
    for key in keys() {
        names.entry(key).or_insert_with(|| {
            key_texts.push(table.decode(key).into_owned());
            namer.next(key)
        });
    }

    let identify = |path: &Path| Os.identify(path, true).ok();
    let input_identity = identify(input).context("the input has gone")?;
    for path in names.values().map(|name| folder.join(name)) {
        ensure!(
            identify(&path) != Some(input_identity),
            "{path:?} is the input itself: choose another folder"
        );
    }
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {folder:?}"))?;

    let mut fs = LazyFs::at(folder)?;
    let header = [&source.byte_order_mark[..], &source.as_in_file(&table.header.concat())].concat();
    for name in names.values() {
        // What is there may be a link to somewhere else, so it is replaced and not written through.
        if Os.identify(&folder.join(name), false).is_ok() {
            fs.remove(name)?;
        }
        fs.write(name, &header)?;
    }
    for (row, key) in table.rows.iter().zip(keys()) {
        fs.append(&names[key], source.as_in_file(row.bytes))?;
    }
    fs.flush_all()?;
    let lookalikes = lookalikes(key_texts.into_iter());
    let leftovers = leftovers::describe(folder, names.values(), input);
    let assumptions = table.assumptions.iter().chain(&lookalikes).chain(&leftovers).join("\n");
    let (rows, files) = (table.rows.len(), names.len());
    Ok(format!("{rows} rows into {files} files\n{}\n{assumptions}", fs.stats()))
}

fn run(arguments: &[OsString]) -> Result<String> {
    let (options, arguments) = Options::parse(arguments, |_, _| Ok(false))?;
    match &arguments[..] {
        [input, column, folder] => {
            split(input.as_ref(), &column.to_string_lossy(), folder.as_ref(), &options)
        }
        _ => bail!("usage: split [FLAGS] FILE COLUMN OUTDIR\n{FLAGS}"),
    }
}

fn main() -> ExitCode {
    match run(&std::env::args_os().skip(1).collect::<Vec<_>>()) {
        Ok(summary) => {
            // The files are written, whether or not anyone is still reading this.
            let _ = writeln!(std::io::stdout(), "{summary}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("split: {error:#}");
            ExitCode::FAILURE
        }
    }
}
