//! Signatures as libraries write them.
#![allow(clippy::ptr_arg)]

use std::fmt::{self, Write as _};
use std::io;
use std::path::{Path, PathBuf};

use lazy_effects::{Inspect, Resource, lazify};

const TEXT: Resource = Resource::new(0);
const OTHER: Resource = Resource::new(1);

#[derive(Default)]
struct Note(String);

#[lazify(LazyNote)]
impl Note {
    #[cfg_attr(test, cfg_attr(all(test, true), reified(writes(TEXT))), inline)]
    #[cfg_attr(not(test), reified(strict))]
    fn push(&mut self, #[cfg(not(test))] gone: Missing, #[cfg(test)] text: Option<&str>) {
        self.0 += text.unwrap_or("-");
    }

    #[reified(writes(TEXT))]
    fn edit(&mut self, times: u8, edit: Box<dyn Fn(&str) -> String>) {
        (0..times).fold((), move |(), _| self.0 = edit(&self.0));
    }

    #[cfg(test)]
    #[reified(reads(OTHER))]
    fn version(&self, #[cfg_attr(test, reified(caller))] _at: &std::panic::Location<'_>) -> bool {
        self.0.is_empty()
    }

    #[cfg(not(test))]
    fn version(&self) -> Missing {}

    #[cfg(not(test))]
    async fn flush<T>(self) {}

    #[cfg_attr(test, cfg(not(test)))]
    fn gone(&self) -> Result<Missing, io::Error> {}

    #[cfg_attr(test, reified(skip))]
    fn text(&self) -> &str {
        &self.0
    }
}

#[test]
fn conditions_optional_borrows_and_closures() -> io::Result<()> {
    let mut note = LazyNote::new(Note::default());
    note.push(Some(&String::from("a")))?;
    note.push(None)?;
    note.edit(1, Box::new(str::to_uppercase))?;
    assert_eq!((note.version()?, note.stats().pending), (true, 3));
    assert!(note.pending_trace().to_string().contains("Edit { times: 1, edit: _ }"));
    note.flush()?;
    assert_eq!(note.discard().text(), "A-");
    Ok(())
}

struct Pipe(u8);

#[lazify(LazyPipe)]
impl Pipe {
    fn take(&mut self) -> io::Result<()> {
        self.0 = self.0.checked_sub(1).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(())
    }

    fn read(&mut self, to: &mut [u8]) -> std::io::Result<usize> {
        self.take()?;
        to.fill(self.0);
        Ok(to.len())
    }
}

struct Label(char);

#[lazify(LazyLabel)]
impl Label {
    fn print(&self, to: &mut String) -> fmt::Result {
        to.write_char(self.0)
    }
}

#[test]
fn the_standard_aliases_of_result_need_no_option() {
    let (mut pipe, mut bytes) = (LazyPipe::new(Pipe(2)), [9]);
    pipe.take().unwrap();
    assert_eq!((pipe.read(&mut bytes).unwrap(), bytes), (1, [0]));
    let (line, error) = (line!(), pipe.read(&mut bytes).unwrap_err());
    assert_eq!((error.first().operation(), error.first().issued_at().line()), ("Read", line));
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::BrokenPipe);
    pipe.clear_failures();

    let mut text = String::new();
    let printed: Result<(), lazy_effects::Error<fmt::Error>> =
        LazyLabel::new(Label('x')).print(&mut text);
    assert_eq!((printed.is_ok(), &*text), (true, "x"));
}

#[derive(Clone, Debug, PartialEq)]
struct Key(usize);

#[derive(PartialEq)]
struct Index(usize);

fn cell_of(name: &String, path: &PathBuf, keys: &Vec<Key>) -> usize {
    name.len() + path.as_os_str().len() + keys.len()
}

#[lazify(LazyIndex, check, commute = finds_pass_bumps)]
impl Index {
    #[reified(writes(TEXT))]
    fn bump(&mut self) {
        self.0 += 2;
    }

    #[reified(reads(TEXT, key.0..=cell_of(name, path, keys)))]
    fn find(&self, name: &str, path: &Path, keys: &[Key], key: &Key) -> usize {
        self.0 % 2 + name.len() + path.iter().count() + keys.len() + key.0
    }
}

fn finds_pass_bumps(_: &IndexOp, newer: &IndexOp) -> bool {
    matches!(newer, IndexOp::Find { .. })
}

#[test]
fn fields_own_their_copies_and_commute_sees_a_strict_call() {
    let mut index = LazyIndex::new(Index(0));
    assert_eq!(index.find("a", Path::new("b"), &[Key(0)], &Key(1)), 4);
    index.bump();
    assert_eq!((index.find("a", Path::new("b"), &[], &Key(1)), index.stats().pending), (3, 1));

    let op = IndexOp::Find { name: String::new(), path: PathBuf::new(), keys: vec![], key: Key(0) };
    assert_eq!(format!("{op:?}"), r#"Find { name: "", path: "", keys: [], key: Key(0) }"#);
    assert!(index.runtime_mut().run(op).unwrap() == IndexOutput::Find(0));
}
