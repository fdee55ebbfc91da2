//! The rules of an instruction set.

use crate::footprint::{Footprint, Resource};

/// The answer of [`Reified::merge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Merge<Op> {
    /// The older operation now does the work of both.
    Absorbed,
    /// The two stay apart. This hands the newer one back; the older one is unchanged.
    Separate(Op),
}

/// An operation as data: what it touches, and how it may be moved, joined and divided.
///
/// Every default is safe, so start with [`effect`](Self::effect) alone. A rule that is untrue
/// can change answers, though never cause undefined behaviour; the `check` module finds such
/// rules. The crate's front page has an example.
pub trait Reified: Sized {
    /// Everything that this operation and its nested operations may touch. The runtime asks
    /// often, so keep it cheap.
    fn effect(&self) -> Footprint {
        Footprint::everything()
    }

    /// Whether to run at once, because delaying would cost more than it could save or because
    /// the effect must be seen now.
    fn is_strict(&self) -> bool {
        false
    }

    /// Whether its result is all that it is for. If so, it is dropped when nobody holds its
    /// handle, and so cannot fail. It must leave no change that a later operation could see.
    fn is_pure(&self) -> bool {
        false
    }

    /// Whether running `newer` before `self` gives the same results and the same state.
    ///
    /// The runtime asks only when the footprints conflict, so this can excuse a conflict but
    /// never add one.
    fn commute(&self, newer: &Self) -> bool {
        !self.effect().conflicts_with(&newer.effect())
    }

    /// Makes `self` do its own work and then that of `newer`, or hands `newer` back.
    ///
    /// `self` is the nearest older operation that `newer` does not commute with. If this
    /// panics, `self` stays pending as it was left.
    fn merge(&mut self, newer: Self) -> Merge<Self> {
        Merge::Separate(newer)
    }

    /// Smaller operations that, run in order, equal this one, cut so that as little as possible
    /// conflicts with `demand`. Fewer than two means "leave it whole".
    ///
    /// Unlike [`Context::submit`](crate::Context::submit), this happens *before* the operation's
    /// own dependencies run, so a narrow read stays narrow all the way down a pipeline. Each
    /// part is asked in turn, so parts must shrink. [`split_range`](crate::split_range) and
    /// [`split_rect`](crate::split_rect) do the arithmetic.
    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let _ = demand;
        Vec::new()
    }

    /// Operations that give the same number may run together, in one call of
    /// [`eval_batch`](crate::Eval::eval_batch). When one must run, pending ones go along if all
    /// that they depend on has run or is in the batch before them.
    fn batch(&self) -> Option<u32> {
        None
    }

    /// The heap memory that this operation holds, which counts against
    /// [`Limits::bytes`](crate::Limits::bytes).
    fn heap_bytes(&self) -> usize {
        0
    }

    /// The kind of operation, for errors and profiles.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }

    /// What explanations call `resource`, which is in this operation's footprint.
    fn resource_name(&self, resource: Resource) -> Option<String> {
        let _ = resource;
        None
    }
}
