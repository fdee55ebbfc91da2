//! Ways to use a canvas, each of which makes a number of calls in proportion to `n`.

use super::canvas::{Canvas, Op, Rect, pixel, square};
use crate::Resource;

pub type Scene = fn(&mut Canvas, usize);

fn equal_pile(canvas: &mut Canvas, n: usize) {
    (0..n).for_each(|_| canvas.draw(square(0..100)));
}

fn similar_pile(canvas: &mut Canvas, n: usize) {
    canvas.scatter(n, 40, 60..100);
}

/// Bars that cross in the middle, and miss the corners of their hull.
fn crossed_bars(canvas: &mut Canvas, n: usize) {
    for _ in 0..n / 2 {
        let short = canvas.pick(40..60)..canvas.pick(70..90);
        let long = canvas.pick(1..20)..canvas.pick(110..128);
        canvas.draw((short.clone(), long.clone()));
        canvas.draw((long, short));
    }
}

pub const PILES: &[(&str, Scene)] = &[
    ("equal shapes, one pixel", |canvas, n| {
        equal_pile(canvas, n);
        canvas.read(pixel(50, 50));
    }),
    ("similar shapes, a pixel of all", |canvas, n| {
        similar_pile(canvas, n);
        canvas.read(pixel(50, 50));
    }),
    ("similar shapes, a pixel of some", |canvas, n| {
        similar_pile(canvas, n);
        canvas.read(pixel(20, 100));
    }),
    ("shapes of any size, one pixel", |canvas, n| {
        canvas.scatter(n, 200, 1..200);
        canvas.read(pixel(150, 170));
    }),
    ("nested shapes, one pixel", |canvas, n| {
        (0..n).for_each(|i| canvas.draw(square(i..2 * n - i)));
        canvas.read(pixel(n, n));
    }),
    ("sliding shapes, one pixel", |canvas, n| {
        (0..n).for_each(|i| canvas.draw((i..i + n, n - i..2 * n - i)));
        canvas.read(pixel(n - 1, n));
    }),
    ("shapes over crossed bars, a corner", |canvas, n| {
        crossed_bars(canvas, n);
        equal_pile(canvas, n);
        canvas.read(pixel(30, 30));
    }),
    ("equal shapes, tiles", |canvas, n| {
        equal_pile(canvas, n);
        canvas.read_tiles(100, 34);
    }),
    ("similar shapes, tiles", |canvas, n| {
        similar_pile(canvas, n);
        canvas.read_tiles(140, 47);
    }),
    ("shapes of any size, tiles", |canvas, n| {
        canvas.scatter(n, 200, 1..200);
        canvas.read_tiles(400, 100);
    }),
    ("ranges of any size, one row", |canvas, n| {
        any_passes(canvas, n);
        canvas.read((700..701, 0..1));
    }),
];

fn watch(canvas: &mut Canvas, n: usize, side: usize, lengths: (usize, usize), views: &[Rect]) {
    for view in views.iter().cycle().take(n) {
        canvas.scatter(1, side, lengths.0..lengths.1);
        canvas.read(view.clone());
    }
}

pub const VIEWPORTS: &[(&str, Scene)] = &[
    ("large shapes", |canvas, n| watch(canvas, n, 200, (1, 200), &[square(100..150)])),
    ("small shapes", |canvas, n| watch(canvas, n, 1000, (5, 60), &[square(300..700)])),
    ("pixels", |canvas, n| watch(canvas, n, 4000, (1, 2), &[square(1000..3000)])),
    ("two viewports", |canvas, n| {
        watch(canvas, n, 300, (1, 100), &[square(50..100), (200..260, 90..150)]);
    }),
    ("shapes that do not split", |canvas, n| {
        for _ in 0..n {
            let rect = canvas.any_rect(300, 1..100);
            canvas.submit(Op::Stamp(rect));
            canvas.read(square(100..150));
        }
    }),
    ("any pixel in a corner of crossed bars", |canvas, n| {
        for _ in 0..n {
            crossed_bars(canvas, 2);
            let row = canvas.pick(20..39);
            let column = canvas.pick(20..39);
            canvas.read(pixel(row, column));
        }
    }),
    ("crossed bars", |canvas, n| {
        for _ in 0..n {
            crossed_bars(canvas, 2);
            canvas.read(square(25..35));
        }
    }),
];

/// Draws on either side of row 9 and reads that row, or does the same with columns.
fn beside(canvas: &mut Canvas, n: usize, thickness: usize, length: usize, turn: fn(Rect) -> Rect) {
    for i in 0..n {
        let rows = if i % 2 == 0 { 9 - thickness..9 } else { 10..10 + thickness };
        let columns = canvas.any_range(10 * n, 1..length + 1);
        canvas.draw(turn((rows, columns)));
        canvas.read(turn((9..10, 0..11 * n)));
    }
}

