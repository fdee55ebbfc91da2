//! Typed names for members.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::error::InitError;
use super::program::{MemberId, Program};

/// A field whose value is a `T`.
#[must_use]
pub struct Field<T>(pub(super) MemberId, pub(super) PhantomData<fn() -> T>);

/// A module whose signature is `S`.
#[must_use]
pub struct Module<S>(pub(super) MemberId, pub(super) PhantomData<fn() -> S>);

impl<T: 'static> Field<T> {
    /// The value, as a bare name gives it: without sweeping its structure.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s| {
    ///     let port = s.field("port", |_| Ok(8080));
    ///     s.field("address", move |p| Ok(format!("localhost:{}", port.get(p)?)))
    /// })?;
    /// assert_eq!(*app.field(&program, |&address| address)?, "localhost:8080");
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it, or something that it needs, cannot be initialized.
    pub fn get(self, program: &Program) -> Result<Rc<T>, InitError> {
        Ok(program.demand(self.0)?.downcast().expect("a field's handle has its type"))
    }
}

impl<S: 'static> Module<S> {
    /// Accesses a field, under the program's strategy.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let (log, ran) = std::sync::mpsc::channel();
    /// let program = Program::new(Strategy::ModestField);
    /// let app = program.structure("App", move |s| {
    ///     ["a", "b", "c"].map(|name| {
    ///         let log = log.clone();
    ///         s.field(name, move |_| Ok(log.send(name)?))
    ///     })
    /// })?;
    /// app.field(&program, |&[_, b, _]| b)?;
    /// assert!(ran.try_iter().eq(["a", "b"])); // this strategy sweeps down to the field
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it, or something that the strategy runs first, cannot be initialized.
    pub fn field<T: 'static>(
        self,
        program: &Program,
        pick: impl FnOnce(&S) -> Field<T>,
    ) -> Result<Rc<T>, InitError> {
        Field(program.access(self.0, |signature| pick(signature).0)?, PhantomData).get(program)
    }

    /// Accesses a module, under the program's strategy.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s| {
    ///     s.structure("Db", |s| s.field("port", |_| Ok(5432)))
    /// })?;
    /// let db = app.module(&program, |&db| db)?;
    /// assert_eq!(*db.field(&program, |&port| port)?, 5432);
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the module, or something that the strategy runs first, cannot be initialized.
    pub fn module<U>(
        self,
        program: &Program,
        pick: impl FnOnce(&S) -> Module<U>,
    ) -> Result<Module<U>, InitError> {
        let member = program.access(self.0, |signature| pick(signature).0)?;
        program.demand(member).map(|_| Module(member, PhantomData))
    }
}

macro_rules! handle_traits {
    ($($handle:ident),*) => {$(
        impl<T> Clone for $handle<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $handle<T> {}

        impl<T> fmt::Debug for $handle<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}<{}>", stringify!($handle), std::any::type_name::<T>())
            }
        }
    )*};
}

handle_traits!(Field, Module);
