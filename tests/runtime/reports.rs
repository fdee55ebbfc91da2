//! Law 7: the user can learn of every accepted call that did not take effect.

use std::ops::Range;

use lazy_effects::{
    Calls, Context, Eval, Footprint, LazyRuntime, Merge, Mode, Reified, split_range,
};

use rand::RngExt;

use crate::cells::{Broken, CELLS, reads, writes};
use crate::process::in_own_process;

/// A negative number fails, and changes nothing.
#[derive(Debug)]
enum Op {
    Fill(Range<usize>, i64),
    /// A `Fill` of one cell by a nested operation.
    Order(usize, i64),
    Add(usize, Vec<i64>),
    Get(usize),
}

use Op::*;

impl Reified for Op {
    fn effect(&self) -> Footprint {
        match *self {
            Fill(ref range, _) => Footprint::none().overwrites(CELLS, range.clone()),
            Order(at, _) => Footprint::none().overwrites(CELLS, at..=at),
            Add(at, _) => writes(at..at + 1),
            Get(at) => reads(at..at + 1),
        }
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match (self, newer) {
            (Add(_, terms), Add(_, more)) => terms.extend(more),
            (_, newer) => return Merge::Separate(newer),
        }
        Merge::Absorbed
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let Fill(range, value) = self else { return Vec::new() };
        let parts = split_range(range.clone(), &self.effect(), demand);
        parts.into_iter().map(|part| Fill(part, *value)).collect()
    }
}

impl Eval for Op {
    type State = [i64; 16];
    type Output = i64;
    type Error = Broken;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
        let checked = |number| if number < 0 { Err(Broken(0)) } else { Ok(number) };
        match self {
            Fill(range, value) => cx.state()[range].fill(checked(value)?),
            Order(at, value) => cx.submit(Fill(at..at + 1, value)),
            Add(at, terms) => {
                cx.state()[at] += terms.into_iter().map(checked).sum::<Result<i64, _>>()?
            }
            Get(at) => return Ok(cx.state()[at]),
        }
        Ok(0)
    }
}

/// Submits it, and gives the line of the call.
#[track_caller]
fn submit(rt: &mut LazyRuntime<Op>, op: Op) -> u32 {
    rt.submit(op).unwrap();
    std::panic::Location::caller().line()
}

fn summary(calls: &Calls) -> (u64, Vec<u32>) {
    let mut lines: Vec<u32> = calls.lines().iter().map(|line| line.line()).collect();
    lines.sort_unstable();
    (calls.count(), lines)
}

#[test]
fn a_failure_counts_the_calls_merged_into_it_and_names_their_lines() {
    let mut rt = LazyRuntime::new([0; 16]);
    let first = submit(&mut rt, Add(0, vec![5]));
    let culprit = submit(&mut rt, Add(0, vec![-1]));
    let many = (0..10_000).map(|_| submit(&mut rt, Add(0, vec![7]))).last().unwrap();
    let error = rt.finish().unwrap_err();
    let failure = error.error().first();
    assert_eq!(failure.issued_at().line(), first);
    assert_eq!(summary(failure.merged()), (10_001, vec![culprit, many]));
    let text = error.to_string();
    assert!(text.contains("merged into it: 10001 calls from ") && text.len() < 400, "{text}");
}

#[test]
fn a_failed_overwrite_names_the_writes_that_it_hid_and_those_that_they_stood_for() {
    for is_run_at_once in [false, true] {
        let mut rt = LazyRuntime::new([0; 16]);
        let lines = vec![
            submit(&mut rt, Fill(0..1, 1)),
            submit(&mut rt, Fill(0..1, 2)),
            submit(&mut rt, Add(1, vec![1])),
            submit(&mut rt, Add(1, vec![2])),
        ];
        let error = match is_run_at_once {
            true => rt.run(Fill(0..2, -1)).unwrap_err(),
            false => rt.submit(Fill(0..2, -1)).and_then(|()| rt.flush()).unwrap_err(),
        };
        assert_eq!(summary(error.first().dropped()), (4, lines));
        assert_eq!(rt.discard(), [0; 16]);
    }
}

#[test]
fn a_hidden_write_is_named_by_a_nested_operation_or_a_part_that_fails() {
    for overwrite in [Order(0, -1), Fill(0..4, -1)] {
        let mut rt = LazyRuntime::new([0; 16]);
        let hidden = submit(&mut rt, Add(0, vec![1]));
        rt.submit(overwrite).unwrap();
        assert_eq!(summary(rt.run(Get(0)).unwrap_err().first().dropped()), (1, vec![hidden]));
        rt.discard();
    }
}

#[test]
fn a_write_that_two_overwrites_hid_together_counts_once() {
    let mut rt = LazyRuntime::new([0; 16]);
    let wide = submit(&mut rt, Fill(0..2, 1));
    let narrow = (0..2).map(|at| submit(&mut rt, Fill(at..at + 1, 2))).last().unwrap();
    rt.submit(Fill(0..2, -1)).unwrap();
    let error = rt.finish().unwrap_err();
    assert_eq!(summary(error.error().first().dropped()), (3, vec![wide, narrow]));
}

#[test]
fn a_flush_names_the_calls_that_are_held_up() {
    let mut rt = LazyRuntime::new([0; 16]);
    rt.submit(Fill(0..1, -1)).unwrap();
    let held = (0..3).map(|_| submit(&mut rt, Add(0, vec![1]))).last().unwrap();
    let error = rt.finish().unwrap_err();
    assert_eq!((error.error().blocked(), summary(error.error().held_up())), (1, (3, vec![held])));
}

#[test]
fn a_second_read_behind_a_failure_says_how_to_go_on() {
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        let mut rt = LazyRuntime::with_mode([0; 16], mode);
        let first = rt.submit(Fill(0..1, -1)).and_then(|()| rt.run(Get(0))).unwrap_err();
        let second = rt.run(Get(0)).unwrap_err();
        let has_hint = [first, second].map(|error| error.to_string().contains("`clear_failures`"));
        assert_eq!(has_hint, [false, true]);
        rt.discard();
    }
}

#[test]
fn a_failure_met_while_dropping_gives_only_lines_of_the_user() {
    let made_at = line!() + 2;
    let stderr = in_own_process("", || {
        let mut rt = LazyRuntime::new([0; 16]);
        rt.submit(Fill(0..1, -1)).unwrap();
    });
    let forced_at = format!("forced at {}:{made_at}:", file!());
    assert!(stderr.is_none_or(|text| text.contains(&forced_at) && !text.contains("src/")));
}

#[test]
fn overwrites_that_overlap_in_part_never_count_a_call_twice() {
    let (mut rt, rng) = (LazyRuntime::new([0; 16]), &mut crate::patterns::rng(1));
    for _ in 0..5000 {
        let first = rng.random_range(0..14);
        rt.submit(Fill(first..first + 3, 1)).unwrap();
    }
    rt.submit(Fill(0..16, -1)).unwrap();
    let count = rt.finish().unwrap_err().error().first().dropped().count();
    assert!((2500..=5000).contains(&count), "{count}");
}
