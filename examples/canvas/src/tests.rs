use lazy_effects::check::{Checker, Dice};

use crate::canvas::{Canvas, CanvasOp, LazyCanvas, Rgba};
use crate::path::{Path, Segment};
use crate::scene::{draw, scatter};
use crate::surface::Surface;
use crate::{tiles, ways};

const SIDE: usize = 512;

fn surface() -> Surface {
    Surface::new(SIDE).unwrap()
}

/// The shapes are on whole pixels, where a clip changes no rounding, so a split must be exact.
#[test]
fn the_annotations_are_true() {
    const SMALL: usize = 8;
    let op = |dice: &mut Dice| {
        let (rows, columns) = (dice.range(SMALL), dice.range(SMALL));
        if dice.below(3) == 0 {
            return CanvasOp::Read { rows, columns };
        }
        let [x, y, width, height] =
            [columns.start, rows.start, columns.len(), rows.len()].map(|n| n as f64);
        let mut path = Path::default();
        path.push(Segment::Rectangle { x, y, width, height });
        let source = Rgba([(); 4].map(|()| dice.pick(&[0.2, 0.5, 0.9])));
        CanvasOp::Fill { source, clip: path.bounds(), path }
    };
    let blank = || Canvas { surface: Surface::new(SMALL).unwrap(), filled: None };
    let pixels = |canvas: &Canvas| canvas.read(0..SMALL, 0..SMALL);
    Checker::new(blank, op, |a, b| pixels(a) == pixels(b)).programs(500).assert();
}

#[test]
fn a_tile_runs_few_shapes_and_equals_direct_drawing_under_its_clip() {
    let (shapes, tile) = (scatter(300, SIDE), (128..192, 256..320));
    let direct = surface();
    let cairo = direct.clipped_to(&tile);
    shapes.iter().for_each(|shape| draw!(cairo, shape).unwrap());

    let canvas = Canvas { surface: surface(), filled: Some(Vec::new()) };
    let (pixels, canvas) = ways::draw_lazily(canvas, &shapes, std::slice::from_ref(&tile)).unwrap();
    assert!(pixels == [direct.read(&tile)]);
    assert!(canvas.read(0..SIDE, 0..SIDE) == direct.read(&direct.everything()));
    assert!((1..50).contains(&canvas.filled.unwrap().len()));
}

#[test]
fn everything_equals_direct_drawing_at_once_and_tile_by_tile() {
    let shapes = scatter(300, SIDE);
    for (tile, peer) in [(SIDE, ways::direct as ways::Way), (128, ways::culled)] {
        let pixels = |way: ways::Way| way(surface(), &shapes, &tiles(SIDE, tile)).unwrap().0;
        assert!(pixels(ways::lazy) == pixels(peer), "tiles of {tile}");
    }
}

#[test]
fn a_path_of_several_segments_is_filled_once_and_used_up() {
    macro_rules! calls {
        ($target:expr) => {
            $target.rectangle(-20.0, 10.0, 80.0, 30.0);
            $target.arc(300.0, 200.0, 40.0, 0.0, 3.0);
            $target.fill().unwrap();
            $target.set_source_rgba(1.0, 0.0, 0.0, 0.5);
            $target.fill().unwrap();
            $target.rectangle(50.0, 50.0, -30.0, -30.0);
            $target.fill().unwrap();
        };
    }
    let (direct, mut lazy) =
        (surface(), LazyCanvas::new(Canvas { surface: surface(), filled: None }));
    calls!(direct.cairo);
    calls!(lazy);
    assert!(lazy.read(0..SIDE, 0..SIDE).unwrap() == direct.read(&direct.everything()));
}

