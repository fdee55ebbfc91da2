//! The instruction set of objects: one closure, and the objects that it names.

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use super::closure::{Closure, ClosureBox};
use super::error::CallError;
use super::store::Store;
use super::threads::Keeping;
use super::uses::{Use, Uses, footprint};
use crate::{Context, Eval, Footprint, Reified, Resource};

pub struct Call<K: Keeping> {
    pub(super) closure: ClosureBox<K::Closure>,
    /// The objects that it makes are last.
    pub uses: Uses,
    pub bytes: usize,
    /// Nobody can see what it writes from this use on. `None` if it is made for an effect outside the
    /// objects, and so is never dropped.
    pub unseen_from: Option<Cell<u32>>,
}

impl<K: Keeping> Call<K> {
    /// Whether nobody can see what it writes. That never changes back, so a long list is looked
    /// through only once, however often this is asked.
    pub fn is_unreachable(&self, store: &Store<K>) -> bool {
        let Some(unseen_from) = &self.unseen_from else { return false };
        let is_seen = |used: &Use| used.is_write() && store.ledger.is_held(used.id());
        let last_seen = self.uses[..unseen_from.get() as usize].iter().rposition(is_seen);
        unseen_from.set(last_seen.map_or(0, |at| at as u32 + 1));
        last_seen.is_none()
    }
}

impl<K: Keeping> Reified for Call<K> {
    #[inline]
    fn effect(&self) -> Footprint {
        footprint(&self.uses)
    }

    fn commute(&self, _: &Self) -> bool {
        false
    }

    fn heap_bytes(&self) -> usize {
        self.bytes
    }

    fn name(&self) -> &'static str {
        self.closure.name()
    }

    fn resource_name(&self, _: Resource) -> Option<String> {
        Some("objects".to_owned())
    }
}

impl<K: Keeping> Eval for Call<K> {
    type State = Store<K>;
    type Output = ();
    type Error = CallError;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), CallError> {
        let Self { mut closure, uses, .. } = self;
        let store = cx.state();
        if let Some((_, loan)) = &mut store.loan {
            return store.family.helping(|| closure.run(loan));
        }
        let mut loan = store.check_out(&uses);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| closure.run(&mut loan)));
        store.check_in(&uses, loan);
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl<K: Keeping> fmt::Debug for Call<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
