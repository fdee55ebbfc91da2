//! Second stage: tells each break where its group starts and ends, or that it is too wide.
//!
//! The paper buffers from the oldest undecided *open*. But a group inside a flat group always
//! fits, so a break depends only on the group directly around it, and it is enough to buffer from
//! the oldest undecided *break*. Opens and closes then take no room in the buffer, and the bound
//! on memory holds for empty and deeply nested groups too.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::event::Unbalanced;
use super::measure::{Placed, Token};
use super::terminal::TAB_WIDTH;
use crate::generator::{Flow, Halt, Transducer};

/// The end of a group that fits on no line.
const TOO_WIDE: u64 = u64::MAX;

pub(super) struct Break {
    pub position: u64,
    pub indent: u64,
    pub group_start: u64,
    pub group_end: u64,
    /// Where the first tab after it starts. It is known if that tab is in a group that may fit.
    pub next_tab: Option<u64>,
}

pub(super) enum Piece<'a> {
    Text(Cow<'a, str>),
    Tab { start: u64 },
    Break(Break),
}

/// A break in the buffer whose group is still open.
struct Undecided {
    /// How many pieces entered the buffer before it.
    number: usize,
    depth: usize,
    group_start: u64,
}

pub(super) struct Decide<'a> {
    width: u64,
    /// A group that spans more positions than this fits on no line.
    max_span: u64,
    depth: usize,
    /// The innermost open groups, as far out as could still fit: each start, and how many share it.
    starts: VecDeque<(u64, usize)>,
    /// Begins with an undecided break, or is empty.
    buffer: VecDeque<Piece<'a>>,
    released: usize,
    undecided: VecDeque<Undecided>,
}

impl<'a> Decide<'a> {
    pub fn new(width: u64) -> Self {
        let (starts, buffer, undecided) = Default::default();
        Self { width, max_span: width, depth: 0, starts, buffer, released: 0, undecided }
    }

    /// Gives up on the groups that began before `limit`.
    #[inline(always)]
    fn give_up_before<E>(
        &mut self,
        limit: u64,
        emit: &mut impl FnMut(Piece<'a>) -> Flow<E>,
    ) -> Flow<E> {
        if self.starts.front().is_none_or(|&(start, _)| start >= limit) {
            return Ok(());
        }
        while self.starts.front().is_some_and(|&(start, _)| start < limit) {
            self.starts.pop_front();
        }
        while self.undecided.front().is_some_and(|oldest| oldest.group_start < limit) {
            self.undecided.pop_front();
        }
        self.release(emit)
    }

    #[inline]
    fn close<E>(&mut self, position: u64, emit: &mut impl FnMut(Piece<'a>) -> Flow<E>) -> Flow<E> {
        match self.starts.back_mut() {
            Some((_, sharing @ 2..)) => *sharing -= 1,
            _ => drop(self.starts.pop_back()),
        }
        while let Some(newest) = self.undecided.back().filter(|newest| newest.depth == self.depth) {
            if let Piece::Break(own) = &mut self.buffer[newest.number - self.released] {
                own.group_end = position;
            }
            self.undecided.pop_back();
        }
        self.depth -= 1;
        self.release(emit)
    }

    /// Tells the breaks since the last tab where this one starts.
    #[cold]
    fn note_tab(&mut self, start: u64) {
        // On its real line, a group's first tab may be narrower than it was measured. Its later
        // tabs follow a tab stop either way, and so keep their widths.
        self.max_span = self.width.saturating_add(TAB_WIDTH - 1);
        for piece in self.buffer.iter_mut().rev() {
            match piece {
                Piece::Break(earlier) => earlier.next_tab = Some(start),
                Piece::Text(_) => {}
                Piece::Tab { .. } => break,
            }
        }
    }

    /// Passes on everything before the oldest undecided break.
    #[inline]
    fn release<E>(&mut self, emit: &mut impl FnMut(Piece<'a>) -> Flow<E>) -> Flow<E> {
        let until = self.undecided.front().map_or(usize::MAX, |oldest| oldest.number);
        while self.released < until
            && let Some(piece) = self.buffer.pop_front()
        {
            self.released += 1;
            emit(piece)?;
        }
        Ok(())
    }
}

impl<'a, E: From<Unbalanced>> Transducer<Placed<'a>, E> for Decide<'a> {
    type Out = Piece<'a>;

    #[inline]
    fn step(
        &mut self,
        (token, position): Placed<'a>,
        emit: &mut impl FnMut(Piece<'a>) -> Flow<E>,
    ) -> Flow<E> {
        let piece = match token {
            Token::Open => {
                self.depth += 1;
                match self.starts.back_mut() {
                    Some((start, sharing)) if *start == position => *sharing += 1,
                    _ => self.starts.push_back((position, 1)),
                }
                return Ok(());
            }
            Token::Close if self.depth == 0 => {
                return Err(Halt::Fail(Unbalanced::StrayClose.into()));
            }
            Token::Close => return self.close(position, emit),
            Token::Text(text) => {
                self.give_up_before(position.saturating_sub(self.max_span), emit)?;
                Piece::Text(text)
            }
            Token::Tab { start } => {
                self.note_tab(start);
                self.give_up_before(position.saturating_sub(self.max_span), emit)?;
                Piece::Tab { start }
            }
            Token::Break { indent, is_forced } => {
                self.give_up_before(
                    position.saturating_sub(if is_forced { 0 } else { self.max_span }),
                    emit,
                )?;
                let group_start = self.starts.back().map(|&(start, _)| start);
                if let Some(group_start) = group_start {
                    let number = self.released + self.buffer.len();
                    self.undecided.push_back(Undecided { number, depth: self.depth, group_start });
                }
                Piece::Break(Break {
                    position,
                    indent,
                    group_start: group_start.unwrap_or(0),
                    group_end: TOO_WIDE,
                    next_tab: None,
                })
            }
        };
        if self.undecided.is_empty() {
            return emit(piece);
        }
        self.buffer.push_back(piece);
        Ok(())
    }

    fn finish(&mut self, emit: &mut impl FnMut(Piece<'a>) -> Flow<E>) -> Flow<E> {
        self.give_up_before(u64::MAX, emit)?;
        if self.depth == 0 { Ok(()) } else { Err(Halt::Fail(Unbalanced::Unclosed.into())) }
    }
}
