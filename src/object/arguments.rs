//! From the borrows that a call names to the borrows that its closure is given.

use std::marker::PhantomData;
use std::slice::IterMut;

use super::error::CallError;
use super::forcing::Threads;
use super::handle::Object;
use super::objects::Objects;
use super::threads::{Keeping, Local};
use super::uses::{Use, Uses};

/// The objects of a call: `()`, a `&Object<T>`, a `&mut Object<T>`, or a tuple of up to eight
/// arguments. The closure is given the same shape, with `&T` and `&mut T` in it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not name the objects of a call",
    note = "write `()`, `&object`, `&mut object` or a tuple of these, and move other values into the closure"
)]
pub trait Arguments<K: Threads = Local> {
    /// The same shape with no lifetime, since the call outlives these borrows.
    #[doc(hidden)]
    type Held: Held;

    #[doc(hidden)]
    #[track_caller]
    fn name(self, objects: &Objects<K>, uses: &mut Uses);
}

pub trait Held: 'static {
    type Lent<'a>;

    fn lend<'a, K: Keeping>(
        loan: &mut IterMut<'a, Option<K::Value>>,
    ) -> Result<Self::Lent<'a>, CallError>;
}

/// What the closure of a call on `A` is given.
pub type Lent<'a, A, K> = <<A as Arguments<K>>::Held as Held>::Lent<'a>;

pub struct Reading<T>(PhantomData<T>);

pub struct Writing<T>(PhantomData<T>);

#[inline]
fn next<'a, V>(loan: &mut IterMut<'a, Option<V>>) -> Result<&'a mut V, CallError> {
    loan.next().and_then(Option::as_mut).ok_or(CallError::UNMADE)
}

impl<T: 'static, K: Threads> Arguments<K> for &Object<T, K> {
    type Held = Reading<T>;

    #[inline]
    fn name(self, objects: &Objects<K>, uses: &mut Uses) {
        uses.push(Use::new(self.id_in(objects), false));
    }
}

impl<T: 'static> Held for Reading<T> {
    type Lent<'a> = &'a T;

    #[inline]
    fn lend<'a, K: Keeping>(loan: &mut IterMut<'a, Option<K::Value>>) -> Result<&'a T, CallError> {
        Ok(K::get(next(loan)?))
    }
}

impl<T: 'static, K: Threads> Arguments<K> for &mut Object<T, K> {
    type Held = Writing<T>;

    #[inline]
    fn name(self, objects: &Objects<K>, uses: &mut Uses) {
        uses.push(Use::new(self.id_in(objects), true));
    }
}

impl<T: 'static> Held for Writing<T> {
    type Lent<'a> = &'a mut T;

    #[inline]
    fn lend<'a, K: Keeping>(
        loan: &mut IterMut<'a, Option<K::Value>>,
    ) -> Result<&'a mut T, CallError> {
        Ok(K::get_mut(next(loan)?))
    }
}

macro_rules! tuples {
    ($(($($part:ident $at:tt),*);)*) => {$(
        #[allow(unused_variables, reason = "the empty tuple")]
        impl<K: Threads, $($part: Arguments<K>),*> Arguments<K> for ($($part,)*) {
            type Held = ($($part::Held,)*);

            #[inline]
            fn name(self, objects: &Objects<K>, uses: &mut Uses) {
                $(self.$at.name(objects, uses);)*
            }
        }

        #[allow(unused_variables, reason = "the empty tuple")]
        impl<$($part: Held),*> Held for ($($part,)*) {
            type Lent<'a> = ($($part::Lent<'a>,)*);

            #[inline]
            fn lend<'a, K: Keeping>(
                loan: &mut IterMut<'a, Option<K::Value>>,
            ) -> Result<Self::Lent<'a>, CallError> {
                Ok(($($part::lend::<K>(loan)?,)*))
            }
        }
    )*};
}

tuples! {
    ();
    (A 0);
    (A 0, B 1);
    (A 0, B 1, C 2);
    (A 0, B 1, C 2, D 3);
    (A 0, B 1, C 2, D 3, E 4);
    (A 0, B 1, C 2, D 3, E 4, F 5);
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6);
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
}
