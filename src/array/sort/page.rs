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
    mut displaced: Displaced,
) -> Progress {
    let len = elements.len();
    let is_displaced = Places::new(len, &[&displaced.front, &displaced.back]);
    let page = find_page(elements, pivot, end, &displaced, &is_displaced);
    let (slots, place, rest_start) = match end {
        End::Front => (0..page.len(), page.len() - 1, page.len()),
        End::Back => (len - page.len()..len, len - page.len(), 0),
    };

    // The elements in the slots are the next in line, so listing them changes no order.
    let in_line = slots.clone().filter(|&at| !is_displaced.contains(at));
    match end {
        End::Front => displaced.front.extend(in_line),
        End::Back => displaced.back = in_line.chain(displaced.back).collect(),
    }
    drop(is_displaced);

    let is_in_page = Places::new(len, &[&page]);
    let moved_to = swap_into_slots(elements.moves(), &page, slots.clone(), &is_in_page);
    for list in [&mut displaced.front, &mut displaced.back] {
        list.retain(|&at| !is_in_page.contains(at));
        for at in list {
            let now = if slots.contains(at) { moved_to[*at - slots.start] } else { *at };
            *at = now - rest_start;
        }
    }
    let displaced = if displaced.is_empty() { None } else { Some((end, displaced)) };
    Progress { displaced, ..Progress::placed(place..place + 1) }
}

/// The places of the page's elements in the order that they count as having, but with the pivot at the
/// inner end.
fn find_page(
    elements: &mut dyn Sortable,
    pivot: usize,
    end: End,
    Displaced { front, back }: &Displaced,
    is_displaced: &Places,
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
