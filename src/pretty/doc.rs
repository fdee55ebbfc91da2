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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Doc<'a>(VecDeque<Event<'a>>);

impl<'a> Doc<'a> {
    /// Text, which is never split. A `\n` in it is a [`hard_line`](Self::hard_line).
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self([Event::text(text)].into())
    }

    /// A space in a flat group, and a newline anywhere else.
    pub fn line() -> Self {
        Self([Event::Line].into())
    }

    /// Always a newline, so no group around it is flat.
    pub fn hard_line() -> Self {
        Self([Event::HardLine].into())
    }

    /// The parts, with `separator` between them.
    pub fn join(parts: impl IntoIterator<Item: Into<Self>>, separator: Self) -> Self {
        let parts = parts.into_iter().map(Into::into);
        parts.reduce(|joined, part| joined + separator.clone() + part).unwrap_or_default()
    }

    /// Makes this a group, which is flat if it fits.
    pub fn group(self) -> Self {
        self.between(Event::Open, Event::Close)
    }

    /// Indents the lines that begin inside this by `columns` more.
    pub fn indent(self, columns: u16) -> Self {
        let columns = isize::try_from(columns).unwrap_or(isize::MAX);
        self.between(Event::Indent(columns), Event::Indent(-columns))
    }

    fn between(mut self, before: Event<'a>, after: Event<'a>) -> Self {
        self.0.push_front(before);
        self.0.push_back(after);
        self
    }

    /// The document as a stream.
    pub fn events(&self) -> impl Producer<Item = Event<'_>, Error = Infallible> {
        generator::from_iter(&self.0).map(|event| match event {
            Event::Text(text) => Event::Text(Cow::Borrowed(text)),
            other => other.clone(),
        })
    }

    /// The text, for lines of `width` columns.
    #[must_use]
    pub fn render(&self, width: usize) -> String {
        let pieces = super::layout(self.events().fallible::<Unbalanced>(), width);
        pieces.collect().expect("a document's groups always match")
    }

    /// Writes the text, for lines of `width` columns.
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
            self.0.drain(..).rev().for_each(|event| next.0.push_front(event));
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
