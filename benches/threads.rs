//! Graphs of operations on several threads, against one.

mod support;

use std::time::{Duration, Instant};

use lazy_effects::share::Share;
use lazy_effects::{Footprint, Resource, lazify};

use self::support::Board;
use self::support::Target::{self, Speed};

const GRID: Resource = Resource::new(0);

struct Grid;

impl Share for Grid {
    fn can_lend(&self, _: &Footprint) -> bool {
        true
    }

    fn lend(&mut self, _: &Footprint) -> Self {
        Self
    }

    fn reclaim(&mut self, _: Self) {}
}

type Tile = (usize, usize);

#[lazify(LazyGrid)]
impl Grid {
    #[reified(writes(GRID, target.0..=target.0, target.1..=target.1))]
    #[reified(reads(GRID, one.0..=one.0, one.1..=one.1))]
    #[reified(reads(GRID, other.0..=other.0, other.1..=other.1))]
    #[allow(unused_variables)]
    fn update(&mut self, target: Tile, one: Tile, other: Tile, micros: u64) {
        let started = Instant::now();
        while started.elapsed() < Duration::from_micros(micros) {}
    }

    #[reified(reads(GRID, tile.0..=tile.0, tile.1..=tile.1))]
    fn read(&self, tile: Tile) -> Tile {
        tile
    }
}

/// Pending calls, and a read that needs them all.
type Program = (LazyGrid, GridOp);

fn wavefront(micros: impl Fn(usize) -> u64) -> Program {
    let mut grid = LazyGrid::new(Grid);
    for at in 0..80 * 80 {
        let (row, column) = (1 + at / 80, 1 + at % 80);
        grid.update((row, column), (row - 1, column), (row, column - 1), micros(at));
    }
    (grid, GridOp::Read { tile: (80, 80) })
}

fn cholesky(micros: u64) -> Program {
    const TILES: usize = 32;
    let mut grid = LazyGrid::new(Grid);
    for k in 0..TILES {
        for j in k..TILES {
            (j..TILES).for_each(|i| grid.update((i, j), (i, k), (j, k), micros));
        }
    }
    (grid, GridOp::Read { tile: (TILES - 1, TILES - 1) })
}

fn chain() -> Program {
    let mut grid = LazyGrid::new(Grid);
    (0..5000).for_each(|row| grid.update((row + 1, 0), (row, 0), (row, 0), 10));
    (grid, GridOp::Read { tile: (5000, 0) })
}

fn race(board: &mut Board, name: &str, target: f64, program: impl Fn() -> Program) {
    let par_flush = |(mut grid, _): Program| {
        grid.par_flush();
        grid
    };
    let flush = |(mut grid, _): Program| {
        grid.flush();
        grid
    };
    let par_run = |(mut grid, read): Program| (grid.runtime_mut().par_run(read).unwrap(), grid);
    let run = |(mut grid, read): Program| (grid.runtime_mut().run(read).unwrap(), grid);
    let race = board.race(&format!("par_flush: {name}"), &program, par_flush);
    race.against("flush", Speed(target), &program, flush).run();
    let race = board.race(&format!("par_run: {name}"), &program, par_run);
    race.against("run", Speed(target), &program, run).run();
}

/// With empty calls that are handed over all the same, nearly all the time is the scheduler's.
fn race_hand_over(board: &mut Board) {
    let eager = || {
        let (mut grid, _) = wavefront(|_| 0);
        grid.runtime_mut().set_parallel_threshold(Duration::ZERO);
        grid
    };
    let race = board.race("handing over 6,400 empty calls", eager, |mut grid| grid.par_flush());
    race.against("flush", Target::None, eager, |mut grid| grid.flush()).run();
}

fn main() {
    let mut board = Board::new();
    let uneven = |at| if at % 23 == 0 { 900 } else { 12 };
    race(&mut board, "a wavefront of 12 µs tiles", 1.65, || wavefront(|_| 12));
    race(&mut board, "the same, one in 23 taking 900 µs", 1.7, || wavefront(uneven));
    race(&mut board, "Cholesky's graph, 10 µs kernels", 1.5, || cholesky(10));
    race(&mut board, "the same, 1 µs kernels", 0.95, || cholesky(1));
    race(&mut board, "a chain of 10 µs calls", 0.95, chain);
    race_hand_over(&mut board);
    board.finish();
}
