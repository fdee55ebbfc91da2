//! Batches and keys, on a store that counts its trips.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, io};

use lazy_effects::{Context, Footprint, Inspect, Mode, Reified, Resource, lazify};

const KEYS: Resource = Resource::new(0);

#[derive(Default)]
struct Store {
    values: HashMap<String, u32>,
    /// How many calls went in each.
    trips: Vec<usize>,
    reverses_replies: bool,
}

#[lazify(LazyStore, batch = send_many)]
impl Store {
    #[reified(overwrites_key(KEYS, key), strict = *value == u32::MAX)]
    fn set(&mut self, key: &str, value: u32) -> io::Result<()> {
        self.alone(StoreOp::Set { key: key.to_owned(), value }).map(drop)
    }

    #[reified(writes_key(KEYS, key))]
    fn add(&mut self, key: &str) -> io::Result<()> {
        self.alone(StoreOp::Add { key: key.to_owned() }).map(drop)
    }

    #[reified(reads_key(KEYS, key))]
    fn get(&mut self, key: &str) -> Option<u32> {
        self.trips.push(1);
        self.values.get(key).copied()
    }

    #[reified(reads_key(KEYS, key), later, pure)]
    fn fetch(&mut self, key: &str) -> Option<u32> {
        self.get(key)
    }

    #[reified(reads(KEYS), unbatched)]
    fn count(&mut self) -> usize {
        self.trips.push(1);
        self.values.len()
    }

    #[reified(skip)]
    fn alone(&mut self, call: StoreOp) -> io::Result<StoreOutput> {
        self.send_many(vec![call]).remove(0)
    }

    fn send_many(&mut self, calls: Vec<StoreOp>) -> Vec<io::Result<StoreOutput>> {
        self.trips.push(calls.len());
        let answer = |call| {
            match call {
                StoreOp::Set { key, value } => drop(self.values.insert(key, value)),
                StoreOp::Add { key } => {
                    *self.values.get_mut(&key).ok_or(io::ErrorKind::NotFound)? += 1;
                }
                StoreOp::Get { key } => {
                    return Ok(StoreOutput::Get(self.values.get(&key).copied()));
                }
                StoreOp::Fetch { key } => {
                    return Ok(StoreOutput::Fetch(self.values.get(&key).copied()));
                }
                StoreOp::Count => unreachable!("it is unbatched"),
            }
            Ok(StoreOutput::NoValue)
        };
        let mut replies: Vec<_> = calls.into_iter().map(answer).collect();
        if self.reverses_replies {
            replies.reverse();
        }
        replies
    }
}

fn store() -> LazyStore {
    LazyStore::new(Store {
        values: (0..500).map(|n| (n.to_string(), n)).collect(),
        ..Store::default()
    })
}

#[test]
fn delayed_reads_share_a_trip_and_dropped_ones_take_none() {
    let mut store = store();
    let handles: Vec<_> = (0..500).map(|n| store.fetch(&n.to_string()).unwrap()).collect();
    for (n, handle) in (0..).zip(handles) {
        assert_eq!(store.force(handle).unwrap(), Some(n));
    }
    (0..500).for_each(|n| drop(store.fetch(&n.to_string())));
    assert_eq!(store.finish().unwrap().trips, [500]);
}

#[test]
fn a_strict_call_joins_the_writes_that_it_waits_for() {
    let mut store = store();
    (0..500).for_each(|_| store.add("7").unwrap());
    assert_eq!(store.get("7").unwrap(), Some(507));
    assert_eq!(store.get("8").unwrap(), Some(8));
    store.add("7").unwrap();
    store.set("8", u32::MAX).unwrap();
    assert_eq!(store.discard().trips, [501, 1, 2]);
}

#[test]
fn an_unbatched_method_goes_alone() {
    let mut store = store();
    for key in ["a", "b", "a"] {
        store.set(key, 1).unwrap();
    }
    assert_eq!(store.count().unwrap(), 502);
    assert_eq!(store.discard().trips, [2, 1]);
}

#[test]
fn strict_mode_takes_a_trip_for_each_call() {
    let mut store = LazyStore::with_mode(Store::default(), Mode::Strict);
    store.set("a", 1).unwrap();
    assert_eq!(store.get("a").unwrap(), Some(1));
    assert_eq!(store.discard().trips, [1, 1]);
}

#[test]
fn an_error_in_the_middle_shifts_no_reply() {
    let mut store = store();
    let before = store.fetch("1").unwrap();
    store.add("missing").unwrap();
    assert_eq!(store.get("2").unwrap(), Some(2));
    assert_eq!(store.force(before).unwrap(), Some(1));
    assert_eq!(store.clear_failures().len(), 1);
    assert_eq!(store.discard().trips, [3]);
}

#[test]
fn a_reply_of_the_wrong_kind_names_the_method_and_fails_the_batch() {
    let mut store = LazyStore::new(Store { reverses_replies: true, ..Store::default() });
    store.set("a", 1).unwrap();
    let middle = store.fetch("a").unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| store.get("a"))).unwrap_err();
    assert_eq!(
        panic.downcast_ref::<String>().unwrap(),
        "`send_many` answered call 1 of 3, to `set`, with `Get` in place of `NoValue`"
    );
    assert!(store.force(middle).is_err());
    store.discard();
}

struct Line<T> {
    is_down: bool,
    sent: Vec<T>,
}

#[lazify(LazyLine, batch = send_many)]
impl<T: Clone> Line<T> {
    #[reified(writes(KEYS))]
    fn send(&mut self, item: T) -> fmt::Result {
        (!self.is_down).then(|| self.sent.push(item)).ok_or(fmt::Error)
    }

    fn send_many(
        cx: &mut Context<'_, LineOp<T>>,
        calls: Vec<LineOp<T>>,
    ) -> Vec<Result<LineOutput<T>, fmt::Error>> {
        let answer = |call: LineOp<T>| {
            let LineOp::Send { item } = call;
            let sent = cx.state().send(item.clone());
            sent.map(|()| LineOutput::NoValue).inspect_err(|_| cx.retry_with(LineOp::Send { item }))
        };
        calls.into_iter().map(answer).collect()
    }
}

#[test]
fn a_sender_with_a_context_can_keep_calls_for_another_try() {
    let mut line = LazyLine::new(Line { is_down: true, sent: Vec::new() });
    (1..=3).for_each(|item| line.send(item).unwrap());
    assert!(line.flush().is_err());
    line.runtime_mut().state_for(&Footprint::none()).unwrap().is_down = false;
    assert_eq!((line.clear_failures().len(), line.stats().pending), (3, 3));
    assert_eq!(line.finish().unwrap().sent, [1, 2, 3]);
}

#[derive(Reified)]
enum Inner {
    #[reified(reads_key(KEYS, _0), batch)]
    Get(String),
    #[reified(overwrites_key(KEYS, &(*shard, 1)), batch = *shard)]
    Put {
        shard: u32,
    },
    Scan,
}

#[derive(Reified)]
#[reified(delegate)]
struct Outer(Inner);

#[test]
fn the_derive_gives_keys_and_batches_through_a_delegate() {
    let ops = [Inner::Get("a".to_owned()), Inner::Put { shard: 3 }, Inner::Scan].map(Outer);
    assert_eq!(ops.each_ref().map(Reified::batch), [Some(0), Some(3), None]);
    assert_eq!(ops[0].effect(), Footprint::none().reads_key(KEYS, "a"));
    assert_eq!(ops[1].effect(), Footprint::none().overwrites_key(KEYS, &(3_u32, 1)));
    assert_eq!(ops[0].resource_name(KEYS).as_deref(), Some("KEYS"));
}
