//! Choosing a wave: entries that no older entry conflicts with.
//!
//! Such entries do not conflict with each other either. Footprints alone decide, since two
//! operations that commute may still touch the same memory.

use std::collections::{HashSet, VecDeque};
use std::iter;

use smallvec::SmallVec;

use crate::footprint::{Area, Footprint};
use crate::op::eval::Eval;
use crate::runtime::force::Goal;
use crate::runtime::scheduler::{Scheduler, blocks};
use crate::trace::EntryId;

/// How many entries are looked at for one wave. More would find independent work further off
/// and wake the pool less often, but waste more when there is none.
const WINDOW: usize = 2048;

/// Once a window's worth of dependencies has been followed, each entry still has this many of its
/// own followed. A long chain on one cell would otherwise hide a join behind it.
const MIN_FOLLOWED: usize = 4;

/// A wave with fewer operations than this for each thread is cut finer, to even out the load.
const PARTS_PER_THREAD: usize = 4;

pub(super) struct Ready {
    pub key: EntryId,
    pub demand: Option<Footprint>,
}

/// Entries for one thread to run in order. Each conflicts with no older entry but those before it here.
pub(super) type Errand = SmallVec<[Ready; 1]>;

impl<Op: Eval> Scheduler<'_, Op> {
    /// The next wave on the way to `goal`, or to an empty agenda, oldest first.
    pub(super) fn plan_wave(&mut self, goal: Option<&Goal<'_, Op>>, most: usize) -> Vec<Ready> {
        let mut candidates = self.first_candidates(goal);
        let (mut wave, mut seen, mut room) = (Vec::new(), HashSet::new(), WINDOW);
        while let Some(Ready { key, demand }) = candidates.pop_front() {
            if seen.len() >= WINDOW || wave.len() >= most {
                break;
            }
            if !self.agenda.is_pending(key) || self.permit(key).is_err() || !seen.insert(key) {
                continue;
            }
            // One round trip for a batch beats one for each of its operations, on any number of threads.
            if self.drop_if_unwanted(key) || self.batch_with_company(self.agenda.op(key)).is_some()
            {
                continue;
            }
            if let Some(demand) = &demand
                && let Some(parts) = self.split_entry(key, demand)
            {
                let parts = self.agenda.successors(parts);
                for key in parts.filter(|&key| self.agenda.trace().conflicts(key, demand)) {
                    candidates.push_front(Ready { key, demand: Some(demand.clone()) });
                }
                continue;
            }
            let limit = if goal.is_some() { room.max(MIN_FOLLOWED) } else { 1 };
            let footprint = self.agenda.trace().footprint(key);
            let conflicts = self.agenda.trace().some_older_conflicts(&footprint, key, limit);
            if conflicts.is_empty() {
                wave.push(Ready { key, demand });
            }
            room = room.saturating_sub(conflicts.len());
            for older in
                conflicts.into_iter().filter(|older| goal.is_some() && !seen.contains(older))
            {
                if blocks(self.agenda, older, Some(self.agenda.op(key)))
                    && !self.drop_if_dead(older)
                {
                    candidates.push_back(Ready { key: older, demand: Some(footprint.clone()) });
                }
            }
        }
        self.cut_finer(&mut wave, PARTS_PER_THREAD * self.call.threads);
        wave.sort_by_key(|ready| self.agenda.trace().age(ready.key));
        wave
    }

    fn first_candidates(&mut self, goal: Option<&Goal<'_, Op>>) -> VecDeque<Ready> {
        let Some(goal) = goal else {
            let oldest = self.agenda.oldest_runnable();
            let keys = iter::successors(oldest, |&key| self.agenda.trace().after(Some(key)));
            return keys.take(WINDOW).map(|key| Ready { key, demand: None }).collect();
        };
        self.with_stacks(|this, stacks| {
            // If the goal depends on a failure, the serial path will say so.
            let _ = this.open(goal, stacks);
            let demand = this.call.rules.ordering(goal.footprint);
            let keys = stacks.blockers.iter().rev().take(WINDOW);
            keys.map(|&key| Ready { key, demand: Some(demand.clone()) }).collect()
        })
    }

    /// Asks operations to split in half until the wave has `wanted` of them.
    fn cut_finer(&mut self, wave: &mut Vec<Ready>, wanted: usize) {
        let mut queue = VecDeque::from(std::mem::take(wave));
        for _ in 0..2 * wanted {
            let Some(ready) =
                (wave.len() + queue.len() < wanted).then(|| queue.pop_front()).flatten()
            else {
                break;
            };
            let half = first_half(&self.agenda.trace().footprint(ready.key));
            let Some(parts) = self.split_entry(ready.key, &half) else {
                wave.push(ready);
                continue;
            };
            let parts: Vec<EntryId> = self.agenda.successors(parts).collect();
            for key in parts.into_iter().rev() {
                let conflicts = |demand| self.agenda.trace().conflicts(key, demand);
                if ready.demand.as_ref().is_none_or(conflicts)
                    && self.agenda.trace().is_unhindered(key)
                {
                    queue.push_back(Ready { key, demand: ready.demand.clone() });
                }
            }
        }
        wave.extend(queue);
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
