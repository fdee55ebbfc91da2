//! Taking one step of a sort, by the best method for the elements and their keys.

use std::cmp::Ordering;
use std::ops::Range;

use super::comparator::Ranking;
use super::generic::{
    Aim, FEW, Progress, Step, bubble, cut_stable, cut_unstable, finish_if_easy, narrow, partition,
};
use super::kernel::Numbers;
use super::key::{as_text, is_plain_number};
use super::packed::{self, Manner};

/// A step of a sort, and how to take it.
#[derive(Clone)]
pub(in crate::array) struct Request {
    pub step: Step,
    pub manner: Manner,
    /// Where in the array the slice begins.
    pub start: usize,
}

pub(in crate::array) fn perform<T, R: Ranking<T>>(
    v: &mut [T],
    ranking: &mut R,
    request: Request,
) -> Progress {
    let Request { step, manner, .. } = request;
    let numbers = (R::IS_NATURAL && is_plain_number::<T>()).then(|| Numbers::new(manner.kernel));
    let numbers = numbers.flatten();
    match manner.is_reversed {
        false => Sorting::<_, _, false> { ranking, numbers, manner }.perform(v, step),
        true => Sorting::<_, _, true> { ranking, numbers, manner }.perform(v, step),
    }
}

struct Sorting<'r, T, R, const IS_REVERSED: bool> {
    ranking: &'r mut R,
    numbers: Option<Numbers<T>>,
    manner: Manner,
}

#[inline(always)]
fn comparator<T, const IS_REVERSED: bool>(
    ranking: &mut impl Ranking<T>,
) -> impl FnMut(&T, &T) -> Ordering {
    #[inline(always)]
    |a, b| if IS_REVERSED { ranking.compare(b, a) } else { ranking.compare(a, b) }
}

/// The same places among `len`, counted from the other end.
fn mirrored(places: Range<usize>, len: usize) -> Range<usize> {
    len - places.end..len - places.start
}

impl<T, R: Ranking<T>, const IS_REVERSED: bool> Sorting<'_, T, R, IS_REVERSED> {
    fn perform(&mut self, v: &mut [T], step: Step) -> Progress {
        if let Step::Cut(aim) = step
            && let Some(progress) = self.page_of_sorted_text(v, aim)
        {
            return progress;
        }
        match step {
            Step::Bubble => {
                return bubble(v, &mut comparator::<T, IS_REVERSED>(self.ranking)).into();
            }
            _ if self.finish_if_easy(v) => {}
            Step::Sort => self.sort(v),
            Step::Select(wanted) => return self.select(v, wanted).into(),
            Step::Pick(wanted, _) if self.pick(v, wanted.clone()) => {
                return Progress { is_mixed: true, ..wanted.into() };
            }
            Step::Cut(aim) | Step::Pick(_, aim) => return self.cut(v, aim),
        }
        (0..v.len()).into()
    }

    fn finish_if_easy(&mut self, v: &mut [T]) -> bool {
        finish_if_easy(v, &mut |a, b| match IS_REVERSED {
            true => self.ranking.compare_neighbours(b, a),
            false => self.ranking.compare_neighbours(a, b),
        })
    }

    /// Sorted strings begin like their neighbours, so finding that they are sorted takes longer than
    /// taking a page does. A stable cut leaves the rest as easy as it was.
    fn page_of_sorted_text(&mut self, v: &mut [T], aim: Aim) -> Option<Progress> {
        const GLANCE: usize = 12;
        as_text::<R::Key>()?;
        let mut cmp = comparator::<T, IS_REVERSED>(self.ranking);
        let is_page = aim.rank * FEW < aim.samples;
        let looks_sorted = is_page && v.get(..GLANCE)?.is_sorted_by(|a, b| cmp(a, b).is_le());
        looks_sorted.then(|| cut_stable(v, aim, &mut cmp))?
    }

    fn sort(&mut self, v: &mut [T]) {
        if let Some(numbers) = &self.numbers {
            numbers.sort(v);
        } else if packed::sort(v, self.ranking, self.manner) {
            return;
        } else {
            // Turning round twice keeps ties in order, and spares compiling a second sort.
            if IS_REVERSED {
                v.reverse();
            }
            self.ranking.sort(v, self.manner.is_stable);
        }
        if IS_REVERSED {
            v.reverse();
        }
    }

    fn select(&mut self, v: &mut [T], wanted: Range<usize>) -> Range<usize> {
        match &self.numbers {
            Some(numbers) if IS_REVERSED => {
                let placed = numbers.select(v, mirrored(wanted, v.len()));
                v.reverse();
                mirrored(placed, v.len())
            }
            Some(numbers) => numbers.select(v, wanted),
            None => narrow(v, wanted, |v, aim| self.cut(v, aim)).unwrap_or_else(|rest| {
                self.sort(&mut v[rest.clone()]);
                rest
            }),
        }
    }

    fn pick(&self, v: &mut [T], wanted: Range<usize>) -> bool {
        let ranks = if IS_REVERSED { mirrored(wanted.clone(), v.len()) } else { wanted.clone() };
        let is_picked = self.numbers.as_ref().is_some_and(|it| it.pick(v, ranks, wanted.start));
        if is_picked && IS_REVERSED {
            v[wanted].reverse();
        }
        is_picked
    }

    fn cut(&mut self, v: &mut [T], aim: Aim) -> Progress {
        let mut cmp = comparator::<T, IS_REVERSED>(self.ranking);
        let progress = match &self.numbers {
            Some(numbers) => Some(Progress::from(cut_unstable(
                v,
                aim,
                &mut cmp,
                |_, v, pivot, or_equal, skew| {
                    numbers.partition(v, pivot, or_equal, skew, IS_REVERSED)
                },
            ))),
            None if self.manner.is_stable => cut_stable(v, aim, &mut cmp),
            None => Some(Progress::from(cut_unstable(
                v,
                aim,
                &mut cmp,
                |cmp, v, pivot, or_equal, skew| match or_equal {
                    true => partition(v, skew, |x| cmp(pivot, x).is_ge()),
                    false => partition(v, skew, |x| cmp(x, pivot).is_lt()),
                },
            ))),
        };
        drop(cmp);
        progress.unwrap_or_else(|| {
            self.sort(v);
            (0..v.len()).into()
        })
    }
}
