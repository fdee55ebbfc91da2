//! Programs on objects, with faults in their closures and destructors.
//!
//! Every closure and every read must see what a plain replay gives. Without faults or limits, the
//! calls that have run, those still pending and the values alive must be exactly those needed.

use std::collections::BTreeSet;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::world::{Fuse, Hook, Injected, World};
use crate::object::{Object, Objects};
use crate::{Evict, Limits, Mode};

struct Value(i64);

impl Value {
    fn new(number: i64) -> Self {
        World::get().diary().live_ops += 1;
        Self(number)
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        World::get().diary().live_ops -= 1;
        World::get().pass(Hook::Drop);
    }
}

/// One call, on objects that are numbered in the order of their making.
#[derive(Default)]
struct Call {
    reads: Vec<usize>,
    changes: Vec<usize>,
    makes: Option<usize>,
    /// The numbers that its closure saw, once it has run; `Err` if it then failed.
    saw: Option<Result<Vec<i64>, Vec<i64>>>,
    is_refused: bool,
}

impl Call {
    fn writes(&self) -> impl Iterator<Item = &usize> {
        self.changes.iter().chain(&self.makes)
    }
}

type Calls = Arc<Mutex<Vec<Call>>>;

fn digest(call: usize, seen: &[i64]) -> i64 {
    seen.iter().fold(call as i64, |sum, number| sum.wrapping_mul(31).wrapping_add(*number))
}

/// The closure of every call. It fails, if at all, before it changes anything.
fn work(
    calls: &Calls,
    call: usize,
    read: &[&Value],
    changed: &mut [&mut Value],
) -> Result<i64, fmt::Error> {
    let seen: Vec<i64> =
        read.iter().map(|value| value.0).chain(changed.iter().map(|value| value.0)).collect();
    let result = digest(call, &seen);
    let (world, saw) = (World::get(), |saw| calls.lock().unwrap()[call].saw = Some(saw));
    saw(Err(seen.clone()));
    world.pass(Hook::EvalPanics);
    if world.fires(Hook::EvalFails) {
        return Err(fmt::Error);
    }
    saw(Ok(seen));
    changed.iter_mut().for_each(|value| value.0 ^= result);
    Ok(result)
}

/// The calls that have not run and that `handles` can still reach, and the objects that those use.
fn alive(calls: &[Call], handles: impl Iterator<Item = usize>) -> (usize, BTreeSet<usize>) {
    let mut count = 0;
    let mut objects = BTreeSet::from_iter(handles);
    for call in calls.iter().rev().filter(|call| call.saw.is_none()) {
        if call.writes().next().is_none() || call.writes().any(|object| objects.contains(object)) {
            objects.extend(call.reads.iter().chain(call.writes()));
            count += 1;
        }
    }
    (count, objects)
}

/// The calls that have not run, and that reading or taking `object` needs.
fn needed(
    calls: &[Call],
    is_alive: impl Fn(usize) -> bool,
    object: usize,
    is_taken: bool,
) -> BTreeSet<usize> {
    let mut read = BTreeSet::from([object]);
    let mut written = BTreeSet::from_iter(is_taken.then_some(object));
    let mut needed = BTreeSet::new();
    for (at, call) in calls.iter().enumerate().rev().filter(|&(at, _)| is_alive(at)) {
        if call.writes().any(|own| read.contains(own))
            || call.reads.iter().any(|own| written.contains(own))
        {
            read.extend(call.reads.iter().chain(call.writes()));
            written.extend(call.writes());
            needed.insert(at);
        }
    }
    needed
}

