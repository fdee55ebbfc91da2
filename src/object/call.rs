//! The instruction set of objects: one closure, and the objects that it names.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use super::closure::{Closure, ClosureBox};
use super::error::CallError;
use super::store::Store;
use super::threads::Keeping;
use super::uses::{Uses, footprint};
use crate::{Context, Eval, Footprint, Reified, Resource};

pub(super) struct Call<K: Keeping> {
    pub closure: ClosureBox<K::Closure>,
    /// The object that it makes, if it makes one, is last.
    pub uses: Uses,
    pub bytes: usize,
}

impl<K: Keeping> Call<K> {
    /// Whether it writes, and only to objects that have no handle.
    pub fn is_unreachable(&self, store: &Store<K>) -> bool {
        let mut written = self.uses.iter().filter(|used| used.is_write()).peekable();
        written.peek().is_some() && written.all(|used| !store.has_handle(used.id()))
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
            return closure.run(loan);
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
