//! Taking a chain of passes through the cache a strip at a time.
//!
//! This only chooses demands. The ordinary rules cut each pass to them and keep the order right.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::scheduler::Scheduler;
use crate::footprint::{Access, Footprint, Resource};
use crate::shared_sort;
use crate::trace::EntryId;

/// No data is this long. A range that reaches here means "to the end", and has no last strip.
const ENDLESS: usize = isize::MAX as usize;

type Written = (Resource, RangeInclusive<usize>);

/// Some entries in a row, of which every long one can be split.
#[derive(Default)]
pub(crate) struct Chain {
    strip_len: usize,
    passes: usize,
    /// The long ranges that those write and no strip has reached yet, the nearest last.
    ahead: Vec<Written>,
    /// Those that the latest strip lay in.
    here: Vec<Written>,
    next_cell: usize,
    /// The long entry that ends it, which needs all its cells at once.
    pub barrier: Option<EntryId>,
}

impl Chain {
    /// The demand of the next strip.
    pub fn next_strip(&mut self) -> Option<Footprint> {
        self.here.retain(|(_, cells)| *cells.end() >= self.next_cell);
        if self.here.is_empty() {
            self.next_cell = self.ahead.last()?.1.start() / self.strip_len * self.strip_len;
        }
        let cells = self.next_cell..self.next_cell.saturating_add(self.strip_len);
        while let Some(reached) = self.ahead.pop_if(|(_, own)| *own.start() < cells.end) {
            self.here.push(reached);
        }
        self.next_cell = cells.end;
        let add =
            |strip: Footprint, (resource, _): &Written| strip.writes(*resource, cells.clone());
        Some(self.here.iter().fold(Footprint::none(), add))
    }

    fn join_overlapping(&mut self) {
        shared_sort::sort_by_key(&mut self.ahead, |(resource, cells)| (*resource, *cells.start()));
        self.ahead.dedup_by(|(resource, next), (same, kept)| {
            let overlaps = resource == same && next.start() <= kept.end();
            if overlaps {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            overlaps
        });
        shared_sort::sort_by_key(&mut self.ahead, |(_, cells)| Reverse(*cells.start()));
    }
}

impl Scheduler<'_> {
    /// The oldest chain of two passes or more. With a `strip_len` of 0 there is none.
    pub fn first_chain(&mut self, strip_len: usize) -> Option<Chain> {
        if strip_len == 0 || !self.schedule.rules.split {
            return None;
        }
        self.drop_all_dead();
        let chain = self.chain_after(None, strip_len);
        if chain.passes > 1 { Some(chain) } else { self.next_chain(chain) }
    }

    /// The next such chain, once the strips of this one have run.
    pub fn next_chain(&mut self, mut chain: Chain) -> Option<Chain> {
        loop {
            chain = self.chain_after(Some(chain.barrier?), chain.strip_len);
            if chain.passes > 1 {
                return Some(chain);
            }
        }
    }

    fn chain_after(&mut self, barrier: Option<EntryId>, strip_len: usize) -> Chain {
        // A batch may have taken the barrier along.
        let first = match barrier.and_then(|id| self.schedule.status(id)) {
            Some(_) => self.schedule.trace.after(barrier),
            None => self.schedule.oldest_runnable(),
        };
        let trace = &self.schedule.trace;
        let mut chain = Chain { strip_len, ..Chain::default() };
        for id in std::iter::successors(first, |&id| trace.after(Some(id))) {
            let effect = trace.footprint(id);
            let is_long = |access: &&Access| access.last - access.first >= strip_len;
            let long = effect.accesses().iter().filter(is_long);
            let is_short = long.clone().next().is_none() && !effect.is_everything();
            if is_short || self.schedule.stuck_behind(id).is_some() {
                continue;
            }
            let bounded = long.filter(|access| access.last < ENDLESS);
            let first_cell = match bounded.clone().next() {
                Some(first) => Footprint::none().writes(first.resource, first.first..=first.first),
                None => Footprint::none(),
            };
            if !self.is_unclaimed(id) || !self.ops.can_split(id, &first_cell) {
                chain.barrier = Some(id);
                break;
            }
            chain.passes += 1;
            let written = bounded.filter(|access| access.kind.is_write());
            chain.ahead.extend(written.map(|access| (access.resource, access.first..=access.last)));
        }
        chain.join_overlapping();
        chain
    }
}
