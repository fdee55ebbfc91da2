//! The trait of producers, with its adaptors and its ready-made consumers.

use std::convert::Infallible;
use std::io::{self, Write};

use super::flow::{Flow, Halt, ended};
use super::text::{Lines, Utf8};
use super::transducer::{Each, Take, Transducer};

/// A procedure that hands items to a consumer. See the [module's page](super) for an example.
///
/// Nothing happens until one of the methods that returns a `Result` is called. Those return the
/// first error in the pipeline.
#[must_use = "a producer does nothing until it is consumed"]
pub trait Producer: Sized {
    /// What it yields.
    type Item;
    /// How it, or a later stage, can fail.
    type Error;

    /// Hands every item to `consumer`. If that halts, this returns the same [`Halt`] at once.
    fn produce(
        self,
        consumer: &mut impl FnMut(Self::Item) -> Flow<Self::Error>,
    ) -> Flow<Self::Error>;

    /// Passes the items through a transducer.
    fn through<T>(self, transducer: T) -> impl Producer<Item = T::Out, Error = Self::Error>
    where
        T: Transducer<Self::Item, Self::Error>,
    {
        Through(self, transducer)
    }

    /// Changes each item.
    fn map<U>(
        self,
        mut change: impl FnMut(Self::Item) -> U,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        self.try_map(move |item| Ok(change(item)))
    }

    /// Changes each item, or fails.
    fn try_map<U>(
        self,
        mut change: impl FnMut(Self::Item) -> Result<U, Self::Error>,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        Through(self, Each(move |item| change(item).map(Some)))
    }

    /// Keeps some of the items.
    fn filter(
        self,
        mut keep: impl FnMut(&Self::Item) -> bool,
    ) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Through(self, Each(move |item| Ok(Some(item).filter(&mut keep))))
    }

    /// Changes each item, with a state that carries over from one to the next.
    fn scan<S, U>(
        self,
        mut state: S,
        mut step: impl FnMut(&mut S, Self::Item) -> U,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        self.map(move |item| step(&mut state, item))
    }

    /// Starts a producer for each item, and runs it to its end.
    fn flat_map<P: Producer<Error = Self::Error>>(
        self,
        start: impl FnMut(Self::Item) -> P,
    ) -> impl Producer<Item = P::Item, Error = Self::Error> {
        Through(self, FlatMap(start))
    }

    /// The first `count` items. No further one is produced; with 0, the producer never starts.
    fn take(self, count: usize) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Through(Perhaps((count > 0).then_some(self)), Take(count))
    }

    /// These items, then those of `next`.
    fn chain(
        self,
        next: impl Producer<Item = Self::Item, Error = Self::Error>,
    ) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Chain(self, next)
    }

    /// Changes the type of errors.
    fn map_err<E>(
        self,
        change: impl FnOnce(Self::Error) -> E,
    ) -> impl Producer<Item = Self::Item, Error = E> {
        MapErr(self, change)
    }

    /// Gives a producer that cannot fail an error type, for the later stages that can.
    fn fallible<E>(self) -> impl Producer<Item = Self::Item, Error = E>
    where
        Self: Producer<Error = Infallible>,
    {
        self.map_err(|never| match never {})
    }

    /// Decodes UTF-8. Anything else is an error that gives the offset.
    fn chars(self) -> impl Producer<Item = char, Error = io::Error>
    where
        Self: Producer<Item = u8, Error = io::Error>,
    {
        Through(self, Utf8::default())
    }

    /// Splits at `\n` or `\r\n`. The last line needs neither.
    fn lines(self) -> impl Producer<Item = String, Error = Self::Error>
    where
        Self: Producer<Item = char>,
    {
        Through(self, Lines::default())
    }

    /// Calls `visit` on each item.
    #[inline]
    fn for_each(self, mut visit: impl FnMut(Self::Item)) -> Result<(), Self::Error> {
        ended(self.produce(&mut |item| {
            visit(item);
            Ok(())
        }))
    }

    /// Combines the items into one value.
    #[inline]
    fn fold<A>(
        self,
        start: A,
        mut combine: impl FnMut(A, Self::Item) -> A,
    ) -> Result<A, Self::Error> {
        let mut total = Some(start);
        self.for_each(|item| total = total.take().map(|total| combine(total, item)))?;
        Ok(total.expect("each step puts the total back"))
    }

    /// The first item that passes `test`. No further one is produced.
    fn find(
        self,
        mut test: impl FnMut(&Self::Item) -> bool,
    ) -> Result<Option<Self::Item>, Self::Error> {
        self.filter(&mut test).take(1).fold(None, |_, item| Some(item))
    }

    /// Whether any item passes `test`. It stops at the first that does.
    fn any(self, test: impl FnMut(Self::Item) -> bool) -> Result<bool, Self::Error> {
        self.map(test).find(|&passed| passed).map(|found| found.is_some())
    }

    /// Gathers the items in a collection.
    fn collect<C: Default + Extend<Self::Item>>(self) -> Result<C, Self::Error> {
        let mut collection = C::default();
        self.for_each(|item| collection.extend([item])).map(|()| collection)
    }

    /// Writes the items out, one after another.
    fn write_to(self, mut writer: impl Write) -> Result<(), Self::Error>
    where
        Self::Item: AsRef<[u8]>,
        Self::Error: From<io::Error>,
    {
        self.try_map(|item| Ok(writer.write_all(item.as_ref())?)).for_each(|()| ())
    }
}

