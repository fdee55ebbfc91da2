//! The picture of which shapes ran.

use std::collections::HashSet;

use anyhow::Result;

use crate::path::{Path, Rect};
use crate::scene::{Shape, draw};
use crate::surface::Surface;

const SIDE: usize = 512;
/// How many tiles across the picture shows.
const TILES: f64 = 3.0;

/// The surroundings of the tile: shapes that ran in colour, and the others as grey outlines.
pub fn which_ran(shapes: &[Shape], filled: &[Path], (rows, columns): &Rect) -> Result<Vec<u8>> {
    let (figure, tile) = (Surface::new(SIDE)?, rows.len() as f64);
    let (cairo, left, top) = (&figure.cairo, columns.start as f64, rows.start as f64);
    let (scale, margin) = (SIDE as f64 / (TILES * tile), (TILES - 1.0) / 2.0 * tile);
    // Few colours make a small file.
    cairo.set_antialias(cairo::Antialias::None);
    cairo.set_source_rgb(1.0, 1.0, 1.0);
    cairo.paint()?;
    cairo.scale(scale, scale);
    cairo.translate(margin - left, margin - top);

    let boxes: HashSet<_> = filled.iter().map(Path::bounds).collect();
    let (ran, skipped): (Vec<_>, Vec<_>) =
        shapes.iter().partition(|shape| boxes.contains(&shape.outline.bounds()));
    cairo.set_line_width(1.0 / scale);
    cairo.set_source_rgb(0.8, 0.8, 0.8);
    for shape in skipped {
        shape.outline.trace(cairo);
        cairo.stroke()?;
    }
    for shape in &ran {
        let [r, g, b, _] = shape.colour;
        cairo.set_source_rgb(r, g, b);
        shape.outline.trace(cairo);
        cairo.stroke()?;
    }
    cairo.rectangle(left, top, tile, tile);
    cairo.set_source_rgb(0.0, 0.0, 0.0);
    cairo.set_line_width(4.0 / scale);
    cairo.stroke_preserve()?;
    cairo.clip();
    cairo.set_source_rgb(1.0, 1.0, 1.0);
    cairo.paint()?;
    ran.into_iter().try_for_each(|shape| draw!(cairo, shape))?;
    Ok(figure.read(&figure.everything()))
}
