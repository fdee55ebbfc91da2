use lazy_effects::generator::{self, Producer};
use lazy_effects::pretty::{self, Doc, Unbalanced};

use crate::{events, print};

fn tree(k: u32, depth: u32) -> Doc<'static> {
    let label = Doc::text(k.to_string());
    let Some(depth) = depth.checked_sub(1) else { return label.group() };
    (label + "[" + tree(2 * k, depth) + Doc::line() + tree(2 * k + 1, depth) + "]").group()
}

#[test]
fn the_layout_rule() {
    for (notation, widths, expected) in [
        ("{A_{B_C}}", &[5, 80, usize::MAX][..], "A B C"),
        ("{A_{B_C}}", &[3, 4], "A\nB C"),
        ("{A_{B_C}}", &[0, 1, 2], "A\nB\nC"),
        ("{A_B}CCC", &[3], "A BCCC"),
        ("XX{A_B}", &[5], "XXA B"),
        ("XX{A_B}", &[4], "XXA\nB"),
        ("A_B", &[80, usize::MAX], "A\nB"),
        ("{{{{{A_B}}}}}", &[3], "A B"),
    ] {
        widths.iter().for_each(|&width| {
            assert_eq!(print(notation, width).unwrap(), expected, "{notation} at {width}")
        });
    }
}

#[test]
fn the_papers_trees() {
    assert_eq!(tree(1, 2).render(7), "1[2[4\n5]\n3[6 7]]");
    let size = |text: String| (text.len(), text.matches('\n').count());
    assert_eq!(size(tree(1, 2).render(2)), (16, 3));
    assert_eq!(size(tree(1, 15).render(10)), (414_870, 32_767));
}

#[test]
fn indentation_forced_breaks_and_display_width() {
    assert_eq!(print("{A>_B!!{C_D}<_E}", 5).unwrap(), "A\n  B\n\n  C D\nE");
    assert_eq!(print(">!{C_D}", 4).unwrap(), "\n  C\n  D");
    let pair = |text| (Doc::text(text) + Doc::line() + "x").group();
    assert_eq!([pair("αβγ").render(5), pair("αβγ").render(4)], ["αβγ x", "αβγ\nx"]);
    assert_eq!([pair("日本").render(6), pair("日本").render(5)], ["日本 x", "日本\nx"]);
    assert_eq!(
        format!("{:80}", pair("a\nb").indent(100)),
        format!("a\n{0}b\n{0}x", " ".repeat(100))
    );
}

#[test]
fn unmatched_events_are_errors() {
    assert_eq!(print("A}", 9), Err(Unbalanced::StrayClose));
    let mut written = Vec::new();
    let error = pretty::write(generator::from_iter(events("{A_B")).fallible(), 9, &mut written)
        .unwrap_err();
    assert_eq!((error.kind(), &written[..]), (std::io::ErrorKind::InvalidInput, &b"A\nB"[..]));
}

#[test]
fn a_writers_error_is_passed_on() {
    assert_eq!(
        tree(1, 3).write_to(9, &mut [0; 4][..]).unwrap_err().kind(),
        std::io::ErrorKind::WriteZero
    );
}
