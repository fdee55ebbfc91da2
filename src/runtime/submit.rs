//! Adding an operation to the trace, or merging it into one that is there.

use std::panic::{self, AssertUnwindSafe};

use super::context::Eval;
use super::scheduler::{Env, Scheduler};
use crate::error::{Cause, Error, Failure, panic_message};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::reified::Merge;
use crate::trace::{Key, Nearest};

/// How many conflicting entries that `commute` excuses a merge may move past. Entries whose
/// footprints do not conflict are free. Every submission on a cell full of commuting
/// operations pays for this many calls.
const MAX_EXCUSED: usize = 16;

impl<Op: Eval> Scheduler<Op> {
    /// Delays an operation that is not strict.
    #[inline]
    pub(super) fn enqueue(
        &mut self,
        mut op: Op,
        env: &mut Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        let (effect, issued_at) = (op.effect(), env.forced_at);
        env.monitor.note(Event::Submitted, || op.name(), issued_at);
        while self.rules.delay && self.rules.footprints {
            let nearest = self.nearest_blocker(Some(&op), &effect, None);
            if let Nearest::Entry(older) = nearest {
                let name = op.name();
                match self.offer(older, op) {
                    Merge::Separate(declined) => op = declined,
                    Merge::Absorbed => {
                        env.monitor.note(Event::Merged, || name, issued_at);
                        return self.after_merge(older, env);
                    }
                }
            }
            if !self.drop_hidden(nearest, &effect, env.monitor) {
                break;
            }
        }
        self.latest = Some(self.insert(None, op, &effect, issued_at, env.monitor));
        Ok(())
    }

    /// Delays an operation whose result is wanted, which therefore cannot merge.
    pub(super) fn enqueue_apart(&mut self, op: Op, env: &mut Env<'_, Op>) -> Key {
        let effect = op.effect();
        env.monitor.note(Event::Submitted, || op.name(), env.forced_at);
        while effect.has_overwrite()
            && self.drop_hidden(
                self.nearest_blocker(Some(&op), &effect, None),
                &effect,
                env.monitor,
            )
        {}
        let key = self.insert(None, op, &effect, env.forced_at, env.monitor);
        self.latest = Some(key);
        key
    }

    /// Lets `amend` do to the nearest conflicting entry what a merge would.
    #[inline]
    pub(super) fn amend(
        &mut self,
        effect: &Footprint,
        amend: impl FnOnce(&mut Op) -> bool,
        env: &mut Env<'_, Op>,
    ) -> Result<bool, Error<Op::Error>> {
        let Nearest::Entry(older) = self.trace.nearest_conflict(effect, None) else {
            return Ok(false);
        };
        let mut name = "";
        let amended = self.edit(older, (), |op, ()| {
            name = op.name();
            if amend(op) { Merge::Absorbed } else { Merge::Separate(()) }
        });
        if amended != Merge::Absorbed {
            return Ok(false);
        }
        env.monitor.note(Event::Submitted, || name, env.forced_at);
        env.monitor.note(Event::Merged, || name, env.forced_at);
        self.after_merge(older, env).map(|()| true)
    }

    /// The nearest entry before `place` that `op` does not commute with.
    #[inline(always)]
    fn nearest_blocker(
        &self,
        op: Option<&Op>,
        effect: &Footprint,
        mut place: Option<Key>,
    ) -> Nearest {
        for _ in 0..=MAX_EXCUSED {
            match self.trace.nearest_conflict(effect, place) {
                Nearest::Entry(key) if !self.blocks(key, op) => place = Some(key),
                nearest => return nearest,
            }
        }
        Nearest::Unknown
    }

    /// Drops `nearest` if an incoming operation makes it dead, and says whether it did.
    #[inline(always)]
    fn drop_hidden(
        &mut self,
        nearest: Nearest,
        incoming: &Footprint,
        monitor: &mut Monitor,
    ) -> bool {
        if nearest == Nearest::Nothing || !incoming.has_overwrite() {
            return false;
        }
        match nearest {
            Nearest::Entry(key) if self.is_hidden_by(key, incoming) => {
                self.skip(key, Event::Dropped, monitor);
                true
            }
            _ => {
                self.contested = true;
                false
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, older: Key, newer: Op) -> Merge<Op> {
        self.edit(older, newer, Op::merge)
    }

    /// Applies a merge to an entry, if it may take one.
    #[inline(always)]
    fn edit<T>(
        &mut self,
        key: Key,
        newer: T,
        merge: impl FnOnce(&mut Op, T) -> Merge<T>,
    ) -> Merge<T> {
        let may_merge = self.rules.merge;
        let Some(older) = self.unclaimed(key).filter(|_| may_merge) else {
            return Merge::Separate(newer);
        };
        let before = older.heap_bytes();
        let merged = merge(older, newer);
        let after = older.heap_bytes();
        self.bytes = self.bytes.saturating_sub(before).saturating_add(after);
        merged
    }

    /// Refiles an entry that has absorbed another, merges it further back, and runs it if it
    /// has turned strict.
    #[inline]
    fn after_merge(&mut self, mut key: Key, env: &mut Env<'_, Op>) -> Result<(), Error<Op::Error>> {
        self.latest = None;
        loop {
            let op = self.trace[key].op.as_ref().expect("the entry has just merged");
            let (effect, is_strict) = (op.effect(), op.is_strict());
            let nearest = self.nearest_blocker(Some(op), &effect, Some(key));
            self.trace.refile(key, &effect);
            self.contested |= nearest != Nearest::Nothing && effect.has_overwrite();
            match nearest {
                Nearest::Entry(older) if self.merge_entries(older, key, env) => key = older,
                _ if is_strict => return self.force_entry(key, env),
                _ => return Ok(()),
            }
        }
    }

    fn merge_entries(&mut self, older: Key, newer: Key, env: &mut Env<'_, Op>) -> bool {
        let op = self.take_op(newer);
        let (name, issued_at) = (op.name(), self.trace[newer].issued_at);
        match panic::catch_unwind(AssertUnwindSafe(|| self.offer(older, op))) {
            Ok(Merge::Separate(op)) => {
                self.bytes = self.bytes.saturating_add(op.heap_bytes());
                self.trace[newer].op = Some(op);
                false
            }
            Ok(Merge::Absorbed) => {
                self.unlink(newer);
                env.monitor.note(Event::Merged, || name, issued_at);
                true
            }
            // An operation that was already accepted is gone, so it counts as failed.
            Err(payload) => {
                let cause = Cause::Panic(panic_message(&*payload));
                let failure = Failure::new(
                    name,
                    &self.trace.footprint(newer),
                    issued_at,
                    env.forced_at,
                    cause,
                );
                self.mark_failed(newer, failure.footprint(), failure.clone().into());
                panic::resume_unwind(payload)
            }
        }
    }
}
