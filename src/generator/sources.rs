//! Where pipelines begin.

use std::convert::Infallible;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::iter;
use std::marker::PhantomData;
use std::path::Path;

use super::flow::{Flow, Halt, ended};
use super::producer::Producer;

/// A producer written as a procedure, which yields by calling its argument.
///
/// ```
/// use std::convert::Infallible;
/// use lazy_effects::generator::{self, Flow, Producer};
///
/// fn hanoi(n: u32, [from, via, to]: [char; 3], emit: &mut dyn FnMut((char, char)) -> Flow<Infallible>)
/// -> Flow<Infallible> {
///     if n > 0 {
///         hanoi(n - 1, [from, to, via], emit)?;
///         emit((from, to))?;
///         hanoi(n - 1, [via, from, to], emit)?;
///     }
///     Ok(())
/// }
///
/// let moves = generator::from_fn(|emit| hanoi(64, ['a', 'b', 'c'], emit));
/// assert_eq!(moves.take(2).collect(), Ok(vec![('a', 'b'), ('a', 'c')]));
/// ```
pub fn from_fn<T, E>(
    procedure: impl FnOnce(&mut dyn FnMut(T) -> Flow<E>) -> Flow<E>,
) -> impl Producer<Item = T, Error = E> {
    FromFn(procedure, PhantomData)
}

struct FromFn<F, T, E>(F, PhantomData<fn(T, E)>);

impl<T, E, F: FnOnce(&mut dyn FnMut(T) -> Flow<E>) -> Flow<E>> Producer for FromFn<F, T, E> {
    type Item = T;
    type Error = E;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(T) -> Flow<E>) -> Flow<E> {
        // The halt is kept here, so a procedure that ignores it can neither lose an error nor
        // yield again.
        let mut halted = Ok(());
        let flow = (self.0)(&mut |item| {
            if halted.is_ok() {
                halted = consumer(item);
            }
            if halted.is_ok() { Ok(()) } else { Err(Halt::Stop) }
        });
        match halted {
            Err(Halt::Fail(_)) => halted,
            _ => ended(flow).map_err(Halt::Fail).and(halted),
        }
    }
}

/// The items of an iterator.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
///
/// let mut numbers = 1..;
/// assert_eq!(generator::from_iter(&mut numbers).take(2).collect(), Ok(vec![1, 2]));
/// assert_eq!(numbers.next(), Some(3)); // it took no more than was consumed
/// ```
pub fn from_iter<I: IntoIterator>(items: I) -> impl Producer<Item = I::Item, Error = Infallible> {
    FromIter(items)
}

struct FromIter<I>(I);

impl<I: IntoIterator> Producer for FromIter<I> {
    type Item = I::Item;
    type Error = Infallible;

    #[inline]
    fn produce(self, consumer: &mut impl FnMut(I::Item) -> Flow<Infallible>) -> Flow<Infallible> {
        self.0.into_iter().try_for_each(consumer)
    }
}

/// Starts one producer after another, without end.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
///
/// let mut starts = 0;
/// let rounds = generator::repeat_with(|| {
///     starts += 1;
///     generator::from_iter(['a', 'b'])
/// });
/// assert_eq!(rounds.take(5).collect(), Ok(String::from("ababa")));
/// assert_eq!(starts, 3);
/// ```
pub fn repeat_with<P: Producer>(
    start: impl FnMut() -> P,
) -> impl Producer<Item = P::Item, Error = P::Error> {
    from_iter(iter::repeat_with(start)).fallible().flat_map(|producer| producer)
}

/// The bytes of a reader, which is read a block at a time and dropped when the producer ends.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
///
/// let endless = std::io::repeat(b'x');
/// assert_eq!(generator::bytes(endless).take(3).collect::<Vec<_>>()?, b"xxx");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn bytes(reader: impl Read) -> impl Producer<Item = u8, Error = io::Error> {
    from_iter(BufReader::new(reader).bytes()).fallible().try_map(|byte| byte)
}

/// The bytes of a file, which is open only while the producer runs.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
///
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("log");
/// let lines = generator::file(&path).chars().lines(); // nothing is opened yet
/// std::fs::write(&path, "started\nstopped\n")?;
/// assert_eq!(lines.collect::<Vec<_>>()?, ["started", "stopped"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn file(path: impl AsRef<Path>) -> impl Producer<Item = u8, Error = io::Error> {
    let open = |path: &Path| {
        File::open(path)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot open {path:?}: {error}")))
    };
    from_iter([path]).fallible().try_map(move |path| open(path.as_ref())).flat_map(bytes)
}
