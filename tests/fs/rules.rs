//! The checker, on a back end in memory.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use lazy_effects::check::{Checker, Dice};
use lazy_effects::fs::{Backend, Disk, FileRef, FsOp, WriteMode};
use lazy_effects::{LazyRuntime, Resource};

type Files = Arc<Mutex<HashMap<PathBuf, Vec<u8>>>>;
#[derive(Default)]
struct Memory(Files);
struct Handle(Files, PathBuf);

impl Write for Handle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().get_mut(&self.1).unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Backend for Memory {
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        self.0
            .lock()
            .unwrap()
            .entry(path.into())
            .or_default()
            .retain(|_| mode == WriteMode::Append);
        Ok(Box::new(Handle(Arc::clone(&self.0), path.into())))
    }

    fn open_read(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(io::Cursor::new(
            self.0.lock().unwrap().get(path).cloned().ok_or(io::ErrorKind::NotFound)?,
        )))
    }

    fn sync(&self, path: &Path) -> io::Result<()> {
        self.open_read(path).map(drop)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let files = &mut *self.0.lock().unwrap();
        let content = files.remove(from).ok_or(io::ErrorKind::NotFound)?;
        files.insert(to.into(), content);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        Ok(self.0.lock().unwrap().remove(path).map(drop).ok_or(io::ErrorKind::NotFound)?)
    }
}

#[test]
fn the_rules_of_the_instruction_set_are_true() {
    let files = [0, 1, 2].map(|id| FileRef::new(Resource::new(id), format!("/{id}")));
    let op = |dice: &mut Dice| {
        let (file, other, text) =
            (dice.pick(&files), dice.pick(&files), dice.below(100).to_string());
        match dice.below(10) {
            0 | 1 => FsOp::write(&file, text).with_buffer_size(6),
            2..5 => FsOp::append(&file, text).with_buffer_size(6),
            5 => FsOp::read(&file),
            6 => FsOp::flush(&file),
            7 => FsOp::sync(&file),
            8 => FsOp::rename(file.path(), other.path(), vec![file.clone(), other.clone()]),
            _ => FsOp::remove(file.path(), Some(file.clone())),
        }
    };
    let contents = |disk: &Disk| {
        files.each_ref().map(|file| LazyRuntime::new(disk.clone()).run(FsOp::read(file)).ok())
    };
    let checker = || {
        Checker::new(|| Disk::new(Memory::default(), 2), op, |a, b| contents(a) == contents(b))
            .programs(500)
    };
    checker().assert();
    #[cfg(feature = "parallel")]
    checker().in_parallel().assert();
}
