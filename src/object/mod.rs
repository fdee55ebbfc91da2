//! Lazy calls on the objects that a library hands out: numbers, matrices, surfaces, statements.
//!
//! A call names its objects by `&` or `&mut`, and its closure is given those and no others. So
//! there are no footprints to write. [`Mutates`] and [`Borrows`] say what a borrow does not show.
//!
//! ```
//! use lazy_effects::object::Objects;
//!
//! let objects = Objects::new();
//! let mut total = objects.insert(0_u64);
//! let primes = objects.call((), |()| vec![2_u64, 3, 5, 7]); // delayed
//! let squares = objects.call(&primes, |primes| primes.iter().map(|p| p * p).collect::<Vec<_>>());
//! objects.update((&mut total, &squares), |(total, squares)| *total += squares.iter().sum::<u64>());
//!
//! assert_eq!(primes.with(|primes| primes.len()), 4); // runs the first call alone
//! assert_eq!(objects.stats().pending, 2);
//! assert_eq!(total.into_inner(), 87);
//! ```
//!
//! Everything here is built on the crate's public API alone.
#![allow(missing_debug_implementations, reason = "the types without it cannot be named outside")]

mod ancestry;
mod arguments;
mod at_once;
mod call;
mod closure;
mod ended;
mod error;
mod forcing;
mod handle;
mod issue;
mod ledger;
mod lock;
mod markers;
mod objects;
mod parts;
mod shared;
mod store;
mod threads;
mod uses;

pub use self::arguments::Arguments;
pub use self::error::CallError;
pub use self::forcing::Threads;
pub use self::handle::Object;
pub use self::markers::{Borrows, Mutates};
#[doc(hidden)]
pub use self::markers::{MutatesIf, Weighs};
pub use self::objects::Objects;
pub use self::parts::Parts;
pub use self::threads::Local;
#[cfg(feature = "parallel")]
pub use self::threads::Parallel;
