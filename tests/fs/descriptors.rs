//! Running short of descriptors.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex};

use lazy_effects::fs::{Backend, Options, Os, WriteMode};

use crate::{on_disk, open};

/// The real file system, with a limit on the files that are open for writing.
#[derive(Clone, Default)]
pub struct Counted(Arc<(Mutex<Counts>, Condvar)>);

#[derive(Default)]
struct Counts {
    limit: Option<usize>,
    held: usize,
    opens: usize,
    refusals: usize,
    /// Whether a write lingers until another thread has been refused.
    lingers: bool,
}

struct CountedFile(Box<dyn Write + Send>, Counted);

impl Counted {
    fn with<T>(&self, call: impl FnOnce(&mut Counts) -> T) -> T {
        call(&mut self.0.0.lock().unwrap())
    }

    pub fn allow(&self, limit: usize) {
        self.with(|counts| counts.limit = Some(limit));
    }

    pub fn opens(&self) -> usize {
        self.with(|counts| counts.opens)
    }
}

impl Backend for Counted {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        let mut counts = self.0.0.lock().unwrap();
        if counts.limit.is_some_and(|limit| counts.held >= limit) {
            counts.refusals += 1;
            self.0.1.notify_all();
            return Err(io::Error::from_raw_os_error(if cfg!(windows) { 4 } else { 24 }));
        }
        let file = Os.open_write(path, mode)?;
        counts.held += 1;
        counts.opens += 1;
        Ok(Box::new(CountedFile(file, self.clone())))
    }
}

impl Write for CountedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The runtime may keep an operation on one thread, and then no refusal comes.
        let ((counts, refused), patience) = (&*self.1.0, std::time::Duration::from_millis(20));
        let waits = |counts: &mut Counts| counts.lingers && counts.refusals == 0;
        drop(refused.wait_timeout_while(counts.lock().unwrap(), patience, waits));
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for CountedFile {
    fn drop(&mut self) {
        self.1.with(|counts| counts.held -= 1);
    }
}

#[test]
fn files_are_kept_open_again_after_a_shortage() {
    let counted = Counted::default();
    let (dir, mut fs) = open(Options::new().backend(counted.clone()).buffer_size(1).open_files(64));
    let names = ["a", "b", "c", "d"];
    names.iter().for_each(|name| std::fs::write(dir.path().join(name), "").unwrap());
    fs.append("a", "x").unwrap();
    counted.allow(0);
    fs.append("b", "x").unwrap();
    counted.allow(100);
    (0..100).for_each(|turn| fs.append(names[turn % 4], "x").unwrap());
    assert_eq!(counted.opens(), 6, "one before, one for the retry, then one for each file");
    assert_eq!(names.map(|name| on_disk(&dir, name).unwrap().len()), [26, 26, 25, 25]);
}

#[test]
fn flush_all_closes_every_file() {
    let counted = Counted::default();
    let (_dir, mut fs) =
        open(Options::new().backend(counted.clone()).buffer_size(2).open_files(64));
    ["12", "34", "5"].iter().for_each(|text| fs.append("a", text).unwrap());
    assert_eq!(counted.with(|counts| counts.held), 1);
    fs.flush_all().unwrap();
    assert_eq!(counted.with(|counts| counts.held), 0);
}

#[test]
#[cfg(feature = "parallel")]
fn a_parallel_flush_needs_only_one_descriptor() {
    let counted = Counted::default();
    counted.with(|counts| (counts.limit, counts.lingers) = (Some(1), true));
    let (dir, mut fs) = open(Options::new().backend(counted));
    (0..20).for_each(|name| fs.append(name.to_string(), "x").unwrap());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    pool.install(|| fs.par_flush()).unwrap();
    assert!((0..20).all(|name| on_disk(&dir, &name.to_string()).unwrap() == "x"));
}
