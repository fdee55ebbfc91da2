//! A pretty-printer that streams: linear time, and look-ahead of at most one line.
//!
//! From Kiselyov, Peyton Jones and Sabry, *Lazy v. Yield: Incremental, Linear Pretty-printing*,
//! with indentation, forced breaks and display widths added.
//!
//! A *group* is printed flat, with a space for each of its breaks, if all of it fits in the room
//! left on the line where it opens. Otherwise its own breaks are newlines, and the groups inside
//! it decide for themselves. Text after a group does not count against it.
//!
//! ```
//! use lazy_effects::pretty::Doc;
//!
//! let items = Doc::join(["one,", "two,", "three"], Doc::line());
//! let list = (Doc::text("[") + (Doc::line() + items).indent(2) + Doc::line() + "]").group();
//!
//! assert_eq!(list.render(40), "[ one, two, three ]");
//! assert_eq!(list.render(10), "[\n  one,\n  two,\n  three\n]");
//! ```
//!
//! A document that is too large to build, or endless, can be given to [`layout`] as a stream of
//! [`Event`]s.

mod decide;
mod doc;
mod event;
mod format;
mod measure;
mod terminal;

use std::borrow::Cow;
use std::io::{self, Write};

pub use self::doc::Doc;
pub use self::event::{Event, Unbalanced};
use crate::generator::Producer;

/// Lays events out for lines of `width` columns, and yields the output in pieces.
///
/// It takes time linear in the input, whatever the width. It holds at most `width` columns of
/// text, or up to a tab stop more once it has met a tab, and nothing for the depth of nesting.
///
/// Unmatched [`Event::Open`]s or [`Event::Close`]s are an error.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
/// use lazy_effects::pretty::{self, Event, Unbalanced};
///
/// let words = (1..).flat_map(|n| [Event::text(n.to_string()), Event::Line]);
/// let endless = generator::from_iter([Event::Open].into_iter().chain(words));
/// let start = pretty::layout(endless.fallible::<Unbalanced>(), 80).take(5);
/// assert_eq!(start.collect(), Ok(String::from("1\n2\n3")));
/// ```
pub fn layout<'a, P>(
    events: P,
    width: usize,
) -> impl Producer<Item = Cow<'a, str>, Error = P::Error>
where
    P: Producer<Item = Event<'a>, Error: From<Unbalanced>>,
{
    let width = width as u64;
    events
        .through(measure::Measure::default())
        .through(decide::Decide::new(width))
        .through(format::Format::new(width))
}

/// Writes the [`layout`] of events. It makes many small writes, so give it a buffered writer.
///
/// ```
/// use lazy_effects::generator::{self, Producer};
/// use lazy_effects::pretty::{self, Event};
///
/// let events = [Event::Open, Event::text("too"), Event::Line, Event::text("wide"), Event::Close];
/// let mut output = Vec::new();
/// pretty::write(generator::from_iter(events).fallible(), 5, &mut output)?;
/// assert_eq!(output, b"too\nwide");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// Those of the producer and the writer, and [`io::ErrorKind::InvalidInput`] for unmatched events.
pub fn write<'a>(
    events: impl Producer<Item = Event<'a>, Error = io::Error>,
    width: usize,
    mut writer: impl Write,
) -> io::Result<()> {
    layout(events, width).try_map(|piece| writer.write_all(piece.as_bytes())).for_each(|()| ())
}
