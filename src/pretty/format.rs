//! Third stage: turns each break into a space or a newline.

use std::borrow::Cow;

use super::decide::{Break, Piece};
use super::terminal::next_tab_stop;
use crate::generator::{Flow, Transducer};

const SPACES: &str = "                                                                ";

pub(super) struct Format {
    width: u64,
    /// The position at which the current line began.
    line_start: u64,
    /// The end of the line's last tab, or else of its indentation.
    anchor: Anchor,
    /// Indentation is written with the line's first text, so that blank lines stay blank.
    owed_indent: u64,
}

/// A position whose column is known. From there to the next tab, the two advance together.
#[derive(Clone, Copy, Default)]
struct Anchor {
    position: u64,
    column: u64,
}

impl Anchor {
    #[inline]
    fn column_at(self, position: u64) -> u64 {
        self.column.saturating_add(position - self.position)
    }

    fn after_tab(self, start: u64) -> Self {
        Self { position: next_tab_stop(start), column: next_tab_stop(self.column_at(start)) }
    }
}

impl Format {
    pub fn new(width: u64) -> Self {
        // So that no line reaches the end of a group that is too wide.
        let width = width.min(u64::MAX / 2);
        Self { width, line_start: 0, anchor: Anchor::default(), owed_indent: 0 }
    }

    /// Whether the group around a break began on this line, and can end on it.
    #[inline]
    fn is_flat(&self, &Break { group_start, group_end, next_tab, .. }: &Break) -> bool {
        // Positions and columns agree on tab stops after one tab, so later ones need no correction.
        let anchor = match next_tab {
            Some(start) if start < group_end => self.anchor.after_tab(start),
            _ => self.anchor,
        };
        self.line_start <= group_start && anchor.column_at(group_end) <= self.width
    }
}

impl<'a, E> Transducer<Piece<'a>, E> for Format {
    type Out = Cow<'a, str>;

    #[inline]
    fn step(
        &mut self,
        piece: Piece<'a>,
        emit: &mut impl FnMut(Cow<'a, str>) -> Flow<E>,
    ) -> Flow<E> {
        let text = match piece {
            Piece::Text(text) => text,
            Piece::Tab { start } => {
                self.anchor = self.anchor.after_tab(start);
                Cow::Borrowed("\t")
            }
            Piece::Break(own) if self.is_flat(&own) => Cow::Borrowed(" "),
            Piece::Break(Break { position, indent, .. }) => {
                self.line_start = position;
                self.owed_indent = indent;
                self.anchor = Anchor { position, column: indent };
                return emit(Cow::Borrowed("\n"));
            }
        };
        while self.owed_indent > 0 {
            let count = self.owed_indent.min(SPACES.len() as u64);
            self.owed_indent -= count;
            emit(Cow::Borrowed(&SPACES[..count as usize]))?;
        }
        emit(text)
    }
}
