//! CSV files in the output folder that could be taken for part of this run.

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use lazy_effects::fs::{Backend, Os};

/// Further files are only counted.
const MAX_LISTED: usize = 10;

/// A line for the user, if the folder has CSV files besides the input and those of these names.
pub fn describe<'n>(
    folder: &Path,
    names: impl Iterator<Item = &'n String>,
    input: &Path,
) -> Option<String> {
    let entries = match folder.read_dir() {
        Ok(entries) => entries.flatten().map(|entry| entry.path()),
        Err(error) => return Some(format!("cannot look for older files in {folder:?}: {error}")),
    };
    // By identity, since a file system may change a name's case or Unicode form.
    let identify = |path: &Path| Os.identify(path, false).ok();
    let written = names.map(|name| identify(&folder.join(name)));
    let known: HashSet<_> = written.chain([identify(input)]).flatten().collect();
    let others = entries
        .filter(|path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("csv")))
        .filter(|path| !path.is_dir() && identify(path).is_none_or(|it| !known.contains(&it)))
        .filter_map(|path| Some(format!("{:?}", path.file_name()?)))
        .sorted()
        .collect_vec();
    let listed = others.iter().take(MAX_LISTED).join(", ");
    let files = match others.len() {
        0 => return None,
        1 => format!("a CSV file that is not of this run: {listed}"),
        count @ ..=MAX_LISTED => format!("{count} CSV files that are not of this run: {listed}"),
        count => format!("{count} CSV files that are not of this run, such as {listed}"),
    };
    Some(format!("{folder:?} also has {files}"))
}
