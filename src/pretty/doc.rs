//! A document as a tree.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::{Add, AddAssign};
use std::{fmt, io};

use super::event::{Event, Unbalanced};
use crate::generator::{self, Producer};

/// A document, built up from parts with `+`. See the [module's page](super) for an example.
///
/// `Display` prints it at the format's width, or else at 80 columns: `format!("{doc:40}")`.
// The tree is stored as its events, so that no depth of nesting can overflow the stack.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Doc<'a>(VecDeque<Part<'a>>);

/// As much as fits in the room of an event.
const SHORT: usize = 15;

#[derive(Clone, Debug)]
enum Part<'a> {
    Event(Event<'a>),
    /// A short owned text, held in place. Following a pointer for each would halve the speed.
    Short([u8; SHORT], u8),
}

impl Part<'_> {
    #[inline]
    fn event(&self) -> Event<'_> {
        match self {
            Self::Short(bytes, len) => Event::text(
                str::from_utf8(&bytes[..usize::from(*len)]).expect("it came from a `String`"),
            ),
            Self::Event(Event::Text(text)) => Event::Text(Cow::Borrowed(text)),
            Self::Event(other) => other.clone(),
        }
    }
}

impl<'a> Doc<'a> {
    /// Text, which is never split. A `\n` in it is a [`hard_line`](Self::hard_line).
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// assert_eq!(Doc::text("never split").group().render(5), "never split");
    /// assert_eq!(Doc::text("one\ntwo").indent(2).render(80), "one\n  two");
    /// ```
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        let part = match text.into() {
            Cow::Owned(text) if text.len() <= SHORT => {
                let mut bytes = [0; SHORT];
                bytes[..text.len()].copy_from_slice(text.as_bytes());
                Part::Short(bytes, text.len() as u8)
            }
            text => Part::Event(Event::Text(text)),
        };
        Self([part].into())
    }

    /// A space in a flat group, and a newline anywhere else.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let pair = Doc::text("a") + Doc::line() + "b";
    /// assert_eq!(pair.render(80), "a\nb");
    /// assert_eq!(pair.group().render(80), "a b");
    /// ```
    pub fn line() -> Self {
        Self([Part::Event(Event::Line)].into())
    }

    /// Always a newline, so no group around it is flat.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let doc = Doc::text("a") + Doc::line() + "b" + Doc::hard_line() + "c";
    /// assert_eq!(doc.group().render(80), "a\nb\nc");
    /// ```
    pub fn hard_line() -> Self {
        Self([Part::Event(Event::HardLine)].into())
    }

    /// The parts, with `separator` between them.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let list = Doc::join(["a", "b", "c"], Doc::text(",") + Doc::line());
    /// assert_eq!(list.group().render(80), "a, b, c");
    /// ```
    pub fn join(parts: impl IntoIterator<Item: Into<Self>>, separator: Self) -> Self {
        let parts = parts.into_iter().map(Into::into);
        parts.reduce(|joined, part| joined + separator.clone() + part).unwrap_or_default()
    }

    /// Makes this a group, which is flat if it fits.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let sum = Doc::join(["1", "+", "2"], Doc::line()).group();
    /// let binding = (Doc::text("let x =") + Doc::line() + sum).group();
    /// assert_eq!(binding.render(13), "let x = 1 + 2");
    /// assert_eq!(binding.render(12), "let x =\n1 + 2"); // the inner group still fits
    /// ```
    pub fn group(self) -> Self {
        self.between(Event::Open, Event::Close)
    }

    /// Indents the lines that begin inside this by `columns` more.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let block = Doc::text("{") + (Doc::line() + "body").indent(4) + Doc::line() + "}";
    /// assert_eq!(block.render(80), "{\n    body\n}");
    /// ```
    pub fn indent(self, columns: u16) -> Self {
        let columns = isize::try_from(columns).unwrap_or(isize::MAX);
        self.between(Event::Indent(columns), Event::Indent(-columns))
    }

    fn between(mut self, before: Event<'a>, after: Event<'a>) -> Self {
        self.0.push_front(Part::Event(before));
        self.0.push_back(Part::Event(after));
        self
    }

    /// The document as a stream.
    ///
    /// ```
    /// use lazy_effects::generator::Producer;
    /// use lazy_effects::pretty::{Doc, Event};
    ///
    /// let doc = Doc::text("a").group();
    /// assert_eq!(doc.events().collect(), Ok(vec![Event::Open, Event::text("a"), Event::Close]));
    /// ```
    pub fn events(&self) -> impl Producer<Item = Event<'_>, Error = Infallible> {
        generator::from_iter(&self.0).map(Part::event)
    }

    /// The text, for lines of `width` columns.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let doc = Doc::join(["日本", "語"], Doc::line()).group();
    /// assert_eq!(doc.render(7), "日本 語"); // each of these characters takes two columns
    /// assert_eq!(doc.render(6), "日本\n語");
    /// ```
    #[must_use]
    pub fn render(&self, width: usize) -> String {
        let pieces = super::layout(self.events().fallible::<Unbalanced>(), width);
        pieces.collect().expect("a document's groups always match")
    }

    /// Writes the text, for lines of `width` columns.
    ///
    /// ```
    /// use lazy_effects::pretty::Doc;
    ///
    /// let mut output = Vec::new();
    /// Doc::join(["too", "wide"], Doc::line()).group().write_to(5, &mut output)?;
    /// assert_eq!(output, b"too\nwide");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The writer's.
    pub fn write_to(&self, width: usize, writer: impl io::Write) -> io::Result<()> {
        super::write(self.events().fallible(), width, writer)
    }
}

impl fmt::Display for Doc<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(f.width().unwrap_or(80)))
    }
}

impl<'a> From<&'a str> for Doc<'a> {
    fn from(text: &'a str) -> Self {
        Self::text(text)
    }
}

impl From<String> for Doc<'_> {
    fn from(text: String) -> Self {
        Self::text(text)
    }
}

/// Moves the shorter side, so building any tree of n parts takes O(n log n).
impl<'a, D: Into<Doc<'a>>> AddAssign<D> for Doc<'a> {
    fn add_assign(&mut self, next: D) {
        let mut next = next.into();
        if self.0.len() >= next.0.len() {
            self.0.append(&mut next.0);
        } else {
            self.0.drain(..).rev().for_each(|part| next.0.push_front(part));
            *self = next;
        }
    }
}

impl<'a, D: Into<Doc<'a>>> Add<D> for Doc<'a> {
    type Output = Self;

    fn add(mut self, next: D) -> Self {
        self += next;
        self
    }
}

impl<'a, D: Into<Doc<'a>>> FromIterator<D> for Doc<'a> {
    fn from_iter<I: IntoIterator<Item = D>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Add::add)
    }
}