/// Checks what closures saw, and `answers`: each an object, its number, and how many calls came before.
fn replay(calls: &[Call], answers: &[(usize, i64, usize)]) {
    let mut numbers = std::collections::BTreeMap::new();
    for at in 0..=calls.len() {
        for &(object, number, _) in answers.iter().filter(|answer| answer.2 == at) {
            assert_eq!(numbers.get(&object), Some(&number), "a read of object {object}");
        }
        let Some(call) = calls.get(at).filter(|call| !call.is_refused) else { continue };
        let inputs =
            call.reads.iter().chain(&call.changes).map(|object| numbers.get(object).copied());
        let seen: Option<Vec<i64>> = inputs.collect();
        if let Some(Ok(saw) | Err(saw)) = &call.saw {
            assert_eq!(Some(saw), seen.as_ref(), "the arguments of call {at}");
        }
        if let Some(seen) = seen.filter(|_| !matches!(call.saw, Some(Err(_)))) {
            let result = digest(at, &seen);
            call.changes.iter().for_each(|object| *numbers.get_mut(object).unwrap() ^= result);
            numbers.extend(call.makes.map(|object| (object, result)));
        }
    }
}

/// Makes a call with the faults armed. `None` if it panics.
pub fn attempt<T>(call: impl FnOnce() -> T) -> Option<T> {
    World::get().arm(true);
    let ending = panic::catch_unwind(AssertUnwindSafe(call));
    World::get().arm(false);
    ending.inspect_err(|payload| assert!(payload.is::<Injected>(), "the library panicked")).ok()
}

// A macro, since the traits that let both kinds of `Objects` take a closure cannot name its type.
macro_rules! run {
    ($objects:expr, $rng:expr, $is_exact:expr) => {{
        let objects = $objects;
        let rng = $rng;
        let calls = Calls::default();
        let (mut handles, mut answers) = (Vec::<(usize, Object<Value, _>)>::new(), Vec::new());
        for _ in 0..rng.random_range(1..40) {
            handles.shuffle(rng);
            let at = calls.lock().unwrap().len();
            let choice = rng.random_range(0..16);
            let mut call = Call::default();
            let own = Arc::clone(&calls);
            let issue = |call: Call, issue: &mut dyn FnMut()| {
                let submitted = objects.stats().submitted;
                calls.lock().unwrap().push(call);
                attempt(issue);
                calls.lock().unwrap()[at].is_refused = objects.stats().submitted == submitted;
            };
            let (mut made, own) = (None, || Arc::clone(&own));
            match (choice, &mut handles[..]) {
                (0..3, [(a, first), (b, second), ..]) => {
                    // The same object twice is allowed, if both only read.
                    let (b, second) = if choice == 0 { (*a, &*first) } else { (*b, &*second) };
                    (call.reads, call.makes) = (vec![*a, b], Some(at));
                    issue(call, &mut || {
                        let calls = own();
                        let make = move |(a, b): (&Value, &Value)| {
                            work(&calls, at, &[a, b], &mut []).map(Value::new)
                        };
                        made = objects.try_call((&*first, second), make).ok();
                    });
                }
                (3..5, [(a, first), (b, second), ..]) => {
                    (call.reads, call.changes) = (vec![*b], vec![*a]);
                    issue(call, &mut || {
                        // The others are kept in place. This one is large enough to need a box.
                        let (calls, at) = (own(), [at; 3]);
                        let change = move |(a, b): (&mut Value, &Value)| {
                            work(&calls, { at }[2], &[b], &mut [a]).map(drop)
                        };
                        drop(objects.try_update((&mut *first, &*second), change));
                    });
                }
                (5, [(a, first), (b, second), ..]) => {
                    (call.changes, call.makes) = (vec![*a, *b], Some(at));
                    issue(call, &mut || {
                        let calls = own();
                        let make = move |(a, b): (&mut Value, &mut Value)| {
                            work(&calls, at, &[], &mut [a, b]).map(Value::new)
                        };
                        made = objects.try_call((&mut *first, &mut *second), make).ok();
                    });
                }
                (6, [(a, first), ..]) => {
                    call.reads = vec![*a];
                    issue(call, &mut || {
                        let calls = own();
                        drop(objects.try_update(&*first, move |a| {
                            work(&calls, at, &[a], &mut []).map(drop)
                        }));
                    });
                }
                (7..10, [_, ..]) => drop(attempt(|| drop(handles.pop()))),
                (10..12, [_, ..]) => {
                    let ran = || {
                        BTreeSet::from_iter(
                            (0..at).filter(|&at| calls.lock().unwrap()[at].saw.is_some()),
                        )
                    };
                    let (before, names) = (ran(), || handles.iter().map(|handle| handle.0));
                    let is_alive = |call: usize| {
                        let calls = calls.lock().unwrap();
                        alive(&calls[call..], names()).0 > alive(&calls[call + 1..], names()).0
                    };
                    let living: Vec<bool> = (0..at).map(is_alive).collect();
                    let object = handles[handles.len() - 1].0;
                    let needed =
                        needed(&calls.lock().unwrap(), |call| living[call], object, choice == 11);
                    let number = match choice {
                        10 => attempt(|| handles.last().unwrap().1.try_with(|value| value.0).ok())
                            .flatten(),
                        _ => attempt(|| handles.pop().unwrap().1.try_into_inner().ok())
                            .flatten()
                            .map(|value| value.0),
                    };
                    assert!(
                        number.is_some() || World::get().diary().faults > 0,
                        "a read fails for no reason"
                    );
                    answers.extend(number.map(|number| (object, number, at)));
                    assert!(
                        !$is_exact || ran() == &before | &needed,
                        "only what a read needs runs"
                    );
                }
                (12, _) if rng.random_ratio(1, 3) => drop(attempt(|| objects.try_flush())),
                (12, _) => drop(objects.clear_failures()),
                _ => {
                    call.makes = Some(at);
                    issue(call, &mut || {
                        let calls = own();
                        made = objects
                            .try_call((), move |()| work(&calls, at, &[], &mut []).map(Value::new))
                            .ok();
                    });
                }
            }
            handles.extend(made.map(|object| (at, object)));
            if $is_exact {
                let calls = calls.lock().unwrap();
                let (pending, objects_alive) = alive(&calls, handles.iter().map(|handle| handle.0));
                let values =
                    objects_alive.iter().filter(|&&object| calls[object].saw.is_some()).count();
                assert_eq!(objects.stats().pending, pending, "unreachable work is dropped at once");
                assert_eq!(
                    World::get().diary().live_ops as usize,
                    values,
                    "memory follows what is alive"
                );
            }
        }
        while objects.try_flush().is_err() {
            assert!(!objects.clear_failures().is_empty());
        }
        let calls = calls.lock().unwrap();
        let numbers = handles.iter().filter_map(|(object, handle)| {
            Some((*object, handle.try_with(|value| value.0).ok()?, calls.len()))
        });
        answers.extend(numbers);
        replay(&calls, &answers);
        drop(handles);
        assert_eq!(World::get().diary().live_ops, 0, "every value is dropped once");
    }};
}

