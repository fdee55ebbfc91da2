//! The printer against the rule as it is stated, on random documents.

use lazy_effects::pretty::Doc;
use rand::{Rng, RngExt};

use crate::patterns::rng;

enum Tree {
    Text(usize),
    Tab,
    Line,
    HardLine,
    Group(Vec<Tree>),
    Indent(Vec<Tree>),
}

fn random(rng: &mut impl Rng, depth: u32) -> Vec<Tree> {
    let len = rng.random_range(0..7);
    let tree = |_| match rng.random_range(0..if depth == 0 { 20 } else { 32 }) {
        0 => Tree::HardLine,
        1..9 => Tree::Line,
        9..11 => Tree::Tab,
        11..20 => Tree::Text(rng.random_range(0..4)),
        20..30 => Tree::Group(random(rng, depth - 1)),
        _ => Tree::Indent(random(rng, depth - 1)),
    };
    (0..len).map(tree).collect()
}

fn doc(trees: &[Tree]) -> Doc<'static> {
    let part = |tree: &Tree| match tree {
        Tree::Text(len) => Doc::text("x".repeat(*len)),
        Tree::Tab => Doc::text("\t"),
        Tree::Line => Doc::line(),
        Tree::HardLine => Doc::hard_line(),
        Tree::Group(inside) => doc(inside).group(),
        Tree::Indent(inside) => doc(inside).indent(2),
    };
    trees.iter().map(part).collect()
}

/// The trees on one line, unless they hold a forced break.
fn flat(trees: &[Tree]) -> Option<String> {
    let text = |tree: &Tree| match tree {
        Tree::Text(len) => Some("x".repeat(*len)),
        Tree::Tab => Some("\t".to_owned()),
        Tree::Line => Some(" ".to_owned()),
        Tree::HardLine => None,
        Tree::Group(inside) | Tree::Indent(inside) => flat(inside),
    };
    trees.iter().map(text).collect()
}

fn last_column(text: &str) -> usize {
    let line = text.rsplit('\n').next().unwrap();
    line.chars().fold(0, |column, next| column + if next == '\t' { 8 - column % 8 } else { 1 })
}

fn print(trees: &[Tree], is_flat: bool, indent: usize, width: usize, out: &mut String) {
    for tree in trees {
        match tree {
            Tree::Text(len) => *out += &"x".repeat(*len),
            Tree::Tab => out.push('\t'),
            Tree::Line if is_flat => out.push(' '),
            Tree::Line | Tree::HardLine => *out += &format!("\n{:indent$}", ""),
            Tree::Group(inside) => {
                let fits =
                    flat(inside).is_some_and(|text| last_column(&(out.clone() + &text)) <= width);
                print(inside, is_flat || fits, indent, width, out)
            }
            Tree::Indent(inside) => print(inside, is_flat, indent + 2, width, out),
        }
    }
}

#[test]
fn random_documents_follow_the_rule() {
    // The rule as stated indents blank lines too.
    let trimmed =
        |text: &str| text.split('\n').map(|line| line.trim_end().to_owned()).collect::<Vec<_>>();
    for seed in 0..4000 {
        let trees = random(&mut rng(seed), 5);
        for width in [0, 1, 3, 6, 11, 17, 30] {
            let mut expected = String::new();
            print(&trees, false, 0, width, &mut expected);
            assert_eq!(
                trimmed(&doc(&trees).render(width)),
                trimmed(&expected),
                "seed {seed} at {width}"
            );
        }
    }
}
