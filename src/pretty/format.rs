//! Third stage: turns each break into a space or a newline.

use std::borrow::Cow;

use super::decide::{Break, Piece};
use crate::generator::{Flow, Transducer};

const SPACES: &str = "                                                                ";

pub(super) struct Format {
    width: u64,
    /// The positions at which the current line began, and at which its room runs out.
    line_start: u64,
    line_end: u64,
    /// Indentation is written with the line's first text, so that blank lines stay blank.
    owed_indent: u64,
}

impl Format {
    pub fn new(width: u64) -> Self {
        // So that no line reaches the end of a group that is too wide.
        let width = width.min(u64::MAX / 2);
        Self { width, line_start: 0, line_end: width, owed_indent: 0 }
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
            Piece::Break(Break { group_start, group_end, .. })
                if self.line_start <= group_start && group_end <= self.line_end =>
            {
                Cow::Borrowed(" ")
            }
            Piece::Break(Break { position, indent, .. }) => {
                (self.line_start, self.owed_indent) = (position, indent);
                self.line_end = (position + self.width).saturating_sub(indent);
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
