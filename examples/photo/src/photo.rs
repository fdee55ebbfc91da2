//! The wrapper: a photo's operations, each annotated with the planes and pixels that it touches.

use std::ops::Range;
use std::sync::Arc;

use lazy_effects::share::{Cells, Share};
use lazy_effects::{Footprint, Merge, Resource, lazify};

use crate::colour::{Converter, Rgb, Table};

// Footprints name rows and columns of each. Threads are lent whole rows.
const RGB: Resource = Resource::new(3);
const SPARE: Resource = Resource::new(4);
pub const LIGHTNESS: Resource = Resource::new(0);
pub const CHROMA: Resource = Resource::new(1);
pub const HUE: Resource = Resource::new(2);

pub type Rows = Range<usize>;
pub type Columns = Range<usize>;

pub struct Photo {
    width: usize,
    converter: Arc<Converter>,
    rgb: Cells<'static, Rgb>,
    /// By resource number.
    planes: Vec<Cells<'static, u16>>,
    spare: Cells<'static, u16>,
    work: usize,
}

impl Photo {
    pub fn new(width: usize, pixels: Vec<Rgb>, converter: Arc<Converter>) -> Self {
        let [planes @ .., spare] = [LIGHTNESS, CHROMA, HUE, SPARE]
            .map(|plane| Cells::new(plane, vec![0; pixels.len()]).with_cell_len(width));
        Self {
            width,
            converter,
            rgb: Cells::new(RGB, pixels).with_cell_len(width),
            planes: planes.into(),
            spare,
            work: 0,
        }
    }

    /// How many pixels the conversions and filters have been through, counting each pass.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Where each row of a rectangle is among the pixels.
    fn runs(&self, rows: Rows, columns: Columns) -> impl Iterator<Item = Range<usize>> + use<> {
        let width = self.width;
        rows.map(move |row| row * width + columns.start..row * width + columns.end)
    }

    /// The same, for a pass that counts as work.
    fn pass(&mut self, rows: Rows, columns: Columns) -> impl Iterator<Item = Range<usize>> + use<> {
        self.work += rows.len() * columns.len();
        self.runs(rows, columns)
    }
}

#[lazify(pub LazyPhoto, merge = compose_tables, check)]
impl Photo {
    /// Converts RGB to the three planes.
    #[reified(reads(RGB, rows.clone(), columns.clone()), split(rows, columns))]
    #[reified(overwrites(LIGHTNESS, rows.clone(), columns.clone()))]
    #[reified(overwrites(CHROMA, rows.clone(), columns.clone()))]
    #[reified(overwrites(HUE, rows.clone(), columns.clone()))]
    pub fn separate(&mut self, rows: Rows, columns: Columns) {
        for run in self.pass(rows, columns) {
            let lch: Vec<_> = self.converter.to_lch(self.rgb.range(run.clone())).collect();
            for (at, plane) in self.planes.iter_mut().enumerate() {
                let values = plane.range_mut(run.clone());
                values.iter_mut().zip(&lch).for_each(|(value, lch)| *value = lch[at]);
            }
        }
    }

    /// Converts the three planes to RGB. This does not undo `separate`: both round.
    #[reified(reads(LIGHTNESS, rows.clone(), columns.clone()))]
    #[reified(reads(CHROMA, rows.clone(), columns.clone()))]
    #[reified(reads(HUE, rows.clone(), columns.clone()))]
    #[reified(overwrites(RGB, rows.clone(), columns.clone()), split(rows, columns))]
    pub fn combine(&mut self, rows: Rows, columns: Columns) {
        for run in self.pass(rows, columns) {
            let planes = [0, 1, 2].map(|at| self.planes[at].range(run.clone()));
            let lch = (0..run.len()).map(|x| planes.map(|plane| plane[x]));
            self.converter.to_rgb(lch, self.rgb.range_mut(run));
        }
    }

    /// Passes a plane through a table.
    #[reified(writes(*plane, rows.clone(), columns.clone()), split(rows, columns))]
    pub fn adjust(&mut self, plane: Resource, rows: Rows, columns: Columns, table: Table) {
        for run in self.pass(rows, columns) {
            let values = self.planes[plane.id() as usize].range_mut(run);
            values.iter_mut().for_each(|value| *value = table.apply(*value));
        }
    }

