//! Sorting by several columns, each of which settles the ties of those before it.
//!
//! Only a column's own passes have its comparator inlined. So each pass here goes through the first
//! column, and takes only its ties on to the next.

use std::cmp::Ordering;
use std::ops::Range;

use super::aim::End;
use super::batched::{self, BATCH, keep_related, list};
use super::kernel::{Kernel, Numbers};
use super::perform::perform;
use super::sortable::{Comparisons, InPlace, Keys, Moves, Options, Others, Relation, Sortable};
use super::step::Step;

/// If the first column lets more than one element in this many through, its search mispredicts so many
/// branches that comparing every element is quicker.
const MANY: usize = 5;

/// The first column searches so many elements at a time. What it finds must still be in the cache for
/// the others, and each stop lets the memory fall idle.
const SEARCHED_AT_ONCE: usize = 4096;

/// After so many stretches, it searches again, since the many may have been in one part only.
const LOOK_AGAIN: usize = 16;

/// Fewer ties than this are not worth a look for a better way than comparing.
const SHORT_RUN: usize = 64;

/// A slice with the columns that order it.
pub(in crate::array) trait Table {
    fn len(&self) -> usize;

    fn moves(&mut self) -> &mut dyn Moves;

    /// Calls `work` once, on a range of the elements.
    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Table));

    /// Calls `work` once, on the elements in the order of one column.
    fn lend_column(&mut self, column: usize, work: &mut dyn FnMut(&mut dyn Sortable));

    fn compare(&mut self, column: usize, a: usize, b: usize) -> Ordering;
}

/// Does `work` on a table, in the order of so many of its columns.
pub(in crate::array) fn lend_compound(
    table: &mut dyn Table,
    columns: usize,
    work: &mut dyn FnMut(&mut dyn Sortable),
) {
    work(&mut Compound { table, columns });
}

struct Compound<'t> {
    table: &'t mut dyn Table,
    columns: usize,
}

impl Comparisons for Compound<'_> {
    fn is_reversed(&self) -> bool {
        false
    }

    fn compare(&mut self, a: usize, b: usize) -> Ordering {
        let mut orderings = (0..self.columns).map(|column| self.table.compare(column, a, b));
        orderings.find(|ordering| ordering.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn compare_each(&mut self, places: &[usize], others: Others<'_>, orderings: &mut [Ordering]) {
        compare_from(self.table, 0..self.columns, places, others, orderings);
    }

    fn keys(&mut self) -> Option<Keys<'_>> {
        None
    }
}

impl Sortable for Compound<'_> {
    fn len(&self) -> usize {
        self.table.len()
    }

    fn keep_leading_columns(&mut self, count: usize) {
        self.columns = self.columns.min(count);
    }

    fn moves(&mut self) -> &mut dyn Moves {
        self.table.moves()
    }

    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Sortable)) {
        self.table.lend_part(range, &mut |part| lend_compound(part, self.columns, work));
    }

    fn run_len(&mut self, start: usize, is_descending: bool) -> usize {
        let len = self.len();
        let mut orderings = [Ordering::Equal; BATCH];
        let mut breaks = Vec::new();
        let mut next = start + 1;
        // Most runs end at once.
        let mut count = 8;
        while next < len {
            let orderings = &mut orderings[..count.min(len - next)];
            compare_neighbours(self, next, orderings);
            list(orderings, |ordering| ordering.is_lt() != is_descending, &mut breaks);
            if let Some(nth) = breaks.first() {
                return next + nth - start;
            }
            next += count;
            count = BATCH.min(2 * count);
        }
        len - start
    }

    fn find(
        &mut self,
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    ) {
        let mut candidates = Vec::new();
        let mut are_many = false;
        for (nth, start) in range.clone().step_by(SEARCHED_AT_ONCE).enumerate() {
            let stretch = start..range.end.min(start + SEARCHED_AT_ONCE);
            candidates.clear();
            if are_many && !nth.is_multiple_of(LOOK_AGAIN) {
                candidates.extend(stretch);
            } else {
                self.table.lend_column(0, &mut |first| {
                    first.find(stretch.clone(), relation.or_equal(), pivot, &mut candidates);
                });
                are_many = candidates.len() > SEARCHED_AT_ONCE / MANY;
            }
            keep_related(self, &candidates, relation, pivot, found);
        }
    }

    fn partition_stably(&mut self, pivot: usize, _: End) -> Option<usize> {
        let len = self.len();
        let (if_earlier, if_later) = Relation::beyond(End::Front);
        let mut lesser = Vec::with_capacity(len);
        self.find(0..pivot, if_earlier, pivot, &mut lesser);
        let lesser_before = lesser.len();
        self.find(pivot + 1..len, if_later, pivot, &mut lesser);
        let place = lesser.len();

        // The shorter side goes through scratch memory, and the pivot with the other.
        let moves = self.moves();
        if place < len / 2 {
            moves.collect(0..len, &lesser, End::Front);
            moves.collect(place..len, &[pivot - lesser_before], End::Front);
        } else {
            let mut lesser = lesser.into_iter().peekable();
            let is_greater = |at: &usize| lesser.next_if_eq(at).is_none() && *at != pivot;
            let greater: Vec<usize> = (0..len).filter(is_greater).collect();
            moves.collect(0..len, &greater, End::Back);
            moves.collect(0..place + 1, &[lesser_before], End::Back);
        }
        Some(place)
    }

    fn sort_whole(&mut self, kernel: Kernel) {
        sort_from(self.table, 0..self.columns, Options { is_stable: true, kernel });
    }

    fn in_place(&mut self) -> Option<&mut dyn InPlace> {
        None
    }

    fn numbers(&mut self, _: Kernel) -> Option<Numbers<'_>> {
        None
    }
}

