//! Choosing code by the traits that a type has, on stable Rust.
//!
//! A [`Probe`] dereferences to a `Second`, and so on down to a `Last`. A method call takes the first
//! of them whose bounds hold, so a question is a method of one name on several ranks. The choice is
//! made where the call is written: of a generic parameter it knows only the declared bounds.

use std::marker::PhantomData;
use std::ops::Deref;

macro_rules! ranks {
    ($($rank:ident > $next:ident),*) => {$(
        pub struct $rank<T: ?Sized>($next<T>);

        impl<T: ?Sized> Deref for $rank<T> {
            type Target = $next<T>;

            #[inline]
            fn deref(&self) -> &$next<T> {
                &self.0
            }
        }
    )*};
}

ranks!(Probe > Second, Second > Third, Third > Fourth, Fourth > Last);

pub struct Last<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: ?Sized> Probe<T> {
    pub const NEW: Self = Self(Second(Third(Fourth(Last(PhantomData)))));

    #[inline]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

/// Answers a question with a constant, on the given ranks.
macro_rules! answers {
    ($question:ident $parameters:tt: $($rank:ident[$($bound:tt)*] => $answer:expr,)*) => {$(
        impl<T: $($bound)*> $rank<T> {
            answers!(@method $question $parameters $answer);
        }
    )*};
    (@method $question:ident($($parameter:ident)?) $answer:expr) => {
        #[inline]
        #[allow(unused_variables, reason = "not every rank needs it")]
        pub fn $question(&self $(, $parameter: bool)?) -> bool {
            $answer
        }
    };
}

pub(super) use answers;
