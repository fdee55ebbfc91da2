//! Running entries in program order: all of them, or enough to get back within the limits.

use super::scheduler::{Scheduler, Stop};
use crate::op::eval::Eval;
use crate::op::limits::{Evict, Limits};

/// The most operations that a parallel flush runs serially between looks at the clock. Dear
/// operations that follow cheap ones go unnoticed for up to this many.
pub(super) const STRETCH: usize = 256;

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs everything that does not depend on a failure.
    pub fn flush(&mut self) -> Result<(), Stop> {
        self.drop_all_dead();
        self.run_in_order(&mut || true);
        while self.run_oldest()? {}
        self.agenda.forget_due();
        if self.agenda.has_failures() { Err(Stop::Failures) } else { Ok(()) }
    }

    pub fn drop_all_dead(&mut self) {
        if let Some(unswept) = self.agenda.begin_sweep() {
            self.drop_dead_among(unswept);
        }
    }

    /// Runs entries for as long as none fails and `go_on`, asked after each [`STRETCH`], holds.
    /// The oldest depends on nothing, so this needs no index, but stopping early costs a new one.
    /// It does nothing if any entry may be dead or stuck.
    #[inline(never)]
    pub fn run_in_order(&mut self, go_on: &mut dyn FnMut() -> bool) {
        if self.agenda.has_failures() || self.agenda.may_have_dead_work() || self.is_guarded() {
            return;
        }
        // A batch needs the index.
        if self.agenda.rosters.is_empty() {
            self.agenda.suspend_index();
        }
        for count in 1_usize.. {
            let Some(key) = self.agenda.trace().after(None) else { break };
            if self.drop_if_unwanted(key) {
                continue;
            }
            let has_failed = match self.batch_with_company(self.agenda.op(key)) {
                Some(batch) => {
                    self.run_batch(batch, key);
                    self.agenda.has_failures()
                }
                None => {
                    self.run_entry(key, &self.effect_of(key), None, false).is_some()
                        && self.agenda.has_failures()
                }
            };
            if has_failed || (count % STRETCH == 0 && !go_on()) {
                break;
            }
        }
        self.agenda.restore_index(Op::effect);
    }

    /// Runs the oldest entry that is not known to be stuck, or finds that it is; `false` if there
    /// is none. Only a guard stops this.
    pub fn run_oldest(&mut self) -> Result<bool, Stop> {
        let Some(key) = self.agenda.oldest_runnable() else { return Ok(false) };
        if !self.drop_if_unwanted(key) {
            self.permit(key)?;
            // A failure stays in the agenda, to be reported with the others.
            let _ = self.force(key);
        }
        Ok(true)
    }

    /// Runs entries until the agenda is within `limits`, or all that are left are stuck. A failure
    /// has nothing to do with the call that filled the agenda, so it waits to be reported.
    pub fn evict(&mut self, limits: Limits) -> Result<(), Stop> {
        self.call.is_evicting = true;
        while limits.are_exceeded_by(self.agenda) {
            let newest = self.agenda.trace().before(None).filter(|&key| {
                limits.evict == Evict::Newest && self.agenda.stuck_behind(key).is_none()
            });
            let Some(key) = newest.or_else(|| self.agenda.oldest_runnable()) else { break };
            if !self.drop_if_dead(key) {
                self.permit(key)?;
                let _ = self.force_with_due(key);
            }
        }
        Ok(())
    }
}
