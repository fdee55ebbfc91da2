use std::convert::{Infallible, identity};
use std::ops::Range;

use lazy_effects::array::{ArrayOp, ELEMENTS, Order};
use lazy_effects::share::Cells;
use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Merge, Reified, Resource};

const CELLS: Resource = Resource::new(0);
const OTHER: Resource = Resource::new(1);

#[derive(Debug, PartialEq, Reified)]
#[reified(merge = merge_scales, commute = Op::both_scale)]
enum Op<'a, T: Clone>
where
    T: PartialEq,
{
    #[reified(overwrites(CELLS, *at..=*at))]
    Set {
        at: usize,
        value: T,
    },
    #[reified(writes(CELLS, range.clone()), strict = range.len() < 64, split(range))]
    Scale {
        range: Range<usize>,
        by: i64,
    },
    #[reified(reads(CELLS), strict)]
    Sum,
    #[reified(reads(Resource::new(*_0), _1.len()..), writes(OTHER))]
    #[reified(bytes = _1.len())]
    Tuple(u32, &'a str),
    #[reified(effect = footprint.clone(), reads(OTHER, ..1))]
    Computed {
        footprint: Footprint,
    },
    Unknown,
}

impl<T: Clone + PartialEq> Op<'_, T> {
    fn both_scale(&self, newer: &Self) -> bool {
        matches!((self, newer), (Self::Scale { .. }, Self::Scale { .. }))
    }
}

fn merge_scales<'a, T: Clone + PartialEq>(
    older: &mut Op<'a, T>,
    newer: Op<'a, T>,
) -> Merge<Op<'a, T>> {
    if *older == Op::Sum && newer == Op::Sum { Merge::Absorbed } else { Merge::Separate(newer) }
}

type Plain = Op<'static, ()>;

#[test]
fn every_shape_of_variant_gets_its_footprint() {
    let none = Footprint::none;
    for (op, name, footprint) in [
        (Plain::Set { at: 3, value: () }, "Set", none().overwrites(CELLS, 3..4)),
        (Op::Sum, "Sum", none().reads(CELLS, ..)),
        (Op::Tuple(7, "ab"), "Tuple", none().reads(Resource::new(7), 2..).writes(OTHER, ..)),
        (Op::Computed { footprint: none() }, "Computed", none().reads(OTHER, 0..1)),
        (Op::Unknown, "Unknown", Footprint::everything()),
    ] {
        assert_eq!((op.name(), op.effect()), (name, footprint));
    }
}

#[test]
fn strictness_bytes_names_splits_and_hooks() {
    let scale = |range| Plain::Scale { range, by: 2 };
    assert_eq!(
        [scale(0..63), scale(0..64), Op::Sum, Op::Unknown].map(|op| op.is_strict()),
        [true, false, true, false]
    );
    assert_eq!([Plain::Tuple(0, "abc").heap_bytes(), Plain::Sum.heap_bytes()], [3, 0]);
    assert_eq!(
        [OTHER, CELLS].map(|resource| Plain::Tuple(0, "").resource_name(resource)),
        [Some("OTHER".into()), None]
    );
    assert_eq!(scale(0..9).split(&Footprint::none().reads(CELLS, ..4)), [scale(0..4), scale(4..9)]);
    assert!(scale(0..9).commute(&scale(0..9)) && !scale(0..9).commute(&Op::Sum));
    assert_eq!(
        [Plain::Sum.merge(Op::Sum), Plain::Sum.merge(Op::Unknown)],
        [Merge::Absorbed, Merge::Separate(Op::Unknown)]
    );
}

#[test]
fn structs_and_empty_enums() {
    #[derive(Reified)]
    #[reified(writes(CELLS, *_0..=*_0), strict = *_0 == N)]
    struct Poke<const N: usize>(usize);
    #[derive(Reified)]
    struct Barrier;
    #[derive(Reified)]
    enum Never {}

    assert_eq!(
        (Poke::<2>(2).effect(), Poke::<2>(2).is_strict()),
        (Footprint::none().writes(CELLS, 2..3), true)
    );
    assert_eq!(
        (Barrier.name(), Barrier.effect(), None.map(|never: Never| never.name())),
        ("Barrier", Footprint::everything(), None)
    );
}

#[derive(Debug, Reified)]
enum Game {
    #[reified(delegate)]
    Scores(ArrayOp<'static, u32>),
    #[reified(writes(OTHER))]
    Rename(&'static str),
}

impl Eval for Game {
    type State = (&'static str, Cells<'static, u32>);
    type Output = Option<u32>;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<u32>, Infallible> {
        match self {
            Self::Scores(op) => {
                return cx.delegate(op, |state| &mut state.1, Self::Scores, identity);
            }
            Self::Rename(name) => cx.state().0 = name,
        }
        Ok(None)
    }
}

#[test]
fn a_delegating_variant_keeps_the_other_sets_rules_and_laziness() {
    let mut rt = LazyRuntime::new(("", Cells::new(ELEMENTS, vec![4, 2, 3, 1])));
    let sort = || Game::Scores(ArrayOp::bubble_sort(0..4, Order::natural()));
    assert_eq!(sort().name(), "BSort");
    for op in [sort(), Game::Rename("final"), sort()] {
        rt.submit(op).unwrap();
    }
    assert_eq!((rt.pending(), rt.run(Game::Scores(ArrayOp::read(0))).unwrap()), (2, Some(1)));
    assert_eq!(rt.state_unforced().1.range(..), [1, 4, 2, 3]);
    let (name, scores) = rt.finish().unwrap();
    assert_eq!((name, scores.into_vec()), ("final", vec![1, 2, 3, 4]));
}
