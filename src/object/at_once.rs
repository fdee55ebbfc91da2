//! Calls that run at once, on their caller's own borrows.

use super::ancestry::Kin;
use super::arguments::{Arguments, Held, Lent};
use super::closure::function_name;
use super::error::{AnyError, CallError};
use super::forcing::Threads;
use super::handle::Object;
use super::objects::Objects;
use super::shared::{Outcome, store};
use super::store::Loan;
use super::threads::Holds;
use super::uses::{Naming, footprint};

/// A call that is running at once. It gives the values back even if the call panics.
struct Lending<'a, K: Threads> {
    maker: Maker<'a, K>,
    naming: &'a Naming,
    values: Loan<K>,
}

/// For generated code only: makes objects of what a call that runs at once returns.
pub struct Maker<'a, K: Threads> {
    objects: &'a Objects<K>,
    kin: Kin,
}

impl<K: Threads> Maker<'_, K> {
    pub fn insert<T: 'static>(&self, value: T) -> Object<T, K>
    where
        K: Holds<T>,
    {
        let object = self.objects.insert(value);
        let made = [object.id_in(self.objects)];
        store(&mut self.objects.0.runtime()).ledger.adopt(&made, &self.kin);
        object
    }
}

impl<K: Threads> Drop for Lending<'_, K> {
    fn drop(&mut self) {
        let (objects, naming) = (self.maker.objects, self.naming);
        if naming.named.iter().any(|used| used.is_write()) {
            store(&mut objects.0.runtime()).put_back(&naming.named, &mut self.values);
        }
    }
}

impl<K: Threads> Objects<K> {
    /// For generated code only: runs what a call depends on, and then its closure. That holds no lock,
    /// and so may use other objects.
    #[doc(hidden)]
    #[track_caller]
    pub fn call_now<A: Arguments<K>, R>(
        &self,
        arguments: A,
        closure: impl FnOnce(Lent<'_, A, K>, &Maker<'_, K>) -> R,
    ) -> Outcome<R> {
        self.try_call_now(arguments, |values, maker| Ok(closure(values, maker)))
    }

    /// The same, for a closure whose error is to go the way of a delayed call's: it gets a line, and
    /// holds up what the call writes.
    #[doc(hidden)]
    #[track_caller]
    pub fn try_call_now<A: Arguments<K>, R, F>(&self, arguments: A, closure: F) -> Outcome<R>
    where
        F: FnOnce(Lent<'_, A, K>, &Maker<'_, K>) -> Result<R, AnyError>,
    {
        let mut naming = Naming::default();
        let held = arguments.name(self, &mut naming);
        let mut lending = self.begin_lending(&naming)?;
        let values = held.lend(&mut lending.values.iter_mut()).expect("each value has been made");
        let result = closure(values, &lending.maker);
        drop(lending);
        let result = match result {
            Ok(result) => Ok(result),
            Err(error) => Err(self.fail(function_name::<F>(), &naming, CallError::new(error))),
        };
        // A value that is being returned would leak if this freed another, whose `Drop` panicked.
        drop(arguments);
        result
    }

    /// It is here, and not with its caller, so as to be compiled once for all calls.
    #[track_caller]
    fn begin_lending<'a>(&'a self, naming: &'a Naming) -> Outcome<Lending<'a, K>> {
        let maker = match store(&mut self.0.runtime()).ledger.kin(naming) {
            Ok(kin) => Maker { objects: self, kin },
            Err(cycle) => cycle.refuse(),
        };
        let lending = self.check_out(naming).map(|values| Lending { maker, naming, values });
        self.0.collect();
        lending
    }

    #[cold]
    #[track_caller]
    fn fail(
        &self,
        name: &'static str,
        naming: &Naming,
        error: CallError,
    ) -> crate::Error<CallError> {
        let runtime = &mut *self.0.runtime();
        let effect = footprint(&store(runtime).ledger.uses(naming));
        runtime.run_with(name, &effect, |_| Err::<(), _>(error)).expect_err("it only fails")
    }
}
