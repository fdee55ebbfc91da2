//! The runtime that all handles share, and freeing what they no longer reach.

use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::call::Call;
use super::closure::ClosureBox;
use super::ended::{Ended, Reference};
use super::error::CallError;
use super::lock::{FamilyId, Guard, Lock};
use super::store::{Loan, Store};
use super::threads::Keeping;
use super::uses::{Id, Naming, OBJECTS, Use, Uses, writing};
use crate::{Error, Failure, Footprint, Inspect, LazyRuntime, Mode};

pub type Runtime<K> = LazyRuntime<Call<K>>;

pub(super) type Outcome<T> = Result<T, Error<CallError>>;

type Locked<'a, K> = Guard<'a, Runtime<K>>;

pub struct Shared<K: Keeping> {
    /// Locked while a call runs.
    runtime: Lock<Runtime<K>>,
    ended: Ended,
}

#[inline]
pub(super) fn store<K: Keeping>(runtime: &mut Runtime<K>) -> &mut Store<K> {
    runtime.state_for(&Footprint::none()).expect("an empty footprint forces nothing")
}

impl<K: Keeping> Shared<K> {
    #[track_caller]
    pub(super) fn new(mode: Mode) -> Self {
        let family = FamilyId::new();
        let runtime = LazyRuntime::with_mode(Store::new(family), mode);
        Self { runtime: Lock::new(runtime, family), ended: Ended::default() }
    }

    /// Call [`collect`](Self::collect) afterwards, if a call may have run.
    #[inline]
    #[track_caller]
    pub(super) fn runtime(&self) -> Locked<'_, K> {
        self.runtime.lock()
    }

    #[track_caller]
    pub(super) fn add(&self, value: Option<K::Value>) -> Id {
        let runtime = &mut *self.runtime();
        let unused_from = store(runtime).ledger.unused_from;
        let mut id = store(runtime).add();
        // In a mode without footprints a failure stands on every id, so the search ends at a new one.
        while runtime.has_failures()
            && (id as usize) < unused_from
            && runtime.settled_around(OBJECTS, id as usize).is_empty()
        {
            store(runtime).ledger.failed_ids.push(id);
            id = store(runtime).add();
        }
        *store(runtime).value(id) = value;
        id
    }

    #[track_caller]
    pub(super) fn submit(
        &self,
        closure: ClosureBox<K::Closure>,
        naming: &Naming,
        made: &[Id],
    ) -> Outcome<()> {
        let mut runtime = self.runtime();
        let ledger = &mut store(&mut runtime).ledger;
        let kin = match ledger.kin(naming) {
            Ok(kin) => kin,
            Err(cycle) => cycle.refuse(),
        };
        let mut uses = ledger.uses(naming);
        made.iter().for_each(|&id| uses.push(Use::new(id, true)));
        ledger.refer_to(&uses);
        ledger.adopt(made, &kin);
        let may_die = naming.has_change || !made.is_empty();
        let unseen_from = may_die.then(|| Cell::new(uses.len() as u32));
        let call = Call { closure, uses, bytes: naming.bytes, unseen_from };
        // Only a failure can get a call refused.
        let result = if runtime.has_failures() {
            self.submit_or_end(runtime, call)
        } else {
            { runtime }.submit(call)
        };
        self.collect();
        result
    }

    #[cold]
    #[track_caller]
    fn submit_or_end(&self, runtime: Locked<'_, K>, call: Call<K>) -> Outcome<()> {
        let uses = call.uses.clone();
        let submitted = runtime.stats().submitted;
        let mut runtime = Finally(runtime, |runtime: &Runtime<K>| {
            if runtime.stats().submitted == submitted {
                self.end(&uses);
            }
        });
        runtime.0.submit(call)
    }

    #[track_caller]
    pub(super) fn clear_failures(&self) -> Vec<Failure<CallError>> {
        let runtime = &mut *self.runtime();
        for id in mem::take(&mut store(runtime).ledger.failed_ids) {
            store(runtime).release(id, &mut Loan::<K>::new());
        }
        runtime.clear_failures()
    }

    pub(super) fn drop_handle(&self, id: Id) {
        self.ended.extend([Reference::Hold(id)]);
        self.collect();
    }

    /// Frees the objects and drops the calls that nothing refers to any more.
    #[inline]
    pub(super) fn collect(&self) {
        if self.ended.has_any() && self.ended.begin_settling() {
            self.end_all();
        }
    }

    fn end_all(&self) {
        // One `Drop` that panics must not keep the others from running.
        let mut first_panic = None;
        let end_each = || while self.ended.has_any() && self.end_one() {};
        while let Err(payload) = panic::catch_unwind(AssertUnwindSafe(end_each)) {
            first_panic.get_or_insert(payload);
        }
        self.ended.end_settling();
        if let Some(payload) = first_panic
            && !std::thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }

    /// Settles one reference that has ended; `false` if there is none, or a call is running.
    fn end_one(&self) -> bool {
        let Some(mut runtime) = self.runtime.try_lock() else { return false };
        let ledger = &mut store(&mut runtime).ledger;
        let id = match self.ended.pop() {
            Some(Reference::Hold(id)) => {
                let parents = ledger.lose_hold(id);
                if !parents.is_empty() {
                    self.ended.extend(parents.iter().copied().map(Reference::Hold));
                }
                id
            }
            Some(Reference::Use(id)) => {
                ledger.lose_use(id);
                id
            }
            None => return false,
        };
        let mut freed = Loan::<K>::new();
        store(&mut runtime).release(id, &mut freed);
        if !freed.is_empty() {
            // Values and closures are dropped last, since they may hold handles or use them.
            drop((runtime, freed));
        } else if store(&mut runtime).ledger.may_have_dead_use(id) {
            drop(self.withdraw_last_use(runtime, id));
        }
        true
    }

    /// An object's last use keeps all the earlier ones alive, so only that one can be dead.
    fn withdraw_last_use(&self, runtime: Locked<'_, K>, id: Id) -> Option<Call<K>> {
        let uses = Cell::new(Uses::new());
        let dropped = runtime.stats().dropped;
        let mut runtime = Finally(runtime, |runtime: &Runtime<K>| {
            if runtime.stats().dropped > dropped {
                self.end(&uses.take());
            }
        });
        runtime.0.withdraw(&writing(id), |call, store| {
            let is_unreachable = call.is_unreachable(store);
            if is_unreachable {
                uses.set(call.uses.clone());
            }
            is_unreachable
        })
    }

    fn end(&self, uses: &[Use]) {
        self.ended.extend(uses.iter().map(|used| Reference::Use(used.id())));
    }
}

impl<K: Keeping> Drop for Shared<K> {
    fn drop(&mut self) {
        // A handle that went while another thread had the lock may not have been settled.
        self.collect();
    }
}

/// Looks at what became of a call, whether the runtime returns or a subscriber panics.
struct Finally<'a, K: Keeping, F: Fn(&Runtime<K>)>(Locked<'a, K>, F);

impl<K: Keeping, F: Fn(&Runtime<K>)> Drop for Finally<'_, K, F> {
    fn drop(&mut self) {
        (self.1)(&self.0);
    }
}
