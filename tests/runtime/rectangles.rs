//! Work in two dimensions, hidden work and strips: how many cells are touched, and in what order.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use lazy_effects::share::Cells;
use lazy_effects::{Context, Eval, Footprint, Inspect, LazyRuntime, Mode, Reified, split_rect};
use rand::RngExt;

use crate::cells::CELLS;

const SIDE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Brush {
    Blend(u64),
    Paint(u64),
    /// Adds each row to the next, so it cannot be split.
    Smear,
    Sum,
}

use Brush::*;

#[derive(Clone, Debug, PartialEq)]
struct Stroke(Brush, Range<usize>, Range<usize>);

impl Reified for Stroke {
    fn effect(&self) -> Footprint {
        let Self(brush, rows, columns) = self.clone();
        match brush {
            Blend(_) | Smear => Footprint::none().writes_rect(CELLS, rows, columns),
            Paint(_) => Footprint::none().overwrites_rect(CELLS, rows, columns),
            Sum => Footprint::none().reads_rect(CELLS, rows, columns),
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        let Self(brush @ (Blend(_) | Paint(_)), rows, columns) = self.clone() else {
            return Vec::new();
        };
        let parts = split_rect(rows, columns, &self.effect(), demand).into_iter();
        parts.map(|(rows, columns)| Self(brush, rows, columns)).collect()
    }
}

type Log = Arc<Mutex<Vec<(Stroke, std::thread::ThreadId)>>>;

impl Eval for Stroke {
    type State = (Cells<'static, u64>, Log);
    type Output = u64;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<u64, Infallible> {
        let ((pixels, log), Self(brush, rows, columns), mut sum) =
            (cx.state(), self.clone(), 0_u64);
        log.lock().unwrap().push((self, std::thread::current().id()));
        for at in rows.flat_map(|row| columns.clone().map(move |column| row * SIDE + column)) {
            let old = pixels.range(at..=at)[0];
            sum = sum.wrapping_mul(31).wrapping_add(old);
            match brush {
                Blend(value) => {
                    pixels.range_mut(at..=at)[0] = old.wrapping_mul(3).wrapping_add(value)
                }
                Paint(value) => pixels.range_mut(at..=at)[0] = value,
                Smear => pixels.range_mut(at..=at)[0] = sum,
                Sum => {}
            }
        }
        Ok(if brush == Sum { sum } else { 0 })
    }
}

fn canvas(mode: Mode, strokes: impl IntoIterator<Item = Stroke>) -> (LazyRuntime<Stroke>, Log) {
    let (pixels, log) =
        (Cells::new(CELLS, vec![1; SIDE * SIDE]).with_cell_len(SIDE), Log::default());
    let mut rt = LazyRuntime::with_mode((pixels, Arc::clone(&log)), mode);
    strokes.into_iter().for_each(|stroke| rt.submit(stroke).unwrap());
    (rt, log)
}

fn ran(log: &Log) -> Vec<Stroke> {
    log.lock().unwrap().iter().map(|run| run.0.clone()).collect()
}

fn touched(log: &Log) -> usize {
    ran(log).iter().map(|Stroke(_, rows, columns)| rows.len() * columns.len()).sum()
}

#[test]
fn a_profile_has_no_advice_against_operations_whose_parts_are_skipped() {
    let (mut rt, _) = canvas(Mode::Lazy, []);
    rt.start_profile();
    (0..20).for_each(|_| rt.submit(Stroke(Blend(1), 0..50, 0..50)).unwrap());
    rt.run(Stroke(Sum, 7..8, 7..8)).unwrap();
    assert!(rt.finish_profile().by_line().iter().all(|row| row.advice.is_none()));
}

#[test]
fn a_read_runs_only_the_parts_that_it_overlaps() {
    let strokes = [
        Stroke(Blend(1), 0..50, 0..50),
        Stroke(Blend(2), 0..50, 50..99),
        Stroke(Blend(3), 5..60, 8..60),
    ];
    let (mut rt, log) = canvas(Mode::Lazy, strokes);
    let read = Stroke(Sum, 0..10, 0..10);
    assert!(rt.explain_op(&read).to_string().contains("writes resource 0[5..60, 8..60]"));
    assert!(rt.explain_op(&read).to_string().contains("only on the part that is needed"));
    rt.run(read.clone()).unwrap();
    assert_eq!(ran(&log), [Stroke(Blend(1), 0..10, 0..10), Stroke(Blend(3), 5..10, 8..10), read]);
}

#[test]
fn overwrites_hide_a_rectangle_only_if_they_cover_it_together() {
    for (gap, dropped) in [(0, 1), (1, 0)] {
        let quarters = [(0..5, 0..5), (5..10, 5..10), (0..5, 5..10), (5..10, 0..5 - gap)];
        let paints = quarters.map(|(rows, columns)| Stroke(Paint(7), rows, columns));
        let (mut rt, _) = canvas(Mode::Lazy, [Stroke(Smear, 2..8, 2..8)].into_iter().chain(paints));
        rt.flush().unwrap();
        assert_eq!(rt.stats().dropped, dropped);
    }
}

#[test]
fn what_lies_under_a_paint_is_not_needed_though_it_sticks_out() {
    let blends = || (0..200).map(|value| Stroke(Blend(value), 0..SIDE, 0..SIDE));
    let (mut rt, log) = canvas(Mode::Lazy, blends().chain([Stroke(Paint(7), 0..50, 0..50)]));
    rt.run(Stroke(Sum, 10..12, 10..15)).unwrap();
    assert_eq!(touched(&log), 20);
    rt.discard();

    let (mut rt, log) = canvas(Mode::Lazy, blends());
    rt.run(Stroke(Paint(7), 10..12, 10..15)).unwrap();
    assert_eq!(touched(&log), 10);
    rt.discard();
}

fn passes() -> [Stroke; 5] {
    [Blend(1), Blend(2), Smear, Blend(3), Blend(4)].map(|brush| Stroke(brush, 10..SIDE, 0..SIDE))
}

#[test]
fn a_flush_takes_each_chain_of_passes_a_strip_at_a_time() {
    let (mut rt, log) = canvas(Mode::Lazy, passes());
    rt.set_strip_len(40);
    rt.flush().unwrap();
    let chain = |values: [u64; 2]| {
        let strip = move |rows: Range<usize>| {
            values.map(|value| Stroke(Blend(value), rows.clone(), 0..SIDE))
        };
        [10..40, 40..80, 80..SIDE].into_iter().flat_map(strip)
    };
    let expected = chain([1, 2]).chain([passes()[2].clone()]).chain(chain([3, 4]));
    assert_eq!(ran(&log), expected.collect::<Vec<_>>());
}

#[test]
#[cfg(feature = "parallel")]
fn each_strip_stays_on_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        let (mut rt, log) =
            canvas(Mode::Lazy, (0..4).map(|value| Stroke(Blend(value), 0..SIDE, 0..SIDE)));
        rt.set_strip_len(10);
        rt.par_flush().unwrap();
        let mut runs = log.lock().unwrap().clone();
        runs.sort_by_key(|(_, thread)| format!("{thread:?}"));
        assert_eq!(runs.len(), 40);
        for strip in runs.chunks(4) {
            let expected =
                |value| (Stroke(Blend(value), strip[0].0.1.clone(), 0..SIDE), strip[0].1);
            assert_eq!(strip, [0, 1, 2, 3].map(expected));
        }
    });
}

#[test]
fn random_drawings_equal_strict_ones() {
    for seed in 0..60 {
        let outcome = |mode| {
            let (rng, (mut rt, _)) = (&mut crate::patterns::rng(seed), canvas(mode, []));
            rt.set_strip_len(rng.random_range(0..30));
            let mut sums = Vec::new();
            for value in 0..60 {
                let [rows, columns] = [(); 2].map(|()| {
                    let (start, len) = (rng.random_range(0..SIDE), 1 << rng.random_range(0..7));
                    start..SIDE.min(start + len)
                });
                match [Blend(value), Blend(value), Paint(value), Smear, Sum][rng.random_range(0..5)]
                {
                    Sum => sums.push(rt.run(Stroke(Sum, rows, columns)).unwrap()),
                    brush => rt.submit(Stroke(brush, rows, columns)).unwrap(),
                }
            }
            (sums, rt.finish().unwrap().0.into_vec())
        };
        assert!(outcome(Mode::Lazy) == outcome(Mode::Strict), "seed {seed}");
    }
}
