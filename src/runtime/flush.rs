//! Running entries in program order: all of them, or enough to get back within the limits.

use std::panic::{self, AssertUnwindSafe};

use super::context::Eval;
use super::limits::{Evict, Limits};
use super::scheduler::{Env, Scheduler};
use crate::error::Error;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::Key;

/// The most operations that a parallel flush runs serially between looks at the clock. Dear
/// operations that follow cheap ones go unnoticed for up to this many.
pub(super) const STRETCH: usize = 256;

impl<Op: Eval> Scheduler<Op> {
    /// Runs everything that does not depend on a failure.
    pub(super) fn flush(&mut self, env: &mut Env<'_, Op>) -> Result<(), Error<Op::Error>> {
        self.drop_all_dead(env.monitor);
        self.run_in_order(env, &mut || true);
        while self.run_oldest(env)? {}
        self.due.clear();
        if self.stuck.is_empty() { Ok(()) } else { self.report() }
    }

    /// Runs entries for as long as none fails and `go_on`, asked after each [`STRETCH`], holds.
    /// The oldest depends on nothing, so this needs no index, but stopping early costs a new one.
    /// It does nothing if any entry may be dead or stuck.
    #[inline(never)]
    pub(super) fn run_in_order(&mut self, env: &mut Env<'_, Op>, go_on: &mut dyn FnMut() -> bool) {
        if !self.stuck.is_empty() || self.contested || env.guarded {
            return;
        }
        self.trace.suspend_index();
        let ending = panic::catch_unwind(AssertUnwindSafe(|| {
            for count in 1_usize.. {
                let Some(key) = self.trace.after(None).filter(|_| self.failed == 0) else { break };
                self.run_entry(key, None, false, env);
                if count % STRETCH == 0 && !go_on() {
                    break;
                }
            }
        }));
        self.restore_index();
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload));
    }

    /// For whatever finds, in the middle of [`run_in_order`](Self::run_in_order), that it needs the index.
    pub(super) fn restore_index(&mut self) {
        let rules = self.rules;
        let effect = |op: &Op| rules.ordering(&op.effect()).clone();
        self.trace.restore_index(|task| task.op.as_ref().map_or_else(Footprint::none, effect));
    }

    /// The oldest entry that is not known to be stuck.
    #[inline]
    pub(super) fn oldest_runnable(&mut self) -> Option<Key> {
        loop {
            let key = self.trace.after(self.stuck_through)?;
            if self.stuck.is_empty() || !self.stuck.contains_key(&key) {
                return Some(key);
            }
            self.stuck_through = Some(key);
        }
    }

    /// Runs that entry or finds that it is stuck; `false` if there is none. Only a guard makes
    /// this an error.
    #[inline]
    pub(super) fn run_oldest(&mut self, env: &mut Env<'_, Op>) -> Result<bool, Error<Op::Error>> {
        let Some(key) = self.oldest_runnable() else { return Ok(false) };
        self.refuse_if_guarded(key, env)?;
        if self.stuck.is_empty() {
            self.run_entry(key, None, false, env);
        } else {
            // The failure stays in the trace, to be reported with the others.
            let _ = self.force_alone(key, env);
        }
        Ok(true)
    }

    #[inline]
    pub(super) fn exceeds(&self, limits: Limits) -> bool {
        self.trace.len() > limits.entries || self.bytes > limits.bytes
    }

    /// Runs entries until the trace is within `limits`, or all that are left are stuck. A failure
    /// has nothing to do with the call that filled the trace, so it waits to be reported.
    #[inline(never)]
    pub(super) fn evict(
        &mut self,
        limits: Limits,
        env: &mut Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        env.reason = Event::Evicted;
        while self.exceeds(limits) {
            let newest = self.trace.before(None).filter(|key| !self.stuck.contains_key(key));
            let Some(key) =
                newest.filter(|_| limits.evict == Evict::Newest).or_else(|| self.oldest_runnable())
            else {
                break;
            };
            if !self.drop_if_dead(key, env.monitor) {
                self.refuse_if_guarded(key, env)?;
                let _ = self.force_alone(key, env);
                let _ = self.run_due(env);
            }
        }
        Ok(())
    }
}
