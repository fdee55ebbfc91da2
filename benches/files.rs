//! Lazy files beside `BufWriter` and hand-written batching.

#[path = "../examples/support/slow_disk.rs"]
mod slow_disk;
mod support;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lazy_effects::Mode;
use lazy_effects::fs::{LazyFs, Options};
use tempfile::TempDir;

use self::slow_disk::SlowDisk;
use self::support::Board;
use self::support::Target::{self, Speed, Time};

const N: usize = 1_000_000;
const LOGS: usize = 64;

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
    let numbers: Vec<String> = (1..=N).map(|number| number.to_string()).collect();
    let buffered = |dir: TempDir| {
        let mut writer = BufWriter::new(File::create(dir.path().join("log")).unwrap());
        numbers.iter().for_each(|number| writer.write_all(number.as_bytes()).unwrap());
        writer.flush().unwrap();
        dir
    };
    let through_writer = |fs: &mut LazyFs| {
        let mut writer = fs.writer("log").unwrap();
        numbers.iter().for_each(|number| writer.write_all(number.as_bytes()).unwrap());
    };
    board
        .race("the numbers to 10^6 by writer", folder, |dir| {
            lazily(Options::new(), dir, through_writer)
        })
        .against("BufWriter", Time(1.2), folder, buffered)
        .run();
    let by_path =
        |fs: &mut LazyFs| numbers.iter().for_each(|number| fs.append("log", number).unwrap());
    board
        .race("the numbers to 10^6 by path", folder, |dir| lazily(Options::new(), dir, by_path))
        .against("BufWriter", Time(4.0), folder, buffered)
        .run();
}

fn many_files(board: &mut Board) {
    let names: Vec<String> = (0..5000).map(|key| format!("key-{key}.csv")).collect();
    let rows = || (0..N).map(|row| (&names[row * 7919 % names.len()], [b'x'; 60]));
    let split = |fs: &mut LazyFs| rows().for_each(|(name, row)| fs.append(name, row).unwrap());
    board
        .race("10^6 rows over 5,000 files", folder, |dir| lazily(Options::new(), dir, split))
        .against("a HashMap, then one write each", Time(1.2), folder, |dir| {
            let mut files: HashMap<&str, Vec<u8>> = HashMap::new();
            rows().for_each(|(name, row)| files.entry(name).or_default().extend_from_slice(&row));
            files
                .into_iter()
                .for_each(|(name, bytes)| fs::write(dir.path().join(name), bytes).unwrap());
            dir
        })
        .run();
}

/// Every folder holds a pending file, so a rename that looked at them all would be quadratic.
fn folder_renames(board: &mut Board) {
    let folders = |count: usize| {
        let dir = folder();
        (0..count).for_each(|at| fs::create_dir(dir.path().join(format!("old-{at}"))).unwrap());
        (dir, count)
    };
    let rename_all = |(dir, count): (TempDir, usize)| {
        lazily(Options::new(), dir, |fs| {
            (0..count).for_each(|at| fs.write(format!("old-{at}/file"), "x").unwrap());
            (0..count).for_each(|at| fs.rename(format!("old-{at}"), format!("new-{at}")).unwrap());
        })
    };
    board
        .race("5,000 folder renames", || folders(5000), rename_all)
        .against("500 of them", Time(15.0), || folders(500), rename_all)
        .run();
}

fn the_papers_appends(board: &mut Board) {
    let numbers: Vec<String> = (1..=100_000).map(|number: u32| number.to_string()).collect();
    let append_all = |fs: &mut LazyFs, numbers: &[String]| {
        numbers.iter().for_each(|number| fs.append("foo.tmp", number).unwrap());
    };
    let appends = |fs: &mut LazyFs| append_all(fs, &numbers);
    let slow = || Options::new().backend(SlowDisk(Duration::from_micros(50)));
    // The paper's strict program opens the file for each append.
    let strict = |options: Options| options.mode(Mode::Strict).open_files(0);
    board
        .race("the paper's 100,000 appends", folder, |dir| lazily(Options::new(), dir, appends))
        .against("strict", Speed(10.0), folder, |dir| lazily(strict(Options::new()), dir, appends))
        .against("strict, file kept open", Target::None, folder, |dir| {
            lazily(Options::new().mode(Mode::Strict), dir, appends)
        })
        .run();
    // Both sides' times grow in step with the appends, and all 100,000 would take strict mode 6 s.
    let fewer = |fs: &mut LazyFs| append_all(fs, &numbers[..10_000]);
    board
        .race("10,000 appends with a 50 µs delay", folder, |dir| lazily(slow(), dir, fewer))
        .against("strict", Speed(100.0), folder, |dir| lazily(strict(slow()), dir, fewer))
        .run();
}

/// Two threads append short lines to `each` of the files, the first and the last so many, while this one
/// flushes every 50 ms.
fn log_on_two_threads<Log: Send>(
    each: usize,
    logs: impl Fn() -> Vec<Log>,
    append: impl Fn(&mut Log, usize) + Sync,
    flush: impl Fn(),
) {
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        for (working, first) in [(working.clone(), 0), (working, LOGS - each)] {
            let (mut logs, append) = (logs(), &append);
            scope.spawn(move || {
                let _working = working;
                for request in 0..N {
                    let scattered = (request + first * N).wrapping_mul(0x9E37_79B9) >> 16;
                    append(&mut logs[first + scattered % each], request);
                }
            });
        }
        while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            flush();
        }
    });
    flush();
}

fn shared_logs(board: &mut Board, name: &str, each: usize) {
    let names: Vec<String> = (0..LOGS).map(|shard| format!("{shard}.log")).collect();
    let shared = |dir: TempDir| {
        let fs = LazyFs::at(&dir).unwrap().into_shared();
        log_on_two_threads(
            each,
            || names.iter().map(|name| fs.writer(name).unwrap()).collect(),
            |log, request| writeln!(log, "request {request} was served").unwrap(),
            || fs.lock().flush_all().unwrap(),
        );
        dir
    };
    let by_hand = |dir: TempDir| {
        let create =
            |name| Mutex::new(BufWriter::new(File::create(dir.path().join(name)).unwrap()));
        let logs: Vec<_> = names.iter().map(create).collect();
        log_on_two_threads(
            each,
            || logs.iter().collect(),
            |log, request| writeln!(log.lock().unwrap(), "request {request} was served").unwrap(),
            || logs.iter().for_each(|log| log.lock().unwrap().flush().unwrap()),
        );
        dir
    };
    board
        .race(name, folder, shared)
        .against("a Mutex<BufWriter> each", Speed(1.0), folder, by_hand)
        .run();
}

fn main() {
    let mut board = Board::new();
    one_file(&mut board);
    many_files(&mut board);
    shared_logs(&mut board, "two threads log to the same 64 files", LOGS);
    shared_logs(&mut board, "two threads log to 32 files each", LOGS / 2);
    folder_renames(&mut board);
    the_papers_appends(&mut board);
    board.finish();
}
