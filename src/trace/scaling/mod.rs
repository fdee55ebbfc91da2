//! Ten times the calls must take little more than ten times the steps, wherever they fall.

mod canvas;
mod scenes;

use self::canvas::Canvas;
use self::scenes::Scene;
use super::steps::{MAX_GROWTH, steps_of};

const FEW: usize = 120;

fn steps(scene: Scene, n: usize) -> u64 {
    let mut canvas = Canvas::new();
    let steps = steps_of(|| scene(&mut canvas, n));
    canvas.runtime.discard();
    steps
}

#[track_caller]
fn assert_all_scale(scenes: &[(&str, Scene)]) {
    let mut too_dear = Vec::new();
    for &(name, scene) in scenes {
        let few = steps(scene, FEW);
        let many = steps(scene, 10 * FEW);
        if many > MAX_GROWTH * few {
            too_dear.push(format!("{name}: {few} steps, then {many}"));
        }
    }
    assert!(too_dear.is_empty(), "{too_dear:#?}");
}

#[test]
fn a_pile_of_shapes_that_split() {
    assert_all_scale(scenes::PILES);
}

#[test]
fn drawing_anywhere_while_a_viewport_is_read() {
    assert_all_scale(scenes::VIEWPORTS);
}

#[test]
fn writes_beside_the_row_or_column_that_is_read() {
    assert_all_scale(scenes::NEIGHBOURS);
}

#[test]
fn frames_that_are_cleared_and_redrawn() {
    assert_all_scale(scenes::FRAMES);
}

#[test]
fn delayed_reads_of_one_rectangle() {
    assert_all_scale(scenes::DELAYED_READS);
}

#[test]
fn passes_in_strips() {
    assert_all_scale(scenes::STRIPS);
}

#[test]
fn explanations() {
    assert_all_scale(scenes::EXPLANATIONS);
}
