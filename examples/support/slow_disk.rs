//! The real file system behind a delay on each write, as the paper emulates a distant disk.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use lazy_effects::fs::{Backend, Os, WriteMode};

pub struct SlowDisk(pub Duration);

struct SlowFile(Box<dyn Write + Send>, Duration);

impl Backend for SlowDisk {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        Ok(Box::new(SlowFile(Os.open_write(path, mode)?, self.0)))
    }
}

impl Write for SlowFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Sleeping would take about twice as long as asked, which would flatter laziness.
        let started = Instant::now();
        while started.elapsed() < self.1 {
            std::hint::spin_loop();
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
