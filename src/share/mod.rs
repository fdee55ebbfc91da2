//! States that can be divided among threads by footprint.
//!
//! To run two operations at once, the runtime lends each the part of the state that its footprint
//! names. There are four ready ways, and tuples and `Vec`s of them work too:
//!
//! | State | For |
//! |---|---|
//! | [`Cells<T>`] | ranges of one slice |
//! | [`Tiles<T>`] | rectangles of one matrix |
//! | [`PerResource<T>`] | one value for each resource |
//! | `Arc<L>`, `&L` | a library that is `Sync` already |
//!
//! An operation that reaches outside its footprint finds nothing there and panics. It can never
//! race with another.
//!
//! The calls that use threads, such as `par_flush`, need the feature `parallel`. The types here do
//! not.
//!
//! ```
//! # #[cfg(feature = "parallel")] {
//! use std::{convert::Infallible, ops::Range};
//! use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource, share::Cells};
//!
//! const SAMPLES: Resource = Resource::new(0);
//!
//! #[derive(Debug)]
//! struct Square(Range<usize>);
//!
//! impl Reified for Square {
//!     fn effect(&self) -> Footprint {
//!         Footprint::none().writes(SAMPLES, self.0.clone())
//!     }
//! }
//!
//! impl Eval for Square {
//!     type State = Cells<'static, u64>;
//!     type Output = ();
//!     type Error = Infallible;
//!
//!     fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
//!         cx.state().range_mut(self.0).iter_mut().for_each(|x| *x *= *x);
//!         Ok(())
//!     }
//! }
//!
//! let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![1, 2, 3, 4]));
//! rt.submit(Square(0..2))?;
//! rt.submit(Square(2..4))?;
//! rt.par_flush()?;
//! assert_eq!(rt.finish()?.range(..), [1, 4, 9, 16]);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod frozen;
mod per_resource;
mod rectangle;
mod rights;
mod tiles;

use std::sync::Arc;

pub use self::cells::Cells;
pub use self::per_resource::PerResource;
pub use self::tiles::{Layout, Tile, TileMut, Tiles};
use crate::Footprint;

/// A state that can lend parts of itself to other threads.
///
/// For a struct, forward each method to its fields.
pub trait Share: Send + Sized {
    /// Whether the part that `footprint` names is free. An operation that cannot have it waits,
    /// and in the end runs on the whole state.
    ///
    /// ```
    /// use lazy_effects::share::{Cells, Share};
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let mut whole = Cells::new(CELLS, vec![1, 2, 3, 4]);
    /// let part = whole.lend(&Footprint::none().writes(CELLS, 0..2));
    ///
    /// assert!(whole.can_lend(&Footprint::none().writes(CELLS, 2..4)));
    /// assert!(!whole.can_lend(&Footprint::none().reads(CELLS, 1..3)));
    /// whole.reclaim(part);
    /// assert!(whole.can_lend(&Footprint::none().reads(CELLS, 1..3)));
    /// ```
    fn can_lend(&self, footprint: &Footprint) -> bool;

    /// A state that holds the part that `footprint` names.
    ///
    /// ```
    /// use lazy_effects::share::{Cells, Share};
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let mut whole = Cells::new(CELLS, vec![1, 2, 3, 4]);
    /// let mut part = whole.lend(&Footprint::none().writes(CELLS, 0..2));
    /// std::thread::scope(|scope| {
    ///     scope.spawn(|| part.range_mut(0..2).fill(0));
    /// });
    /// whole.reclaim(part);
    /// assert_eq!(whole.into_vec(), [0, 0, 3, 4]);
    /// ```
    ///
    /// # Panics
    ///
    /// May panic if [`can_lend`](Self::can_lend) says no.
    #[must_use]
    fn lend(&mut self, footprint: &Footprint) -> Self;

    /// Takes back what [`lend`](Self::lend) returned.
    fn reclaim(&mut self, part: Self);
}

macro_rules! share_by_cloning {
    ($($ty:ty $(where $param:ident: $($bound:ident),+)?;)*) => {$(
        impl$(<$param: ?Sized $(+ $bound)+>)? Share for $ty {
            fn can_lend(&self, _: &Footprint) -> bool {
                true
            }

            fn lend(&mut self, _: &Footprint) -> Self {
                Clone::clone(self)
            }

            fn reclaim(&mut self, _: Self) {}
        }
    )*};
}

share_by_cloning! {
    ();
    &L where L: Sync;
    Arc<L> where L: Send, Sync;
}

macro_rules! share_tuple {
    ($($part:ident $at:tt),+) => {
        impl<$($part: Share),+> Share for ($($part,)+) {
            fn can_lend(&self, footprint: &Footprint) -> bool {
                $(self.$at.can_lend(footprint))&&+
            }

            fn lend(&mut self, footprint: &Footprint) -> Self {
                ($(self.$at.lend(footprint),)+)
            }

            fn reclaim(&mut self, part: Self) {
                $(self.$at.reclaim(part.$at);)+
            }
        }
    };
}

share_tuple!(A 0, B 1);
share_tuple!(A 0, B 1, C 2);
share_tuple!(A 0, B 1, C 2, D 3);

impl<S: Share> Share for Vec<S> {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        self.iter().all(|state| state.can_lend(footprint))
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        self.iter_mut().map(|state| state.lend(footprint)).collect()
    }

    fn reclaim(&mut self, parts: Self) {
        for (state, part) in self.iter_mut().zip(parts) {
            state.reclaim(part);
        }
    }
}
