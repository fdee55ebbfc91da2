//! First stage: gives each event its position as though the document were one line.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::event::Event;
use crate::generator::{Flow, Transducer};

pub(super) enum Token<'a> {
    Text(Cow<'a, str>),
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
}

impl Measure {
    #[inline]
    fn place<'a>(&mut self, token: Token<'a>, width: usize) -> Placed<'a> {
        self.position += width as u64;
        (token, self.position)
    }

    #[inline]
    fn place_break<'a>(&mut self, is_forced: bool) -> Placed<'a> {
        self.place(Token::Break { indent: self.indent.max(0) as u64, is_forced }, 1)
    }

    #[cold]
    fn place_any_text<'a, E>(
        &mut self,
        text: Cow<'a, str>,
        emit: &mut impl FnMut(Placed<'a>) -> Flow<E>,
    ) -> Flow<E> {
        if !text.contains('\n') {
            let width = text.width();
            return emit(self.place(Token::Text(text), width));
        }
        for (number, line) in text.split('\n').enumerate() {
            if number > 0 {
                emit(self.place_break(true))?;
            }
            if !line.is_empty() {
                emit(self.place(Token::Text(line.to_owned().into()), line.width()))?;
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
            Event::Text(text) if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) => {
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
