//! Programs on objects that point into one another, change behind `&` and are consumed.
//!
//! Each call is also made directly, on values that are never freed. Whatever a closure or a read sees
//! must be what it saw there, and no child may find an ancestor gone.

use std::fmt;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::objects::attempt;
use super::world::{Fuse, Hook, World};
use crate::object::{Borrows, Mutates, Object, Objects};
use crate::{Evict, Limits, Mode};

struct Node {
    number: Arc<AtomicI64>,
    ancestors: Vec<Weak<AtomicI64>>,
}

impl Node {
    fn new(number: i64, parents: &[&Self]) -> Self {
        World::get().diary().live_ops += 1;
        let lineage =
            |parent: &&Self| [&parent.ancestors[..], &[Arc::downgrade(&parent.number)]].concat();
        let mut ancestors = Vec::from_iter(parents.iter().flat_map(lineage));
        ancestors.truncate(16);
        Self { number: Arc::new(AtomicI64::new(number)), ancestors }
    }

    /// Its own number and those of its ancestors. A fault is noted where no panic could hide it.
    fn numbers(&self) -> Vec<Arc<AtomicI64>> {
        let alive = Vec::from_iter(self.ancestors.iter().filter_map(Weak::upgrade));
        World::get().diary().trespassed |= u8::from(alive.len() < self.ancestors.len());
        [alive, vec![Arc::clone(&self.number)]].concat()
    }

    fn read(&self) -> i64 {
        self.numbers()
            .iter()
            .fold(0, |sum, number| sum.wrapping_mul(31).wrapping_add(number.load(Relaxed)))
    }

    fn change(&self, by: i64) {
        for number in self.numbers() {
            number.store(number.load(Relaxed).wrapping_mul(3).wrapping_add(by), Relaxed);
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.numbers();
        World::get().diary().live_ops -= 1;
        World::get().pass(Hook::Drop);
    }
}

/// What a call does with its objects.
#[derive(Clone, Copy)]
struct Work {
    /// How many of the first it changes.
    changes: usize,
    makes_children: bool,
    fails: bool,
    /// What it must see, once that is known.
    expected: Option<i64>,
}

impl Work {
    fn sees(nodes: &[&Node]) -> i64 {
        nodes.iter().fold(7, |sum, node| sum.wrapping_mul(17).wrapping_add(node.read()))
    }

    fn run(self, nodes: &[&Node]) -> Result<(Node, Node), fmt::Error> {
        let seen = Self::sees(nodes);
        World::get().diary().trespassed |=
            u8::from(self.expected.is_some_and(|expected| expected != seen));
        if self.fails {
            return Err(fmt::Error);
        }
        nodes.iter().take(self.changes).for_each(|node| node.change(seen));
        let parents = if self.makes_children { nodes } else { &[] };
        Ok((Node::new(seen, parents), Node::new(!seen, parents)))
    }
}

/// The values of the direct calls. An object that was never made has `None`.
struct Direct(Vec<Option<Node>>);

impl Direct {
    /// Makes the call, and notes in `work` what it saw. It adds two objects.
    fn call(&mut self, work: &mut Work, ids: &[usize]) {
        let nodes: Option<Vec<_>> = ids.iter().map(|&id| self.0[id].as_ref()).collect();
        work.expected = nodes.as_deref().map(Work::sees);
        let (first, second) = nodes.and_then(|nodes| work.run(&nodes).ok()).unzip();
        self.0.extend([first, second]);
    }

    /// Whether both exist, and nothing points into the one that is to go.
    fn can_go_into(&self, going: usize, staying: usize) -> bool {
        let is_leaf = |node: &Node| Arc::weak_count(&node.number) == 0;
        self.0[staying].is_some() && self.0[going].as_ref().is_some_and(is_leaf)
    }

