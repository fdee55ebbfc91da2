//! Results that become several objects.

use super::forcing::Threads;
use super::handle::Object;
use super::objects::Objects;
use super::threads::{Holds, Local};
use super::uses::Id;

/// A tuple of up to eight values, each of which [`call_parts`](Objects::call_parts) makes an object of.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of up to eight values that these objects can hold"
)]
pub trait Parts<K: Threads = Local>: Sized + 'static {
    /// The same tuple, with an [`Object`] in place of each value.
    type Objects;

    /// Handles whose values are still to be made. Their ids are added to `ids`.
    #[doc(hidden)]
    #[track_caller]
    fn unmade(objects: &Objects<K>, ids: &mut Made) -> Self::Objects;

    /// Puts the values at the end of those of a call.
    #[doc(hidden)]
    fn keep(self, values: &mut [Option<K::Value>]);
}

/// The objects that a call makes.
pub type Made = smallvec::SmallVec<[Id; 2]>;

macro_rules! tuples {
    ($(($($part:ident $at:tt),*);)*) => {$(
        impl<K: Threads $(+ Holds<$part>)*, $($part: 'static),*> Parts<K> for ($($part,)*) {
            type Objects = ($(Object<$part, K>,)*);

            #[inline]
            fn unmade(objects: &Objects<K>, ids: &mut Made) -> Self::Objects {
                let handles = ($(Object::<$part, K>::new(objects, None),)*);
                $(ids.push(handles.$at.id_in(objects));)*
                handles
            }

            #[inline]
            fn keep(self, values: &mut [Option<K::Value>]) {
                let first = values.len() - [$($at),*].len();
                let made = &mut values[first..];
                $(made[$at] = Some(<K as Holds<$part>>::keep(self.$at));)*
            }
        }
    )*};
}

tuples! {
    (A 0);
    (A 0, B 1);
    (A 0, B 1, C 2);
    (A 0, B 1, C 2, D 3);
    (A 0, B 1, C 2, D 3, E 4);
    (A 0, B 1, C 2, D 3, E 4, F 5);
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6);
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
}
