//! Wide footprints, rectangles, keys, hidden work and strips.

#[path = "../tests/support/patterns.rs"]
mod patterns;
mod support;

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lazy_effects::share::Cells;
use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Mode, Reified, Resource, split_range};

use self::support::Board;
use self::support::Count::Exactly;
use self::support::Target::{self, Speed, Time};

const CELLS: Resource = Resource::new(0);

/// Does nothing, on every other cell of many.
#[derive(Debug)]
struct Comb {
    first: usize,
    teeth: usize,
    /// Whether it leaves a nested operation on each.
    nests: bool,
}

impl Reified for Comb {
    fn effect(&self) -> Footprint {
        let cells = (0..self.teeth).map(|tooth| self.first + 4 * tooth);
        cells.fold(Footprint::none(), |comb, at| comb.writes(CELLS, at..at + 2))
    }
}

impl Eval for Comb {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        for tooth in (0..self.teeth).filter(|_| self.nests) {
            cx.submit(Self { first: self.first + 4 * tooth, teeth: 1, nests: false });
        }
        Ok(())
    }
}

fn wide_footprints(board: &mut Board) {
    for (name, nests) in [("ten times the ranges", false), ("the same, each nested", true)] {
        let work = |teeth| {
            let mut rt = LazyRuntime::new(());
            [0, 2, 0]
                .into_iter()
                .for_each(|first| rt.submit(Comb { first, teeth, nests }).unwrap());
            rt.run(Comb { first: 0, teeth, nests: false }).unwrap();
            rt.finish().unwrap();
        };
        board.race(name, || 10_000, work).against("1,000", Time(15.0), || 1000, work).run();
    }
}

#[derive(Debug)]
struct Dot(usize, usize);

impl Reified for Dot {
    fn effect(&self) -> Footprint {
        Footprint::none().writes_rect(CELLS, self.0..self.0 + 4, self.1..self.1 + 4)
    }
}

impl Eval for Dot {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
        Ok(())
    }
}

fn small_rectangles(board: &mut Board) {
    type Place = fn(usize, usize) -> Dot;
    let layouts: [(&str, Place); 4] = [
        ("in a square", |at, count| Dot(at / count.isqrt() * 3, at % count.isqrt() * 3)),
        ("in one row", |at, _| Dot(0, at * 4)),
        ("in one column", |at, _| Dot(at * 4, 0)),
        ("in one pile", |at, _| Dot(at % 3, at % 2)),
    ];
    for (layout, place) in layouts {
        let work = |order: Vec<usize>| {
            let mut rt = LazyRuntime::new(());
            order.iter().for_each(|&at| rt.submit(place(at, order.len())).unwrap());
            (0..order.len()).for_each(|at| rt.run(place(at, order.len())).unwrap());
        };
        let [few, many] = [5000, 50_000].map(|count| move || patterns::shuffled_indices(count));
        let name = format!("ten times the small rectangles, {layout}");
        board.race(&name, many, work).against("5,000", Time(20.0), few, work).run();
    }
}

#[derive(Clone, Copy, Debug)]
enum Pass {
    Blend(u64),
    Paint,
    Read,
}

#[derive(Debug)]
struct Over(Pass, Range<usize>);

fn blend(cells: &mut [u64], with: u64) {
    cells.iter_mut().for_each(|cell| *cell = (*cell ^ with).wrapping_add(with));
}

impl Reified for Over {
    fn effect(&self) -> Footprint {
        match self.0 {
            Pass::Blend(_) => Footprint::none().writes(CELLS, self.1.clone()),
            Pass::Paint => Footprint::none().overwrites(CELLS, self.1.clone()),
            Pass::Read => Footprint::none().reads(CELLS, self.1.clone()),
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let parts = split_range(self.1.clone(), &self.effect(), demand);
        parts.into_iter().map(|part| Self(self.0, part)).collect()
    }
}

impl Eval for Over {
    /// The cells, and how many have been touched.
    type State = (Cells<'static, u64>, Arc<AtomicUsize>);
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        let (cells, touched) = cx.state();
        touched.fetch_add(self.1.len(), Ordering::Relaxed);
        match self.0 {
            Pass::Blend(with) => blend(cells.range_mut(self.1), with),
            Pass::Paint => cells.range_mut(self.1).fill(0),
            Pass::Read => {}
        }
        Ok(())
    }
}

fn runtime(len: usize, mode: Mode) -> LazyRuntime<Over> {
    LazyRuntime::with_mode((Cells::new(CELLS, vec![1; len]), Default::default()), mode)
}

fn hidden_work(board: &mut Board) {
    let mut rt = runtime(1000, Mode::Lazy);
    (0..200).for_each(|with| rt.submit(Over(Pass::Blend(with), 0..1000)).unwrap());
    rt.submit(Over(Pass::Paint, 0..500)).unwrap();
    rt.run(Over(Pass::Read, 100..110)).unwrap();
    let touched = rt.discard().1.load(Ordering::Relaxed);
    let name = "cells touched by a read of 10, under 200 blends and a paint";
    board.count(name, touched as f64, "", Exactly(20.0));
}

fn strips(board: &mut Board) {
    const LEN: usize = (256 << 20) / size_of::<u64>();
    const STRIP: usize = 1 << 16;
    let twelve = |mut rt: LazyRuntime<Over>| {
        rt.set_strip_len(STRIP);
        (0..12).for_each(|with| rt.submit(Over(Pass::Blend(with), 0..LEN)).unwrap());
        rt
    };
    let flush = |rt| {
        let mut rt = twelve(rt);
        (rt.flush(), rt)
    };
    let par_flush = |rt| {
        let mut rt = twelve(rt);
        (rt.par_flush(), rt)
    };
    let by_hand = |mut cells: Vec<u64>| {
        cells
            .chunks_mut(STRIP)
            .for_each(|strip| (0..12).for_each(|with| blend(strip, std::hint::black_box(with))));
        cells
    };
    let lazy = || runtime(LEN, Mode::Lazy);
    board
        .race("12 passes over 256 MB, in strips", lazy, flush)
        .against("strict", Speed(2.5), || runtime(LEN, Mode::Strict), twelve)
        .against("strips by hand", Target::None, || vec![1; LEN], by_hand)
        .run();
    board
        .race("the same by par_flush", lazy, par_flush)
        .against("flush", Target::None, lazy, flush)
        .run();
}

#[derive(Debug)]
struct Touch(String);

impl Reified for Touch {
    fn effect(&self) -> Footprint {
        Footprint::none().writes_key(CELLS, &self.0)
    }

    fn batch(&self) -> Option<u32> {
        Some(0)
    }
}

impl Eval for Touch {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
        Ok(())
    }
}

fn keys(board: &mut Board) {
    let touches = |count: usize| move || (0..count).map(|at| Touch(format!("user:{at}"))).collect();
    let work = |touches: Vec<Touch>| {
        let mut rt = LazyRuntime::new(());
        touches.into_iter().for_each(|touch| rt.submit(touch).unwrap());
        rt.finish().unwrap();
    };
    for count in [1000, 10_000] {
        let race =
            board.race(&format!("ten times {count} pending keys"), touches(10 * count), work);
        race.against(&count.to_string(), Time(15.0), touches(count), work).run();
    }
}

fn main() {
    let mut board = Board::new();
    wide_footprints(&mut board);
    small_rectangles(&mut board);
    keys(&mut board);
    hidden_work(&mut board);
    strips(&mut board);
    board.finish();
}
