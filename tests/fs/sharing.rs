//! A `SharedFs` and its writers. The model test checks their order among all other calls.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::{fmt, mem, thread};

#[cfg(unix)]
use lazy_effects::Inspect;
use lazy_effects::Mode;
use lazy_effects::fs::{Backend, Options, Os, SharedFs, SharedWriter, WriteMode};
use rand::RngExt;
use tempfile::TempDir;

use crate::descriptors::Counted;
use crate::faults::Cramped;
use crate::on_disk;
use crate::patterns::rng;

fn share(options: Options) -> (TempDir, SharedFs) {
    let (dir, fs) = crate::open(options);
    (dir, fs.into_shared())
}

#[test]
fn lines_of_many_threads_are_whole_and_in_order_while_another_flushes() {
    const LINES: usize = 3000;
    let (dir, fs) = share(Options::new().buffer_size(300));
    thread::scope(|scope| {
        let spawn = |(id, spelling)| {
            let mut log = fs.writer(spelling).unwrap();
            scope.spawn(move || (0..LINES).for_each(|line| writeln!(log, "{id} {line}").unwrap()))
        };
        let threads: Vec<_> = ["log", "log", "./log"].into_iter().enumerate().map(spawn).collect();
        while !threads.iter().all(|thread| thread.is_finished()) {
            fs.lock().flush_all().unwrap();
            thread::yield_now();
        }
    });
    fs.lock().flush_all().unwrap();
    let mut next = [0; 3];
    for line in on_disk(&dir, "log").unwrap().lines() {
        let id: usize = line[..1].parse().unwrap();
        assert_eq!(line, format!("{id} {}", next[id]));
        next[id] += 1;
    }
    assert_eq!(next, [LINES; 3]);
}

#[test]
fn a_writer_that_is_dropped_leaked_or_last_loses_nothing() {
    let (dir, fs) = share(Options::new());
    let [mut dropped, mut last] = ["dropped", "last"].map(|name| fs.writer(name).unwrap());
    write!(dropped, "one").unwrap();
    drop((dropped, fs));
    write!(last, "two").unwrap();
    assert_eq!(on_disk(&dir, "dropped"), None);
    drop(last);
    assert_eq!(["dropped", "last"].map(|name| on_disk(&dir, name).unwrap()), ["one", "two"]);

    let (dir, fs) = share(Options::new());
    let mut leaked = fs.writer("leaked").unwrap();
    write!(leaked, "three").unwrap();
    mem::forget(leaked);
    fs.lock().flush_all().unwrap();
    assert_eq!(on_disk(&dir, "leaked").unwrap(), "three");
}

struct Explosive;

impl fmt::Display for Explosive {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        panic!("in Display")
    }
}

impl Backend for Explosive {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        assert!(!path.ends_with("bad"), "in the backend");
        Os.open_write(path, mode)
    }
}

#[test]
fn a_thread_that_panics_leaves_the_others_working() {
    let (dir, fs) = share(Options::new().backend(Explosive).buffer_size(100));
    let mut log = fs.writer("log").unwrap();
    let ways: [fn(SharedFs, SharedWriter); 3] = [
        |_, mut log| write!(log, "half a line {Explosive}").unwrap(),
        |fs, _| panic!("with the lock: {:?}", fs.lock()),
        |fs, _| fs.writer("bad").unwrap().write_all(&[0; 200]).unwrap(),
    ];
    for (turn, way) in ways.into_iter().enumerate() {
        let (fs, other) = (fs.clone(), log.clone());
        write!(log, "{turn}").unwrap();
        thread::spawn(move || way(fs, other)).join().unwrap_err();
    }
    log.flush().unwrap();
    assert_eq!(on_disk(&dir, "log").unwrap(), "012");
    fs.lock().discard("bad").unwrap();
}

#[test]
fn a_thread_is_told_rather_than_left_to_wait_for_its_own_guard() {
    let (_dir, fs) = share(Options::new());
    let mut log = fs.writer("log").unwrap();
    write!(log, "before").unwrap();
    let guard = fs.lock();
    assert_eq!(write!(log, "during").unwrap_err().kind(), ErrorKind::Deadlock);
    assert_eq!(log.flush().unwrap_err().kind(), ErrorKind::Deadlock);
    std::panic::catch_unwind(|| drop(fs.lock())).unwrap_err();
    drop((log, guard));
    assert_eq!(fs.lock().read("log").unwrap(), b"before");
}

