//! From the objects that a call names to the values that its closure is given.

use std::marker::PhantomData;
use std::slice::IterMut;

use super::error::CallError;
use super::forcing::Threads;
use super::handle::Object;
use super::objects::Objects;
use super::threads::{Holds, Keeping, Local};
use super::uses::{Naming, Use};

/// The objects of a call. Its closure is given the same shape, with values in place of handles.
///
/// | The call names | Its closure gets |
/// |---|---|
/// | `&Object<T>`, `&mut Object<T>` | `&T`, `&mut T` |
/// | `Object<T>`, which it consumes | `T` |
/// | `&[Object<T>]`, `&[&Object<T>]` | `Vec<&T>` |
/// | a `Vec`, an `Option` or a tuple of up to eight arguments, or `()` | the same of their values |
/// | [`Mutates`](super::Mutates) or [`Borrows`](super::Borrows) around an argument | what that argument gives |
///
/// ```
/// use lazy_effects::object::Objects;
///
/// let objects = Objects::new();
/// let start = objects.insert(String::from("> "));
/// let words = ["a", "b"].map(|word| objects.insert(word));
/// let line = objects.call((start, &words[..]), |(start, words)| words.into_iter().fold(start, |line, word| line + word));
/// assert_eq!(line.into_inner(), "> ab");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not name the objects of a call",
    note = "write `()`, `&object`, `&mut object`, `object`, or a tuple or a `Vec` of these, and move other values into the closure"
)]
pub trait Arguments<K: Threads = Local> {
    /// The same shape with no lifetime, since the call outlives these borrows.
    #[doc(hidden)]
    type Held: Held<K>;

    #[doc(hidden)]
    #[track_caller]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held;
}

/// The values of a call that are still to be given to its closure.
pub type Values<'a, K> = IterMut<'a, Option<<K as Keeping>::Value>>;

pub trait Held<K: Keeping>: Send + 'static {
    type Lent<'a>;

    fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<Self::Lent<'a>, CallError>;
}

/// What the closure of a call on `A` is given.
pub type Lent<'a, A, K> = <<A as Arguments<K>>::Held as Held<K>>::Lent<'a>;

pub struct Reading<T>(PhantomData<fn(T)>);

pub struct Writing<T>(PhantomData<fn(T)>);

pub struct Moving<T>(PhantomData<fn(T)>);

#[inline]
fn next<'a, V>(values: &mut IterMut<'a, Option<V>>) -> Result<&'a mut V, CallError> {
    values.next().and_then(Option::as_mut).ok_or(CallError::UNMADE)
}

impl<T: 'static, K: Threads> Arguments<K> for &Object<T, K> {
    type Held = Reading<T>;

    #[inline]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Reading<T> {
        naming.named.push(Use::new(self.id_in(objects), false));
        Reading(PhantomData)
    }
}

impl<T: 'static, K: Keeping> Held<K> for Reading<T> {
    type Lent<'a> = &'a T;

    #[inline]
    fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<&'a T, CallError> {
        Ok(K::get(next(values)?))
    }
}

impl<T: 'static, K: Threads> Arguments<K> for &mut Object<T, K> {
    type Held = Writing<T>;

    #[inline]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Writing<T> {
        naming.named.push(Use::new(self.id_in(objects), true));
        naming.has_change = true;
        Writing(PhantomData)
    }
}

impl<T: 'static, K: Keeping> Held<K> for Writing<T> {
    type Lent<'a> = &'a mut T;

    #[inline]
    fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<&'a mut T, CallError> {
        Ok(K::get_mut(next(values)?))
    }
}

impl<T: 'static, K: Threads + Holds<T>> Arguments<K> for Object<T, K> {
    type Held = Moving<T>;

    #[inline]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Moving<T> {
        let id = self.id_in(objects);
        naming.named.push(Use::new(id, true));
        naming.moved.push(id);
        Moving(PhantomData)
    }
}

impl<T: 'static, K: Holds<T>> Held<K> for Moving<T> {
    type Lent<'a> = T;

    #[inline]
    fn lend(self, values: &mut Values<'_, K>) -> Result<T, CallError> {
        values.next().and_then(Option::take).map(K::give_up).ok_or(CallError::UNMADE)
    }
}

impl<K: Threads, A: Arguments<K>> Arguments<K> for Option<A> {
    type Held = Option<A::Held>;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held {
        Some(self.as_ref()?.name(objects, naming))
    }
}

impl<K: Keeping, H: Held<K>> Held<K> for Option<H> {
    type Lent<'a> = Option<H::Lent<'a>>;

    fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<Self::Lent<'a>, CallError> {
        self.map(|held| held.lend(values)).transpose()
    }
}

#[track_caller]
fn name_each<K: Threads, A: Arguments<K>>(
    list: &[A],
    objects: &Objects<K>,
    naming: &mut Naming,
) -> Vec<A::Held> {
    let mut held = Vec::with_capacity(list.len());
    // A closure would not pass the caller's line on.
    for item in list {
        held.push(item.name(objects, naming));
    }
    held
}

impl<K: Threads, A: Arguments<K>> Arguments<K> for Vec<A> {
    type Held = Vec<A::Held>;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held {
        name_each(self, objects, naming)
    }
}

impl<T: 'static, K: Threads> Arguments<K> for &[&Object<T, K>] {
    type Held = Vec<Reading<T>>;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held {
        name_each(self, objects, naming)
    }
}

impl<T: 'static, K: Threads> Arguments<K> for &[Object<T, K>] {
    type Held = Vec<Reading<T>>;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held {
        name_each(&Vec::from_iter(*self), objects, naming)
    }
}

impl<K: Keeping, H: Held<K>> Held<K> for Vec<H> {
    type Lent<'a> = Vec<H::Lent<'a>>;

    fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<Self::Lent<'a>, CallError> {
        self.into_iter().map(|held| held.lend(values)).collect()
    }
}

macro_rules! tuples {
    ($(($($part:ident $at:tt),*);)*) => {$(
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<K: Threads, $($part: Arguments<K>),*> Arguments<K> for ($($part,)*) {
            type Held = ($($part::Held,)*);

            #[inline]
            fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> Self::Held {
                ($(self.$at.name(objects, naming),)*)
            }
        }

        #[allow(unused_variables, reason = "the empty tuple")]
        impl<K: Keeping, $($part: Held<K>),*> Held<K> for ($($part,)*) {
            type Lent<'a> = ($($part::Lent<'a>,)*);

            #[inline]
            fn lend<'a>(self, values: &mut Values<'a, K>) -> Result<Self::Lent<'a>, CallError> {
                Ok(($(self.$at.lend(values)?,)*))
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
