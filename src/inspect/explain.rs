//! Working out what a read would force, without running it.

use std::collections::{HashMap, HashSet};
use std::panic::Location;

use super::text::{abbreviate, printable};
use crate::footprint::{Area, Footprint};
use crate::op::calls::Line;
use crate::op::error::Error;
use crate::op::eval::{AgendaOf, Eval};
use crate::runtime::{LazyRuntime, blocks};
use crate::trace::{EntryId, Trace};

/// How many operations are described one by one. It must leave a bit of a `u64` for the read.
const MAX_STEPS: usize = 24;

/// A read, with its operation if it has one.
type Read<'a, Op> = (&'a Footprint, Option<&'a Op>);

/// Pending operations, and why each would run.
///
/// `Display` gives text, for the format's width or else 100 columns, and
/// [`to_dot`](Self::to_dot) a graph. Of a long trace it describes the newest 24 operations and
/// counts the others by kind and line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Explanation {
    /// `None` for the whole trace.
    pub(super) read: Option<String>,
    pub(super) steps: Vec<Step>,
    /// The older operations: their kind, line and number, most numerous first.
    pub(super) others: Vec<(&'static str, Line, usize)>,
    pub(super) pending: usize,
    /// How many operations that the read does not need are in a batch with one that it does.
    pub(super) companions: usize,
    /// Whether one of the steps would be cut down to what the read needs.
    pub(super) is_split: bool,
    pub(super) undelayable: Vec<(&'static str, &'static str)>,
}

/// One operation of an [`Explanation`].
#[derive(Clone, Debug)]
pub struct Step {
    name: &'static str,
    issued_at: Line,
    pub(super) description: String,
    pub(super) footprint: String,
    /// What waits for it directly: a later step, or else the read. With the conflict.
    pub(super) waiters: Vec<(Option<usize>, String)>,
}

impl Step {
    /// The operation's [`name`](crate::Reified::name).
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The line that issued it.
    #[must_use]
    pub fn issued_at(&self) -> &'static Location<'static> {
        self.issued_at
    }
}

impl Explanation {
    /// How many operations it covers, failed ones included.
    #[must_use]
    pub fn len(&self) -> usize {
        self.steps.len() + self.others.iter().map(|&(.., count)| count).sum::<usize>()
    }

    /// Whether it covers none.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The operations that are described one by one, oldest first.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(super) fn of<Op: Eval>(runtime: &LazyRuntime<Op>, read: Option<Read<'_, Op>>) -> Self {
        let (agenda, undelayable) = (&runtime.agenda, runtime.monitor.undelayable.clone());
        let keys = match read {
            Some(read) => needed_by(agenda, read),
            None => agenda.trace().keys_back_from(None).collect(),
        };
        let companions = read.map_or(0, |(_, op)| companions(agenda, &keys, op));
        let splits =
            |footprint, &key| agenda.unclaimed(key).is_some_and(|op| op.split(footprint).len() > 1);
        let is_split = read.is_some_and(|(footprint, _)| {
            agenda.rules().split && keys.iter().take(MAX_STEPS).any(|key| splits(footprint, key))
        });
        let (listed, older) = keys.split_at(keys.len().min(MAX_STEPS));
        let view = View { agenda, keys: listed.iter().rev().copied().collect(), read };

        let mut counts = HashMap::new();
        for &key in older {
            *counts.entry((view.name(key), agenda.trace()[key].issued_at)).or_insert(0) += 1;
        }
        let mut others: Vec<_> =
            counts.into_iter().map(|((name, line), count)| (name, line, count)).collect();
        others.sort_by_key(|&(name, line, count)| (std::cmp::Reverse(count), line, name));

        let read = read.map(|(footprint, op)| match op {
            Some(op) => format!("{} ({})", abbreviate(op), view.describe(footprint, |_| true)),
            None => format!("An access that {}", view.describe(footprint, |_| true)),
        });
        Self {
            read,
            steps: view.steps(),
            others,
            pending: agenda.pending(),
            companions,
            is_split,
            undelayable,
        }
    }
}

