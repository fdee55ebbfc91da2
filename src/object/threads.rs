//! Whether objects may cross threads, and so how their values are kept.

use std::any::Any;
use std::rc::Rc;
#[cfg(feature = "parallel")]
use std::sync::Arc;

/// Marks objects of any type, whose calls run on their own thread. This is the default.
#[derive(Debug)]
pub enum Local {}

/// Marks objects that are `Send` and `Sync`, whose independent calls run at the same time.
#[cfg(feature = "parallel")]
#[derive(Debug)]
pub enum Parallel {}

/// The ids of objects never leave their [`Objects`](super::Objects), nor change their type.
const HAS_ITS_TYPE: &str = "a value has the type of its handle";

/// How values are kept once their types are forgotten.
pub trait Keeping: Sized + 'static {
    /// Counted, so that many can read it at once.
    type Value: Clone;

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

macro_rules! keep_in {
    ($threads:ty: $pointer:ident, values[$($value:tt)*]) => {
        impl Keeping for $threads {
            type Value = $pointer<dyn Any $($value)*>;

            #[inline]
            fn get<T: 'static>(value: &Self::Value) -> &T {
                value.downcast_ref().expect(HAS_ITS_TYPE)
            }

            #[inline]
            fn get_mut<T: 'static>(value: &mut Self::Value) -> &mut T {
                let value = $pointer::get_mut(value).expect("its readers have all run");
                value.downcast_mut().expect(HAS_ITS_TYPE)
            }
        }

        impl<T: 'static $($value)*> Holds<T> for $threads {
            #[inline]
            fn keep(value: T) -> Self::Value {
                $pointer::new(value)
            }

            fn give_up(value: Self::Value) -> T {
                let value = value.downcast().expect(HAS_ITS_TYPE);
                $pointer::into_inner(value).expect("its readers have all run")
            }
        }
    };
}

keep_in!(Local: Rc, values[]);
#[cfg(feature = "parallel")]
keep_in!(Parallel: Arc, values[+ Send + Sync]);
