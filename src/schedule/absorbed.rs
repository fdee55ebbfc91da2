//! The calls that an entry stands for besides its own. If it fails, they are lost with it.

use std::collections::HashSet;
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::op::calls::{Calls, Line};

/// Past this many shared groups, an entry takes the oldest over. That bounds its size, at the
/// price that the group's other entries keep its lines but no longer count it.
const MAX_SHARED: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Merged,
    /// Dropped as dead, because this entry overwrites it.
    Dropped,
}

struct Group {
    calls: Calls,
    is_taken_over: AtomicBool,
}

impl Group {
    /// Adds its lines, and its count unless another entry has that.
    fn add_to(&self, calls: &mut Calls, is_counted_elsewhere: bool) {
        if is_counted_elsewhere { calls.add_lines(&self.calls) } else { calls.add(&self.calls) }
    }
}

#[derive(Clone, Default)]
pub(super) struct AbsorbedCalls {
    /// By fate.
    own: [Calls; 2],
    /// Groups that other entries stand for too, as each part of a split does. They keep their
    /// identity so that they count once when those entries come together again.
    shared: Vec<(Fate, Arc<Group>)>,
}

impl AbsorbedCalls {
    #[inline]
    pub fn push(&mut self, fate: Fate, line: Line) {
        self.own[fate as usize].push(line);
    }

    /// The same calls, once the entry that stood for them has itself been dropped.
    pub fn demote(&mut self) {
        let [merged, dropped] = &mut self.own;
        if merged.count() > 0 {
            dropped.add(&mem::take(merged));
        }
        for (fate, _) in &mut self.shared {
            *fate = Fate::Dropped;
        }
    }

    /// A copy for one of several entries that take over.
    pub fn share(&mut self) -> Self {
        for fate in [Fate::Merged, Fate::Dropped] {
            let calls = mem::take(&mut self.own[fate as usize]);
            if calls.count() > 0 {
                self.shared.push((fate, Arc::new(Group { calls, is_taken_over: false.into() })));
            }
        }
        self.clone()
    }

    pub fn add(&mut self, other: Self) {
        self.own.iter_mut().zip(&other.own).for_each(|(own, theirs)| own.add(theirs));
        for (fate, group) in other.shared {
            match self.shared.iter_mut().find(|(_, known)| Arc::ptr_eq(known, &group)) {
                Some((known, _)) if fate == Fate::Merged => *known = fate,
                Some(_) => {}
                None => self.shared.push((fate, group)),
            }
        }
    }

    /// Takes over the groups that no other entry has any more, and keeps the rest in bounds.
    pub fn tidy(&mut self) {
        let Self { own, shared } = self;
        let mut excess = shared.len().saturating_sub(MAX_SHARED);
        shared.retain(|(fate, group)| {
            let is_taken_over = excess > 0 || Arc::strong_count(group) == 1;
            if is_taken_over {
                group.add_to(&mut own[*fate as usize], group.is_taken_over.swap(true, Relaxed));
                excess = excess.saturating_sub(1);
            }
            !is_taken_over
        });
    }

    pub fn total(&self, fate: Fate) -> Calls {
        let mut total = self.own[fate as usize].clone();
        for (_, group) in self.shared.iter().filter(|shared| shared.0 == fate) {
            group.add_to(&mut total, group.is_taken_over.load(Relaxed));
        }
        total
    }
}

/// The absorbed calls of several entries together.
#[derive(Default)]
pub(super) struct Tally {
    pub calls: Calls,
    seen: HashSet<*const Group>,
}

impl Tally {
    pub fn add(&mut self, absorbed: &AbsorbedCalls) {
        absorbed.own.iter().for_each(|own| self.calls.add(own));
        for (_, group) in &absorbed.shared {
            if self.seen.insert(Arc::as_ptr(group)) {
                group.add_to(&mut self.calls, group.is_taken_over.load(Relaxed));
            }
        }
    }
}
