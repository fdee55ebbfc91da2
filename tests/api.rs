//! The traits that public types must keep.

use std::error::Error as StdError;
use std::io;

use lazy_effects::array::{ArrayOp, LazySlice, LazyVec, Order, Sendable};
use lazy_effects::fs::{FsError, FsOp, LazyFs, Options, Writer};
use lazy_effects::inspect::{CompareError, Comparison, Explanation, LazyGuard, Profile, Stats};
use lazy_effects::module::InitError;
use lazy_effects::pretty::{Doc, Unbalanced};
use lazy_effects::promise::ForceError;
use lazy_effects::share::{Cells, PerResource};
use lazy_effects::{Delayed, Error, Failure, FinishError, Footprint, LazyRuntime, Limits};

/// Fails to compile unless each type has the bounds.
macro_rules! assert_impl {
    ([$($bounds:tt)*] for $($ty:ty),+ $(,)?) => {
        const _: () = {
            const fn has_bounds<T: $($bounds)*>() {}
            $(has_bounds::<$ty>();)+
        };
    };
}

assert_impl!([Send + Sync + std::fmt::Debug] for
    LazyRuntime<FsOp>, LazyRuntime<ArrayOp<'static, u8>>, Delayed<FsOp>, Footprint, Order<'static, u8>,
    LazyVec<'static, u8, Sendable>, LazySlice<'static, u8, Sendable>, LazyFs, Options, Writer<'static>,
    Cells<'static, u8>, PerResource<u8>, Explanation, Profile, Comparison<u8>, LazyGuard, Doc<'static>,
);
assert_impl!([StdError + Send + Sync + 'static] for
    Error<io::Error>, Failure<io::Error>, FinishError<std::cell::Cell<u8>, io::Error>, FsError, CompareError,
    InitError, ForceError, Unbalanced,
);
#[cfg(feature = "parallel")]
assert_impl!([Send + Sync] for
    lazy_effects::object::Objects<lazy_effects::object::Parallel>,
    lazy_effects::object::Object<u8, lazy_effects::object::Parallel>,
);
assert_impl!([Into<io::Error>] for Error<FsError>, FinishError<(), FsError>, FsError, Unbalanced);
assert_impl!([Default] for LazyVec<'static, u8>, LazyRuntime<FsOp>, Options, Limits, Stats, Doc<'static>);
assert_impl!([FromIterator<u8> + Extend<u8> + IntoIterator<Item = u8> + Into<Vec<u8>>] for LazyVec<'static, u8>);
assert_impl!([FromIterator<u8> + Clone] for LazyVec<'static, u8>, LazyVec<'static, u8, Sendable>);

#[test]
fn debug_output_forces_nothing() {
    let mut v: LazyVec<u32> = (0..2000).collect();
    v.sort(..);
    assert_eq!(format!("{v:?}"), "LazyVec { len: 2000, pending: 1 }");
    assert_eq!(format!("{:?}", lazy_effects::promise::delay(|| 1)), "Promise(<pending>)");
}
