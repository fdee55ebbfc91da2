//! Whether an argument would mean something else by the time that a delayed call ran.
//!
//! Only auto traits see into a user's own struct, so the answers for those are inferences.

use std::mem::needs_drop;
use std::panic::RefUnwindSafe;
use std::sync::{self, atomic, mpsc};

use super::holder::Holder;
use super::probe::{Fourth, Last, Probe, Second, Third, answers};
use super::weight::Standard;

// What is not `Send` has a pointer, an `Rc` or a `dyn` in it. With nothing to drop, it owns none of
// them, so it points at something of the caller's.
answers! { may_point():
    Probe[?Sized + Standard] => T::HAS_POINTER,
    Second[?Sized + Send] => false,
    Last[?Sized] => !needs_drop::<T>(),
}

// Whether it may change behind a `&`. Every cell makes what holds it lose `RefUnwindSafe`, but so
// does a boxed closure. That doubt is not held against a `dyn` itself, nor against what is `Sync`
// and was handed over in an `Arc`.
answers! { may_change(is_borrowed):
    Probe[?Sized + Synchronised] => true,
    Second[?Sized + RefUnwindSafe] => false,
    Third[Sync] => is_borrowed,
    Fourth[Sized] => true,
    Last[?Sized] => false,
}

answers! { shares_items():
    Probe[?Sized + Holder] => T::IS_SHARED,
    Last[?Sized] => false,
}

impl<T: ?Sized + Holder> Probe<T> {
    #[inline]
    pub fn item(&self) -> Probe<T::Item> {
        Probe::NEW
    }
}

impl<T: ?Sized> Last<T> {
    #[inline]
    pub fn item(&self) -> Probe<()> {
        Probe::NEW
    }
}

/// Changes behind a `&`, though it has every auto trait.
pub trait Synchronised {}

impl<T: ?Sized> Synchronised for sync::Mutex<T> {}
impl<T: ?Sized> Synchronised for sync::RwLock<T> {}
impl<T> Synchronised for sync::OnceLock<T> {}
impl<T> Synchronised for mpsc::Sender<T> {}
impl<T> Synchronised for mpsc::SyncSender<T> {}

macro_rules! atomics {
    ($($width:literal: $($atomic:ident $(<$generic:ident>)?),*;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        impl $(<$generic>)? Synchronised for atomic::$atomic $(<$generic>)? {}
    )*)*};
}

atomics! {
    "8": AtomicBool, AtomicU8, AtomicI8;
    "16": AtomicU16, AtomicI16;
    "32": AtomicU32, AtomicI32;
    "64": AtomicU64, AtomicI64;
    "ptr": AtomicUsize, AtomicIsize, AtomicPtr<T>;
}
