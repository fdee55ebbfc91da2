//! The entries on one strip, for one thread to run in order.

use smallvec::SmallVec;

use super::graph::Ready;
use crate::footprint::Footprint;
use crate::schedule::scheduler::Scheduler;
use crate::trace::{EntryId, IdSet};

/// Each entry of a sequence is checked against those before it. The calling thread runs the rest.
const MAX_SEQUENCE_LEN: usize = 128;

/// Entries for one thread to run in order. Each conflicts with no older entry but those before it here.
pub(crate) type Sequence = SmallVec<[Ready; 1]>;

impl Scheduler<'_> {
    /// A sequence for each strip, so that all the passes over it run on the thread whose cache has it.
    pub fn plan_strips(&mut self, strips: &[Footprint], barrier: Option<EntryId>) -> Vec<Sequence> {
        let mut planned = IdSet::default();
        let sequences = strips.iter().map(|strip| self.plan_strip(strip, barrier, &mut planned));
        sequences.filter(|sequence| !sequence.is_empty()).collect()
    }

    /// The entries on a strip that depend on nothing but each other, oldest first.
    fn plan_strip(
        &mut self,
        strip: &Footprint,
        barrier: Option<EntryId>,
        planned: &mut IdSet,
    ) -> Sequence {
        let barrier = barrier.filter(|&id| self.schedule.status(id).is_some());
        let mut found = Vec::new();
        self.schedule.trace.older_conflicts(strip, barrier, &mut found, &|_| false);
        let mut candidates: Vec<EntryId> = found.iter().map(|&(_, id)| id).collect();
        let mut sequence = Sequence::new();
        let mut own = IdSet::default();
        while sequence.len() < MAX_SEQUENCE_LEN
            && let Some(id) = candidates.pop()
        {
            if planned.contains(&id)
                || self.permit(id).is_err()
                || self.drop_if_dead(id)
                || self.schedule.batch_with_company(id).is_some()
            {
                continue;
            }
            if let Some(parts) = self.split(id, strip) {
                let parts = self.schedule.successors(parts);
                candidates.extend(parts.filter(|&part| self.schedule.trace.conflicts(part, strip)));
                continue;
            }
            let trace = &self.schedule.trace;
            let is_foreign = |older| !own.contains(&older);
            if trace
                .older_conflicts(&trace.footprint(id), Some(id), &mut found, &is_foreign)
                .is_none()
            {
                own.insert(id);
                planned.insert(id);
                sequence.push(Ready { id, demand: Some(strip.clone()) });
            }
        }
        sequence
    }
}
