//! Repeats the experiments of *Lazier Imperative Programming*, draws them, and prints the figures.
//!
//! `figures [--quick] [FOLDER]` writes SVG files into FOLDER, or else `docs`. It takes about five
//! minutes, most of them on ten million elements with no threshold.

mod break_even;
mod chart;
mod files;
mod lab;
#[path = "../../support/slow_disk.rs"]
mod slow_disk;
mod sorts;
#[path = "../../support/spin.rs"]
mod spin;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;

use self::chart::Panel;
use self::lab::Lab;

type Experiment = fn(&Lab) -> Vec<Panel>;

const EXPERIMENTS: [(&str, Experiment); 5] = [
    ("break-even", break_even::by_share_and_cost),
    ("bubble-sort", sorts::bubble_sort),
    ("appends", files::appends),
    ("merging", sorts::merging),
    ("quicksort", sorts::quicksort),
];

fn main() -> Result<()> {
    let (flags, folders): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|word| word.as_encoded_bytes().starts_with(b"-"));
    ensure!(
        flags.iter().all(|flag| flag == "--quick") && folders.len() < 2,
        "usage: figures [--quick] [FOLDER]"
    );
    let folder = folders.first().map_or_else(
        || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../docs"),
        PathBuf::from,
    );
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot create {folder:?}"))?;

    let progress = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("{msg:22} {wide_bar} {pos}/{len}")?);
    let lab = Lab { is_quick: !flags.is_empty(), progress };
    for (number, (name, experiment)) in (1..).zip(EXPERIMENTS) {
        lab.progress.set_message(format!("{name} ({number} of {})", EXPERIMENTS.len()));
        let panels = experiment(&lab);
        chart::draw(&folder.join(name).with_extension("svg"), &panels)?;
        for (panel, series) in
            panels.iter().flat_map(|panel| panel.series.iter().map(move |series| (panel, series)))
        {
            let points = series.points.iter().map(|(x, y)| format!("{x}: {y:.2}×")).join(", ");
            lab.progress.suspend(|| println!("{}; {}: {points}", panel.title, series.name));
        }
    }
    lab.progress.finish_and_clear();
    Ok(())
}