/// Numbers that cairo takes as they are, up to the edge of its range, and those that it does not.
fn extremes() -> impl Iterator<Item = f64> {
    let near_powers = [21, 22, 23, 24, 31, 32]
        .into_iter()
        .flat_map(|power| [-40.0, -0.5, 0.0, 10.0].map(|offset| 2_f64.powi(power) + offset));
    let others = [0.0, 25.0, 1e7, 1e12, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
    near_powers.chain(others).flat_map(|number| [number, -number])
}

/// Compares a read of everything, and one of a tile, with direct drawing under the same clip.
fn assert_drawn_as_directly(segments: &[Segment]) {
    const SMALL: usize = 64;
    macro_rules! calls {
        ($target:expr) => {
            for &segment in segments {
                match segment {
                    Segment::Arc { x, y, radius, from, to } => $target.arc(x, y, radius, from, to),
                    Segment::Rectangle { x, y, width, height } => {
                        $target.rectangle(x, y, width, height)
                    }
                }
            }
            $target.fill().unwrap();
            // Whatever the first fill covers must end up below this one.
            $target.set_source_rgba(1.0, 0.0, 0.0, 0.5);
            $target.rectangle(4.0, 4.0, 20.0, 20.0);
            $target.fill().unwrap();
        };
    }
    for area in [(0..SMALL, 0..SMALL), (8..32, 0..16)] {
        let (direct, surface) = (Surface::new(SMALL).unwrap(), Surface::new(SMALL).unwrap());
        if area != direct.everything() {
            direct.clipped_to(&area);
        }
        let mut lazy = LazyCanvas::new(Canvas { surface, filled: None });
        calls!(direct.cairo);
        calls!(lazy);
        let pixels = lazy.read(area.0.clone(), area.1.clone()).unwrap();
        assert!(pixels == direct.read(&area), "{segments:?} in {area:?}");
    }
}

#[test]
fn rectangles_at_extremes_equal_direct_drawing() {
    // The far side is near, back on the canvas, or out of range itself.
    for (a, b) in extremes().flat_map(|a| [(a, 20.0), (10.0, a), (a, 30.0 - a), (a, -2.0 * a)]) {
        for [x, y, width, height] in [[a, 10.0, b, 20.0], [10.0, a, 20.0, b], [a, b, 30.0, 30.0]] {
            assert_drawn_as_directly(&[Segment::Rectangle { x, y, width, height }]);
        }
    }
}

/// Cairo itself aborts or never returns for an angle or a radius that is much larger than these.
#[test]
fn arcs_at_extremes_equal_direct_drawing() {
    let arc = |x, y, radius, from| Segment::Arc { x, y, radius, from, to: from + 6.0 };
    for number in extremes() {
        assert_drawn_as_directly(&[arc(number, 20.0, 15.0, 0.0)]);
        assert_drawn_as_directly(&[arc(20.0, number, 15.0, 0.0)]);
        if number.is_nan() || number <= 1e12 {
            assert_drawn_as_directly(&[arc(20.0, 20.0, number, 0.0)]);
        }
    }
    for from in [1e7, 1e15, 1e16] {
        assert_drawn_as_directly(&[arc(20.0, 20.0, 15.0, from)]);
        for turn in 0..16 {
            let (sin, cos) = (f64::from(turn) * 0.4).sin_cos();
            assert_drawn_as_directly(&[arc(32.0 + 3e4 * cos, 32.0 + 3e4 * sin, 3e4 - 20.0, from)]);
        }
    }
}

#[test]
fn one_extreme_segment_among_ordinary_ones_is_not_overlooked() {
    let ordinary = Segment::Arc { x: 50.0, y: 50.0, radius: 5.0, from: 0.0, to: 3.0 };
    for x in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 2_f64.powi(24), -(2_f64.powi(24))] {
        let rectangle = Segment::Rectangle { x, y: 10.0, width: 20.0, height: 20.0 };
        let arc = Segment::Arc { x, y: 20.0, radius: 10.0, from: 0.0, to: 3.0 };
        for extreme in [rectangle, arc] {
            assert_drawn_as_directly(&[ordinary, extreme]);
            assert_drawn_as_directly(&[extreme, ordinary]);
        }
    }
}
