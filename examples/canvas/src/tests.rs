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
