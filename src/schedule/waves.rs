//! Choosing a wave: entries that can be out at once, each on its own thread.
//!
//! No older entry conflicts with them, so they do not conflict with each other either. Footprints
//! alone decide, since two operations that commute may still touch the same memory.

use std::collections::VecDeque;
use std::{iter, mem};

use smallvec::{SmallVec, smallvec};

use super::scheduler::Scheduler;
use super::search::{Goal, Search};
use crate::footprint::{Area, Footprint};
use crate::shared_sort;
use crate::trace::{EntryId, IdSet};

/// How many entries are looked at for one wave. More would find independent work further off
/// and wake the pool less often, but waste more when there is none.
const WINDOW: usize = 2048;

/// Once a window's worth of dependencies has been followed, each entry still has this many of its
/// own followed. A long chain on one cell would otherwise hide a join behind it.
const MIN_FOLLOWED: usize = 4;

/// A wave with fewer operations than this for each thread is cut finer, to even out the load.
const PARTS_PER_THREAD: usize = 4;

/// Each entry of a sequence is checked against those before it. The calling thread runs the rest.
const MAX_SEQUENCE_LEN: usize = 128;

pub(crate) struct Ready {
    pub id: EntryId,
    pub demand: Option<Footprint>,
}

/// Entries for one thread to run in order. Each conflicts with no older entry but those before it here.
pub(crate) type Sequence = SmallVec<[Ready; 1]>;

impl Scheduler<'_> {
    /// Up to about `most` entries on the way to `goal`, or to an empty schedule, oldest first.
    pub fn plan_wave(
        &mut self,
        search: &mut Search,
        goal: Option<&Goal<'_>>,
        most: usize,
    ) -> Vec<Sequence> {
        let mut candidates = self.first_candidates(search, goal);
        let mut wave = Vec::new();
        let mut seen = IdSet::default();
        let mut room = WINDOW;
        while seen.len() < WINDOW
            && wave.len() < most
            && let Some(Ready { id, demand }) = candidates.pop_front()
        {
            if !self.schedule.is_pending(id) || self.permit(id).is_err() || !seen.insert(id) {
                continue;
            }
            // One round trip for a batch beats one for each of its operations, on any number of threads.
            if self.drop_if_unwanted(id) || self.schedule.batch_with_company(id).is_some() {
                continue;
            }
            if let Some(demand) = &demand
                && let Some(parts) = self.split(id, demand)
            {
                let parts = self.schedule.successors(parts);
                for id in parts.filter(|&id| self.schedule.trace.conflicts(id, demand)) {
                    candidates.push_front(Ready { id, demand: Some(demand.clone()) });
                }
                continue;
            }
            let limit = if goal.is_some() { room.max(MIN_FOLLOWED) } else { 1 };
            let footprint = self.schedule.trace.footprint(id);
            let conflicts = self.schedule.trace.some_older_conflicts(&footprint, id, limit);
            if conflicts.is_empty() {
                wave.push(Ready { id, demand });
            }
            if goal.is_none() {
                continue;
            }
            room = room.saturating_sub(conflicts.len());
            for older in conflicts {
                if !seen.contains(&older) && self.blocks(older, id) && !self.drop_if_dead(older) {
                    candidates.push_back(Ready { id: older, demand: Some(footprint.clone()) });
                }
            }
        }
        self.cut_finer(&mut wave, PARTS_PER_THREAD * self.call.threads);
        shared_sort::sort_by_key(&mut wave, |ready| self.schedule.trace.age(ready.id));
        wave.into_iter().map(|ready| smallvec![ready]).collect()
    }

    fn first_candidates(
        &mut self,
        search: &mut Search,
        goal: Option<&Goal<'_>>,
    ) -> VecDeque<Ready> {
        let Some(goal) = goal else {
            let oldest = self.schedule.oldest_runnable();
            let ids = iter::successors(oldest, |&id| self.schedule.trace.after(Some(id)));
            return ids.take(WINDOW).map(|id| Ready { id, demand: None }).collect();
        };
        // If the goal depends on a failure, the serial path will say so.
        let _ = self.begin_search(search, goal);
        let demand = self.schedule.rules.ordering(goal.footprint);
        let ids = search.blockers.iter().rev().take(WINDOW);
        ids.map(|&id| Ready { id, demand: Some(demand.clone()) }).collect()
    }

    /// Asks operations to split in half until the wave has `wanted` of them.
    fn cut_finer(&mut self, wave: &mut Vec<Ready>, wanted: usize) {
        let mut queue = VecDeque::from(mem::take(wave));
        for _ in 0..2 * wanted {
            if wave.len() + queue.len() >= wanted {
                break;
            }
            let Some(ready) = queue.pop_front() else { break };
            let half = first_half(&self.schedule.trace.footprint(ready.id));
            let Some(parts) = self.split(ready.id, &half) else {
                wave.push(ready);
                continue;
            };
            let parts: Vec<EntryId> = self.schedule.successors(parts).collect();
            let trace = &self.schedule.trace;
            for id in parts.into_iter().rev() {
                let is_wanted =
                    ready.demand.as_ref().is_none_or(|demand| trace.conflicts(id, demand));
                if is_wanted && trace.is_unhindered(id) {
                    queue.push_back(Ready { id, demand: ready.demand.clone() });
                }
            }
        }
        wave.extend(queue);
    }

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

/// The first half of each bounded range that `effect` writes.
fn first_half(effect: &Footprint) -> Footprint {
    let bounded = effect.areas().filter(|area| area.is_write() && area.rows.last < usize::MAX);
    Footprint::none().with_areas(bounded.map(|mut area: Area| {
        area.rows.last = area.rows.first.midpoint(area.rows.last);
        area
    }))
}
