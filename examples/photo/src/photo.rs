//! The wrapper: a photo's operations, each annotated with the planes and rows that it touches.

use std::ops::Range;
use std::sync::Arc;

use lazy_effects::share::{Cells, Share};
use lazy_effects::{Footprint, Merge, Resource, lazify};

use crate::colour::{Converter, Rgb, Table};

// A cell of each is one row.
const RGB: Resource = Resource::new(3);
pub const LIGHTNESS: Resource = Resource::new(0);
pub const CHROMA: Resource = Resource::new(1);
pub const HUE: Resource = Resource::new(2);

pub type Rows = Range<usize>;

pub struct Photo {
    width: usize,
    converter: Arc<Converter>,
    rgb: Cells<'static, Rgb>,
    /// By resource number.
    planes: Vec<Cells<'static, u16>>,
}

impl Photo {
    pub fn new(width: usize, pixels: Vec<Rgb>, converter: Arc<Converter>) -> Self {
        let planes = [LIGHTNESS, CHROMA, HUE]
            .map(|plane| Cells::new(plane, vec![0; pixels.len()]).with_cell_len(width));
        Self {
            width,
            converter,
            rgb: Cells::new(RGB, pixels).with_cell_len(width),
            planes: planes.into(),
        }
    }

    fn pixels_in(&self, rows: Rows) -> Range<usize> {
        rows.start * self.width..rows.end * self.width
    }

    fn plane(&mut self, plane: Resource, rows: Rows) -> &mut [u16] {
        let pixels = self.pixels_in(rows);
        self.planes[plane.id() as usize].range_mut(pixels)
    }
}

#[lazify(pub LazyPhoto, merge = compose_tables, check)]
impl Photo {
    /// Converts RGB to the three planes.
    #[reified(reads(RGB, rows.clone()), split(rows))]
    #[reified(overwrites(LIGHTNESS, rows.clone()), overwrites(CHROMA, rows.clone()), overwrites(HUE, rows.clone()))]
    pub fn separate(&mut self, rows: Rows) {
        for row in rows {
            let pixels = self.pixels_in(row..row + 1);
            let lch: Vec<_> = self.converter.to_lch(self.rgb.range(pixels.clone())).collect();
            for (at, plane) in self.planes.iter_mut().enumerate() {
                plane
                    .range_mut(pixels.clone())
                    .iter_mut()
                    .zip(&lch)
                    .for_each(|(value, lch)| *value = lch[at]);
            }
        }
    }

    /// Converts the three planes to RGB. This does not undo `separate`: both round.
    #[reified(reads(LIGHTNESS, rows.clone()), reads(CHROMA, rows.clone()), reads(HUE, rows.clone()))]
    #[reified(overwrites(RGB, rows.clone()), split(rows))]
    pub fn combine(&mut self, rows: Rows) {
        for row in rows {
            let pixels = self.pixels_in(row..row + 1);
            let planes = [0, 1, 2].map(|at| self.planes[at].range(pixels.clone()));
            self.converter.to_rgb(
                (0..self.width).map(|x| planes.map(|plane| plane[x])),
                self.rgb.range_mut(pixels),
            );
        }
    }

    /// Passes a plane through a table.
    #[reified(writes(*plane, rows.clone()), split(rows))]
    pub fn adjust(&mut self, plane: Resource, rows: Rows, table: Table) {
        self.plane(plane, rows).iter_mut().for_each(|value| *value = table.apply(*value));
    }

    /// Averages each value of a plane with its neighbours in the row.
    #[reified(writes(*plane, rows.clone()), split(rows))]
    pub fn smooth(&mut self, plane: Resource, rows: Rows) {
        let width = self.width;
        for row in self.plane(plane, rows).chunks_mut(width) {
            let before = row.to_vec();
            for (value, near) in row.iter_mut().skip(1).zip(before.windows(3)) {
                *value = (near.iter().copied().map(u32::from).sum::<u32>() / 3) as u16;
            }
        }
    }

    /// Counts a plane's values in sixteen bands.
    #[reified(reads(*plane, rows.clone()))]
    pub fn histogram(&self, plane: Resource, rows: Rows) -> [usize; 16] {
        let mut counts = [0; 16];
        for value in self.planes[plane.id() as usize].range(self.pixels_in(rows)) {
            counts[usize::from(value >> 12)] += 1;
        }
        counts
    }

    /// The RGB pixels of some rows.
    #[reified(reads(RGB, rows.clone()))]
    pub fn export(&self, rows: Rows) -> Vec<Rgb> {
        self.rgb.range(self.pixels_in(rows)).to_vec()
    }
}

fn compose_tables(older: &mut PhotoOp, newer: PhotoOp) -> Merge<PhotoOp> {
    match (older, &newer) {
        (
            PhotoOp::Adjust { plane, rows, table },
            PhotoOp::Adjust { plane: same_plane, rows: same_rows, table: next },
        ) if plane == same_plane && rows == same_rows => {
            *table = table.then(next);
            Merge::Absorbed
        }
        _ => Merge::Separate(newer),
    }
}

impl Share for Photo {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        self.rgb.can_lend(footprint) && self.planes.can_lend(footprint)
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        let (rgb, planes) = (self.rgb.lend(footprint), self.planes.lend(footprint));
        Self { width: self.width, converter: Arc::clone(&self.converter), rgb, planes }
    }

    fn reclaim(&mut self, part: Self) {
        self.rgb.reclaim(part.rgb);
        self.planes.reclaim(part.planes);
    }
}

#[cfg(test)]
impl PartialEq for Photo {
    fn eq(&self, other: &Self) -> bool {
        self.rgb.range(..) == other.rgb.range(..)
            && self.planes.iter().zip(&other.planes).all(|(a, b)| a.range(..) == b.range(..))
    }
}
