//! Splits a CSV file into one file for each value of a column.

mod names;
#[path = "../support/table/mod.rs"]
mod table;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use csv::{ByteRecord, WriterBuilder};
use lazy_effects::Inspect;
use lazy_effects::fs::{Backend, LazyFs, Os};

use self::names::Names;
use self::table::Table;

fn to_line(cells: &ByteRecord, separator: u8) -> Result<Vec<u8>> {
    let mut writer =
        WriterBuilder::new().delimiter(separator).buffer_capacity(256).from_writer(Vec::new());
    writer.write_byte_record(cells)?;
    Ok(writer.into_inner()?)
}

/// Returns a summary.
fn split(input: &Path, column: &str, folder: &Path) -> Result<String> {
    let table = Table::open(input, column)?;
    let keys = || table.rows.iter().map(|row| row.cells.get(table.column).unwrap_or_default());
    let (mut namer, mut names) = (Names::default(), HashMap::new());
    for key in keys() {
        names.entry(key).or_insert_with(|| namer.next(key));
    }

    let identify = |path: &Path| Os.identify(path, true).ok();
    let source = identify(input).context("the input has gone")?;
    for path in names.values().map(|name| folder.join(name)) {
        ensure!(
            identify(&path) != Some(source),
            "{path:?} is the input itself: choose another folder"
        );
    }
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {folder:?}"))?;

    let (mut fs, header) = (LazyFs::at(folder)?, to_line(&table.header, table.separator)?);
    for name in names.values() {
        // What is there may be a link to somewhere else, so it is replaced and not written through.
        if Os.identify(&folder.join(name), false).is_ok() {
            fs.remove(name)?;
        }
        fs.write(name, &header)?;
    }
    for (row, key) in table.rows.iter().zip(keys()) {
        fs.append(&names[key], to_line(&row.cells, table.separator)?)?;
    }
    fs.flush_all()?;
    Ok(format!("{} rows into {} files\n{}", table.rows.len(), names.len(), fs.stats()))
}

fn main() -> ExitCode {
    let result = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [input, column, folder] => {
            split(input.as_ref(), &column.to_string_lossy(), folder.as_ref())
        }
        _ => Err(anyhow::anyhow!("usage: split FILE COLUMN OUTDIR")),
    };
    match result {
        Ok(summary) => {
            println!("{summary}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("split: {error:#}");
            ExitCode::FAILURE
        }
    }
}
