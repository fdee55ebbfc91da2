//! A path as plain data, which knows the pixels that it may cover.

use std::ops::Range;

use cairo::Context;

/// Rows and columns.
pub type Rect = (Range<usize>, Range<usize>);

/// Cairo's coordinates wrap around at 2^23. Within half of that, their differences fit too.
const RANGE: f64 = (1 << 22) as f64;

/// The extents of a segment that cairo might draw anywhere.
const ANYWHERE: [f64; 4] = [f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Segment {
    Arc { x: f64, y: f64, radius: f64, from: f64, to: f64 },
    Rectangle { x: f64, y: f64, width: f64, height: f64 },
}

impl Segment {
    /// The left, top, right and bottom of a box around it.
    fn extents(self) -> [f64; 4] {
        // NaN is out of range too: cairo takes it for some number, and draws.
        let is_in_range = |number: f64| number.abs() < RANGE;
        let corners @ [x0, y0, x1, y1] = match self {
            // Steps along the arc are lost in rounding, and its curves stray from the circle.
            Self::Arc { from, to, .. } if !is_in_range(from) || !is_in_range(to) => ANYWHERE,
            Self::Arc { x, y, radius, .. } => [x - radius, y - radius, x + radius, y + radius],
            Self::Rectangle { x, y, width, height } => [x, y, x + width, y + height],
        };
        if !corners.into_iter().all(is_in_range) {
            return ANYWHERE;
        }
        [x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)]
    }

    pub fn bounds(self) -> Rect {
        pixels_around(self.extents())
    }

    pub fn trace(self, cairo: &Context) {
        match self {
            Self::Arc { x, y, radius, from, to } => cairo.arc(x, y, radius, from, to),
            Self::Rectangle { x, y, width, height } => cairo.rectangle(x, y, width, height),
        }
    }
}

/// The first segment is kept apart, so that the usual path needs no allocation.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    first: Option<Segment>,
    rest: Vec<Segment>,
}

impl Path {
    pub fn push(&mut self, segment: Segment) {
        match self.first {
            None => self.first = Some(segment),
            Some(_) => self.rest.push(segment),
        }
    }

    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        self.first.iter().chain(&self.rest).copied()
    }

    /// Every pixel that filling it may change.
    pub fn bounds(&self) -> Rect {
        let hull = |a: [f64; 4], b: [f64; 4]| {
            [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
        };
        self.segments().map(Segment::extents).reduce(hull).map_or((0..0, 0..0), pixels_around)
    }
}

/// With a pixel to spare, since cairo's curves only approximate an arc.
fn pixels_around([left, top, right, bottom]: [f64; 4]) -> Rect {
    // The casts round down, and take what is left of the canvas or above it to 0.
    let pixels = |low: f64, high: f64| (low - 1.0) as u32 as usize..(high + 2.0) as u32 as usize;
    (pixels(top, bottom), pixels(left, right))
}
