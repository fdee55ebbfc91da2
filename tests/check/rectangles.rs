//! Footprints, overwrites and splits are checked in both dimensions.

use std::convert::Infallible;
use std::ops::Range;

use lazy_effects::check::{Checker, Dice, Fault, Rule};
use lazy_effects::{Context, Eval, Footprint, Reified, Resource, split_rect};

const PIXELS: Resource = Resource::new(0);
const SIDE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Brush {
    Sum,
    Fill,
    Blend,
    /// A blend that leaves its last column out of its footprint.
    Narrow,
    /// A blend that declares its rows as columns, and its columns as rows.
    Swapped,
    /// A fill that leaves its last column as it was.
    Patchy,
    /// Reverses each row, so it may be cut between rows but not between columns.
    Mirror,
    /// Reverses each column, so it may not be cut between rows.
    Flip,
}

#[derive(Clone, Debug)]
struct Stroke {
    brush: Brush,
    rows: Range<usize>,
    columns: Range<usize>,
    ink: i64,
}

impl Reified for Stroke {
    fn effect(&self) -> Footprint {
        let (none, rows, columns) = (Footprint::none(), self.rows.clone(), self.columns.clone());
        match self.brush {
            Brush::Sum => none.reads_rect(PIXELS, rows, columns),
            Brush::Fill | Brush::Patchy => none.overwrites_rect(PIXELS, rows, columns),
            Brush::Blend | Brush::Mirror | Brush::Flip => none.writes_rect(PIXELS, rows, columns),
            Brush::Narrow => none.writes_rect(PIXELS, rows, columns.start..columns.end - 1),
            Brush::Swapped => none.writes_rect(PIXELS, columns, rows),
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        if !matches!(self.brush, Brush::Fill | Brush::Blend | Brush::Mirror | Brush::Flip) {
            return Vec::new();
        }
        let parts = split_rect(self.rows.clone(), self.columns.clone(), &self.effect(), demand);
        parts.into_iter().map(|(rows, columns)| Self { rows, columns, ..*self }).collect()
    }

    fn name(&self) -> &'static str {
        ["Sum", "Fill", "Blend", "Narrow", "Swapped", "Patchy", "Mirror", "Flip"]
            [self.brush as usize]
    }
}

impl Eval for Stroke {
    type State = [[i64; SIDE]; SIDE];
    type Output = i64;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Infallible> {
        let (Self { brush, rows, columns, ink }, pixels) = (self, cx.state());
        let (before, mut sum) = (*pixels, 0);
        for (y, x) in rows.clone().flat_map(|y| columns.clone().map(move |x| (y, x))) {
            match brush {
                Brush::Sum => sum += before[y][x],
                Brush::Patchy if x + 1 == columns.end => {}
                Brush::Fill | Brush::Patchy => pixels[y][x] = ink,
                Brush::Blend | Brush::Narrow | Brush::Swapped => {
                    pixels[y][x] = before[y][x] * 2 + ink
                }
                Brush::Mirror => pixels[y][x] = before[y][columns.start + columns.end - 1 - x],
                Brush::Flip => pixels[y][x] = before[rows.start + rows.end - 1 - y][x],
            }
        }
        Ok(sum)
    }
}

const HONEST: [Brush; 3] = [Brush::Sum, Brush::Fill, Brush::Blend];

fn checker(roll: impl Fn(&mut Dice) -> Stroke + 'static) -> Checker<'static, Stroke> {
    let state = || std::array::from_fn(|y| std::array::from_fn(|x| (100 + y * SIDE + x) as i64));
    Checker::new(state, roll, PartialEq::eq)
}

fn any_of(brushes: Vec<Brush>) -> Checker<'static, Stroke> {
    let span = |dice: &mut Dice| {
        let start = dice.below(SIDE);
        start..start + 1 + dice.below(SIDE - start)
    };
    checker(move |dice| Stroke {
        brush: dice.pick(&brushes),
        rows: span(dice),
        columns: span(dice),
        ink: dice.int(1..50),
    })
}

/// The faults of single seeds, which are harder to blame than the smallest of many.
#[track_caller]
fn assert_blames(liar: Brush, rule: Rule) {
    let run = |seed| any_of([&HONEST[..], &[liar]].concat()).seed(seed).programs(1).run().err();
    let faults: Vec<Fault> = (0..1000).filter_map(run).take(5).collect();
    assert_eq!(faults.len(), 5, "too few seeds show the fault");
    for fault in faults {
        assert_eq!((fault.rule(), fault.operation()), (rule, &*format!("{liar:?}")), "{fault}");
        assert!(!fault.to_string().contains("a guess"), "{fault}");
    }
}

#[test]
fn true_rectangles_pass() {
    any_of(HONEST.to_vec()).programs(500).assert();
}

#[test]
fn a_rectangle_one_column_short() {
    assert_blames(Brush::Narrow, Rule::Footprint);
}

#[test]
fn rows_and_columns_swapped() {
    assert_blames(Brush::Swapped, Rule::Footprint);
}

#[test]
fn an_overwrite_of_part_of_its_rectangle() {
    assert_blames(Brush::Patchy, Rule::Overwrite);
}

#[test]
fn a_split_that_is_false_only_between_columns() {
    assert_blames(Brush::Mirror, Rule::Split);
}

#[test]
fn a_split_that_only_strips_ask_for() {
    let whole =
        |_: &mut Dice| Stroke { brush: Brush::Flip, rows: 0..SIDE, columns: 0..SIDE, ink: 0 };
    let fault = checker(whole).run().unwrap_err();
    assert_eq!((fault.rule(), fault.suspects()), (Rule::Split, &["Flip"][..]), "{fault}");
    let report = fault.to_string();
    assert!(report.contains("rt.set_strip_len(") && report.contains("splits into"), "{report}");
}
