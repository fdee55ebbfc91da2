//! The wrapper: cairo's own calls, with the colour and the path as modal state.

use std::ops::Range;

use lazy_effects::{Resource, lazify};

use crate::path::{Path, Rect, Segment};
use crate::surface::Surface;

const PIXELS: Resource = Resource::new(0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rgba(pub [f64; 4]);

impl Default for Rgba {
    /// Opaque black, as in cairo.
    fn default() -> Self {
        Self([0.0, 0.0, 0.0, 1.0])
    }
}

pub struct Canvas {
    pub surface: Surface,
    /// The paths that have reached cairo, if they are wanted.
    pub filled: Option<Vec<Path>>,
}

#[lazify(pub LazyCanvas, check)]
impl Canvas {
    pub fn set_source_rgba(#[reified(modal)] source: &mut Rgba, r: f64, g: f64, b: f64, a: f64) {
        *source = Rgba([r, g, b, a]);
    }

    pub fn arc(#[reified(modal)] path: &mut Path, x: f64, y: f64, radius: f64, from: f64, to: f64) {
        path.push(Segment::Arc { x, y, radius, from, to });
    }

    pub fn rectangle(#[reified(modal)] path: &mut Path, x: f64, y: f64, width: f64, height: f64) {
        path.push(Segment::Rectangle { x, y, width, height });
    }

    /// Fills the path, and uses it up.
    #[reified(writes(PIXELS, clip))]
    pub fn fill(
        &mut self,
        #[reified(modal)] source: &Rgba,
        #[reified(modal)] path: Path,
        #[reified(clip = path.bounds())] clip: Rect,
    ) -> Result<(), cairo::Error> {
        let (cairo, Rgba([r, g, b, a])) = (self.surface.clipped_to(&clip), *source);
        cairo.set_source_rgba(r, g, b, a);
        path.segments().for_each(|segment| segment.trace(cairo));
        if let Some(filled) = &mut self.filled {
            filled.push(path);
        }
        cairo.fill()
    }

    /// The bytes of some pixels.
    #[reified(reads(PIXELS, rows.clone(), columns.clone()))]
    pub fn read(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<u8> {
        self.surface.read(&(rows, columns))
    }
}
