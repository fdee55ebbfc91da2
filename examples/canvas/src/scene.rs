//! The shapes, and the calls that draw one.

use std::f64::consts::TAU;

use lazy_effects::check::Dice;

use crate::path::Segment;

pub struct Shape {
    pub colour: [f64; 4],
    pub outline: Segment,
}

/// Translucent discs, and a square for every three of them, from 20 to 120 pixels across.
pub fn scatter(count: usize, side: usize) -> Vec<Shape> {
    let mut dice = Dice::new(1);
    let mut up_to = |end: f64| dice.below(1 << 20) as f64 / f64::from(1 << 20) * end;
    let shape = |at| {
        let (x, y, radius) = (up_to(side as f64), up_to(side as f64), 10.0 + up_to(50.0));
        let outline = match at % 4 {
            0 => Segment::Rectangle {
                x: x - radius,
                y: y - radius,
                width: 2.0 * radius,
                height: 2.0 * radius,
            },
            _ => Segment::Arc { x, y, radius, from: 0.0, to: TAU },
        };
        Shape { colour: [up_to(1.0), up_to(1.0), up_to(1.0), 0.3 + up_to(0.4)], outline }
    };
    (0..count).map(shape).collect()
}

/// Draws a shape. These very calls go to cairo's context and to the lazy canvas.
macro_rules! draw {
    ($target:expr, $shape:expr) => {{
        use $crate::path::Segment;

        let [r, g, b, a] = $shape.colour;
        $target.set_source_rgba(r, g, b, a);
        match $shape.outline {
            Segment::Arc { x, y, radius, from, to } => $target.arc(x, y, radius, from, to),
            Segment::Rectangle { x, y, width, height } => $target.rectangle(x, y, width, height),
        }
        $target.fill()
    }};
}

pub(crate) use draw;
