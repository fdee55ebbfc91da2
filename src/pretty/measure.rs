//! First stage: gives each event its position as though the document were one line.

use std::borrow::Cow;

use super::event::Event;
use super::terminal::{Reading, next_tab_stop};
use crate::generator::{Flow, Transducer};

pub(super) enum Token<'a> {
    Text(Cow<'a, str>),
    Tab { start: u64 },
    Break { indent: u64, is_forced: bool },
    Open,
    Close,
}

/// A token, and the position just after it.
pub(super) type Placed<'a> = (Token<'a>, u64);

#[derive(Default)]
pub(super) struct Measure {
    position: u64,
    indent: isize,
    reading: Reading,
}

impl Measure {
    #[inline]
    fn place<'a>(&mut self, token: Token<'a>, width: usize) -> Placed<'a> {
        self.position += width as u64;
        (token, self.position)
    }

    #[inline]
    fn place_break<'a>(&mut self, is_forced: bool) -> Placed<'a> {
        // So that a sequence which is never ended does not hide the rest of the document.
        self.reading = Reading::Text;
        self.place(Token::Break { indent: self.indent.max(0) as u64, is_forced }, 1)
    }

    /// Whether each byte of `text` is one column.
    #[inline]
    fn is_plain(&self, text: &str) -> bool {
        self.reading == Reading::Text && text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
    }

    fn place_text<'a>(&mut self, text: Cow<'a, str>) -> Placed<'a> {
        let width = self.reading.columns(&text);
        self.place(Token::Text(text), width)
    }

    fn place_tab<'a>(&mut self) -> Placed<'a> {
        if self.reading.is_in_string() {
            return self.place_text("\t".into());
        }
        let start = self.position;
        self.position = next_tab_stop(start);
        (Token::Tab { start }, self.position)
    }

    #[cold]
    fn place_any_text<'a, E>(
        &mut self,
        text: Cow<'a, str>,
        emit: &mut impl FnMut(Placed<'a>) -> Flow<E>,
    ) -> Flow<E> {
        const SEPARATORS: [char; 2] = ['\n', '\t'];
        if !text.contains(SEPARATORS) {
            return emit(self.place_text(text));
        }
        let mut separators = text.matches(SEPARATORS);
        for part in text.split(SEPARATORS) {
            if !part.is_empty() {
                emit(self.place_text(part.to_owned().into()))?;
            }
            match separators.next() {
                Some("\n") => emit(self.place_break(true))?,
                Some(_) => emit(self.place_tab())?,
                None => {}
            }
        }
        Ok(())
    }
}

impl<'a, E> Transducer<Event<'a>, E> for Measure {
    type Out = Placed<'a>;

    #[inline]
    fn step(&mut self, event: Event<'a>, emit: &mut impl FnMut(Placed<'a>) -> Flow<E>) -> Flow<E> {
        let placed = match event {
            Event::Text(text) if text.is_empty() => return Ok(()),
            Event::Text(text) if self.is_plain(&text) => {
                let width = text.len();
                self.place(Token::Text(text), width)
            }
            Event::Text(text) => return self.place_any_text(text, emit),
            Event::Line => self.place_break(false),
            Event::HardLine => self.place_break(true),
            Event::Open => self.place(Token::Open, 0),
            Event::Close => self.place(Token::Close, 0),
            Event::Indent(change) => {
                self.indent = self.indent.saturating_add(change);
                return Ok(());
            }
        };
        emit(placed)
    }
}
