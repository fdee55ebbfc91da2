//! Finding an entry's edges in the graph.
//!
//! For each of its areas, an entry waits for the older conflicts back to the nearest that writes all of
//! that area. That one waits for the rest, so most entries have an edge or two for each area.

use smallvec::SmallVec;

use super::graph::{Graph, Need, Ready};
use crate::footprint::{Area, Footprint};
use crate::schedule::entries::Successors;
use crate::schedule::scheduler::Scheduler;
use crate::schedule::search::{Goal, Remains, Search};
use crate::trace::{EntryId, Nearest};

/// How many entries are examined in one go, while other threads wait to end theirs.
const BITE: usize = 8;

/// The most edges for one area. Overlapping ranges could otherwise make their number quadratic.
const MAX_EDGES: usize = if cfg!(test) { 2 } else { 256 };

type Blockers = SmallVec<[EntryId; 8]>;

/// What became of an entry that another was found to conflict with.
enum Adoption {
    Added,
    /// It was dead, or has been split.
    Replaced,
    /// It is not to run here: it is stuck, or `commute` excuses it.
    Declined,
}

impl Scheduler<'_> {
    /// A graph of what `goal` depends on, or of everything.
    pub fn begin_graph<'a>(&mut self, search: &mut Search, goal: Option<&Goal<'a>>) -> Graph<'a> {
        let Some(goal) = goal else { return Graph::new(None, self.schedule.oldest_runnable()) };
        let mut graph = Graph::new(Some(*goal), None);
        // If the goal depends on a failure, the serial driver will say so.
        if self.begin_search(search, goal).is_ok() {
            for &id in &search.blockers {
                if self.schedule.is_pending(id) {
                    self.adopt(&mut graph, id, Need::Goal);
                }
            }
        }
        graph
    }

    /// An entry to hand out. If there is none and the graph [has work](Graph::has_work), ask again.
    pub fn next_ready(&mut self, graph: &mut Graph<'_>) -> Option<Ready> {
        // One for this thread, and one to show whether another should come.
        for _ in 0..BITE {
            if graph.ready.len() >= 2 || !self.examine_next(graph) {
                break;
            }
        }
        let id = graph.ready.pop_front()?;
        let need = graph.node(id).need;
        if !graph.has_work() && self.cut_finer(graph, id) {
            return None;
        }
        Some(Ready { id, demand: self.demand(graph, need) })
    }

    /// Notes that an entry which was out has ended, and what it has left.
    pub fn end_in_graph(&mut self, graph: &mut Graph<'_>, id: EntryId, remains: Remains) {
        let has_failed = self.schedule.status(id).is_some();
        let need = graph.remove(id, !has_failed && matches!(remains, Remains::Nothing));
        if let Remains::Nested(nested) = remains {
            self.adopt_successors(graph, nested, need);
        }
    }

    pub(super) fn demand(&self, graph: &Graph<'_>, need: Need) -> Option<Footprint> {
        match need {
            Need::Flush => None,
            Need::Goal => Some(graph.goal?.footprint.clone()),
            Need::Entry(id) => self.schedule.status(id).map(|_| self.schedule.footprint(id)),
        }
    }

    /// `false` if there is none to examine.
    fn examine_next(&mut self, graph: &mut Graph<'_>) -> bool {
        if graph.unexamined.is_empty()
            && let Some(id) = graph.cursor.filter(|_| graph.can_widen())
        {
            // Nothing can run beside an entry that touches everything, nor before it once it is found.
            let is_last = self.schedule.trace.touches_everything(id);
            graph.cursor = self.schedule.trace.after(Some(id)).filter(|_| !is_last);
            graph.add(id, Need::Flush);
        }
        graph.unexamined.pop().map(|id| self.examine(graph, id)).is_some()
    }

    fn examine(&mut self, graph: &mut Graph<'_>, id: EntryId) {
        crate::trace::count_step();
        if !self.schedule.is_pending(id) || self.schedule.stuck_behind(id).is_some() {
            return;
        }
        if self.drop_if_unwanted(id) {
            graph.remove(id, false);
            return;
        }
        let mut blockers = Blockers::new();
        let mut is_complete = true;
        if self.schedule.trace.touches_everything(id) {
            self.blockers_of_everything(id, &mut blockers);
        } else {
            for area in self.schedule.trace.areas(id) {
                is_complete &= self.blockers_in(area, id, &mut blockers);
            }
        }
        // One round trip for a batch beats one for each of its operations, on any number of threads.
        let mut must_stay = self.schedule.batch_with_company(id).is_some();
        let need = if graph.goal.is_some() { Need::Entry(id) } else { Need::Flush };
        for blocker in blockers {
            let adoption = if graph.nodes.contains_key(&blocker) {
                Adoption::Added
            } else {
                self.adopt(graph, blocker, need)
            };
            match adoption {
                Adoption::Added if self.schedule.stuck_behind(blocker).is_none() => {
                    graph.add_edge(blocker, id)
                }
                Adoption::Replaced => is_complete = false,
                Adoption::Added | Adoption::Declined => must_stay = true,
            }
        }
        let node = graph.node(id);
        node.is_in_doubt = !is_complete;
        node.blockers += u32::from(must_stay);
        match (node.blockers, is_complete) {
            (0, true) => graph.ready.push_back(id),
            (0, false) => graph.unexamined.push(id),
            _ => {}
        }
    }

    fn blockers_of_everything(&self, id: EntryId, found: &mut Blockers) {
        let trace = &self.schedule.trace;
        for older in trace.keys_back_from(Some(id)) {
            crate::trace::count_step();
            found.extend(trace.conflicts(older, Footprint::shared_everything()).then_some(older));
            if trace.touches_everything(older) {
                break;
            }
        }
    }

    /// Adds to `found`, and says whether those lead to all the others.
    fn blockers_in(&self, area: Area, id: EntryId, found: &mut Blockers) -> bool {
        let trace = &self.schedule.trace;
        let mut place = id;
        for _ in 0..MAX_EDGES {
            place = match trace.nearest_conflict_in(area, Some(place)) {
                Nearest::Nothing => return true,
                Nearest::Entry(older) => older,
                Nearest::Unknown => {
                    let footprint = Footprint::none().with_areas([area]);
                    let mut all = Vec::new();
                    trace.older_conflicts(&footprint, Some(place), &mut all, &|_| false);
                    found.extend(all.iter().take(MAX_EDGES).map(|&(_, older)| older));
                    return all.len() <= MAX_EDGES;
                }
            };
            found.push(place);
            if trace.writes_all_of(place, &area) {
                return true;
            }
        }
        false
    }

    /// Adds an entry that is not in the graph, or else those of its parts that are needed.
    fn adopt(&mut self, graph: &mut Graph<'_>, id: EntryId, need: Need) -> Adoption {
        if self.schedule.status(id).is_none() {
            return Adoption::Replaced;
        }
        let Some(demand) = self.demand(graph, need) else {
            return if self.adopt_whole(graph, id, need) {
                Adoption::Added
            } else {
                Adoption::Declined
            };
        };
        let mut left = Vec::new();
        let adoption = self.adopt_for(graph, id, need, &demand, &mut left);
        while let Some(part) = left.pop() {
            if self.schedule.is_pending(part) && self.schedule.trace.conflicts(part, &demand) {
                self.adopt_for(graph, part, need, &demand, &mut left);
            }
        }
        self.monitor.dispose(demand);
        adoption
    }

    fn adopt_whole(&mut self, graph: &mut Graph<'_>, id: EntryId, need: Need) -> bool {
        let may_run = self.schedule.is_pending(id) && self.schedule.stuck_behind(id).is_none();
        if may_run {
            graph.add(id, need);
        }
        may_run
    }

    /// If the entry splits for the demand, its parts go to `left`.
    fn adopt_for(
        &mut self,
        graph: &mut Graph<'_>,
        id: EntryId,
        need: Need,
        demand: &Footprint,
        left: &mut Vec<EntryId>,
    ) -> Adoption {
        let dependent = match need {
            Need::Entry(dependent) => Some(dependent),
            _ => graph.goal.and_then(|goal| goal.entry),
        };
        if self.schedule.stuck_behind(id).is_some()
            || dependent.is_some_and(|newer| !self.blocks(id, newer))
        {
            return Adoption::Declined;
        }
        if !matches!(need, Need::Goal) && self.drop_if_dead(id) {
            return Adoption::Replaced;
        }
        match self.split(id, demand) {
            Some(parts) => left.extend(self.schedule.successors(parts)),
            None if self.adopt_whole(graph, id, need) => return Adoption::Added,
            None => return Adoption::Declined,
        }
        Adoption::Replaced
    }

    pub(super) fn adopt_successors(&mut self, graph: &mut Graph<'_>, all: Successors, need: Need) {
        let demand = self.demand(graph, need);
        let is_needed = |&id: &EntryId| match &demand {
            Some(demand) => self.schedule.trace.conflicts(id, demand),
            None => matches!(need, Need::Flush),
        };
        for id in Vec::from_iter(self.schedule.successors(all).filter(is_needed)) {
            self.adopt(graph, id, need);
        }
        self.monitor.dispose(demand);
    }
}
