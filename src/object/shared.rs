//! The runtime that all handles share, and freeing what they no longer reach.

use std::cell::{Cell, RefCell, RefMut};
use std::panic::{self, AssertUnwindSafe};

use super::call::Call;
use super::error::CallError;
use super::store::Store;
use super::threads::Keeping;
use super::uses::{Id, OBJECTS, Use, Uses, writing};
use crate::{Error, Failure, Footprint, Inspect, LazyRuntime};

pub(super) type Runtime<K> = LazyRuntime<Call<K>>;

pub(super) type Outcome<T> = Result<T, Error<CallError>>;

/// The list of ended references keeps the room for this many, once it is empty.
const KEPT_REFERENCES: usize = 1 << 10;

enum Reference {
    Handle(Id),
    Use(Id),
}

pub struct Shared<K: Keeping> {
    /// Borrowed while a call runs.
    runtime: RefCell<Runtime<K>>,
    /// References that have ended, and that the store still counts. A list, and not recursion, since
    /// one may end a million others, or end inside a call.
    ended: RefCell<Vec<Reference>>,
    is_collecting: Cell<bool>,
    /// Ids that no object has, but on which a failure stands. It would hold up a new object there,
    /// so they stay taken until it is cleared.
    failed_ids: RefCell<Vec<Id>>,
    /// The heap memory that the next call holds, if its wrapper knows.
    pub(super) weight: Cell<usize>,
}

#[inline]
pub(super) fn store<K: Keeping>(runtime: &mut Runtime<K>) -> &mut Store<K> {
    runtime.state_for(&Footprint::none()).expect("an empty footprint forces nothing")
}

impl<K: Keeping> Shared<K> {
    pub(super) fn new(runtime: Runtime<K>) -> Self {
        Self {
            runtime: RefCell::new(runtime),
            ended: RefCell::default(),
            is_collecting: Cell::new(false),
            failed_ids: RefCell::default(),
            weight: Cell::new(0),
        }
    }

    /// Call [`collect`](Self::collect) afterwards, if a call may have run.
    #[inline]
    #[track_caller]
    pub(super) fn runtime(&self) -> RefMut<'_, Runtime<K>> {
        let Ok(runtime) = self.runtime.try_borrow_mut() else {
            panic!(
                "a call on objects cannot read another object, or make a call, while it runs: \
                 name that object among its arguments"
            );
        };
        runtime
    }

    #[track_caller]
    pub(super) fn add(&self, value: Option<K::Value>) -> Id {
        let runtime = &mut *self.runtime();
        let unused_from = store(runtime).unused_from;
        let mut id = store(runtime).add();
        // In a mode without footprints a failure stands on every id, so the search ends at a new one.
        while runtime.has_failures()
            && (id as usize) < unused_from
            && runtime.settled_around(OBJECTS, id as usize).is_empty()
        {
            self.failed_ids.borrow_mut().push(id);
            id = store(runtime).add();
        }
        *store(runtime).value(id) = value;
        id
    }

    #[track_caller]
    pub(super) fn submit(&self, call: Call<K>) -> Outcome<()> {
        let mut runtime = self.runtime();
        store(&mut runtime).refer_to(&call.uses);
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
    fn submit_or_end(&self, runtime: RefMut<'_, Runtime<K>>, call: Call<K>) -> Outcome<()> {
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
        for id in self.failed_ids.take() {
            store(runtime).release(id);
        }
        runtime.clear_failures()
    }

    pub(super) fn drop_handle(&self, id: Id) {
        self.ended.borrow_mut().push(Reference::Handle(id));
        self.collect();
    }

    /// Frees the objects and drops the calls that nothing refers to any more.
    #[inline]
    pub(super) fn collect(&self) {
        if !self.ended.borrow().is_empty() && !self.is_collecting.get() {
            self.end_all();
        }
    }

    fn end_all(&self) {
        self.is_collecting.set(true);
        // One `Drop` that panics must not keep the others from running.
        let mut first_panic = None;
        while let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| while self.end_one() {})) {
            first_panic.get_or_insert(payload);
        }
        self.is_collecting.set(false);
        if self.ended.borrow().is_empty() {
            self.ended.borrow_mut().shrink_to(KEPT_REFERENCES);
        }
        if let Some(payload) = first_panic
            && !std::thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }

    /// Settles one reference that has ended; `false` if there is none, or a call is running.
    fn end_one(&self) -> bool {
        let Ok(mut runtime) = self.runtime.try_borrow_mut() else { return false };
        let id = match self.ended.borrow_mut().pop() {
            Some(Reference::Handle(id)) => {
                store(&mut runtime).lose_handle(id);
                id
            }
            Some(Reference::Use(id)) => {
                store(&mut runtime).lose_use(id);
                id
            }
            None => return false,
        };
        if let Some(value) = store(&mut runtime).release(id) {
            // Values and closures are dropped last, since they may hold handles or use them.
            drop((runtime, value));
        } else if store(&mut runtime).may_have_dead_use(id) {
            drop(self.withdraw_last_use(runtime, id));
        }
        true
    }

    /// An object's last use keeps all the earlier ones alive, so only that one can be dead.
    fn withdraw_last_use(&self, runtime: RefMut<'_, Runtime<K>>, id: Id) -> Option<Call<K>> {
        let uses = Cell::new(Uses::new());
        let dropped = runtime.stats().dropped;
        let mut runtime = Finally(runtime, |runtime: &Runtime<K>| {
            if runtime.stats().dropped > dropped {
                self.end(&uses.take());
            }
        });
        runtime.0.withdraw(&writing(id), |call, store| {
            uses.set(call.uses.clone());
            call.is_unreachable(store)
        })
    }

    fn end(&self, uses: &[Use]) {
        self.ended.borrow_mut().extend(uses.iter().map(|used| Reference::Use(used.id())));
    }
}

/// Looks at what became of a call, whether the runtime returns or a subscriber panics.
struct Finally<'a, K: Keeping, F: Fn(&Runtime<K>)>(RefMut<'a, Runtime<K>>, F);

impl<K: Keeping, F: Fn(&Runtime<K>)> Drop for Finally<'_, K, F> {
    fn drop(&mut self) {
        (self.1)(&self.0);
    }
}
