//! Four ways to draw the shapes and then read some areas.

use std::ops::Range;

use anyhow::Result;
use cairo::{Content, Context, RecordingSurface};

use crate::canvas::{Canvas, LazyCanvas};
use crate::path::Rect;
use crate::scene::{Shape, draw};
use crate::surface::Surface;

/// The pixels of each area, and the surface, so that freeing it is not timed.
pub type Drawn = (Vec<Vec<u8>>, Surface);
pub type Way = fn(Surface, &[Shape], &[Rect]) -> Result<Drawn>;

pub fn direct(surface: Surface, shapes: &[Shape], areas: &[Rect]) -> Result<Drawn> {
    shapes.iter().try_for_each(|shape| draw!(surface.cairo, shape))?;
    Ok((areas.iter().map(|area| surface.read(area)).collect(), surface))
}

pub fn recorded(surface: Surface, shapes: &[Shape], areas: &[Rect]) -> Result<Drawn> {
    let extents = cairo::Rectangle::new(0.0, 0.0, surface.side as f64, surface.side as f64);
    let recording = RecordingSurface::create(Content::ColorAlpha, Some(extents))?;
    let recorder = Context::new(&recording)?;
    shapes.iter().try_for_each(|shape| draw!(recorder, shape))?;
    surface.cairo.set_source_surface(&recording, 0.0, 0.0)?;
    // Cairo then replays straight onto the image, and not onto a temporary one.
    surface.cairo.set_operator(cairo::Operator::Source);
    let replay = |area| surface.clipped_to(area).paint().map(|()| surface.read(area));
    let pixels = areas.iter().map(replay).collect::<Result<_, _>>()?;
    // This frees the recording within the time, as the lazy canvas frees its pending calls.
    surface.cairo.set_source_rgb(0.0, 0.0, 0.0);
    Ok((pixels, surface))
}

/// Direct drawing under each area's clip, of the shapes whose boxes meet it.
pub fn culled(surface: Surface, shapes: &[Shape], areas: &[Rect]) -> Result<Drawn> {
    let meet = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
    let boxes: Vec<_> = shapes.iter().map(|shape| shape.outline.bounds()).collect();
    let mut pixels = Vec::new();
    for area in areas {
        let cairo = surface.clipped_to(area);
        for (shape, (rows, columns)) in shapes.iter().zip(&boxes) {
            if meet(rows, &area.0) && meet(columns, &area.1) {
                draw!(cairo, shape)?;
            }
        }
        pixels.push(surface.read(area));
    }
    Ok((pixels, surface))
}

pub fn lazy(surface: Surface, shapes: &[Shape], areas: &[Rect]) -> Result<Drawn> {
    let (pixels, canvas) = draw_lazily(Canvas { surface, filled: None }, shapes, areas)?;
    Ok((pixels, canvas.surface))
}

pub fn draw_lazily(
    canvas: Canvas,
    shapes: &[Shape],
    areas: &[Rect],
) -> Result<(Vec<Vec<u8>>, Canvas)> {
    let mut canvas = LazyCanvas::new(canvas);
    for shape in shapes {
        draw!(canvas, shape)?;
    }
    let pixels = areas.iter().cloned().map(|(rows, columns)| canvas.read(rows, columns));
    Ok((pixels.collect::<Result<_, _>>()?, canvas.discard()))
}
