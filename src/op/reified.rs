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
/// can change answers, though never cause undefined behaviour; the `check` module, which needs the
/// feature `check`, finds such rules.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`. Each gives it rules of its own, in place of those shown there.
pub trait Reified: Sized {
    /// Everything that this operation and its nested operations may touch. The runtime asks
    /// often, so keep it cheap.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn effect(&self) -> Footprint {
    ///         match *self {
    ///             Set(at, _) | Fail(at) => Footprint::none().overwrites(CELLS, at..=at),
    ///             Add(at, _) => Footprint::none().writes(CELLS, at..=at),
    ///             Get(at) => Footprint::none().reads(CELLS, at..=at),
    ///         }
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Add(0, 1))?; // dead: the next line overwrites it
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?; // not needed by the read
    /// assert_eq!(rt.run(Get(0))?, 7);
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7), Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn effect(&self) -> Footprint {
        Footprint::everything()
    }

    /// Whether to run at once, because delaying would cost more than it could save or because
    /// the effect must be seen now.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn is_strict(&self) -> bool {
    ///         matches!(self, Set(..))
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Add(0, 1))?;
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn is_strict(&self) -> bool {
        false
    }

    /// Whether its result is all that it is for. If so, it is dropped when nobody holds its
    /// handle, and so cannot fail. It must leave no change that a later operation could see.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn is_pure(&self) -> bool {
    ///         matches!(self, Get(_))
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let wanted = rt.delay(Get(0))?;
    /// drop(rt.delay(Get(1))?);
    /// assert_eq!(rt.finish()?.ran, [Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn is_pure(&self) -> bool {
        false
    }

    /// Whether running `newer` before `self` gives the same results and the same state.
    ///
    /// The runtime asks only when the footprints conflict, so this can excuse a conflict but
    /// never add one.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     // With the default footprint, any two operations conflict.
    ///     fn commute(&self, newer: &Self) -> bool {
    ///         matches!((self, newer), (Add(..), Add(..)) | (Get(_), Get(_)))
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Add(0, 1))?;
    /// rt.run(Add(0, 2))?; // goes ahead of the older addition
    /// assert_eq!(rt.state_unforced().ran, [Add(0, 2)]);
    ///
    /// assert_eq!(rt.run(Get(0))?, 3); // a read does not
    /// assert_eq!(rt.state_unforced().ran, [Add(0, 2), Add(0, 1), Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn commute(&self, newer: &Self) -> bool {
        !self.effect().conflicts_with(&newer.effect())
    }

    /// Makes `self` do its own work and then that of `newer`, or hands `newer` back.
    ///
    /// `self` is the nearest older operation that `newer` does not commute with. If this
    /// panics, `self` stays pending as it was left.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::Merge;
    ///
    /// impl Reified for Op {
    ///     fn merge(&mut self, newer: Self) -> Merge<Self> {
    ///         match (self, newer) {
    ///             (Set(at, value) | Add(at, value), Add(cell, amount)) if *at == cell => {
    ///                 *value += amount;
    ///                 Merge::Absorbed
    ///             }
    ///             _ => Merge::Separate(newer),
    ///         }
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 10))?;
    /// rt.submit(Add(0, 1))?;
    /// rt.submit(Add(0, 2))?;
    /// rt.submit(Add(1, 5))?; // another cell, so it stays apart
    /// assert_eq!(rt.finish()?.ran, [Set(0, 13), Add(1, 5)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    /// use std::{convert::Infallible, ops::Range};
    /// use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource, split_range};
    ///
    /// const CELLS: Resource = Resource::new(0);
    ///
    /// #[derive(Debug)]
    /// struct Double(Range<usize>);
    ///
    /// impl Reified for Double {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none().writes(CELLS, self.0.clone())
    ///     }
    ///
    ///     fn split(&self, demand: &Footprint) -> Vec<Self> {
    ///         split_range(self.0.clone(), &self.effect(), demand).into_iter().map(Double).collect()
    ///     }
    /// }
    ///
    /// impl Eval for Double {
    ///     type State = [u32; 5];
    ///     type Output = ();
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
    ///         cx.state()[self.0].iter_mut().for_each(|cell| *cell *= 2);
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new([1; 5]);
    /// rt.submit(Double(0..5))?;
    /// rt.submit(Double(0..5))?;
    /// // Both run on the one cell that is read.
    /// assert_eq!(*rt.state_for(&Footprint::none().reads(CELLS, 2..3))?, [1, 1, 4, 1, 1]);
    /// assert_eq!(rt.finish()?, [4; 5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let _ = demand;
        Vec::new()
    }

    /// Operations that give the same number may run together, in one call of
    /// [`eval_batch`](crate::Eval::eval_batch). When one must run, pending ones go along if all
    /// that they depend on has run or is in the batch before them.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::Inspect;
    ///
    /// impl Reified for Op {
    ///     fn batch(&self) -> Option<u32> {
    ///         matches!(self, Get(_)).then_some(0)
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let first = rt.delay(Get(0))?;
    /// let second = rt.delay(Get(1))?;
    /// rt.force(first)?;
    /// assert!(second.is_ready()); // it went along
    /// assert_eq!((rt.stats().batches, rt.stats().batched), (1, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn batch(&self) -> Option<u32> {
        None
    }

    /// The heap memory that this operation holds, which counts against
    /// [`Limits::bytes`](crate::Limits::bytes).
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::{Inspect, Limits};
    ///
    /// impl Reified for Op {
    ///     fn heap_bytes(&self) -> usize {
    ///         1000 // a real one gives the capacity of its buffers
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(Limits::new().bytes(2500));
    /// for at in 0..3 {
    ///     rt.submit(Set(at, 7))?;
    /// }
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7)]); // the oldest made room
    /// assert_eq!(rt.stats().pending_bytes, 2000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn heap_bytes(&self) -> usize {
        0
    }

    /// The kind of operation, for errors and profiles.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn name(&self) -> &'static str {
    ///         if matches!(self, Get(_)) { "Read" } else { "Write" }
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let error = rt.run(Fail(0)).unwrap_err();
    /// assert!(error.to_string().starts_with("`Write` (issued at "));
    /// # rt.discard();
    /// ```
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }

    /// What explanations call `resource`, which is in this operation's footprint.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::{Inspect, Resource};
    ///
    /// impl Reified for Op {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none().writes(CELLS, 0..4)
    ///     }
    ///
    ///     fn resource_name(&self, resource: Resource) -> Option<String> {
    ///         (resource == CELLS).then(|| "sheet".to_owned())
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// assert!(rt.pending_trace().to_string().contains("writes sheet[0..4]"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn resource_name(&self, resource: Resource) -> Option<String> {
        let _ = resource;
        None
    }
}