    fn read(&self, id: usize) -> Option<i64> {
        self.0[id].as_ref().map(Node::read)
    }
}

// A macro, for the reason that the one in `objects.rs` is.
macro_rules! run {
    ($objects:expr, $rng:expr, $may_refuse:expr) => {{
        let (objects, rng) = ($objects, $rng);
        let mut direct = Direct(Vec::new());
        let mut handles = Vec::<(usize, Object<Node, _>)>::new();
        for _ in 0..rng.random_range(1..40) {
            handles.shuffle(rng);
            let choice = rng.random_range(0..14);
            let count = rng.random_range(0..=handles.len().min(3));
            let mut ids = Vec::from_iter(handles[..count].iter().map(|handle| handle.0));
            let fails = rng.random_ratio(1, 24);
            let mut work = Work { changes: 0, makes_children: false, fails, expected: None };
            // So that no delayed call is refused, which the direct one would not be.
            if choice < 7 && ($may_refuse || rng.random()) {
                objects.clear_failures();
            }
            let made = match (choice, &mut handles[..count]) {
                (0..4, named) => {
                    work.makes_children = choice > 0;
                    direct.call(&mut work, &ids);
                    let list = Vec::from_iter(named.iter().map(|handle| &handle.1));
                    match choice {
                        0 => objects.try_call_parts(list, move |nodes| work.run(&nodes)),
                        _ => objects.try_call_parts(Borrows(list), move |nodes| work.run(&nodes)),
                    }
                }
                (4, [(_, first), rest @ ..]) => {
                    work.changes = 1;
                    direct.call(&mut work, &ids);
                    let rest = Vec::from_iter(rest.iter().map(|handle| &handle.1));
                    objects.try_call_parts((first, rest), move |(first, rest)| {
                        work.run(&[&[&*first], &rest[..]].concat())
                    })
                }
                (5, [(first_id, first), rest @ ..]) => {
                    work.changes = 1;
                    ids.push(*first_id);
                    direct.call(&mut work, &ids);
                    let rest = Vec::from_iter(rest.iter().map(|handle| &handle.1).chain([&*first]));
                    objects.try_call_parts((Mutates(&*first), rest), move |(first, rest)| {
                        work.run(&[&[first], &rest[..]].concat())
                    })
                }
                // The second may descend from the first.
                (6, [(first_id, _), (second_id, _), _])
                    if direct.can_go_into(*second_id, *first_id) =>
                {
                    let (second_id, second) = handles.swap_remove(1);
                    let (first_id, first) = handles.swap_remove(0);
                    direct.0[second_id] = None;
                    let node = direct.0[first_id].take().inspect(|node| node.change(5));
                    direct.0.extend([node, Some(Node::new(0, &[]))]);
                    let keep_first = |(first, second): (Node, Node)| {
                        first.change(5);
                        attempt(|| drop(second));
                        Ok::<_, fmt::Error>(first)
                    };
                    objects
                        .try_call((first, second), keep_first)
                        .map(|made| (made, objects.insert(Node::new(0, &[]))))
                }
                (6, [_, ..]) => {
                    let (id, handle) = handles.swap_remove(0);
                    let node = direct.0[id].take().inspect(|node| node.change(5));
                    direct.0.extend([node, Some(Node::new(0, &[]))]);
                    let consume = |node: Node| {
                        node.change(5);
                        Ok::<_, fmt::Error>(node)
                    };
                    objects
                        .try_call(handle, consume)
                        .map(|made| (made, objects.insert(Node::new(0, &[]))))
                }
                (7, [(_, first), rest @ ..]) => {
                    work.changes = 1;
                    work.makes_children = true;
                    let rest = Vec::from_iter(rest.iter().map(|handle| &handle.1));
                    objects.try_call_now(
                        Borrows((Mutates(&*first), rest)),
                        |(first, rest), maker| {
                            direct.call(&mut work, &ids);
                            let (a, b) = work.run(&[&[first], &rest[..]].concat())?;
                            Ok((maker.insert(a), maker.insert(b)))
                        },
                    )
                }
                (8..11, _) => {
                    attempt(|| drop(handles.pop()));
                    continue;
                }
                (11..13, [(id, first), ..]) => {
                    let seen = attempt(|| first.try_with(Node::read).ok()).flatten();
                    assert!(
                        seen.is_none() || seen == direct.read(*id),
                        "a read sees what a direct one does"
                    );
                    continue;
                }
                _ => {
                    attempt(|| objects.try_flush());
                    continue;
                }
            };
            if let Ok((first, second)) = made {
                handles.extend([(direct.0.len() - 2, first), (direct.0.len() - 1, second)]);
            }
        }
        while objects.try_flush().is_err() {
            objects.clear_failures();
        }
        for (id, handle) in &handles {
            assert_eq!(handle.try_with(Node::read).ok(), direct.read(*id));
        }
        drop(handles);
        let diary = World::get().diary().clone();
        assert_eq!(
            diary.trespassed, 0,
            "each closure sees what a direct call does, ancestors included"
        );
        assert_eq!(
            diary.live_ops as usize,
            direct.0.iter().flatten().count(),
            "every value is dropped once"
        );
    }};
}

pub fn check(seed: u64, mode: Mode) {
    let rng = &mut SmallRng::seed_from_u64(!seed);
    let fuse = |rng: &mut SmallRng| Fuse {
        hook: *[Hook::Drop, Hook::Subscriber].choose(rng).unwrap(),
        passes: rng.random_range(0..12),
        shots: 1,
    };
    let fuses: Vec<Fuse> = (0..rng.random_range(-2..3)).map(|_| fuse(rng)).collect();
    World::get().reset(&fuses);
    let evict = if rng.random() { Evict::Oldest } else { Evict::Newest };
    let limits = Limits::new()
        .entries(if rng.random_ratio(1, 4) { rng.random_range(0..6) } else { usize::MAX })
        .evict(evict);
    let may_refuse = mode == Mode::Strict || limits.entries < usize::MAX;
    #[cfg(feature = "parallel")]
    if rng.random_ratio(1, 6) {
        let objects = Objects::parallel(mode);
        objects.set_parallel_threshold(std::time::Duration::ZERO);
        objects.set_limits(limits);
        return run!(objects, rng, may_refuse);
    }
    let objects = Objects::with_mode(mode);
    objects.set_limits(limits);
    run!(objects, rng, may_refuse);
}
