//! Choosing a wave: entries that no older entry conflicts with.
//!
//! Such entries do not conflict with each other either. Footprints alone decide, since two
//! operations that commute may still touch the same memory.

use std::collections::{HashSet, VecDeque};
use std::iter;

use crate::footprint::{Access, Footprint};
use crate::monitor::Monitor;
use crate::runtime::context::Eval;
use crate::runtime::force::Goal;
use crate::runtime::scheduler::Scheduler;
use crate::trace::Key;

/// How many entries are looked at for one wave. More would find independent work further off
/// and wake the pool less often, but waste more when there is none.
const WINDOW: usize = 2048;

/// A wave with fewer operations than this for each thread is cut finer, to even out the load.
const PARTS_PER_THREAD: usize = 4;

pub(super) struct Ready {
    pub key: Key,
    pub demand: Option<Footprint>,
}

impl<Op: Eval> Scheduler<Op> {
    /// The next wave on the way to `goal`, or to an empty trace, oldest first.
    pub(super) fn plan_wave(
        &mut self,
        goal: Option<&Goal<'_, Op>>,
        threads: usize,
        monitor: &mut Monitor,
    ) -> Vec<Ready> {
        let mut candidates = self.first_candidates(goal, monitor);
        let mut seen: HashSet<Key> = HashSet::new();
        let (mut wave, mut found) = (Vec::new(), Vec::new());
        while let Some(Ready { key, demand }) = candidates.pop_front() {
            if seen.len() >= WINDOW {
                break;
            }
            if self.trace.get(key).is_none() || self.stuck.contains_key(&key) || !seen.insert(key) {
                continue;
            }
            if let Some(demand) = &demand
                && self.split_entry(key, demand, monitor)
            {
                for &key in self.successors.iter().filter(|&&key| self.trace.conflicts(key, demand))
                {
                    candidates.push_front(Ready { key, demand: Some(demand.clone()) });
                }
                continue;
            }
            let effect = self.trace.footprint(key);
            match self.trace.older_conflicts(&effect, Some(key), &mut found, |_| true) {
                None => wave.push(Ready { key, demand }),
                Some(older)
                    if goal.is_some() && self.blocks(older, self.trace[key].op.as_ref()) =>
                {
                    if !seen.contains(&older) && !self.drop_if_dead(older, monitor) {
                        candidates.push_back(Ready { key: older, demand: Some(effect) });
                    }
                }
                Some(_) => {}
            }
        }
        self.cut_finer(&mut wave, PARTS_PER_THREAD * threads, monitor);
        wave.sort_by_key(|ready| self.trace.age(ready.key));
        wave
    }

    fn first_candidates(
        &mut self,
        goal: Option<&Goal<'_, Op>>,
        monitor: &mut Monitor,
    ) -> VecDeque<Ready> {
        let Some(goal) = goal else {
            let keys = iter::successors(self.oldest_runnable(), |&key| self.trace.after(Some(key)));
            return keys.take(WINDOW).map(|key| Ready { key, demand: None }).collect();
        };
        self.with_stacks(|this, stacks| {
            // If the goal depends on a failure, the serial path will say so.
            let _ = this.open(goal, stacks, monitor);
            let demand = this.rules.ordering(goal.footprint);
            stacks
                .blockers
                .iter()
                .rev()
                .take(WINDOW)
                .map(|&key| Ready { key, demand: Some(demand.clone()) })
                .collect()
        })
    }

    /// Asks operations to split in half until the wave has `wanted` of them.
    fn cut_finer(&mut self, wave: &mut Vec<Ready>, wanted: usize, monitor: &mut Monitor) {
        let mut queue = VecDeque::from(std::mem::take(wave));
        let mut found = Vec::new();
        for _ in 0..2 * wanted {
            let Some(ready) =
                (wave.len() + queue.len() < wanted).then(|| queue.pop_front()).flatten()
            else {
                break;
            };
            if !self.split_entry(ready.key, &first_half(&self.trace.footprint(ready.key)), monitor)
            {
                wave.push(ready);
                continue;
            }
            for &key in self.successors.iter().rev() {
                let needed =
                    ready.demand.as_ref().is_none_or(|demand| self.trace.conflicts(key, demand));
                let older = self.trace.older_conflicts(
                    &self.trace.footprint(key),
                    Some(key),
                    &mut found,
                    |_| true,
                );
                if needed && older.is_none() {
                    queue.push_back(Ready { key, demand: ready.demand.clone() });
                }
            }
        }
        wave.extend(queue);
    }
}

/// The first half of each bounded range that `effect` writes.
fn first_half(effect: &Footprint) -> Footprint {
    let bounded = effect
        .accesses()
        .iter()
        .filter(|access| access.kind.is_write() && access.last < usize::MAX);
    Footprint::from_accesses(
        bounded.map(|access| Access { last: access.first.midpoint(access.last), ..*access }),
    )
}
