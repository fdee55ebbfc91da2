//! A lazy list, made of promises.

use std::fmt;
use std::iter::FusedIterator;

use super::{Promise, delay, eager, lazy};

/// A list, perhaps endless, whose cells are each computed once and shared by all clones.
///
/// Cells that no clone can reach are freed as it is walked, so a walk takes constant space unless
/// the start is kept.
///
/// ```
/// use lazy_effects::promise::Stream;
///
/// let multiples = Stream::new(0_u64..).filter(|n| n % 7 == 0);
/// assert_eq!(multiples.clone().nth(3).force(), &Some(21));
/// assert!(multiples.map(|n| n / 7).into_iter().take(3).eq([0, 1, 2]));
/// ```
#[must_use = "a stream does nothing until it is forced"]
pub struct Stream<T: 'static>(Promise<Option<(T, Stream<T>)>>);

impl<T> Stream<T> {
    /// The items of an iterator, which is advanced only as cells are forced.
    ///
    /// ```
    /// use std::sync::mpsc;
    /// use lazy_effects::promise::Stream;
    ///
    /// let (sender, receiver) = mpsc::channel();
    /// let squares = Stream::new((1..).map(|n| n * n).inspect(move |&n| sender.send(n).unwrap()));
    /// assert!(squares.clone().take(2).into_iter().eq([1, 4]));
    /// assert!(squares.take(3).into_iter().eq([1, 4, 9]));
    /// assert!(receiver.try_iter().eq([1, 4, 9])); // each was computed once
    /// ```
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: 'static>) -> Self {
        let mut items = items.into_iter();
        Self::delay(move || items.next().map(|head| (head, Self::new(items))))
    }

    /// The stream of no items.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// assert!(Stream::<u32>::empty().force().is_none());
    /// ```
    pub fn empty() -> Self {
        Self(eager(None))
    }

    /// `head`, then `tail`.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// let from_zero = Stream::cons(0, Stream::new(1..));
    /// assert!(from_zero.take(3).into_iter().eq([0, 1, 2]));
    /// ```
    pub fn cons(head: T, tail: Self) -> Self {
        Self(eager(Some((head, tail))))
    }

    /// The stream whose head and tail `body` returns.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// fn fibonacci(a: u64, b: u64) -> Stream<u64> {
    ///     Stream::delay(move || Some((a, fibonacci(b, a + b))))
    /// }
    ///
    /// assert!(fibonacci(0, 1).take(6).into_iter().eq([0, 1, 1, 2, 3, 5]));
    /// ```
    pub fn delay(body: impl FnOnce() -> Option<(T, Self)> + 'static) -> Self {
        Self(delay(body))
    }

    /// The stream that `body` returns. Any number of these in a row take constant space.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// fn millions(n: u32) -> Stream<u32> {
    ///     Stream::lazy(move || match n % 1_000_000 {
    ///         0 => Stream::cons(n, millions(n + 1)),
    ///         _ => millions(n + 1),
    ///     })
    /// }
    ///
    /// assert_eq!(millions(1).nth(0).force(), &Some(1_000_000));
    /// ```
    pub fn lazy(body: impl FnOnce() -> Self + 'static) -> Self {
        Self(lazy(|| body().0))
    }

    /// The head and the tail, or `None` at the end.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// let letters = Stream::new(['a', 'b']);
    /// let (head, tail) = letters.force().unwrap();
    /// assert_eq!(*head, 'a');
    /// assert_eq!(format!("{tail:?}"), "[..]"); // the tail has not been computed
    /// ```
    ///
    /// # Panics
    ///
    /// If computing this cell panics, has panicked before, or needs the cell itself. Also if a
    /// million bodies on this thread are already waiting on each other, or if they have filled the
    /// stack and no memory is left for more.
    #[must_use]
    #[track_caller]
    pub fn force(&self) -> Option<(&T, &Self)> {
        self.0.force().as_ref().map(|(head, tail)| (head, tail))
    }

    /// Changes each item.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// let shares = Stream::new([2, 3, 0]).map(|n| 12 / n);
    /// assert!(shares.take(2).into_iter().eq([6, 4])); // it never divides by 0
    /// ```
    pub fn map<U>(self, mut change: impl FnMut(&T) -> U + 'static) -> Stream<U> {
        Stream::delay(move || {
            self.force().map(|(head, tail)| (change(head), tail.clone().map(change)))
        })
    }

    /// All but the first `count` items.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// assert!(Stream::new(0..).skip(10).take(2).into_iter().eq([10, 11]));
    /// ```
    pub fn skip(self, count: usize) -> Self {
        if count == 0 {
            return self;
        }
        Self::lazy(move || {
            self.force().map_or_else(Self::empty, |(_, tail)| tail.clone().skip(count - 1))
        })
    }
}

impl<T: Clone> Stream<T> {
    /// Keeps some of the items. It looks for each only when that one is forced.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// // A search for a third would never end.
    /// let small = Stream::new(0_u64..).filter(|&n| n == 3 || n == 5);
    /// assert!(small.take(2).into_iter().eq([3, 5]));
    /// ```
    pub fn filter(self, mut keep: impl FnMut(&T) -> bool + 'static) -> Self {
        Self::lazy(move || match self.force() {
            Some((head, tail)) if keep(head) => Self::cons(head.clone(), tail.clone().filter(keep)),
            Some((_, tail)) => tail.clone().filter(keep),
            None => Self::empty(),
        })
    }

    /// The first `count` items.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// let numbers = Stream::new((1..).inspect(|&n| assert!(n <= 3, "it went too far")));
    /// assert!(numbers.take(3).into_iter().eq([1, 2, 3]));
    /// ```
    pub fn take(self, count: usize) -> Self {
        Self::delay(move || {
            let rest = count.checked_sub(1)?;
            self.force().map(|(head, tail)| (head.clone(), tail.clone().take(rest)))
        })
    }

    /// The item at `index`, counted from 0.
    ///
    /// ```
    /// use lazy_effects::promise::Stream;
    ///
    /// let third = Stream::new("lazy".chars()).nth(2);
    /// assert_eq!(third.get(), None); // nothing has run
    /// assert_eq!(third.force(), &Some('z'));
    /// ```
    pub fn nth(self, index: usize) -> Promise<Option<T>> {
        let rest = self.skip(index);
        delay(move || rest.force().map(|(head, _)| head.clone()))
    }
}

impl<T> Clone for Stream<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Stream<T> {
    fn default() -> Self {
        Self::empty()
    }
}

/// Shows the head if it has been computed, and forces nothing.
impl<T: fmt::Debug> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.get() {
            Some(Some((head, _))) => f.debug_list().entry(head).finish_non_exhaustive(),
            Some(None) => f.debug_list().finish(),
            None => f.debug_list().finish_non_exhaustive(),
        }
    }
}

impl<T: Clone> IntoIterator for Stream<T> {
    type Item = T;
    type IntoIter = StreamIter<T>;

    fn into_iter(self) -> StreamIter<T> {
        StreamIter(self)
    }
}

/// The iterator of a [`Stream`].
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct StreamIter<T: 'static>(Stream<T>);

impl<T: Clone> Iterator for StreamIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let (head, tail) = self.0.force().map(|(head, tail)| (head.clone(), tail.clone()))?;
        self.0 = tail;
        Some(head)
    }
}

impl<T: Clone> FusedIterator for StreamIter<T> {}
