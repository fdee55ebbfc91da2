//! Simple generators: producers that call their consumer, on one stack, with nothing buffered.
//!
//! From Kiselyov, Peyton Jones and Sabry, *Lazy v. Yield: Incremental, Linear Pretty-printing*.
//! A [`Producer`] is ordinary imperative code, with loops, recursion and `?`, where an `Iterator`
//! would need a state machine. Its files are closed the moment that it is stopped. In exchange,
//! two producers cannot advance side by side: there is no `zip`, and no way back to `Iterator`.
//!
//! Lazy arrays and lazy files each have a `producer` method, which forces only what is consumed.
//!
//! A *consumer* is any `FnMut(T) -> Flow<E>`. A [`Transducer`] is a consumer that yields in turn.
//!
//! ```
//! use std::io;
//! use lazy_effects::generator::{self, Producer};
//!
//! let text = "2\n3\n5\n7\n11\nINVALID\n";
//! let found = generator::bytes(text.as_bytes())
//!     .chars()
//!     .lines()
//!     .try_map(|line| line.parse::<u32>().map_err(io::Error::other))
//!     .any(|n| n > 10)?;
//! assert!(found); // and the last line was never parsed
//! # Ok::<(), io::Error>(())
//! ```

mod flow;
mod producer;
mod sources;
mod text;
mod transducer;

pub use self::flow::{Flow, Halt};
pub use self::producer::Producer;
pub use self::sources::{bytes, file, from_fn, from_iter, repeat_with};
pub use self::transducer::Transducer;
