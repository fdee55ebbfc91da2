//! Keeping users' text as text in every output format.

use std::fmt::{self, Write};

/// Longer descriptions are cut, so that an operation holding a megabyte prints quickly.
const MAX_CHARS: usize = 100;

/// `text` on one line, with nothing in it that a terminal would obey or that reorders a line.
pub(super) fn printable(text: &str) -> String {
    let is_bidi_control = |c| matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || is_bidi_control(c) {
            plain.extend(c.escape_default())
        } else {
            plain.push(c)
        }
    }
    plain
}

/// The start of a value's `Debug` form.
pub(super) fn abbreviate(value: &impl fmt::Debug) -> String {
    struct Limited(String, usize);

    impl Write for Limited {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            text.chars().try_for_each(|c| {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.write_char(c)
            })
        }
    }

    let mut start = Limited(String::new(), MAX_CHARS);
    if write!(start, "{value:?}").is_err() {
        start.0.push('…');
    }
    printable(&start.0)
}

/// Lines of printable text as the inside of a quoted string, in JSON or in Graphviz.
pub(super) fn quoted(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}

/// "1 operation", "2 operations".
pub(super) fn operations(count: usize) -> String {
    format!("{count} operation{}", if count == 1 { "" } else { "s" })
}
