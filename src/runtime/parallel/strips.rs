//! Giving strips to threads. All the passes over one strip run on one thread, whose cache has it.

use std::collections::HashSet;

use super::plan::{Errand, Ready};
use crate::footprint::Footprint;
use crate::op::eval::Eval;
use crate::runtime::scheduler::{Scheduler, Stop};
use crate::share::Share;
use crate::trace::EntryId;

/// How many strips each thread gets in one wave. More wake the pool less often, and even out the
/// load, but keep more parts pending at once.
const STRIPS_PER_THREAD: usize = 16;

/// Each entry of an errand is checked against those before it. The calling thread runs the rest.
const MAX_ERRAND_LEN: usize = 128;

impl<Op> Scheduler<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    pub(super) fn par_run_strips(&mut self, len: usize) -> Result<(), Stop> {
        self.for_each_chain(len, |this, chain| {
            let mut strips = chain.strips(len).peekable();
            while strips.peek().is_some() {
                let group: Vec<_> =
                    strips.by_ref().take(STRIPS_PER_THREAD * this.call.threads).collect();
                let mut planned = HashSet::new();
                let errands =
                    group.iter().map(|strip| this.plan_strip(strip, chain.barrier, &mut planned));
                let wave = errands.filter(|errand| !errand.is_empty()).collect();
                this.run_wave(wave);
                // What is left needs a neighbouring strip, or the whole state.
                group.iter().try_for_each(|strip| this.run_strip(strip, chain.barrier))?;
            }
            Ok(())
        })
    }

    /// The entries on a strip that depend on nothing but each other, oldest first.
    fn plan_strip(
        &mut self,
        strip: &Footprint,
        barrier: Option<EntryId>,
        planned: &mut HashSet<EntryId>,
    ) -> Errand {
        let (mut errand, mut own, mut found) = (Errand::new(), HashSet::new(), Vec::new());
        let barrier = barrier.filter(|&key| self.agenda.trace().get(key).is_some());
        self.agenda.trace().older_conflicts(strip, barrier, &mut found, &|_| false);
        let mut candidates: Vec<EntryId> = found.iter().map(|&(_, key)| key).collect();
        while let Some(key) = candidates.pop().filter(|_| errand.len() < MAX_ERRAND_LEN) {
            if planned.contains(&key)
                || self.permit(key).is_err()
                || self.drop_if_dead(key)
                || self.batch_with_company(self.agenda.op(key)).is_some()
            {
                continue;
            }
            if let Some(parts) = self.split_entry(key, strip) {
                let parts = self.agenda.successors(parts);
                candidates.extend(parts.filter(|&part| self.agenda.trace().conflicts(part, strip)));
                continue;
            }
            let (trace, is_foreign) = (self.agenda.trace(), |older| !own.contains(&older));
            if trace
                .older_conflicts(&trace.footprint(key), Some(key), &mut found, &is_foreign)
                .is_none()
            {
                own.insert(key);
                planned.insert(key);
                errand.push(Ready { key, demand: Some(strip.clone()) });
            }
        }
        errand
    }
}