struct Through<P, T>(P, T);

impl<P: Producer, T: Transducer<P::Item, P::Error>> Producer for Through<P, T> {
    type Item = T::Out;
    type Error = P::Error;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(T::Out) -> Flow<P::Error>) -> Flow<P::Error> {
        let Self(source, mut transducer) = self;
        let mut consumer_halted = false;
        let mut emit = |item| consumer(item).inspect_err(|_| consumer_halted = true);
        ended(source.produce(&mut |item| transducer.step(item, &mut emit))).map_err(Halt::Fail)?;
        if consumer_halted { Err(Halt::Stop) } else { transducer.finish(consumer) }
    }
}

struct FlatMap<F>(F);

impl<In, P: Producer, F: FnMut(In) -> P> Transducer<In, P::Error> for FlatMap<F> {
    type Out = P::Item;

    #[inline]
    fn step(
        &mut self,
        item: In,
        emit: &mut impl FnMut(P::Item) -> Flow<P::Error>,
    ) -> Flow<P::Error> {
        (self.0)(item).produce(emit)
    }
}

struct Perhaps<P>(Option<P>);

impl<P: Producer> Producer for Perhaps<P> {
    type Item = P::Item;
    type Error = P::Error;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(P::Item) -> Flow<P::Error>) -> Flow<P::Error> {
        self.0.map_or(Ok(()), |source| source.produce(consumer))
    }
}

struct Chain<P, Q>(P, Q);

impl<P: Producer, Q: Producer<Item = P::Item, Error = P::Error>> Producer for Chain<P, Q> {
    type Item = P::Item;
    type Error = P::Error;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(P::Item) -> Flow<P::Error>) -> Flow<P::Error> {
        self.0.produce(consumer)?;
        self.1.produce(consumer)
    }
}

struct MapErr<P, F>(P, F);

impl<P: Producer, E, F: FnOnce(P::Error) -> E> Producer for MapErr<P, F> {
    type Item = P::Item;
    type Error = E;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(P::Item) -> Flow<E>) -> Flow<E> {
        // The source cannot carry the consumer's kind of error, so it sees only a stop.
        let mut halted = Ok(());
        let flow = self.0.produce(&mut |item| {
            consumer(item).map_err(|halt| {
                halted = Err(halt);
                Halt::Stop
            })
        });
        match (halted, ended(flow)) {
            (Ok(()) | Err(Halt::Stop), Err(error)) => Err(Halt::Fail((self.1)(error))),
            (halted, _) => halted,
        }
    }
}
