//! The runtime that all handles share, and freeing what they no longer reach.

use std::cell::{Cell, RefCell, RefMut};
use std::panic::{self, AssertUnwindSafe};

use super::call::Call;
use super::error::CallError;
use super::store::{Id, OBJECTS, Store, Use, Uses, writing};
use super::threads::Keeping;
use crate::{Error, Failure, Footprint, Inspect, LazyRuntime};

pub(super) type Runtime<K> = LazyRuntime<Call<K>>;

pub(super) type Outcome<T> = Result<T, Error<CallError>>;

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
    /// Free ids on which a failure stands. A new object there would be held up by it.
    spoilt: RefCell<Vec<Id>>,
    /// The heap memory that the next call holds, if its wrapper knows.
    pub(super) weight: Cell<usize>,
}

#[inline]
pub(super) fn store<K: Keeping>(runtime: &mut Runtime<K>) -> &mut Store<K> {
    runtime.state_for(&Footprint::none()).expect("an empty footprint forces nothing")
}

impl<K: Keeping> Shared<K> {
    pub(super) fn new(runtime: Runtime<K>) -> Self {
        let (ended, is_collecting, spoilt, weight) = Default::default();
        Self { runtime: RefCell::new(runtime), ended, is_collecting, spoilt, weight }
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

    #[inline]
    #[track_caller]
    pub(super) fn add(&self, value: Option<K::Value>) -> Id {
        let runtime = &mut *self.runtime();
        let mut id = store(runtime).free.pop();
        while let Some(free) = id
            && runtime.has_failures()
            && runtime.settled_around(OBJECTS, free as usize).is_empty()
        {
            self.spoilt.borrow_mut().push(free);
            id = store(runtime).free.pop();
        }
        store(runtime).add(id, value)
    }

    #[inline]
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
        let (uses, submitted) = (call.uses.clone(), runtime.stats().submitted);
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
        store(runtime).free.append(&mut self.spoilt.borrow_mut());
        runtime.clear_failures()
    }

    #[inline]
    pub(super) fn drop_handle(&self, id: Id) {
        self.ended.borrow_mut().push(Reference::Handle(id));
        self.collect();
    }

    /// Frees the objects and drops the calls that nothing refers to any more.
    #[inline]
    pub(super) fn collect(&self) {
        if self.ended.borrow().is_empty() || self.is_collecting.replace(true) {
            return;
        }
        // One `Drop` that panics must not keep the others from running.
        let mut first_panic = None;
        while let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| while self.end_one() {})) {
            first_panic.get_or_insert(payload);
        }
        self.is_collecting.set(false);
        if let Some(payload) = first_panic.filter(|_| !std::thread::panicking()) {
            panic::resume_unwind(payload);
        }
    }

    /// Settles one reference that has ended; `false` if there is none, or a call is running.
    #[inline]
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
        let (uses, dropped) = (Cell::new(Uses::new()), runtime.stats().dropped);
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
    #[inline]
    fn drop(&mut self) {
        (self.1)(&self.0);
    }
}
