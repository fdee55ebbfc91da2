//! Working out what a read would force, without running it.

use std::collections::{HashMap, HashSet};
use std::fmt::{Debug, Display};
use std::panic::Location;

use slotmap::SecondaryMap;

use super::text::{abbreviate, printable};
use crate::footprint::{Area, Footprint};
use crate::monitor::Monitor;
use crate::op::calls::Line;
use crate::op::error::Error;
use crate::op::reified::Reified;
use crate::runtime::Agenda;
use crate::shared_sort;
use crate::trace::{EntryId, Task, Trace};

/// How many operations are described one by one. It must leave a bit of a `u64` for the read.
const MAX_STEPS: usize = 24;

/// A read, with its operation if it has one.
pub(super) type Read<'a, Op> = (&'a Footprint, Option<&'a Op>);

/// The name of an entry's operation, if that has been sent and has not ended.
type InFlight<'a> = &'a dyn Fn(EntryId) -> Option<&'static str>;

/// Pending operations, and why each would run.
///
/// `Display` gives text, for the format's width or else 100 columns, and
/// [`to_dot`](Self::to_dot) a graph. Of a long trace it describes the newest 24 operations and
/// counts the others by kind and line.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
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
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let line = line!() + 1;
    /// rt.submit(Set(0, 7))?;
    /// assert_eq!(rt.pending_trace().steps()[0].issued_at().line(), line);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// rt.submit(Add(0, 1))?;
    /// let why = rt.explain_op(&Get(0));
    /// assert!(why.steps().iter().map(|step| step.name()).eq(["Set", "Add"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(super) fn of<Op: Reified + Debug, T, E: Display>(
        agenda: &Agenda<Op, T, E>,
        monitor: &Monitor,
        in_flight: InFlight<'_>,
        read: Option<Read<'_, Op>>,
    ) -> Self {
        let undelayable = monitor.undelayable.clone();
        let ids = match read {
            Some(read) => needed_by(agenda, read),
            None => {
                let all = agenda.schedule.trace().keys_back_from(None);
                all.filter(|&id| !agenda.schedule.is_barrier(id)).collect()
            }
        };
        let companions = read.map_or(0, |(_, op)| companions(agenda, &ids, op));
        let splits = |footprint, &id| {
            let is_awaited = agenda.store.slots.get(id).is_some_and(|slot| slot.is_awaited());
            !is_awaited && agenda.op(id).is_some_and(|op| op.split(footprint).len() > 1)
        };
        let is_split = read.is_some_and(|(footprint, _)| {
            agenda.schedule.rules().split
                && ids.iter().take(MAX_STEPS).any(|id| splits(footprint, id))
        });
        let (listed, older) = ids.split_at(ids.len().min(MAX_STEPS));
        let view = View { agenda, in_flight, ids: listed.iter().rev().copied().collect(), read };

        let mut counts = HashMap::new();
        for &id in older {
            *counts.entry((view.name(id), agenda.schedule.trace()[id].issued_at)).or_insert(0) += 1;
        }
        let mut others: Vec<_> =
            counts.into_iter().map(|((name, line), count)| (name, line, count)).collect();
        shared_sort::sort_by_key(&mut others, |&(name, line, count)| {
            (std::cmp::Reverse(count), line, name)
        });

        let read = read.map(|(footprint, op)| match op {
            Some(op) => format!("{} ({})", abbreviate(op), view.describe(footprint, |_| true)),
            None => format!("An access that {}", view.describe(footprint, |_| true)),
        });
        Self {
            read,
            steps: view.steps(),
            others,
            pending: agenda.schedule.pending(),
            companions,
            is_split,
            undelayable,
        }
    }
}