fn transpose((rows, columns): Rect) -> Rect {
    (columns, rows)
}

pub const NEIGHBOURS: &[(&str, Scene)] = &[
    ("equal rows", |canvas, n| {
        for i in 0..n {
            canvas.draw((i % 2 * 2..i % 2 * 2 + 1, 0..100));
            canvas.read((1..2, 0..100));
        }
    }),
    ("equal columns", |canvas, n| {
        for i in 0..n {
            canvas.draw((0..100, i % 2 * 2..i % 2 * 2 + 1));
            canvas.read((0..100, 1..2));
        }
    }),
    ("pixels beside a row", |canvas, n| beside(canvas, n, 1, 1, |rect| rect)),
    ("pixels beside a column", |canvas, n| beside(canvas, n, 1, 1, transpose)),
    ("boxes beside a row", |canvas, n| beside(canvas, n, 5, 40, |rect| rect)),
    ("boxes beside a column", |canvas, n| beside(canvas, n, 5, 40, transpose)),
    ("pixels beside a short row", |canvas, n| {
        for i in 0..n {
            let column = canvas.pick(0..100);
            canvas.draw(pixel(i % 2 * 2, column));
            canvas.read((1..2, 0..100));
        }
    }),
    ("pixels between rows that are read in turn", |canvas, n| {
        for i in 0..n {
            let row = 2 * canvas.pick(0..4);
            let column = canvas.pick(0..10 * n);
            canvas.draw(pixel(row, column));
            canvas.read((i % 3 * 2 + 1..i % 3 * 2 + 2, 0..10 * n));
        }
    }),
    ("boxes anywhere and one column", |canvas, n| {
        watch(canvas, n, 1000, (1, 10), &[(0..1000, 501..502)]);
    }),
    ("a diagonal by columns", |canvas, n| {
        (0..n).for_each(|i| canvas.draw(pixel(i, i)));
        (0..n).for_each(|i| canvas.read((0..n, i..i + 1)));
    }),
    ("a diagonal of boxes by columns, backwards", |canvas, n| {
        (0..n).for_each(|i| canvas.draw(square(i..i + 3)));
        (0..n).rev().for_each(|i| canvas.read((0..n + 3, i..i + 1)));
    }),
    ("a shuffled diagonal by rows", |canvas, n| {
        (0..n).for_each(|i| canvas.draw(pixel(i * 7919 % n, i)));
        (0..n).for_each(|i| canvas.read((i * 31 % n..i * 31 % n + 1, 0..n)));
    }),
];

/// Each frame is cleared, and then gets four shapes that may stick out of it.
fn frames(canvas: &mut Canvas, n: usize, shape: fn(Rect) -> Op, after_each: fn(&mut Canvas)) {
    for _ in 0..n / 5 {
        canvas.submit(Op::Clear(square(20..120)));
        for _ in 0..4 {
            let rect = canvas.any_rect(110, 10..50);
            canvas.submit(shape(rect));
        }
        after_each(canvas);
    }
}

pub const FRAMES: &[(&str, Scene)] = &[
    ("each read", |canvas, n| frames(canvas, n, Op::Draw, |canvas| canvas.read(square(20..120)))),
    ("a part of each read", |canvas, n| {
        frames(canvas, n, Op::Draw, |canvas| canvas.read(square(50..70)));
    }),
    ("the last read", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        canvas.read(square(20..120));
    }),
    ("the last read at one pixel", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        canvas.read(pixel(100, 100));
    }),
    ("the last read with its margin", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        canvas.read(square(0..200));
    }),
    ("the last read in tiles", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        canvas.read_tiles(160, 54);
    }),
    ("the last read, of shapes that do not split", |canvas, n| {
        frames(canvas, n, Op::Stamp, |_| {});
        canvas.read(square(20..120));
    }),
    ("equal shapes, the last read", |canvas, n| {
        for _ in 0..n / 2 {
            canvas.submit(Op::Clear(square(0..100)));
            canvas.draw(square(90..110));
        }
        canvas.read(square(0..100));
    }),
    ("flushed", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        canvas.runtime.flush().unwrap();
    }),
];

/// Delays `n` reads of one rectangle, each after what `before_each` does.
fn looks(canvas: &mut Canvas, n: usize, before_each: fn(&mut Canvas), newest_first: bool) {
    let mut handles = Vec::new();
    for _ in 0..n {
        before_each(canvas);
        handles.push(canvas.look_later(square(60..90)));
    }
    if newest_first {
        handles.reverse();
    }
    canvas.force_all(handles.into_iter());
}

