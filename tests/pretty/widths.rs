//! Text is as wide as a terminal shows it.

use lazy_effects::pretty::Doc;

use crate::print;

/// The room that `doc` takes before a break, which must leave its text unchanged.
fn columns(doc: Doc<'_>) -> usize {
    let flat = doc.render(usize::MAX) + " ";
    let group = (doc + Doc::line()).group();
    (0..100).find(|width| group.render(width + 1) == flat).unwrap()
}

#[test]
fn sequences_and_control_characters_take_no_room() {
    for (text, expected) in [
        ("\x1b[1;31mred\x1b[0m", 3),
        ("\x1b[38:2::255:0:0m日本\x1b(B\x1b[m", 4),
        ("\x1b[?25l\x1b[2 qab", 2),
        ("\x1b]8;;file:///é\x1b\\link\x1b]8;;\x1b\\", 4),
        ("\x1b]8;;file:///a\x07link\x1b]8;;\x07", 4),
        ("\x1b]0;a\ttitle\x07ab", 2),
        ("\x1bPq\x07data\x1b\\a\x1b_Gdata\x1b\\b", 2),
        ("\u{9b}31ma\u{9d}0;title\u{9c}b", 2),
        ("\x1b7a\x1b8b", 2),
        ("\x1b[31\x18ab", 2),
        ("\x1b[31é", 1),
        ("\0a\x07\x7f\u{85}b\r", 2),
    ] {
        assert_eq!(Doc::text(text).render(0), text);
        assert_eq!(columns(Doc::text(text)), expected, "{text:?}");
        let in_parts = text.chars().map(String::from).collect();
        assert_eq!(columns(in_parts), expected, "{text:?} in parts");
    }
}

#[test]
fn a_coloured_emoji_is_measured_whole() {
    assert_eq!(columns(Doc::text("\x1b[1m👩\u{200d}🔬\x1b[0m")), 2);
}

#[test]
fn a_break_ends_an_unfinished_sequence() {
    assert_eq!(print("\x1b]0;title!{AB_CD}", 4).unwrap(), "\x1b]0;title\nAB\nCD");
}

#[test]
fn a_tab_reaches_the_next_stop() {
    for (text, expected) in
        [("\t", 8), ("1234567\t", 8), ("12345678\ta", 17), ("日本\t\ta", 17), ("\x1b[1ma\tb", 9)]
    {
        assert_eq!(columns(Doc::text(text)), expected, "{text:?}");
    }
}

#[test]
fn tab_stops_are_counted_from_the_start_of_the_printed_line() {
    assert_eq!(print("ABC>!{DEF_G\tH}", 9).unwrap(), "ABC\n  DEF G\tH");
    assert_eq!(print("ABC>!{DEF_G\tH}", 8).unwrap(), "ABC\n  DEF\n  G\tH");
}
