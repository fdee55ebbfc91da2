//! A square image in memory, and cairo's context for it.

use std::fs::File;
use std::path::Path;

use anyhow::{Context as _, Result};
use cairo::{Context, Format, ImageSurface};

use crate::path::Rect;

pub const BYTES_PER_PIXEL: usize = 4;

pub struct Surface {
    image: ImageSurface,
    pub cairo: Context,
    pub side: usize,
}

impl Surface {
    /// A transparent one. Its memory has been written, so that no drawing pays for page faults.
    pub fn new(side: usize) -> Result<Self> {
        let mut image = ImageSurface::create(Format::ARgb32, side as i32, side as i32)?;
        image.data()?.fill(0);
        Ok(Self { cairo: Context::new(&image)?, image, side })
    }

    /// The context, which from now on draws only there.
    pub fn clipped_to(&self, (rows, columns): &Rect) -> &Context {
        // Cairo's coordinates wrap around at 2^23.
        let inside = |at: usize| at.min(self.side) as f64;
        let (left, top) = (inside(columns.start), inside(rows.start));
        self.cairo.reset_clip();
        self.cairo.rectangle(left, top, inside(columns.end) - left, inside(rows.end) - top);
        self.cairo.clip();
        &self.cairo
    }

    pub fn read(&self, (rows, columns): &Rect) -> Vec<u8> {
        let in_row = columns.start * BYTES_PER_PIXEL..columns.end * BYTES_PER_PIXEL;
        let mut bytes = Vec::with_capacity(rows.len() * in_row.len());
        let copy = |all: &[u8]| {
            for row in all.chunks(self.image.stride() as usize).take(rows.end).skip(rows.start) {
                bytes.extend_from_slice(&row[in_row.clone()]);
            }
        };
        self.image.with_data(copy).expect("the image is in memory, and is not finished");
        bytes
    }

    pub fn everything(&self) -> Rect {
        (0..self.side, 0..self.side)
    }
}

/// Writes a square of pixels, as `read` gives them.
pub fn save_png(bytes: Vec<u8>, path: &Path) -> Result<()> {
    let side = (bytes.len() / BYTES_PER_PIXEL).isqrt() as i32;
    let image = ImageSurface::create_for_data(
        bytes,
        Format::ARgb32,
        side,
        side,
        side * BYTES_PER_PIXEL as i32,
    )?;
    let write = || anyhow::Ok(image.write_to_png(&mut File::create(path)?)?);
    write().with_context(|| format!("cannot write {path:?}"))
}
