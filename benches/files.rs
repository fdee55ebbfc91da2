//! Lazy files beside `BufWriter` and hand-written batching.

#[path = "../examples/support/slow_disk.rs"]
mod slow_disk;
mod support;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::time::Duration;

use lazy_effects::Mode;
use lazy_effects::fs::{LazyFs, Options};
use tempfile::TempDir;

use self::slow_disk::SlowDisk;
use self::support::Board;
use self::support::Target::{self, Speed, Time};

const N: usize = 1_000_000;

fn folder() -> TempDir {
    TempDir::new().unwrap()
}

/// Runs `work` and finishes. The folder is handed back, so that removing it is not timed.
fn lazily(options: Options, dir: TempDir, work: impl FnOnce(&mut LazyFs)) -> TempDir {
    let mut fs = options.at(&dir).unwrap();
    work(&mut fs);
    fs.finish().unwrap();
    dir
}

fn one_file(board: &mut Board) {
    let lines: Vec<String> = (0..N).map(|number| format!("request {number} ok\n")).collect();
    let buffered = |dir: TempDir| {
        let mut writer = BufWriter::new(File::create(dir.path().join("log")).unwrap());
        lines.iter().for_each(|line| writer.write_all(line.as_bytes()).unwrap());
        writer.flush().unwrap();
        dir
    };
    let through_writer = |fs: &mut LazyFs| {
        let mut writer = fs.writer("log").unwrap();
        lines.iter().for_each(|line| writer.write_all(line.as_bytes()).unwrap());
    };
    board
        .race("10^6 small appends by writer", folder, |dir| {
            lazily(Options::new(), dir, through_writer)
        })
        .against("BufWriter", Time(1.2), folder, buffered);
    let by_path = |fs: &mut LazyFs| lines.iter().for_each(|line| fs.append("log", line).unwrap());
    board
        .race("10^6 small appends by path", folder, |dir| lazily(Options::new(), dir, by_path))
        .against("BufWriter", Time(5.0), folder, buffered);
}

fn many_files(board: &mut Board) {
    let names: Vec<String> = (0..5000).map(|key| format!("key-{key}.csv")).collect();
    let rows = || (0..N).map(|row| (&names[row * 7919 % names.len()], [b'x'; 60]));
    let split = |fs: &mut LazyFs| rows().for_each(|(name, row)| fs.append(name, row).unwrap());
    board
        .race("10^6 rows over 5,000 files", folder, |dir| lazily(Options::new(), dir, split))
        .against("a HashMap, then one write each", Time(1.5), folder, |dir| {
            let mut files: HashMap<&str, Vec<u8>> = HashMap::new();
            rows().for_each(|(name, row)| files.entry(name).or_default().extend_from_slice(&row));
            files
                .into_iter()
                .for_each(|(name, bytes)| fs::write(dir.path().join(name), bytes).unwrap());
            dir
        });
}

fn the_papers_appends(board: &mut Board) {
    let numbers: Vec<String> = (1..=100_000).map(|number: u32| number.to_string()).collect();
    let appends =
        |fs: &mut LazyFs| numbers.iter().for_each(|number| fs.append("foo.tmp", number).unwrap());
    let slow = || Options::new().backend(SlowDisk(Duration::from_micros(50)));
    // The paper's strict program opens the file for each append.
    let strict = |options: Options| options.mode(Mode::Strict).open_files(0);
    board
        .race("the paper's 100,000 appends", folder, |dir| lazily(Options::new(), dir, appends))
        .against("strict", Speed(10.0), folder, |dir| lazily(strict(Options::new()), dir, appends))
        .against("strict, file kept open", Target::None, folder, |dir| {
            lazily(Options::new().mode(Mode::Strict), dir, appends)
        });
    board.race("the same with a 50 µs delay", folder, |dir| lazily(slow(), dir, appends)).against(
        "strict",
        Speed(100.0),
        folder,
        |dir| lazily(strict(slow()), dir, appends),
    );
}

fn main() {
    let mut board = Board::new();
    one_file(&mut board);
    many_files(&mut board);
    the_papers_appends(&mut board);
    board.finish();
}