/// The entries that `read` depends on, newest first.
fn needed_by<Op: Eval>(agenda: &AgendaOf<Op>, (footprint, op): Read<'_, Op>) -> Vec<EntryId> {
    // What is needed so far, indexed so that asking "does any of it wait for this?" is quick.
    let mut waiters = Trace::default();
    waiters.insert(None, op, agenda.rules().ordering(footprint));
    let mut found = Vec::new();
    let is_needed = |&key: &EntryId| {
        let filed = agenda.trace().footprint(key);
        let waiter = waiters.older_conflicts(&filed, None, &mut found, &|waiter| {
            blocks(agenda, key, waiters[waiter])
        });
        waiter.map(|_| waiters.insert(None, agenda.trace()[key].op(), &filed)).is_some()
    };
    agenda.trace().keys_back_from(None).filter(is_needed).collect()
}

fn companions<Op: Eval>(agenda: &AgendaOf<Op>, needed: &[EntryId], read: Option<&Op>) -> usize {
    let batch = |key: EntryId| agenda.trace()[key].op().and_then(Op::batch);
    let own = needed.iter().filter_map(|&key| batch(key));
    let batches: HashSet<u32> = own.clone().chain(read.and_then(Op::batch)).collect();
    if batches.is_empty() || agenda.rules().batch_len < 2 {
        return 0;
    }
    agenda.trace().keys().filter_map(batch).filter(|own| batches.contains(own)).count()
        - own.count()
}

/// The listed entries, oldest first, and the read after them.
struct View<'a, Op: Eval> {
    agenda: &'a AgendaOf<Op>,
    keys: Vec<EntryId>,
    read: Option<Read<'a, Op>>,
}

impl<Op: Eval> View<'_, Op> {
    fn op(&self, key: EntryId) -> Option<&Op> {
        self.agenda.trace()[key].op()
    }

    fn name(&self, key: EntryId) -> &'static str {
        self.op(key).map_or_else(|| self.agenda.failures_of(key)[0].operation(), Op::name)
    }

    fn steps(&self) -> Vec<Step> {
        let trace = self.agenda.trace();
        let entries = self.keys.iter().map(|&key| (self.agenda.footprint(key), self.op(key)));
        let read =
            self.read.map(|(footprint, op)| (self.agenda.rules().ordering(footprint).clone(), op));
        let nodes: Vec<_> = entries.chain(read).collect();

        // Bit `j` of `reach[i]`: node `j` waits for node `i`, directly or not.
        let mut reach = [0_u64; MAX_STEPS + 1];
        let mut steps = Vec::new();
        for (at, &key) in self.keys.iter().enumerate().rev() {
            let (own, mut waiters) = (&nodes[at].0, Vec::new());
            for (later, (footprint, op)) in nodes.iter().enumerate().skip(at + 1) {
                if reach[at] & (1 << later) == 0
                    && own.conflicts_with(footprint)
                    && blocks(self.agenda, key, *op)
                {
                    reach[at] |= (1 << later) | reach[later];
                    let conflict = self.describe(footprint, |area| own.conflicts_with_area(area));
                    waiters.push(((later < self.keys.len()).then_some(later), conflict));
                }
            }
            let description = self.op(key).map_or_else(
                || printable(&Error::new(self.agenda.failures_of(key).to_vec()).to_string()),
                abbreviate,
            );
            let footprint = self.describe(own, |_| true);
            steps.push(Step {
                name: self.name(key),
                issued_at: trace[key].issued_at,
                description,
                footprint,
                waiters,
            });
        }
        steps.reverse();
        steps
    }

    /// The chosen accesses of a footprint, with resources under the names that operations give.
    fn describe(&self, footprint: &Footprint, chosen: impl Fn(&Area) -> bool) -> String {
        const MAX_ACCESSES: usize = 8;
        if footprint.accesses().is_empty() {
            return footprint.to_string();
        }
        let ops = || {
            self.keys.iter().filter_map(|&key| self.op(key)).chain(self.read.and_then(|(_, op)| op))
        };
        let mut accesses = footprint.areas().filter(chosen).map(|area| {
            let resource = area.rows.resource;
            let touches =
                |op: &&Op| op.effect().accesses().iter().any(|own| own.resource == resource);
            let name = ops().filter(touches).find_map(|op| op.resource_name(resource));
            printable(&footprint.describe(&area, name.unwrap_or_else(|| resource.to_string())))
        });
        let text = accesses.by_ref().take(MAX_ACCESSES).collect::<Vec<_>>().join(", ");
        if accesses.next().is_some() { text + ", …" } else { text }
    }
}
