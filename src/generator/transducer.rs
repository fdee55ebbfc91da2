//! Stages between a producer and a consumer.

use super::flow::{Flow, Halt};

/// A consumer of `In` that yields in turn, in a pipeline whose errors are `E`.
///
/// Returning [`Halt::Stop`] of its own accord ends its input, but not what follows it.
///
/// ```
/// use lazy_effects::generator::{self, Flow, Producer, Transducer};
///
/// struct Twice;
///
/// impl<T: Clone, E> Transducer<T, E> for Twice {
///     type Out = T;
///
///     fn step(&mut self, item: T, emit: &mut impl FnMut(T) -> Flow<E>) -> Flow<E> {
///         emit(item.clone())?;
///         emit(item)
///     }
/// }
///
/// assert_eq!(generator::from_iter([1, 2]).through(Twice).collect(), Ok(vec![1, 1, 2, 2]));
/// ```
pub trait Transducer<In, E> {
    /// What it yields.
    type Out;

    /// Takes one item, and yields any number.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Flow, Halt, Producer, Transducer};
    ///
    /// struct UntilZero;
    ///
    /// impl<E> Transducer<u32, E> for UntilZero {
    ///     type Out = u32;
    ///
    ///     fn step(&mut self, n: u32, emit: &mut impl FnMut(u32) -> Flow<E>) -> Flow<E> {
    ///         if n == 0 { Err(Halt::Stop) } else { emit(n) }
    ///     }
    /// }
    ///
    /// assert_eq!(generator::from_iter([2, 1, 0, 9]).through(UntilZero).collect(), Ok(vec![2, 1]));
    /// ```
    fn step(&mut self, item: In, emit: &mut impl FnMut(Self::Out) -> Flow<E>) -> Flow<E>;

    /// Yields whatever was held back, at the end of the input. It is not called after a failure.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Flow, Producer, Transducer};
    ///
    /// struct Total(u32);
    ///
    /// impl<E> Transducer<u32, E> for Total {
    ///     type Out = u32;
    ///
    ///     fn step(&mut self, n: u32, _: &mut impl FnMut(u32) -> Flow<E>) -> Flow<E> {
    ///         self.0 += n;
    ///         Ok(())
    ///     }
    ///
    ///     fn finish(&mut self, emit: &mut impl FnMut(u32) -> Flow<E>) -> Flow<E> {
    ///         emit(self.0)
    ///     }
    /// }
    ///
    /// assert_eq!(generator::from_iter(1..=4).through(Total(0)).collect(), Ok(vec![10]));
    /// ```
    fn finish(&mut self, emit: &mut impl FnMut(Self::Out) -> Flow<E>) -> Flow<E> {
        let _ = emit;
        Ok(())
    }
}

/// Yields at most one item for each that it takes.
pub(super) struct Each<F>(pub F);

impl<In, Out, E, F: FnMut(In) -> Result<Option<Out>, E>> Transducer<In, E> for Each<F> {
    type Out = Out;

    #[inline]
    fn step(&mut self, item: In, emit: &mut impl FnMut(Out) -> Flow<E>) -> Flow<E> {
        (self.0)(item).map_err(Halt::Fail)?.map_or(Ok(()), emit)
    }
}

/// Stops on the last item that it wants, and not on the one after. The count is not 0.
pub(super) struct Take(pub usize);

impl<T, E> Transducer<T, E> for Take {
    type Out = T;

    #[inline]
    fn step(&mut self, item: T, emit: &mut impl FnMut(T) -> Flow<E>) -> Flow<E> {
        self.0 = self.0.checked_sub(1).ok_or(Halt::Stop)?;
        emit(item)?;
        if self.0 == 0 { Err(Halt::Stop) } else { Ok(()) }
    }
}