/// The entries that `read` depends on, newest first.
fn needed_by<Op: Reified, T, E>(
    agenda: &Agenda<Op, T, E>,
    (footprint, op): Read<'_, Op>,
) -> Vec<EntryId> {
    // What is needed so far, indexed so that asking "does any of it wait for this?" is quick.
    let mut waiters = Trace::default();
    let mut ops = SecondaryMap::new();
    let task = Task::incoming(Location::caller());
    ops.insert(waiters.push_filed(task, agenda.schedule.rules().ordering(footprint)), op);
    let mut found = Vec::new();
    let mut needed = Vec::new();
    for id in agenda.schedule.trace().keys_back_from(None) {
        let filed = agenda.schedule.trace().footprint(id);
        let waits = |waiter| blocks(agenda, id, ops[waiter]);
        if waiters.older_conflicts(&filed, None, &mut found, &waits).is_some() {
            ops.insert(waiters.push_filed(task, &filed), agenda.op(id));
            needed.push(id);
        }
    }
    needed
}

/// Whether the entry `older`, whose footprint conflicts with that of `newer`, must run first.
fn blocks<Op: Reified, T, E>(
    agenda: &Agenda<Op, T, E>,
    older: EntryId,
    newer: Option<&Op>,
) -> bool {
    match newer {
        Some(newer) if agenda.schedule.may_commute(older) => {
            !agenda.store.ops[older].commute(newer)
        }
        _ => true,
    }
}

fn companions<Op: Reified, T, E>(
    agenda: &Agenda<Op, T, E>,
    needed: &[EntryId],
    read: Option<&Op>,
) -> usize {
    let batch = |id: EntryId| agenda.op(id).and_then(Op::batch);
    let own = needed.iter().filter_map(|&id| batch(id));
    let batches: HashSet<u32> = own.clone().chain(read.and_then(Op::batch)).collect();
    if batches.is_empty() || agenda.schedule.rules().batch_len < 2 {
        return 0;
    }
    agenda.schedule.trace().keys().filter_map(batch).filter(|own| batches.contains(own)).count()
        - own.count()
}

/// The listed entries, oldest first, and the read after them.
struct View<'a, Op, T, E> {
    agenda: &'a Agenda<Op, T, E>,
    in_flight: InFlight<'a>,
    ids: Vec<EntryId>,
    read: Option<Read<'a, Op>>,
}

impl<Op: Reified + Debug, T, E: Display> View<'_, Op, T, E> {
    fn op(&self, id: EntryId) -> Option<&Op> {
        self.agenda.op(id)
    }

    fn name(&self, id: EntryId) -> &'static str {
        let name = self.op(id).map(Op::name).or_else(|| (self.in_flight)(id));
        name.unwrap_or_else(|| self.agenda.store.failures[id][0].operation())
    }

    fn description(&self, id: EntryId) -> String {
        match (self.op(id), (self.in_flight)(id)) {
            (Some(op), _) => abbreviate(op),
            (None, Some(name)) => printable(&format!("{name}, which is in flight")),
            (None, None) => printable(&Error::new(self.agenda.failures_of(&[id])).to_string()),
        }
    }

    fn steps(&self) -> Vec<Step> {
        let trace = self.agenda.schedule.trace();
        let entries = self.ids.iter().map(|&id| (self.agenda.schedule.footprint(id), self.op(id)));
        let read = self
            .read
            .map(|(footprint, op)| (self.agenda.schedule.rules().ordering(footprint).clone(), op));
        let nodes: Vec<_> = entries.chain(read).collect();

        // Bit `j` of `reach[i]`: node `j` waits for node `i`, directly or not.
        let mut reach = [0_u64; MAX_STEPS + 1];
        let mut steps = Vec::new();
        for (at, &id) in self.ids.iter().enumerate().rev() {
            let own = &nodes[at].0;
            let mut waiters = Vec::new();
            for (later, (footprint, op)) in nodes.iter().enumerate().skip(at + 1) {
                if reach[at] & (1 << later) == 0
                    && own.conflicts_with(footprint)
                    && blocks(self.agenda, id, *op)
                {
                    reach[at] |= (1 << later) | reach[later];
                    let conflict = self.describe(footprint, |area| own.conflicts_with_area(area));
                    waiters.push(((later < self.ids.len()).then_some(later), conflict));
                }
            }
            let description = self.description(id);
            let footprint = self.describe(own, |_| true);
            steps.push(Step {
                name: self.name(id),
                issued_at: trace[id].issued_at,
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
            self.ids.iter().filter_map(|&id| self.op(id)).chain(self.read.and_then(|(_, op)| op))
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
