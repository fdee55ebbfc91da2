//! The steps of a sort, on plain slices. Nothing here knows of the runtime.
//!
//! Only `generic/`, with `comparator` and `key/`, is generic over the element and its order, and so
//! compiled in the user's crate. It has the passes that look at every element. Everything else is
//! compiled once, and reaches those passes through [`Sortable`].

mod aim;
mod batched;
mod comparator;
mod compound;
mod cut;
mod displaced;
mod generic;
mod indices;
mod insert;
mod kernel;
mod key;
mod packed;
mod page;
mod perform;
mod prefetch;
mod skew;
mod sortable;
mod step;
mod strays;

pub use self::kernel::Kernel;

pub(super) use self::aim::{Aim, End};
pub(super) use self::comparator::{
    By, ByCachedKey, ByFloat, ByKey, ByKeyRef, Comparator, Floats, Natural, SharedComparator,
};
pub(super) use self::compound::{Table, lend_compound};
pub(super) use self::displaced::Displaced;
pub(super) use self::generic::{
    AnySort, Elements, Forward, Purpose, Reading, SelfReversing, Sorting, StableForward,
};
pub(super) use self::indices::lend_indices;
pub(super) use self::insert::insert;
pub(super) use self::kernel::{Bits, Buffer, Numbers};
pub(super) use self::key::is_plain_number;
pub(super) use self::perform::{perform, perform_displaced};
pub(super) use self::skew::FEW;
pub(super) use self::sortable::{Moves, Options, Rows, Sortable};
pub(super) use self::step::{FIRST_FEW, Progress, Step};
pub(super) use self::strays::place_strays;