    /// Copies a plane to the spare one.
    #[reified(reads(*plane, rows.clone(), columns.clone()))]
    #[reified(overwrites(SPARE, rows.clone(), columns.clone()), split(rows, columns))]
    fn set_aside(&mut self, plane: Resource, rows: Rows, columns: Columns) {
        for run in self.pass(rows, columns) {
            let values = self.planes[plane.id() as usize].range(run.clone());
            self.spare.range_mut(run).copy_from_slice(values);
        }
    }

    /// Sets a plane to the spare one, with each value averaged with its neighbours in the row.
    #[reified(reads(SPARE, rows.clone(), with_neighbours(columns)))]
    #[reified(overwrites(*plane, rows.clone(), columns.clone()), split(rows, columns))]
    fn average(&mut self, plane: Resource, rows: Rows, columns: Columns) {
        for run in self.pass(rows, columns.clone()) {
            let row_start = run.start - columns.start;
            let before = self.spare.range(row_start..row_start + self.width);
            let values = self.planes[plane.id() as usize].range_mut(run);
            for (value, x) in values.iter_mut().zip(columns.clone()) {
                *value = match before.get(with_neighbours(&(x..x + 1))) {
                    Some(&[a, b, c]) => ((u32::from(a) + u32::from(b) + u32::from(c)) / 3) as u16,
                    _ => before[x],
                };
            }
        }
    }

    /// Counts a plane's values in sixteen bands.
    #[reified(reads(*plane, rows.clone(), columns.clone()))]
    pub fn histogram(&self, plane: Resource, rows: Rows, columns: Columns) -> [usize; 16] {
        let (plane, mut counts) = (&self.planes[plane.id() as usize], [0; 16]);
        for value in self.runs(rows, columns).flat_map(|run| plane.range(run)) {
            counts[usize::from(value >> 12)] += 1;
        }
        counts
    }

    /// The RGB pixels of a rectangle.
    #[reified(reads(RGB, rows.clone(), columns.clone()))]
    pub fn export(&self, rows: Rows, columns: Columns) -> Vec<Rgb> {
        self.runs(rows, columns).map(|run| self.rgb.range(run)).collect::<Vec<_>>().concat()
    }
}

impl LazyPhoto {
    /// Averages each value of a plane with its neighbours in the row.
    ///
    /// Done in place, this could not be cut along columns: one part would change what the next
    /// reads.
    pub fn smooth(&mut self, plane: Resource, rows: Rows, width: usize) {
        self.set_aside(plane, rows.clone(), 0..width);
        self.average(plane, rows, 0..width);
    }
}

fn with_neighbours(columns: &Columns) -> Columns {
    columns.start.saturating_sub(1)..columns.end + 1
}

fn compose_tables(older: &mut PhotoOp, newer: PhotoOp) -> Merge<PhotoOp> {
    match (older, &newer) {
        (
            PhotoOp::Adjust { plane, rows, columns, table },
            PhotoOp::Adjust {
                plane: same_plane,
                rows: same_rows,
                columns: same_columns,
                table: next,
            },
        ) if plane == same_plane && rows == same_rows && columns == same_columns => {
            *table = table.then(next);
            Merge::Absorbed
        }
        _ => Merge::Separate(newer),
    }
}

impl Share for Photo {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        self.rgb.can_lend(footprint)
            && self.planes.can_lend(footprint)
            && self.spare.can_lend(footprint)
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        let (rgb, planes) = (self.rgb.lend(footprint), self.planes.lend(footprint));
        let (converter, spare) = (Arc::clone(&self.converter), self.spare.lend(footprint));
        Self { width: self.width, converter, rgb, planes, spare, work: 0 }
    }

    fn reclaim(&mut self, part: Self) {
        self.rgb.reclaim(part.rgb);
        self.planes.reclaim(part.planes);
        self.spare.reclaim(part.spare);
        self.work += part.work;
    }
}

#[cfg(test)]
impl PartialEq for Photo {
    fn eq(&self, other: &Self) -> bool {
        self.rgb.range(..) == other.rgb.range(..)
            && self.spare.range(..) == other.spare.range(..)
            && self.planes.iter().zip(&other.planes).all(|(a, b)| a.range(..) == b.range(..))
    }
}
