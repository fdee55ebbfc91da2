//! A stable cut near one end, in a pass that only reads.
//!
//! The few elements of the page change places with those at the end, which are then displaced.

use std::ops::Range;

use super::aim::End;
use super::batched::keep_related;
use super::displaced::Displaced;
use super::sortable::{Moves, Relation, Sortable};
use super::step::Progress;

/// Brings the pivot, and all that a stable sort would put beyond it, to one end.
pub(super) fn take_page(
    elements: &mut dyn Sortable,
    pivot: usize,
    end: End,
    displaced: Displaced,
) -> Progress {
    let page = find_page(elements, pivot, end, &displaced);
    let progress = move_page(elements, &page, end, displaced);
    let place = match end {
        End::Front => progress.placed.end - 1,
        End::Back => progress.placed.start,
    };
    Progress { placed: place..place + 1, ..progress }
}

/// Brings the elements at these places to one end, in that order, and counts them as placed.
pub(super) fn move_page(
    elements: &mut dyn Sortable,
    page: &[usize],
    end: End,
    mut displaced: Displaced,
) -> Progress {
    let len = elements.len();
    let (slots, rest_start) = match end {
        End::Front => (0..page.len(), page.len()),
        End::Back => (len - page.len()..len, 0),
    };

    // The elements in the slots are the next in line, so listing them changes no order.
    let mut is_listed = vec![false; slots.len()];
    for at in displaced.front.iter().chain(&displaced.back).filter(|at| slots.contains(at)) {
        is_listed[at - slots.start] = true;
    }
    let in_line = slots.clone().filter(|at| !is_listed[at - slots.start]);
    match end {
        End::Front => {
            displaced.front.reserve_exact(slots.len());
            displaced.front.extend(in_line);
        }
        End::Back => displaced.back = in_line.chain(displaced.back).collect(),
    }

    let is_in_page = Places::new(len, &[page]);
    let moved_to = swap_into_slots(elements.moves(), page, slots.clone(), &is_in_page);
    for list in [&mut displaced.front, &mut displaced.back] {
        list.retain(|&at| !is_in_page.contains(at));
        for at in list {
            let now = if slots.contains(at) { moved_to[*at - slots.start] } else { *at };
            *at = now - rest_start;
        }
    }
    let displaced = if displaced.is_empty() { None } else { Some((end, displaced)) };
    Progress { displaced, ..Progress::placed(slots) }
}

/// The places of the page's elements in the order that they count as having, but with the pivot at the
/// inner end.
fn find_page(
    elements: &mut dyn Sortable,
    pivot: usize,
    end: End,
    Displaced { front, back }: &Displaced,
) -> Vec<usize> {
    let (if_earlier, if_later) = Relation::beyond(end);
    let in_front = front.iter().position(|&at| at == pivot);
    let in_back = back.iter().position(|&at| at == pivot);
    let mut page = if end == End::Back { vec![pivot] } else { Vec::new() };

    let (earlier, later) = match in_front {
        Some(nth) => (&front[..nth], &front[nth + 1..]),
        None => (&front[..], &[][..]),
    };
    keep_related(elements, earlier, if_earlier, pivot, &mut page);
    keep_related(elements, later, if_later, pivot, &mut page);

    let before_pivot = if in_front.is_some() { if_later } else { if_earlier };
    let after_pivot = if in_back.is_some() { if_earlier } else { if_later };
    let is_displaced = Places::new(elements.len(), &[front, back]);
    let mut in_line = Vec::new();
    elements.find(0..pivot, before_pivot, pivot, &mut in_line);
    elements.find(pivot + 1..elements.len(), after_pivot, pivot, &mut in_line);
    page.extend(in_line.into_iter().filter(|&at| !is_displaced.contains(at)));

    let (earlier, later) = match in_back {
        Some(nth) => (&back[..nth], &back[nth + 1..]),
        None => (&[][..], &back[..]),
    };
    keep_related(elements, earlier, if_earlier, pivot, &mut page);
    keep_related(elements, later, if_later, pivot, &mut page);

    if end == End::Front {
        page.push(pivot);
    }
    page
}

/// Puts the page in the slots, in its order. Returns for each slot where its element went, if that was
/// not of the page.
fn swap_into_slots(
    moves: &mut dyn Moves,
    page: &[usize],
    slots: Range<usize>,
    is_in_page: &Places,
) -> Vec<usize> {
    moves.prefetch(page);
    let mut moved_to = vec![0; slots.len()];
    let mut free_slots = slots.clone().filter(|&at| !is_in_page.contains(at));
    let mut sources = Vec::with_capacity(page.len());
    for &place in page {
        let mut slot = place;
        if !slots.contains(&place) {
            slot = free_slots.next().expect("the page has as many elements as slots");
            moves.swap(slot, place);
            moved_to[slot - slots.start] = place;
        }
        sources.push((slot - slots.start) as u64);
    }
    if !sources.is_sorted() {
        moves.permute(slots.start, sources);
    }
    moved_to
}

/// A set of places, at a bit each.
struct Places(Vec<u64>);

impl Places {
    fn new(len: usize, lists: &[&[usize]]) -> Self {
        let mut bits = Vec::new();
        for list in lists.iter().filter(|list| !list.is_empty()) {
            bits.resize(len.div_ceil(64), 0);
            for &place in *list {
                bits[place / 64] |= 1 << (place % 64);
            }
        }
        Self(bits)
    }

    fn contains(&self, place: usize) -> bool {
        self.0.get(place / 64).is_some_and(|bits| bits >> (place % 64) & 1 == 1)
    }
}