/// [`Comparisons::compare_each`], by these columns.
fn compare_from(
    table: &mut dyn Table,
    columns: Range<usize>,
    places: &[usize],
    others: Others<'_>,
    orderings: &mut [Ordering],
) {
    table.lend_column(columns.start, &mut |column| column.compare_each(places, others, orderings));
    let later = columns.start + 1..columns.end;
    if later.is_empty() {
        return;
    }
    if orderings.iter().fold(true, |all, ordering| all & ordering.is_eq()) {
        return compare_from(table, later, places, others, orderings);
    }
    let mut ties = Vec::with_capacity(places.len());
    list(orderings, Ordering::is_eq, &mut ties);
    if ties.is_empty() {
        return;
    }
    let of_ties = |all: &[usize]| -> Vec<usize> { ties.iter().map(|&nth| all[nth]).collect() };
    let others_of_ties;
    let others = match others {
        Others::One(other) => Others::One(other),
        Others::Each(others) => {
            others_of_ties = of_ties(others);
            Others::Each(&others_of_ties)
        }
    };
    let mut settled = vec![Ordering::Equal; ties.len()];
    compare_from(table, later, &of_ties(places), others, &mut settled);
    for (&nth, ordering) in ties.iter().zip(settled) {
        orderings[nth] = ordering;
    }
}

/// Fills in how the elements from `start` on compare with those before them.
fn compare_neighbours(elements: &mut dyn Comparisons, start: usize, orderings: &mut [Ordering]) {
    let places: Vec<usize> = (start - 1..start + orderings.len()).collect();
    elements.compare_each(&places[1..], Others::Each(&places), orderings);
}

/// Sorts by the first of these columns, and then each run of its ties by the others.
fn sort_from(table: &mut dyn Table, columns: Range<usize>, options: Options) {
    let len = table.len();
    table.lend_column(columns.start, &mut |column| {
        if len < SHORT_RUN {
            column.sort_by_comparing(options);
        } else {
            perform(column, &Step::Sort, options);
        }
    });
    let later = columns.start + 1..columns.end;
    if later.is_empty() {
        return;
    }
    let sort_run = |table: &mut dyn Table, run: Range<usize>| {
        if run.len() > 1 {
            table.lend_part(run, &mut |run| sort_from(run, later.clone(), options));
        }
    };
    let mut run_start = 0;
    let mut orderings = Vec::new();
    let mut changes = Vec::new();
    for batch in batched::batches(1..len) {
        changes.clear();
        orderings.resize(batch.len(), Ordering::Equal);
        table.lend_column(columns.start, &mut |column| {
            compare_neighbours(column, batch.start, &mut orderings);
        });
        list(&orderings, Ordering::is_ne, &mut changes);
        for &nth in &changes {
            sort_run(table, run_start..batch.start + nth);
            run_start = batch.start + nth;
        }
    }
    sort_run(table, run_start..len);
}
