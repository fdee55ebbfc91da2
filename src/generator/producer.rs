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
    ///
    /// ```
    /// use lazy_effects::generator::{self, Halt, Producer};
    ///
    /// let mut seen = Vec::new();
    /// let flow = generator::from_iter(1..).produce(&mut |n| {
    ///     seen.push(n);
    ///     if n < 3 { Ok(()) } else { Err(Halt::Stop) }
    /// });
    /// assert_eq!((flow, seen), (Err(Halt::Stop), vec![1, 2, 3]));
    /// ```
    fn produce(
        self,
        consumer: &mut impl FnMut(Self::Item) -> Flow<Self::Error>,
    ) -> Flow<Self::Error>;

    /// Passes the items through a transducer.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Flow, Producer, Transducer};
    ///
    /// struct Words;
    ///
    /// impl<'t, E> Transducer<&'t str, E> for Words {
    ///     type Out = &'t str;
    ///
    ///     fn step(&mut self, s: &'t str, emit: &mut impl FnMut(&'t str) -> Flow<E>) -> Flow<E> {
    ///         s.split_whitespace().try_for_each(emit)
    ///     }
    /// }
    ///
    /// let words = generator::from_iter(["to be", "", "or"]).through(Words);
    /// assert_eq!(words.collect(), Ok(vec!["to", "be", "or"]));
    /// ```
    fn through<T>(self, transducer: T) -> impl Producer<Item = T::Out, Error = Self::Error>
    where
        T: Transducer<Self::Item, Self::Error>,
    {
        Through(self, transducer)
    }

    /// Changes each item.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let shares = generator::from_iter([2, 3, 0]).map(|n| 12 / n);
    /// assert_eq!(shares.take(2).collect(), Ok(vec![6, 4])); // it never divides by 0
    /// ```
    fn map<U>(
        self,
        mut change: impl FnMut(Self::Item) -> U,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        self.try_map(move |item| Ok(change(item)))
    }

    /// Changes each item, or fails.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let texts = generator::from_iter(["1", "two", "3"]).fallible();
    /// let mut seen = Vec::new();
    /// assert!(texts.try_map(str::parse::<u32>).for_each(|n| seen.push(n)).is_err());
    /// assert_eq!(seen, [1]);
    /// ```
    fn try_map<U>(
        self,
        mut change: impl FnMut(Self::Item) -> Result<U, Self::Error>,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        Through(self, Each(move |item| change(item).map(Some)))
    }

    /// Keeps some of the items.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let sevens = generator::from_iter(1..).filter(|n| n % 7 == 0);
    /// assert_eq!(sevens.take(2).collect(), Ok(vec![7, 14]));
    /// ```
    fn filter(
        self,
        mut keep: impl FnMut(&Self::Item) -> bool,
    ) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Through(self, Each(move |item| Ok(Some(item).filter(&mut keep))))
    }

    /// Changes each item, with a state that carries over from one to the next.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let totals = generator::from_iter(1..=4).scan(0, |total, n| {
    ///     *total += n;
    ///     *total
    /// });
    /// assert_eq!(totals.collect(), Ok(vec![1, 3, 6, 10]));
    /// ```
    fn scan<S, U>(
        self,
        mut state: S,
        mut step: impl FnMut(&mut S, Self::Item) -> U,
    ) -> impl Producer<Item = U, Error = Self::Error> {
        self.map(move |item| step(&mut state, item))
    }

    /// Starts a producer for each item, and runs it to its end.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let ramps = generator::from_iter(1..).flat_map(|n| generator::from_iter(1..=n));
    /// assert_eq!(ramps.take(5).collect(), Ok(vec![1, 1, 2, 1, 2]));
    /// ```
    fn flat_map<P: Producer<Error = Self::Error>>(
        self,
        start: impl FnMut(Self::Item) -> P,
    ) -> impl Producer<Item = P::Item, Error = Self::Error> {
        Through(self, FlatMap(start))
    }

    /// The first `count` items. No further one is produced; with 0, the producer never starts.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let mut produced = 0;
    /// let numbers = generator::from_iter((1..).inspect(|_| produced += 1));
    /// assert_eq!(numbers.take(2).collect(), Ok(vec![1, 2]));
    /// assert_eq!(produced, 2);
    /// ```
    fn take(self, count: usize) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Through(Perhaps((count > 0).then_some(self)), Take(count))
    }

    /// These items, then those of `next`.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let both = generator::from_iter([7, 8]).chain(generator::from_iter(0..));
    /// assert_eq!(both.take(4).collect(), Ok(vec![7, 8, 0, 1]));
    /// ```
    fn chain(
        self,
        next: impl Producer<Item = Self::Item, Error = Self::Error>,
    ) -> impl Producer<Item = Self::Item, Error = Self::Error> {
        Chain(self, next)
    }

    /// Changes the type of errors.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let numbers = generator::from_iter(["1", "two"]).fallible().try_map(str::parse::<u32>);
    /// assert_eq!(numbers.map_err(|_| "not a number").collect::<Vec<_>>(), Err("not a number"));
    /// ```
    fn map_err<E>(
        self,
        change: impl FnOnce(Self::Error) -> E,
    ) -> impl Producer<Item = Self::Item, Error = E> {
        MapErr(self, change)
    }

    /// Gives a producer that cannot fail an error type, for the later stages that can.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let numbers = generator::from_iter([1, 300]).fallible::<&str>();
    /// let bytes = numbers.try_map(|n| u8::try_from(n).map_err(|_| "too large"));
    /// assert_eq!(bytes.collect::<Vec<_>>(), Err("too large"));
    /// ```
    fn fallible<E>(self) -> impl Producer<Item = Self::Item, Error = E>
    where
        Self: Producer<Error = Infallible>,
    {
        self.map_err(|never| match never {})
    }

    /// Decodes UTF-8. Anything else is an error that gives the offset.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// assert_eq!(generator::bytes("né".as_bytes()).chars().collect::<Vec<_>>()?, ['n', 'é']);
    ///
    /// let error = generator::bytes(&b"ab\xff"[..]).chars().collect::<String>().unwrap_err();
    /// assert_eq!(error.to_string(), "the text is not UTF-8 at byte 2");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    fn chars(self) -> impl Producer<Item = char, Error = io::Error>
    where
        Self: Producer<Item = u8, Error = io::Error>,
    {
        Through(self, Utf8::default())
    }

    /// Splits at `\n` or `\r\n`. The last line needs neither.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let lines = generator::from_iter("one\r\n\nthree".chars()).lines();
    /// assert_eq!(lines.collect::<Vec<_>>().unwrap(), ["one", "", "three"]);
    /// ```
    fn lines(self) -> impl Producer<Item = String, Error = Self::Error>
    where
        Self: Producer<Item = char>,
    {
        Through(self, Lines::default())
    }

    /// Calls `visit` on each item.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let mut seen = Vec::new();
    /// generator::from_iter(1..=3).for_each(|n| seen.push(n)).unwrap();
    /// assert_eq!(seen, [1, 2, 3]);
    /// ```
    #[inline]
    fn for_each(self, mut visit: impl FnMut(Self::Item)) -> Result<(), Self::Error> {
        ended(self.produce(&mut |item| {
            visit(item);
            Ok(())
        }))
    }

    /// Combines the items into one value.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// assert_eq!(generator::from_iter([1, 2, 3]).fold(0, |n, digit| 10 * n + digit), Ok(123));
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let mut numbers = 1..;
    /// assert_eq!(generator::from_iter(&mut numbers).find(|n| n * n > 50), Ok(Some(8)));
    /// assert_eq!(numbers.next(), Some(9));
    /// ```
    fn find(
        self,
        mut test: impl FnMut(&Self::Item) -> bool,
    ) -> Result<Option<Self::Item>, Self::Error> {
        self.filter(&mut test).take(1).fold(None, |_, item| Some(item))
    }

    /// Whether any item passes `test`. It stops at the first that does.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// assert_eq!(generator::from_iter(1..).any(|n| n > 10), Ok(true)); // though it is endless
    /// assert_eq!(generator::from_iter(1..5).any(|n| n > 10), Ok(false));
    /// ```
    fn any(self, test: impl FnMut(Self::Item) -> bool) -> Result<bool, Self::Error> {
        self.map(test).find(|&passed| passed).map(|found| found.is_some())
    }

    /// Gathers the items in a collection.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// assert_eq!(generator::from_iter(['o', 'k']).collect(), Ok(vec!['o', 'k']));
    /// assert_eq!(generator::from_iter(['o', 'k']).collect(), Ok(String::from("ok")));
    /// ```
    fn collect<C: Default + Extend<Self::Item>>(self) -> Result<C, Self::Error> {
        let mut collection = C::default();
        self.for_each(|item| collection.extend([item])).map(|()| collection)
    }

    /// Writes the items out, one after another.
    ///
    /// ```
    /// use lazy_effects::generator::{self, Producer};
    ///
    /// let lines = generator::from_iter(1..=3).map(|n| format!("{n}\n"));
    /// let mut output = Vec::new();
    /// lines.fallible::<std::io::Error>().write_to(&mut output)?;
    /// assert_eq!(output, b"1\n2\n3\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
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
