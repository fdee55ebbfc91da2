//! Running an operation on an array.
//!
//! Every operation but `Read` takes its elements by `range_mut` alone, even those that it only looks
//! at. `IntoLazyIter` is sound because of that.

use std::convert::Infallible;
use std::ops::Range;

use super::array_op::{Action, ArrayOp, OrderedSort};
use super::late_partition::NumberCells;
use super::run::{Demand, Leftover, Run};
use crate::array::sort::{Kernel, Numbers, Sortable};
use crate::drop_out_of_line::DropOutOfLine;
use crate::share::Cells;
use crate::{Context, Eval};

impl<'a, T: 'a> Eval for ArrayOp<'a, T> {
    type State = Cells<'a, T>;
    type Output = Option<T>;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<T>, Infallible> {
        let Self { range, action } = self;
        match action {
            Action::Read(clone) => return Ok(Some(clone(&cx.state().range(range)[0]))),
            Action::Write(value) => cx.state().range_mut(range)[0] = value,
            Action::Fill(value, fill) => fill(cx.state().range_mut(range), value),
            Action::Part(partition) => partition.run(cx.state(), range),
            Action::BSort(order) => {
                order.lend(cx.state().range_mut(range.clone()), range.start, &mut bubble);
                if range.len() > 2 {
                    cx.submit(Self::bubble_sort(range.start + 1..range.end, *order.into_inner()));
                }
            }
            Action::QSort(sort) => run_qsort(*sort.into_inner(), range, cx),
        }
        Ok(None)
    }
}

fn bubble(elements: &mut dyn Sortable) {
    if let Some(elements) = elements.in_place() {
        return elements.bubble();
    }
    for at in (1..elements.len()).rev() {
        if elements.is_less(at, at - 1) {
            elements.moves().swap(at, at - 1);
        }
    }
}

fn run_qsort<'a, T>(
    OrderedSort { order, sort }: OrderedSort<'a, T>,
    range: Range<usize>,
    cx: &mut Context<'_, ArrayOp<'a, T>>,
) {
    let mut run = DropOutOfLine::new(Run {
        range: range.clone(),
        sort,
        demand: Demand::new(cx.demand(), range.clone()),
        has_visible_ties: !order.signature.is_of_plain_numbers(),
        threads: cx.threads(),
        array_len: cx.state().len(),
        leftovers: Vec::new(),
    });
    let start = range.start;
    order.lend(cx.state().range_mut(range), start, &mut |elements| run.advance(elements));
    run.leftovers.reverse();
    while let Some((range, leftover)) = run.leftovers.pop() {
        let action = match leftover {
            Leftover::Sort(sort) => Action::qsort(order.clone(), sort),
            Leftover::Partition(partition) => Action::Part(Box::new(partition)),
        };
        cx.submit(ArrayOp { range, action });
    }
}

impl<T> NumberCells for Cells<'_, T> {
    fn numbers(&mut self, range: Range<usize>, kernel: Kernel, is_reversed: bool) -> Numbers<'_> {
        Numbers::new(self.range_mut(range), kernel, is_reversed).expect("only numbers are picked")
    }
}
