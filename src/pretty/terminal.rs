//! How far text moves a terminal's cursor.

use unicode_width::UnicodeWidthStr;

/// The distance between tab stops.
pub(super) const TAB_WIDTH: u64 = 8;

const BELL: char = '\x07';
const CANCEL: char = '\x18';
const SUBSTITUTE: char = '\x1a';
const ESCAPE: char = '\x1b';
const STRING_TERMINATOR: char = '\u{9c}';

/// Where a tab at `column` ends.
pub(super) fn next_tab_stop(column: u64) -> u64 {
    (column / TAB_WIDTH + 1) * TAB_WIDTH
}

/// What a terminal is in the middle of reading, in the grammar of ECMA-48. It lasts from one text
/// to the next, since a sequence may arrive in parts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Reading {
    #[default]
    Text,
    /// The character after `ESC`.
    Escape,
    /// The rest of a longer escape, such as `ESC ( B`.
    LongEscape,
    /// `ESC [`, as in a colour.
    ControlSequence,
    /// `ESC ]`, as in a hyperlink.
    SystemCommand,
    /// `ESC P` and its kin, as in an image. Unlike a system command, it does not end at a bell.
    ControlString,
}

impl Reading {
    /// Reads `text`, and returns how many columns it takes. Control characters take none.
    pub fn columns(&mut self, text: &str) -> usize {
        // Whole runs are measured, since an emoji of several characters is narrower than their sum.
        text.split(|next| !self.shows(next)).map(UnicodeWidthStr::width).sum()
    }

    /// Whether control characters are now a sequence's data, which a terminal does not obey.
    pub fn is_in_string(self) -> bool {
        matches!(self, Self::SystemCommand | Self::ControlString)
    }

    /// Reads one character, and says whether it appears on the screen.
    fn shows(&mut self, next: char) -> bool {
        use Reading::*;
        *self = match (*self, next) {
            (_, ESCAPE) => Escape,
            (_, CANCEL | SUBSTITUTE | STRING_TERMINATOR) | (SystemCommand, BELL) => Text,
            (SystemCommand | ControlString, _) => *self,
            (Escape, '[') | (_, '\u{9b}') => ControlSequence,
            (Escape, ']') | (_, '\u{9d}') => SystemCommand,
            (Escape, 'P' | 'X' | '^' | '_') | (_, '\u{90}' | '\u{98}' | '\u{9e}' | '\u{9f}') => {
                ControlString
            }
            _ if next.is_control() => *self,
            (Escape | LongEscape, ' '..='/') => LongEscape,
            (ControlSequence, ' '..='?') => ControlSequence,
            (Escape | LongEscape | ControlSequence, ..='~') => Text,
            _ => {
                *self = Text;
                return true;
            }
        };
        false
    }
}
