//! Whether objects may cross threads, and so how their values and closures are kept.

use std::any::Any;
use std::rc::Rc;
#[cfg(feature = "parallel")]
use std::sync::Arc;

use smallbox::smallbox;

use super::closure::{Closure, ClosureBox, Typed};
use super::error::CallError;

/// Marks objects of any type, whose calls run on their own thread. This is the default.
#[derive(Debug)]
pub enum Local {}

/// Marks objects that are `Send` and `Sync`, whose independent calls run at the same time. Needs the
/// feature `parallel`.
#[cfg(feature = "parallel")]
#[derive(Debug)]
pub enum Parallel {}

/// The ids of objects never leave their [`Objects`](super::Objects), nor change their type.
const HAS_ITS_TYPE: &str = "a value has the type of its handle";

/// The values that a closure is run on.
pub(super) type Values<K> = [Option<<K as Keeping>::Value>];

/// How values and closures are kept once their types are forgotten.
pub trait Keeping: Sized + 'static {
    /// Counted, so that many can read it at once.
    type Value: Clone;

    type Closure: Closure<Self::Value> + ?Sized;

    fn get<T: 'static>(value: &Self::Value) -> &T;

    /// For the only holder of the value.
    fn get_mut<T: 'static>(value: &mut Self::Value) -> &mut T;
}

/// Objects of this kind can have values of type `T`.
#[diagnostic::on_unimplemented(message = "parallel objects must be `Send` and `Sync`")]
pub trait Holds<T>: Keeping {
    fn keep(value: T) -> Self::Value;

    /// For the only holder of the value.
    fn give_up(value: Self::Value) -> T;
}

/// Objects of this kind can be given to a closure of type `F`.
#[diagnostic::on_unimplemented(message = "a call on parallel objects must be `Send`")]
pub trait Runs<F>: Keeping {
    /// Boxes a closure, with the way to `run` it.
    fn erase(
        closure: F,
        run: impl FnOnce(F, &mut Values<Self>) -> Result<(), CallError> + Send + 'static,
    ) -> ClosureBox<Self::Closure>;
}

macro_rules! keep_in {
    ($threads:ty: $pointer:ident, values[$($value:tt)*], closures[$($closure:tt)*]) => {
        impl Keeping for $threads {
            type Value = $pointer<dyn Any $($value)*>;

            type Closure = dyn Closure<Self::Value> $($closure)*;

            fn get<T: 'static>(value: &Self::Value) -> &T {
                value.downcast_ref().expect(HAS_ITS_TYPE)
            }

            fn get_mut<T: 'static>(value: &mut Self::Value) -> &mut T {
                let value = $pointer::get_mut(value).expect("its readers have all run");
                value.downcast_mut().expect(HAS_ITS_TYPE)
            }
        }

        impl<T: 'static $($value)*> Holds<T> for $threads {
            fn keep(value: T) -> Self::Value {
                $pointer::new(value)
            }

            fn give_up(value: Self::Value) -> T {
                let value = value.downcast().expect(HAS_ITS_TYPE);
                $pointer::into_inner(value).expect("its readers have all run")
            }
        }

        impl<F: 'static $($closure)*> Runs<F> for $threads {
            #[inline]
            fn erase(
                closure: F,
                run: impl FnOnce(F, &mut Values<Self>) -> Result<(), CallError> + Send + 'static,
            ) -> ClosureBox<Self::Closure> {
                smallbox!(Typed::new(closure, run))
            }
        }
    };
}

keep_in!(Local: Rc, values[], closures[]);
#[cfg(feature = "parallel")]
keep_in!(Parallel: Arc, values[+ Send + Sync], closures[+ Send]);
