//! Taking a chain of passes through the cache a strip at a time.
//!
//! This only chooses demands. The ordinary rules cut each pass to them and keep the order right.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::force::Goal;
use super::scheduler::{Scheduler, Stop};
use crate::footprint::{Access, Footprint, Resource};
use crate::op::eval::Eval;
use crate::trace::EntryId;

/// No data is this long. A range that reaches here means "to the end", and has no last strip.
const ENDLESS: usize = isize::MAX as usize;

/// Some entries in a row, of which every long one can be split.
#[derive(Default)]
pub(super) struct Chain {
    passes: usize,
    /// The long ranges that those write.
    written: Vec<(Resource, RangeInclusive<usize>)>,
    /// The long entry that ends it, which needs all its cells at once.
    pub barrier: Option<EntryId>,
}

impl Chain {
    /// A demand for each strip, in order.
    pub fn strips(&self, len: usize) -> impl Iterator<Item = Footprint> {
        let mut ahead: Vec<_> = self.written.iter().collect();
        ahead.sort_unstable_by_key(|(_, cells)| Reverse(*cells.start()));
        let (mut here, mut first) = (Vec::<&(Resource, RangeInclusive<usize>)>::new(), 0);
        std::iter::from_fn(move || {
            here.retain(|(_, cells)| *cells.end() >= first);
            if here.is_empty() {
                first = ahead.last()?.1.start() / len * len;
            }
            let cells = first..first.saturating_add(len);
            here.extend(std::iter::from_fn(|| ahead.pop_if(|(_, own)| *own.start() < cells.end)));
            first = cells.end;
            Some(here.iter().fold(Footprint::none(), |strip, (resource, _)| {
                strip.writes(*resource, cells.clone())
            }))
        })
    }

    fn join_overlapping(&mut self) {
        self.written.sort_unstable_by_key(|(resource, cells)| (*resource, *cells.start()));
        self.written.dedup_by(|(resource, next), (same, kept)| {
            let overlaps = resource == same && next.start() <= kept.end();
            if overlaps {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            overlaps
        });
    }
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// Gives `run` each chain of two passes or more, oldest first. With a `len` of 0 there is none.
    pub fn for_each_chain(
        &mut self,
        len: usize,
        mut run: impl FnMut(&mut Self, &Chain) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if len == 0 || !self.call.rules.split {
            return Ok(());
        }
        self.drop_all_dead();
        let mut first = self.agenda.oldest_runnable();
        while first.is_some() {
            let chain = self.chain_from(first, len);
            if chain.passes > 1 {
                run(self, &chain)?;
            }
            // A batch may have taken the barrier along.
            first = chain.barrier.and_then(|barrier| match self.agenda.trace().get(barrier) {
                Some(_) => self.agenda.trace().after(Some(barrier)),
                None => self.agenda.oldest_runnable(),
            });
        }
        Ok(())
    }

    fn chain_from(&self, first: Option<EntryId>, len: usize) -> Chain {
        let (trace, mut chain) = (self.agenda.trace(), Chain::default());
        for key in std::iter::successors(first, |&key| trace.after(Some(key))) {
            let effect = trace.footprint(key);
            let is_long = |access: &&Access| access.last - access.first >= len;
            let long = || effect.accesses().iter().filter(is_long);
            if self.agenda.stuck_behind(key).is_some()
                || (long().next().is_none() && !effect.is_everything())
            {
                continue;
            }
            let bounded = || long().filter(|access| access.last < ENDLESS);
            let start = |start: Footprint, access: &Access| {
                start.writes(access.resource, access.first..=access.first)
            };
            let parts = self
                .agenda
                .unclaimed(key)
                .map(|op| op.split(&bounded().take(1).fold(Footprint::none(), start)));
            if parts.is_none_or(|parts| parts.len() < 2) {
                chain.barrier = Some(key);
                break;
            }
            chain.passes += 1;
            let written = bounded().filter(|access| access.kind.is_write());
            chain
                .written
                .extend(written.map(|access| (access.resource, access.first..=access.last)));
        }
        chain.join_overlapping();
        chain
    }

    /// Runs what the entries before `barrier` do to one strip.
    pub fn run_strip(&mut self, strip: &Footprint, barrier: Option<EntryId>) -> Result<(), Stop> {
        match self.reach(&Goal::access_before(barrier, strip)) {
            Err(stop @ Stop::Forbidden(_)) => Err(stop),
            // A failure stays in the agenda, to be reported with the others.
            _ => Ok(()),
        }
    }

    pub fn flush_in_strips(&mut self, len: usize) -> Result<(), Stop> {
        self.for_each_chain(len, |this, chain| {
            chain.strips(len).try_for_each(|strip| this.run_strip(&strip, chain.barrier))
        })?;
        self.flush()
    }
}
