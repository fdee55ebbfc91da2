//! Cutting one wide entry into several, when threads would otherwise have nothing to do.

use std::collections::VecDeque;

use super::graph::Graph;
use crate::footprint::{Area, Footprint};
use crate::schedule::scheduler::Scheduler;
use crate::trace::EntryId;

/// More parts than threads even out the load.
const PARTS_PER_THREAD: usize = 4;

impl Scheduler<'_> {
    /// Asks a ready entry to split in half, and then its parts. Says whether it did.
    pub(super) fn cut_finer(&mut self, graph: &mut Graph<'_>, id: EntryId) -> bool {
        let halve =
            |this: &mut Self, id| this.split(id, &first_half(&this.schedule.trace.footprint(id)));
        let Some(halves) = (!graph.node(id).is_cut).then(|| halve(self, id)).flatten() else {
            return false;
        };
        let need = graph.remove(id, false);
        let demand = self.demand(graph, need);
        let wanted = PARTS_PER_THREAD * self.call.threads;
        let mut whole = Vec::new();
        let mut queue = VecDeque::new();
        let mut parts = Some(halves);
        for tries_left in (0..2 * wanted).rev() {
            let is_needed = |&part: &EntryId| {
                demand.as_ref().is_none_or(|own| self.schedule.trace.conflicts(part, own))
            };
            queue.extend(
                parts.into_iter().flat_map(|all| self.schedule.successors(all)).filter(is_needed),
            );
            if tries_left == 0 || whole.len() + queue.len() >= wanted {
                break;
            }
            let Some(part) = queue.pop_front() else { break };
            parts = halve(self, part);
            whole.extend(parts.is_none().then_some(part));
        }
        for part in whole.into_iter().chain(queue) {
            graph.add(part, need);
            graph.node(part).is_cut = true;
        }
        self.monitor.dispose(demand);
        true
    }
}

/// The first half of each bounded range that `effect` writes.
fn first_half(effect: &Footprint) -> Footprint {
    let bounded = effect.areas().filter(|area| area.is_write() && area.rows.last < usize::MAX);
    Footprint::none().with_areas(bounded.map(|mut area: Area| {
        area.rows.last = area.rows.first.midpoint(area.rows.last);
        area
    }))
}
