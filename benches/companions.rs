//! Promises, generators and the printer beside their usual counterparts.

mod support;

use std::cell::LazyCell;
use std::hint::black_box;

use lazy_effects::generator::{self, Producer};
use lazy_effects::pretty::Doc;
use lazy_effects::promise;
use pretty::RcDoc;

use self::support::Board;
use self::support::Target::{self, Speed, Time};

const N: u64 = 1_000_000;

fn our_tree(k: u32, depth: u32) -> Doc<'static> {
    let label = Doc::text(k.to_string());
    let Some(depth) = depth.checked_sub(1) else { return label.group() };
    (label + "[" + our_tree(2 * k, depth) + Doc::line() + our_tree(2 * k + 1, depth) + "]").group()
}

fn their_tree(k: u32, depth: u32) -> RcDoc<'static> {
    let label = RcDoc::text(k.to_string());
    let Some(depth) = depth.checked_sub(1) else { return label.group() };
    let children =
        their_tree(2 * k, depth).append(RcDoc::line()).append(their_tree(2 * k + 1, depth));
    label.append("[").append(children).append("]").group()
}

fn printer(board: &mut Board) {
    let (ours, theirs) = (our_tree(1, 15), their_tree(1, 15));
    let render_theirs = |doc: &RcDoc<'_>, width| {
        let mut text = String::new();
        doc.render_fmt(width, &mut text).map(|()| text)
    };
    for width in [10, 80] {
        board
            .race(&format!("print T(1,15) at width {width}"), || (), |()| ours.render(width))
            .against("pretty", Speed(2.0), || (), |()| render_theirs(&theirs, width))
            .run();
    }
    board
        .race("build and print T(1,15)", || (), |()| our_tree(1, 15).render(10))
        .against("pretty", Target::None, || (), |()| render_theirs(&their_tree(1, 15), 10))
        .run();
    board
        .race("print T(1,15) at width 1,000", || (), |()| ours.render(1000))
        .against("width 10", Target::None, || (), |()| ours.render(10))
        .run();
}

fn main() {
    let mut board = Board::new();

    let (ours, theirs) = (promise::delay(|| 7_u64), LazyCell::new(|| 7_u64));
    board
        .race(
            "10^6 reads of a finished promise",
            || (),
            |()| (0..N).map(|_| *black_box(&ours).force()).sum::<u64>(),
        )
        .against(
            "LazyCell",
            Time(1.5),
            || (),
            |()| (0..N).map(|_| **black_box(&theirs)).sum::<u64>(),
        )
        .run();

    let numbers: Vec<u64> = (0..N).collect();
    let (scramble, is_kept) =
        (|x: &u64| x.wrapping_mul(2_654_435_761) >> 7, |x: &u64| x.is_multiple_of(3));
    board
        .race(
            "map, filter and fold",
            || &numbers,
            |all| {
                generator::from_iter(all).map(scramble).filter(is_kept).fold(0, u64::wrapping_add)
            },
        )
        .against(
            "Iterator",
            Time(1.1),
            || &numbers,
            |all| all.iter().map(scramble).filter(is_kept).fold(0, u64::wrapping_add),
        )
        .run();

    printer(&mut board);
    board.finish();
}