pub const DELAYED_READS: &[(&str, Scene)] = &[
    ("of one shape", |canvas, n| {
        equal_pile(canvas, 1);
        looks(canvas, n, |_| {}, true);
    }),
    ("of a pile", |canvas, n| {
        similar_pile(canvas, n);
        looks(canvas, n, |_| {}, true);
    }),
    ("under a pile", |canvas, n| {
        let handles: Vec<_> = (0..n).map(|_| canvas.look_later(square(60..90))).collect();
        similar_pile(canvas, n);
        canvas.force_all(handles.into_iter().rev());
    }),
    ("between equal shapes", |canvas, n| looks(canvas, n, |canvas| equal_pile(canvas, 1), true)),
    ("between any shapes", |canvas, n| {
        looks(canvas, n, |canvas| canvas.scatter(1, 150, 1..80), true);
    }),
    ("between any shapes, oldest first", |canvas, n| {
        looks(canvas, n, |canvas| canvas.scatter(1, 150, 1..80), false);
    }),
    ("between shapes that do not split", |canvas, n| {
        looks(canvas, n, |canvas| canvas.submit(Op::Stamp(square(0..100))), true);
    }),
];

fn any_passes(canvas: &mut Canvas, n: usize) {
    for _ in 0..n {
        let rows = canvas.any_range(800, 200..800);
        canvas.submit(Op::Pass(rows));
    }
}

/// Each pass reads the resource that the one before it wrote, of `resources` in turn.
fn blurs(canvas: &mut Canvas, n: usize, resources: usize) {
    let resource = |i| Resource::new((i % resources) as u32);
    for i in 0..n {
        canvas.submit(Op::Blur { from: resource(i), to: resource(i + 1), rows: 0..30_000 });
    }
}

pub const STRIPS: &[(&str, Scene)] = &[
    ("equal ranges", |canvas, n| {
        (0..n).for_each(|_| canvas.submit(Op::Pass(0..1000)));
        canvas.flush_in_strips(150);
    }),
    ("any ranges", |canvas, n| {
        any_passes(canvas, n);
        canvas.flush_in_strips(150);
    }),
    ("equal rectangles", |canvas, n| {
        equal_pile(canvas, n);
        canvas.flush_in_strips(16);
    }),
    ("similar rectangles", |canvas, n| {
        similar_pile(canvas, n);
        canvas.flush_in_strips(16);
    }),
    ("passes that read their neighbours", |canvas, n| {
        blurs(canvas, n, 2);
        canvas.flush_in_strips(15_000);
    }),
    ("passes that each write another resource", |canvas, n| {
        blurs(canvas, n, usize::MAX);
        canvas.flush_in_strips(15_000);
    }),
    #[cfg(feature = "parallel")]
    ("equal rectangles, on threads", |canvas, n| {
        equal_pile(canvas, n);
        canvas.par_flush_in_strips(16);
    }),
    #[cfg(feature = "parallel")]
    ("passes that read their neighbours, on threads", |canvas, n| {
        blurs(canvas, n, 2);
        canvas.par_flush_in_strips(15_000);
    }),
    ("more strips", |canvas, n| {
        (0..5).for_each(|_| canvas.draw((0..4 * n, 0..100)));
        canvas.flush_in_strips(4);
    }),
    ("passes between barriers", |canvas, n| {
        for _ in 0..n / 4 {
            equal_pile(canvas, 3);
            canvas.submit(Op::Stamp(square(0..100)));
        }
        canvas.flush_in_strips(16);
    }),
];

pub const EXPLANATIONS: &[(&str, Scene)] = &[
    ("a pile", |canvas, n| {
        similar_pile(canvas, n);
        assert_eq!(canvas.explain(pixel(50, 50)), n);
    }),
    ("scattered shapes", |canvas, n| {
        canvas.scatter(n, 1000, 5..60);
        assert!(canvas.explain(square(300..700)) > 0);
    }),
    ("what a read has left", |canvas, n| {
        similar_pile(canvas, n);
        canvas.read(pixel(50, 50));
        assert!(canvas.explain(pixel(50, 51)) >= n);
    }),
    ("alternate rows", |canvas, n| {
        (0..n).for_each(|i| canvas.draw((i % 3..i % 3 + 1, 0..100)));
        canvas.draw(pixel(0, 0));
        assert!(canvas.explain((0..3, 0..1)) > n);
    }),
    ("a corner of crossed bars", |canvas, n| {
        (0..n).for_each(|_| canvas.draw(square(25..35)));
        crossed_bars(canvas, n);
        assert_eq!(canvas.explain(pixel(64, 64)), n);
    }),
    ("delayed reads between shapes", |canvas, n| {
        let mut handles = Vec::new();
        for _ in 0..n {
            canvas.scatter(1, 150, 1..80);
            handles.push(canvas.look_later(square(60..90)));
        }
        assert!(canvas.explain(square(0..200)) >= n);
    }),
    ("frames", |canvas, n| {
        frames(canvas, n, Op::Draw, |_| {});
        assert!(canvas.explain(square(20..120)) > 0);
    }),
];
