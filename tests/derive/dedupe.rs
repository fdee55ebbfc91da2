//! Equal reads that share one result.

use std::collections::HashMap;
use std::fmt;

use lazy_effects::{Footprint, Inspect, Mode, Resource, lazify};

const NAMES: Resource = Resource::new(0);

/// It cannot be copied.
struct Ticket;

#[derive(Default)]
struct Directory {
    names: HashMap<u32, String>,
    asked: Vec<String>,
}

#[lazify(LazyDirectory)]
impl Directory {
    #[reified(overwrites_key(NAMES, id))]
    fn rename(&mut self, id: u32, name: &str) {
        self.names.insert(id, name.to_owned());
    }

    #[reified(reads_key(NAMES, id), later, pure, dedupe)]
    fn name(&mut self, id: u32) -> Result<String, fmt::Error> {
        self.asked.push(format!("name {id}"));
        self.names.get(&id).cloned().ok_or(fmt::Error)
    }

    #[reified(reads_key(NAMES, id), later, pure, dedupe)]
    fn initials(&mut self, id: u32) -> String {
        self.asked.push(format!("initials {id}"));
        self.names[&id][..1].to_owned()
    }

    #[reified(effect = Footprint::none(), later, pure, dedupe)]
    fn repeat(&mut self, text: &str, times: usize) -> String {
        self.asked.push(format!("repeat {text}"));
        text.repeat(times)
    }

    #[reified(reads(NAMES), later, pure)]
    fn ticket(&mut self) -> Ticket {
        self.asked.push("ticket".to_owned());
        Ticket
    }
}

fn directory(mode: Mode) -> LazyDirectory {
    let names = (0..3).map(|id| (id, format!("author {id}"))).collect();
    LazyDirectory::with_mode(Directory { names, asked: Vec::new() }, mode)
}

#[test]
fn sixty_reads_of_three_keys_make_three_calls() {
    for (mode, calls) in [(Mode::Lazy, 3), (Mode::Coarse, 60), (Mode::Strict, 60)] {
        let mut directory = directory(mode);
        let handles: Vec<_> = (0..60).map(|post| directory.name(post % 3).unwrap()).collect();
        let names = directory.force_all(handles).unwrap();
        assert!(names.into_iter().eq((0..60).map(|post| format!("author {}", post % 3))));
        assert_eq!(directory.stats().merged, 60 - calls);
        assert_eq!(directory.finish().unwrap().asked.len() as u64, calls);
    }
}

#[test]
fn only_a_write_of_what_they_read_keeps_two_apart() {
    let mut directory = directory(Mode::Lazy);
    let mut handles = vec![directory.name(0).unwrap()];
    directory.rename(1, "Bob").unwrap();
    handles.push(directory.name(0).unwrap());
    directory.rename(0, "Ada").unwrap();
    handles.extend([directory.name(0).unwrap(), directory.name(0).unwrap()]);
    assert_eq!(directory.force_all(handles).unwrap(), ["author 0", "author 0", "Ada", "Ada"]);
    assert_eq!(directory.finish().unwrap().asked, ["name 0", "name 0"]);
}

#[test]
fn the_method_and_every_argument_must_be_equal() {
    let mut directory = directory(Mode::Lazy);
    let handles = [
        directory.name(0),
        directory.initials(0),
        directory.repeat("x", 2),
        directory.repeat("x", 3),
        directory.repeat("x", 2),
    ];
    let answers = directory.force_all(handles.map(Result::unwrap)).unwrap();
    assert_eq!(answers, ["author 0", "a", "xx", "xxx", "xx"]);
    assert_eq!(directory.stats().merged, 1);
}

#[test]
fn the_call_lives_as_long_as_any_of_its_handles_and_is_no_cache() {
    let mut directory = directory(Mode::Lazy);
    let [first, second] = [0, 0].map(|id| directory.name(id).unwrap());
    drop(first);
    drop([1, 1].map(|id| directory.name(id).unwrap()));
    directory.flush().unwrap();
    let third = directory.name(0).unwrap();
    assert_eq!(directory.force_all([second, third]).unwrap(), ["author 0"; 2]);
    assert_eq!(directory.finish().unwrap().asked, ["name 0", "name 0"]);
}

#[test]
fn each_caller_gets_the_failure() {
    let mut directory = directory(Mode::Lazy);
    let first = directory.name(9).unwrap();
    let (second, line) = (directory.name(9).unwrap(), line!());
    assert_eq!(directory.force(first).unwrap_err().first().operation(), "Name");
    assert_eq!(directory.force(second).unwrap_err().first().merged().lines()[0].line(), line);

    let handles = [9, 0, 8, 9].map(|id| directory.name(id).unwrap());
    assert_eq!(directory.force_all(handles).unwrap_err().failures().len(), 2);
    assert_eq!(directory.finish().unwrap().asked, ["name 9", "name 9", "name 0", "name 8"]);
}

#[test]
fn a_panic_in_force_all_loses_no_earlier_error() {
    let mut directory = directory(Mode::Lazy);
    let handles = [directory.name(9).unwrap(), directory.initials(9).unwrap()];
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| directory.force_all(handles)))
        .unwrap_err();
    assert!(
        directory
            .clear_failures()
            .iter()
            .map(lazy_effects::Failure::operation)
            .eq(["Name", "Initials"])
    );
}
