//! Taking one step of a sort, by the best method for the elements and their keys.

use std::ops::Range;

use super::aim::{Aim, End};
use super::cut::{cut_in_place, cut_numbers, cut_page, cut_stably, page_end};
use super::displaced::Displaced;
use super::insert::finish_if_easy;
use super::packed;
use super::page::move_page;
use super::skew::FEW;
use super::sortable::{Keys, Options, Sortable};
use super::step::{Progress, Step};

/// A selection sorts a piece that is this much longer than what is wanted, and one that this many
/// cuts have not made that short.
const SLACK: usize = 12;
const MAX_CUTS: usize = 12;

/// So many strings in order suggest that all are.
const GLANCE: usize = 12;

pub(in crate::array) fn perform(
    elements: &mut dyn Sortable,
    step: &Step,
    options: Options,
) -> Progress {
    let mut progress = take_step(elements, step, options);
    if elements.is_cache() {
        progress.restore(elements);
    }
    progress
}

/// The same, for elements of which some are displaced. They stay so if the step only takes a page.
pub(in crate::array) fn perform_displaced(
    elements: &mut dyn Sortable,
    step: &Step,
    options: Options,
    displaced: Displaced,
) -> Progress {
    if let Step::Cut(aim) = *step
        && let Some(end) = page_end(aim)
        && options.is_stable
        && !elements.is_cache()
    {
        return cut_page(elements, aim, end, displaced);
    }
    let all = 0..elements.len();
    displaced.restore(elements.moves(), all);
    perform(elements, step, options)
}

fn take_step(elements: &mut dyn Sortable, step: &Step, options: Options) -> Progress {
    if let Step::Cut(aim) | Step::First(aim) = *step
        && is_page_of_sorted_text(elements, aim)
    {
        return cut(elements, aim, Options { is_stable: true, ..options });
    }
    if finish_if_easy(elements, options.kernel) {
        return Progress::placed(0..elements.len());
    }
    match step {
        Step::Sort => sort(elements, options),
        Step::Cut(aim) => cut(elements, *aim, options),
        Step::First(aim) => match packed::first_places(elements, options.kernel) {
            Some(places) => move_page(elements, &places, End::Front, Displaced::default()),
            None => cut(elements, *aim, options),
        },
        Step::Select(wanted) => Progress::placed(select(elements, wanted.clone(), options)),
        Step::Pick(wanted, aim) => {
            if let Some(mut numbers) = elements.numbers(options.kernel)
                && numbers.pick(wanted.clone())
            {
                return Progress { is_mixed: true, ..Progress::placed(wanted.clone()) };
            }
            cut(elements, *aim, options)
        }
    }
}

/// Sorted strings begin like their neighbours, so finding that they are sorted takes longer than
/// taking a page does. A stable cut leaves the rest as easy as it was.
fn is_page_of_sorted_text(elements: &mut dyn Sortable, aim: Aim) -> bool {
    aim.rank * FEW < aim.samples
        && elements.len() >= GLANCE
        && matches!(elements.keys(), Some(Keys::Texts(_)))
        && (1..GLANCE).all(|at| elements.compare(at - 1, at).is_le())
}

fn sort(elements: &mut dyn Sortable, options: Options) -> Progress {
    if let Some(mut numbers) = elements.numbers(options.kernel) {
        numbers.sort();
    } else if !packed::sort(elements, options.is_stable, options.kernel) {
        elements.sort_by_comparing(options);
    }
    Progress::placed(0..elements.len())
}

fn cut(elements: &mut dyn Sortable, aim: Aim, options: Options) -> Progress {
    if let Some(numbers) = elements.numbers(options.kernel) {
        return Progress::placed(cut_numbers(numbers, aim));
    }
    if !options.is_stable
        && let Some(elements) = elements.in_place()
    {
        return Progress::placed(cut_in_place(elements, aim));
    }
    cut_stably(elements, aim).unwrap_or_else(|| sort(elements, options))
}

/// Cuts again and again towards a few ranks, and returns a range around them that is in place.
fn select(elements: &mut dyn Sortable, wanted: Range<usize>, options: Options) -> Range<usize> {
    if let Some(mut numbers) = elements.numbers(options.kernel) {
        return numbers.select(wanted);
    }
    let mut piece = 0..elements.len();
    for _ in 0..MAX_CUTS {
        if piece.len() <= 2 * wanted.len() + SLACK {
            break;
        }
        let aim = Aim::near(wanted.start - piece.start..wanted.end - piece.start, piece.len());
        let placed = elements.with_part(piece.clone(), |part| {
            let mut progress = cut(part, aim, options);
            progress.restore(part);
            piece.start + progress.placed.start..piece.start + progress.placed.end
        });
        if wanted.end <= placed.start {
            piece.end = placed.start;
        } else if wanted.start >= placed.end {
            piece.start = placed.end;
        } else if placed.start <= wanted.start && wanted.end <= placed.end {
            return placed;
        } else {
            break;
        }
    }
    elements.with_part(piece.clone(), |part| sort(part, options));
    piece
}
