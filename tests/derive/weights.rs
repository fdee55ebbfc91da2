//! What pending calls hold counts against the limit on bytes.
#![allow(clippy::boxed_local, clippy::needless_pass_by_value, clippy::ptr_arg, clippy::unused_self)]

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;

use lazy_effects::{Inspect, Limits, Merge, lazify};

const BIG: usize = 1 << 16;

#[derive(Clone)]
struct Pixel(#[allow(dead_code)] u8);

type Frames = Option<Vec<Vec<Pixel>>>;

struct Drain;

#[lazify(LazyDrain)]
impl Drain {
    fn bytes(&mut self, _all: Vec<u8>) {}
    fn text(&mut self, _all: (u8, String, PathBuf)) {}
    fn boxed(&mut self, _all: Box<[Pixel]>) {}
    fn queue(&mut self, _all: VecDeque<String>) {}
    fn frames(&mut self, _all: Frames) {}
    fn by_name(&mut self, _all: HashMap<String, Pixel>) {}
    fn by_number(&mut self, _all: BTreeMap<u8, Vec<Pixel>>) {}
    fn counted(&mut self, _all: Arc<[u8]>) {}
    fn borrowed(&mut self, _all: &Vec<u8>) {}
    fn lines(&mut self, _all: &[String]) {}
    fn optional(&mut self, _all: Option<&str>) {}
}

#[test]
fn each_kind_of_buffer_is_weighed_and_bounded() {
    let text = || "x".repeat(BIG);
    let pixels = || vec![Pixel(0); BIG];
    let calls: [&dyn Fn(&mut LazyDrain); 11] = [
        &|drain| drain.bytes(Vec::with_capacity(BIG)),
        &|drain| drain.text((0, "x".repeat(BIG / 2), "x".repeat(BIG / 2).into())),
        &|drain| drain.boxed(pixels().into()),
        &|drain| drain.queue([text()].into()),
        &|drain| drain.frames(Some(vec![pixels()])),
        &|drain| drain.by_name([(text(), Pixel(0))].into()),
        &|drain| drain.by_number([(0, pixels())].into()),
        &|drain| drain.counted(vec![0; BIG].into()),
        &|drain| drain.borrowed(&vec![0; BIG]),
        &|drain| drain.lines(&[String::new(), text()]),
        &|drain| drain.optional(Some(&text())),
    ];
    for (at, call) in calls.into_iter().enumerate() {
        let mut drain = LazyDrain::new(Drain);
        drain.runtime_mut().set_limits(Limits::new().bytes(4 * BIG));
        call(&mut drain);
        assert!((BIG..BIG + 256).contains(&drain.stats().pending_bytes), "call {at}");
        (0..16).for_each(|_| call(&mut drain));
        assert!(drain.stats().pending <= 4, "call {at}");
    }
}

#[test]
fn a_buffer_that_has_another_owner_weighs_nothing() {
    let (mut drain, shared) = (LazyDrain::new(Drain), Arc::<[u8]>::from(vec![0; BIG]));
    drain.counted(Arc::clone(&shared));
    assert_eq!((drain.stats().pending, drain.stats().pending_bytes), (1, 0));
}

struct Log;

#[lazify(LazyLog, merge = join)]
impl Log {
    fn append(&mut self, _lines: Vec<String>) {}
}

fn join(older: &mut LogOp, newer: LogOp) -> Merge<LogOp> {
    let (LogOp::Append { _lines: all }, LogOp::Append { _lines: more }) = (older, newer);
    all.extend(more);
    Merge::Absorbed
}

#[test]
fn a_growing_batch_is_estimated_from_a_sample() {
    let mut log = LazyLog::new(Log);
    (0..1000).for_each(|len| log.append(vec!["x".repeat(len)]));
    assert_eq!(log.stats().pending, 1);
    assert!((450_000..600_000).contains(&log.stats().pending_bytes));
}
