//! Which entries wait for which, so that each can start as soon as its last blocker has ended.
//!
//! The graph is built only as far as threads need work: from the oldest entry on for a flush, and back
//! from the goal otherwise. What it cannot run stays pending, for the serial driver to finish.

use std::collections::{HashMap, VecDeque};

use foldhash::fast::FixedState;
use smallvec::SmallVec;

use crate::footprint::Footprint;
use crate::schedule::search::Goal;
use crate::trace::EntryId;

/// The most entries that a flush keeps in its graph. More would find independent work further off, but
/// waste more when there is none.
const WINDOW: usize = 4096;

/// An entry that no older one conflicts with.
pub(crate) struct Ready {
    pub id: EntryId,
    pub demand: Option<Footprint>,
}

/// Why an entry is in the graph.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Flush,
    Goal,
    Entry(EntryId),
}

pub(super) struct Node {
    pub need: Need,
    /// How many of its blockers have not ended.
    pub blockers: u32,
    pub dependents: SmallVec<[EntryId; 2]>,
    /// Whether it may have other blockers than those, and so is to be examined again.
    pub is_in_doubt: bool,
    /// Whether it is a part of an entry that was cut finer already.
    pub is_cut: bool,
}

pub(crate) struct Graph<'a> {
    pub(super) goal: Option<Goal<'a>>,
    pub(super) nodes: HashMap<EntryId, Node, FixedState>,
    /// Those whose blockers are still to be found, the next last.
    pub(super) unexamined: Vec<EntryId>,
    /// For a flush: the oldest entry that has not been in the graph.
    pub(super) cursor: Option<EntryId>,
    /// What the latest entry to end has unblocked is first, so that temporaries die young.
    pub(super) ready: VecDeque<EntryId>,
    /// Ready, but the state could not be lent to them.
    refused: VecDeque<EntryId>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(goal: Option<Goal<'a>>, cursor: Option<EntryId>) -> Self {
        Self {
            goal,
            nodes: HashMap::default(),
            unexamined: Vec::new(),
            cursor,
            ready: VecDeque::new(),
            refused: VecDeque::new(),
        }
    }

    /// Whether another thread would find an entry to run, or to examine.
    pub fn has_work(&self) -> bool {
        !self.ready.is_empty() || !self.unexamined.is_empty() || self.can_widen()
    }

    pub fn is_for_flush(&self) -> bool {
        self.goal.is_none()
    }

    pub(super) fn can_widen(&self) -> bool {
        self.cursor.is_some() && self.nodes.len() < WINDOW
    }

    pub(super) fn node(&mut self, id: EntryId) -> &mut Node {
        self.nodes.get_mut(&id).expect("the entry is in the graph")
    }

    pub(super) fn add(&mut self, id: EntryId, need: Need) {
        let dependents = SmallVec::new();
        self.nodes
            .insert(id, Node { need, blockers: 0, dependents, is_in_doubt: false, is_cut: false });
        self.unexamined.push(id);
    }

    pub(super) fn add_edge(&mut self, blocker: EntryId, dependent: EntryId) {
        let dependents = &mut self.node(blocker).dependents;
        if dependents.last() != Some(&dependent) {
            dependents.push(dependent);
            self.node(dependent).blockers += 1;
        }
    }

    /// Keeps an entry back until another has ended, and given back its part of the state.
    pub fn refuse(&mut self, id: EntryId) {
        self.refused.push_back(id);
    }

    /// Takes out an entry that is no longer pending or out. Unless it `is_done`, with no failure and no
    /// successors, its dependents may have blockers that it stood for.
    pub(super) fn remove(&mut self, id: EntryId, is_done: bool) -> Need {
        let Node { need, dependents, .. } =
            self.nodes.remove(&id).expect("the entry is in the graph");
        for dependent in dependents.into_iter().rev() {
            let node = self.node(dependent);
            node.blockers -= 1;
            node.is_in_doubt |= !is_done;
            match (node.blockers, node.is_in_doubt) {
                (0, false) => self.ready.push_front(dependent),
                (0, true) => self.unexamined.push(dependent),
                _ => {}
            }
        }
        self.ready.extend(self.refused.pop_front());
        need
    }
}