pub fn check(seed: u64, mode: Mode) {
    let rng = &mut SmallRng::seed_from_u64(!seed);
    let hooks = [Hook::EvalPanics, Hook::EvalFails, Hook::Drop, Hook::Subscriber];
    let fuse = |rng: &mut SmallRng| Fuse {
        hook: *hooks.choose(rng).unwrap(),
        passes: rng.random_range(0..12),
        shots: 1,
    };
    let fuses: Vec<Fuse> = (0..rng.random_range(-2..4)).map(|_| fuse(rng)).collect();
    World::get().reset(&fuses);
    let evict = if rng.random() { Evict::Oldest } else { Evict::Newest };
    let entries = rng.random_ratio(1, 4).then(|| rng.random_range(0..6));
    let limits = Limits::new().entries(entries.unwrap_or(usize::MAX)).evict(evict);
    let is_exact = mode == Mode::Lazy && fuses.is_empty() && entries.is_none();
    #[cfg(feature = "parallel")]
    if rng.random_ratio(1, 6) {
        let objects = Objects::parallel(mode);
        objects.set_parallel_threshold(std::time::Duration::ZERO);
        objects.set_limits(limits);
        return run!(objects, rng, is_exact);
    }
    let objects = Objects::with_mode(mode);
    objects.set_limits(limits);
    run!(objects, rng, is_exact);
}
