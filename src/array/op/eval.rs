//! Running an operation on an array.

use std::convert::Infallible;
use std::ops::Range;

use super::array_op::{Action, ArrayOp, ELEMENTS, QSort};
use super::backlog::{Backlog, Piece};
use super::late_partition::Gap;
use super::plan::{History, Situation};
use crate::array::order::any_order::Order;
use crate::array::sort::generic::{End, Progress, Step, insert};
use crate::array::sort::kernel::Kernel;
use crate::share::Cells;
use crate::{Context, Eval, Footprint, Reified};

/// If more than one element in this many is new, the whole is sorted afresh.
pub(in crate::array) const MOST_NEW: usize = 8;

impl<'a, T: 'a> Eval for ArrayOp<'a, T> {
    type State = Cells<'a, T>;
    type Output = Option<T>;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<T>, Infallible> {
        let is_strict = self.is_strict();
        let Self { range, action } = self;
        match action {
            Action::Read(clone) => return Ok(Some(clone(&cx.state().range(range)[0]))),
            Action::Write(value) => cx.state().range_mut(range)[0] = value,
            Action::Fill(value, fill) => fill(cx.state().range_mut(range), value),
            Action::Restore(displaced) => displaced.restore(cx.state().range_mut(range)),
            Action::Part(gap) => gap.part_sides(cx.state(), range),
            Action::BSort(order) => {
                let v = cx.state().range_mut(range.clone());
                order.perform(v, range.start, Step::Bubble, true, Kernel::Portable);
                if range.len() > 2 {
                    cx.submit(Self::bubble_sort(range.start + 1..range.end, order));
                }
            }
            Action::QSort(order, settings, backlog) => {
                let sort = Sort { range, order, settings };
                match backlog.filter(|backlog| sort.is_worth_keeping(backlog)) {
                    _ if is_strict => sort.step(Step::Sort, cx),
                    Some(backlog) => sort.resume(*backlog, cx),
                    None => sort.step(sort.situation(cx).step(), cx),
                }
            }
        }
        Ok(None)
    }
}

fn is_one_read(demand: &Footprint) -> bool {
    matches!(demand.accesses(), [only] if !only.kind().is_write())
}

type Cx<'c, 'a, T> = Context<'c, ArrayOp<'a, T>>;

/// A QSort that is running.
struct Sort<'a, T> {
    range: Range<usize>,
    order: Order<'a, T>,
    settings: QSort,
}

impl<'a, T> Sort<'a, T> {
    fn is_stable(&self) -> bool {
        self.settings.stable && self.order.has_visible_ties()
    }

    fn is_worth_keeping(&self, backlog: &Backlog) -> bool {
        backlog.is_true() && self.range.end - backlog.old_end <= self.range.len() / MOST_NEW
    }

    fn wanted(&self, cx: &Cx<'_, 'a, T>) -> Range<usize> {
        let wanted =
            cx.demand().and_then(|demand| demand.span_within(ELEMENTS, self.range.clone()));
        wanted.unwrap_or(self.range.clone())
    }

    fn situation(&self, cx: &mut Cx<'_, 'a, T>) -> Situation {
        let wanted = self.wanted(cx);
        Situation {
            len: self.range.len(),
            wanted: wanted.start - self.range.start..wanted.end - self.range.start,
            is_scattered: cx.demand().is_some_and(|demand| demand.accesses().len() > 1),
            may_pick: self.settings.may_pick && cx.demand().is_some_and(is_one_read),
            history: self.settings.history,
            threshold: self.settings.threshold,
            is_cheap: !self.order.has_visible_ties(),
            threads: cx.threads(),
            array_len: cx.state().len(),
        }
    }

    fn perform(&self, range: Range<usize>, step: Step, cx: &mut Cx<'_, 'a, T>) -> Progress {
        let (start, v) = (range.start, cx.state().range_mut(range));
        self.order.perform(v, start, step, self.is_stable(), self.settings.kernel)
    }

    /// Takes a step, and leaves both sides pending.
    fn step(&self, step: Step, cx: &mut Cx<'_, 'a, T>) {
        let Range { start, end } = self.range;
        let Progress { placed, mut displaced, is_mixed } =
            self.perform(start..end, step.clone(), cx);
        if is_mixed {
            let picked = start + placed.start..start + placed.end;
            let gap =
                Gap { picked, is_reversed: self.order.is_reversed(), kernel: self.settings.kernel };
            cx.submit(ArrayOp { range: start..end, action: Action::Part(gap) });
        }
        for (range, cut_at) in
            [(start..start + placed.start, End::Back), (start + placed.end..end, End::Front)]
        {
            if range.len() < 2 {
                continue;
            }
            if let Some(displaced) = displaced.take_if(|displaced| displaced.home == cut_at) {
                cx.submit(ArrayOp { range: range.clone(), action: Action::Restore(displaced) });
            }
            let history = self.settings.history.after(&step, cut_at, range.len(), end - start);
            self.leave(Piece { range, history }, None, cx);
        }
    }

    /// Takes the new elements in. The pieces that are not wanted stay together, in one operation on
    /// each side, so that taking them over again costs the same however many they are.
    fn resume(&self, Backlog { old_end, mut pieces, .. }: Backlog, cx: &mut Cx<'_, 'a, T>) {
        if old_end < self.range.end {
            self.perform(old_end..self.range.end, Step::Sort, cx);
            let v = cx.state().range_mut(self.range.clone());
            let is_less = &mut self.order.is_less();
            insert(v, self.range.start, old_end, &mut pieces, self.is_stable(), is_less);
        }
        let wanted = self.wanted(cx);
        let after = pieces.split_off(pieces.partition_point(|it| it.range.start < wanted.end));
        let before = pieces.partition_point(|it| it.range.end <= wanted.start);
        pieces.drain(before..).for_each(|piece| self.leave(piece, None, cx));
        self.leave_together(pieces, cx);
        self.leave_together(after, cx);
    }

    fn leave_together(&self, pieces: Vec<Piece>, cx: &mut Cx<'_, 'a, T>) {
        match &pieces[..] {
            [] => {}
            [only] => self.leave(only.clone(), None, cx),
            [first, .., last] => {
                let whole =
                    Piece { range: first.range.start..last.range.end, history: History::STARTED };
                let backlog = Backlog { old_end: whole.range.end, pieces, premise: None };
                self.leave(whole, Some(Box::new(backlog)), cx);
            }
        }
    }

    fn leave(&self, piece: Piece, backlog: Option<Box<Backlog>>, cx: &mut Cx<'_, 'a, T>) {
        let settings = QSort { history: piece.history, ..self.settings };
        let action = Action::QSort(self.order.clone(), settings, backlog);
        cx.submit(ArrayOp { range: piece.range, action });
    }
}
