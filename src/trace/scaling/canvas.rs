//! A runtime that draws nothing, with operations on rectangles and on plain ranges.

use std::convert::Infallible;
use std::ops::Range;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::{
    Context, Delayed, Eval, Footprint, Inspect, LazyRuntime, Reified, Resource, split_range,
    split_rect,
};

const PIXELS: Resource = Resource::new(0);

/// Some rows, and some columns of them.
pub type Rect = (Range<usize>, Range<usize>);

#[derive(Debug)]
pub enum Op {
    Draw(Rect),
    /// Draws, and does not split.
    Stamp(Rect),
    Clear(Rect),
    Look(Rect),
    /// Writes whole rows.
    Pass(Range<usize>),
    /// Writes whole rows of one resource, from those rows of another and their neighbours.
    Blur {
        from: Resource,
        to: Resource,
        rows: Range<usize>,
    },
}

impl Reified for Op {
    fn effect(&self) -> Footprint {
        let none = Footprint::none();
        match self {
            Self::Draw((rows, columns)) | Self::Stamp((rows, columns)) => {
                none.writes_rect(PIXELS, rows.clone(), columns.clone())
            }
            Self::Clear((rows, columns)) => {
                none.overwrites_rect(PIXELS, rows.clone(), columns.clone())
            }
            Self::Look(rect) => reading(rect.clone()),
            Self::Pass(rows) => none.writes(PIXELS, rows.clone()),
            Self::Blur { from, to, rows } => none
                .reads(*from, rows.start.saturating_sub(1)..rows.end + 1)
                .writes(*to, rows.clone()),
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let parts = |(rows, columns): &Rect| {
            split_rect(rows.clone(), columns.clone(), &self.effect(), demand).into_iter()
        };
        match self {
            Self::Draw(rect) => parts(rect).map(Self::Draw).collect(),
            Self::Clear(rect) => parts(rect).map(Self::Clear).collect(),
            Self::Pass(rows) => {
                let parts = split_range(rows.clone(), &self.effect(), demand);
                parts.into_iter().map(Self::Pass).collect()
            }
            &Self::Blur { from, to, ref rows } => {
                let parts = split_range(rows.clone(), &self.effect(), demand);
                parts.into_iter().map(|rows| Self::Blur { from, to, rows }).collect()
            }
            Self::Stamp(_) | Self::Look(_) => Vec::new(),
        }
    }
}

impl Eval for Op {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
        Ok(())
    }
}

fn reading((rows, columns): Rect) -> Footprint {
    Footprint::none().reads_rect(PIXELS, rows, columns)
}

pub fn pixel(row: usize, column: usize) -> Rect {
    (row..row + 1, column..column + 1)
}

pub fn square(cells: Range<usize>) -> Rect {
    (cells.clone(), cells)
}

pub struct Canvas {
    pub runtime: LazyRuntime<Op>,
    rng: SmallRng,
}

impl Canvas {
    pub fn new() -> Self {
        Self { runtime: LazyRuntime::new(()), rng: SmallRng::seed_from_u64(1) }
    }

    pub fn pick(&mut self, numbers: Range<usize>) -> usize {
        self.rng.random_range(numbers)
    }

    /// A range that starts before `end`.
    pub fn any_range(&mut self, end: usize, lengths: Range<usize>) -> Range<usize> {
        let start = self.pick(0..end);
        start..start + self.pick(lengths)
    }

    /// A rectangle whose top left corner is in a square of this side.
    pub fn any_rect(&mut self, side: usize, lengths: Range<usize>) -> Rect {
        (self.any_range(side, lengths.clone()), self.any_range(side, lengths))
    }

    pub fn submit(&mut self, op: Op) {
        self.runtime.submit(op).unwrap();
    }

    pub fn draw(&mut self, rect: Rect) {
        self.submit(Op::Draw(rect));
    }

    pub fn scatter(&mut self, count: usize, side: usize, lengths: Range<usize>) {
        for _ in 0..count {
            let rect = self.any_rect(side, lengths.clone());
            self.draw(rect);
        }
    }

    pub fn read(&mut self, rect: Rect) {
        self.runtime.state_for(&reading(rect)).unwrap();
    }

    pub fn read_tiles(&mut self, side: usize, tile: usize) {
        for top in (0..side).step_by(tile) {
            for left in (0..side).step_by(tile) {
                self.read((top..top + tile, left..left + tile));
            }
        }
    }

    pub fn look_later(&mut self, rect: Rect) -> Delayed<Op> {
        self.runtime.delay(Op::Look(rect)).unwrap()
    }

    pub fn force_all(&mut self, handles: impl Iterator<Item = Delayed<Op>>) {
        handles.for_each(|handle| self.runtime.force(handle).unwrap());
    }

    /// How many operations the read would wait for.
    pub fn explain(&self, rect: Rect) -> usize {
        self.runtime.explain(&reading(rect)).len()
    }

    pub fn flush_in_strips(&mut self, len: usize) {
        self.runtime.set_strip_len(len);
        self.runtime.flush().unwrap();
    }

    #[cfg(feature = "parallel")]
    pub fn par_flush_in_strips(&mut self, len: usize) {
        self.runtime.set_strip_len(len);
        self.runtime.set_parallel_threshold(std::time::Duration::ZERO);
        self.runtime.par_flush().unwrap();
    }
}
