//! A document as a stream.

use std::borrow::Cow;
use std::{fmt, io};

/// One step through a document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Text, as wide as a terminal shows it. A `\n` in it is a [`HardLine`](Self::HardLine).
    ///
    /// A tab reaches to the next multiple of eight columns. Other control characters, and escape
    /// sequences such as colours and hyperlinks, take no room.
    Text(Cow<'a, str>),
    /// A space in a flat group, and a newline anywhere else.
    Line,
    /// Always a newline, so no group around it is flat.
    HardLine,
    /// Begins a group.
    Open,
    /// Ends a group.
    Close,
    /// Changes the indentation of later lines by this many columns. Below zero it shows as zero.
    Indent(isize),
}

impl<'a> Event<'a> {
    /// [`Event::Text`], from a `&str` or a `String`.
    ///
    /// ```
    /// use lazy_effects::pretty::Event;
    ///
    /// assert_eq!(Event::text(42.to_string()), Event::Text("42".into()));
    /// ```
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }
}

/// A stream whose opens and closes do not match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unbalanced {
    /// A close came while no group was open.
    StrayClose,
    /// The stream ended with a group open. All its text has been printed.
    Unclosed,
}

impl fmt::Display for Unbalanced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StrayClose => "a group was closed, but none was open",
            Self::Unclosed => "the document ended with a group still open",
        })
    }
}

impl std::error::Error for Unbalanced {}

impl From<Unbalanced> for io::Error {
    fn from(error: Unbalanced) -> Self {
        Self::new(io::ErrorKind::InvalidInput, error)
    }
}
