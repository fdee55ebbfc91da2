//! Keyed footprints, on a store that counts its round trips.

use std::collections::BTreeMap;

use lazy_effects::{Context, Eval, Footprint, Inspect, LazyRuntime, Reified};

use crate::cells::{Broken, CELLS};

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Get(String),
    /// It fails on a negative number.
    Set(String, i64),
    Add(String, i64),
    /// The one command that never goes in a batch.
    Count,
}

use Command::*;

pub type Replies = Vec<Result<i64, Broken>>;

#[derive(Default)]
pub struct Store {
    pub values: BTreeMap<String, i64>,
    /// The number of commands in each.
    pub trips: Vec<usize>,
    /// Changes the replies to a batch.
    pub garble: Option<fn(&mut Replies)>,
}

impl Store {
    fn serve(&mut self, command: Command) -> Result<i64, Broken> {
        match command {
            Get(key) => return Ok(self.values.get(&key).copied().unwrap_or(0)),
            Set(_, ..0) => return Err(Broken(0)),
            Set(key, value) => *self.values.entry(key).or_default() = value,
            Add(key, term) => *self.values.entry(key).or_default() += term,
            Count => return Ok(self.values.len() as i64),
        }
        Ok(0)
    }
}

impl Reified for Command {
    fn effect(&self) -> Footprint {
        match self {
            Get(key) => Footprint::none().reads_key(CELLS, key),
            Set(key, _) => Footprint::none().overwrites_key(CELLS, key),
            Add(key, _) => Footprint::none().writes_key(CELLS, key),
            Count => Footprint::none().reads(CELLS, ..),
        }
    }

    fn is_pure(&self) -> bool {
        matches!(self, Get(_))
    }

    fn batch(&self) -> Option<u32> {
        (*self != Count).then_some(0)
    }
}

impl Eval for Command {
    type State = Store;
    type Output = i64;
    type Error = Broken;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
        cx.state().trips.push(1);
        cx.state().serve(self)
    }

    fn eval_batch(commands: Vec<Self>, cx: &mut Context<'_, Self>) -> Replies {
        let store = cx.state();
        store.trips.push(commands.len());
        let mut replies = commands.into_iter().map(|command| store.serve(command)).collect();
        store.garble.inspect(|garble| garble(&mut replies));
        replies
    }
}

pub fn key(number: usize) -> String {
    format!("key {number}")
}

pub fn store() -> LazyRuntime<Command> {
    LazyRuntime::default()
}

#[test]
fn keys_whose_hashes_collide_are_told_apart() {
    #[derive(Clone, PartialEq, Eq)]
    struct Hostile(u32);

    impl std::hash::Hash for Hostile {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }

    let write = |key| Footprint::none().overwrites_key(CELLS, &Hostile(key));
    let mut held: Vec<_> = (0..50).map(|key| (key, write(key))).collect();
    while !held.is_empty() {
        for key in 0..50 {
            let fresh = write(key);
            assert!(held.iter().all(|(other, it)| it.conflicts_with(&fresh) == (key == *other)));
        }
        drop(held.remove(31 % held.len()));
    }
}

#[test]
fn the_owners_of_a_string_are_one_key() {
    let write = Footprint::none().writes_key(CELLS, "name");
    let read = || Footprint::none();
    assert!(write.conflicts_with(&read().reads_key(CELLS, &"name")));
    assert!(write.conflicts_with(&read().reads_key(CELLS, &Box::<str>::from("name"))));
    assert!(!write.conflicts_with(&read().reads_key(CELLS, &"other")));
    let bytes = Footprint::none().writes_key(CELLS, &b"k".to_vec());
    assert!(bytes.conflicts_with(&read().reads_key(CELLS, b"k")));
    assert!(!bytes.conflicts_with(&read().reads_key(CELLS, b"")));
    assert_eq!(write.to_string(), "writes resource 0[\"name\"]");
}

#[test]
fn an_integer_key_is_shown_and_any_other_is_not_taken_for_one() {
    let none = Footprint::none;
    assert_eq!(
        none().reads_key(lazy_effects::Resource::new(0), &9041_u32).to_string(),
        "reads resource 0[9041]"
    );
    let pair = none().reads_key(lazy_effects::Resource::new(0), &(1, 2)).to_string();
    assert!(pair.starts_with("reads resource 0[key #"), "{pair}");
}

#[test]
fn a_failure_keeps_holding_up_its_own_key_and_no_other() {
    let mut rt = store();
    rt.run(Set(key(0), -1)).unwrap_err();
    (1..200).for_each(|number| assert_eq!(rt.run(Get(key(number))).unwrap(), 0));
    assert!(rt.run(Get(key(0))).unwrap_err().first().footprint().to_string().contains("key 0"));
    rt.run(Count).unwrap_err();
    rt.discard();
}

#[test]
fn a_scan_waits_for_every_key_and_explanations_show_keys() {
    let mut rt = store();
    (0..3).for_each(|number| rt.submit(Add(key(number), 1)).unwrap());
    assert!(rt.explain_op(&Get(key(1))).to_string().contains("writes resource 0[\"key 1\"]"));
    assert_eq!(rt.run(Count).unwrap(), 3);
}

#[test]
fn memory_follows_the_pending_keys() {
    let mut rt = store();
    let mut round = |round: usize| {
        let handles: Vec<_> =
            (0..100).map(|at| rt.delay(Get(key(round * 100 + at))).unwrap()).collect();
        drop(handles);
        rt.flush().unwrap();
    };
    round(0);
    assert!(crate::heap::usage(|| (1..500).for_each(&mut round)).peak < 200_000);
}

#[test]
fn a_key_may_use_footprints_when_it_is_copied_or_dropped() {
    const ANY: lazy_effects::Resource = lazy_effects::Resource::new(0);
    let named = |number| Footprint::none().writes_key(ANY, &key(number));
    let nested = |number| Footprint::none().writes_key(ANY, &named(number));
    for number in 0..200 {
        assert!(nested(number).conflicts_with(&nested(number)));
        assert!(!nested(number).conflicts_with(&nested(number + 1)));
    }
}
