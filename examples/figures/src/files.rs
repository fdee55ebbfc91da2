//! The paper's experiment on files: append the numbers from 1 to n, one at a time.

use std::io::{self, BufWriter, Write};
use std::rc::Rc;
use std::time::Duration;

use lazy_effects::Mode;
use lazy_effects::fs::{Backend, Options, WriteMode};
use tempfile::TempDir;

use crate::chart::Panel;
use crate::lab::{Lab, powers_of_ten};
use crate::slow_disk::SlowDisk;

type Input = (Rc<TempDir>, usize);

fn through_fs(options: Options, (dir, count): Input) -> io::Result<()> {
    let mut fs = options.at(&*dir)?;
    (1..=count).try_for_each(|number| fs.append("numbers", number.to_string()))?;
    fs.finish()
}

fn through_buffer(disk: &SlowDisk, (dir, count): Input) -> io::Result<()> {
    let mut writer =
        BufWriter::new(disk.open_write(&dir.path().join("numbers"), WriteMode::Append)?);
    (1..=count).try_for_each(|number| writer.write_all(number.to_string().as_bytes()))?;
    writer.flush()
}

pub fn appends(lab: &Lab) -> Vec<Panel> {
    const WRITABLE: &str = "the temporary folder is writable";
    let dir = Rc::new(TempDir::new().expect(WRITABLE));
    let with_delay = |title, micros| {
        let disk = || SlowDisk(Duration::from_micros(micros));
        // The paper's strict program opens the file for each append.
        let in_mode = |mode| {
            move |input| {
                through_fs(Options::new().backend(disk()).mode(mode).open_files(0), input)
                    .expect(WRITABLE)
            }
        };
        let buffered = |input| through_buffer(&disk(), input).expect(WRITABLE);
        let inputs = |count, _| vec![(Rc::clone(&dir), count as usize)];
        let series = lab.sweep(
            powers_of_ten(1..=5),
            3,
            inputs,
            &in_mode(Mode::Strict),
            &[("lazy", &in_mode(Mode::Lazy)), ("std BufWriter", &buffered)],
        );
        Panel { title, x_label: "appends", y_label: "speed against strict", series }
    };
    vec![with_delay("Appends to a file", 0), with_delay("With 50 µs for each write", 50)]
}