#[test]
fn exactly_the_accepted_bytes_arrive_whenever_the_room_runs_out() {
    for seed in 0..200 {
        let (rng, room) = (&mut rng(seed), Cramped::default());
        let mode = [Mode::Lazy, Mode::Coarse][rng.random_range(0..2)];
        let scale = if seed % 4 == 0 { 20 } else { 1 };
        let options = Options::new()
            .backend(room.clone())
            .mode(mode)
            .buffer_size(rng.random_range(1..40) * scale);
        let (dir, fs) = share(options.budget(rng.random_range(1..20_000)));
        let names = ["bad-1", "bad-2", "good"];
        room.0.store(usize::MAX, SeqCst);
        let mut writers = names.map(|name| fs.writer(name).unwrap());
        let mut expected = names.map(|_| String::new());
        for step in 0..80 {
            let at = rng.random_range(0..3);
            let text = format!("<{step}>").repeat(rng.random_range(1..4 * scale));
            let result = match rng.random_range(0..12) {
                0 => {
                    room.0.store(rng.random_range(0..30), SeqCst);
                    continue;
                }
                1 => writers[at].flush(),
                2 => fs.lock().append(names[at], &text).map(|()| expected[at] += &text),
                _ => write!(writers[at], "{text}").map(|()| expected[at] += &text),
            };
            assert!(result.is_ok() || names[at] != "good" || mode == Mode::Coarse, "seed {seed}");
        }
        room.0.store(usize::MAX, SeqCst);
        fs.lock().flush_all().unwrap();
        assert_eq!(names.map(|name| on_disk(&dir, name).unwrap()), expected, "seed {seed}");
    }
}

#[test]
#[cfg(unix)]
fn five_thousand_writers_keep_within_the_descriptors_and_the_budget() {
    const BUDGET: usize = 256 << 10;
    crate::process::in_own_process("ulimit -n 256", || {
        let (dir, fs) = share(Options::new().budget(BUDGET));
        let names: Vec<_> = (0..5000).map(|name| name.to_string()).collect();
        let mut writers: Vec<_> = names.iter().map(|name| fs.writer(name).unwrap()).collect();
        let size = |name| dir.path().join(name).metadata().map_or(0, |it| it.len() as usize);
        for round in 1..=3 {
            writers.iter_mut().for_each(|writer| writer.write_all(&[b'x'; 100]).unwrap());
            let in_memory = round * 100 * names.len() - names.iter().map(size).sum::<usize>();
            assert!(in_memory <= BUDGET, "{in_memory}");
        }
        assert!(fs.lock().stats().pending_bytes <= BUDGET);
        fs.lock().flush_all().unwrap();
        assert!(names.iter().all(|name| size(name) == 300));
    });
}

#[test]
fn bytes_that_wait_for_a_healthy_file_survive_a_full_disk_and_a_spent_budget() {
    let counted = Counted::default();
    let (dir, fs) = share(Options::new().backend(counted.clone()).budget(300 << 10));
    let [mut busy, mut quiet] = ["busy", "quiet"].map(|name| fs.writer(name).unwrap());
    ["one", "two"].iter().for_each(|name| fs.lock().write(name, [0; 60_000]).unwrap());
    counted.allow(0);
    quiet.write_all(b"precious").unwrap();
    let accepted = (0..1000).take_while(|_| busy.write_all(&[7; 1000]).is_ok()).count();
    assert!(accepted < 300, "{accepted}");
    drop(fs.lock());
    counted.allow(10);
    fs.lock().flush_all().unwrap();
    assert_eq!(on_disk(&dir, "quiet").unwrap(), "precious");
    assert_eq!(on_disk(&dir, "busy").unwrap().len(), accepted * 1000);
}

#[test]
fn a_panic_in_the_last_drop_costs_no_other_file_its_bytes() {
    let (dir, fs) = share(Options::new().backend(Explosive));
    let [mut bad, mut good] = ["bad", "good"].map(|name| fs.writer(name).unwrap());
    (0..70).for_each(|_| bad.write_all(&[7; 1000]).unwrap());
    good.write_all(b"precious").unwrap();
    thread::spawn(move || drop((fs, bad, good))).join().unwrap_err();
    assert_eq!(on_disk(&dir, "good").unwrap(), "precious");
}

#[test]
fn a_backend_that_logs_through_a_writer_is_refused() {
    struct Logging(Arc<OnceLock<SharedWriter>>);

    impl Backend for Logging {
        fn open_write(&self, _: &Path, _: WriteMode) -> io::Result<Box<dyn Write + Send>> {
            Err(self.0.get().unwrap().clone().flush().unwrap_err())
        }
    }

    let log = Arc::default();
    let (_dir, fs) = share(Options::new().backend(Logging(Arc::clone(&log))));
    let mut writer = log.get_or_init(|| fs.writer("log").unwrap()).clone();
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::Deadlock);
}

#[test]
fn a_huge_buffer_is_not_allocated_ahead() {
    let (_dir, fs) = share(Options::new().buffer_size(usize::MAX / 8).budget(usize::MAX));
    let mut log = fs.writer("log").unwrap();
    (0..100).for_each(|_| log.write_all(&[7; 1000]).unwrap());
    assert_eq!(fs.lock().metadata("log").unwrap().len(), 100_000);
}
