//! Values under small numbers, in pages that are freed as they empty.

use std::ops::{Index, IndexMut};

const PAGE_LEN: u32 = u32::BITS;

/// The first pages keep their memory, so that batch after batch does not allocate it again.
const KEPT_PAGES: u32 = 8;
pub(super) const KEPT_SLOTS: usize = (KEPT_PAGES * PAGE_LEN) as usize;

const IS_TAKEN: &str = "the slot has a value";

pub(super) struct Slots<T> {
    pages: Vec<Page<T>>,
    /// The pages that are not full. The last is filled next.
    with_room: Vec<u32>,
    len: usize,
}

struct Page<T> {
    /// A bit for each slot.
    taken: u32,
    slots: Vec<Option<T>>,
}

impl<T> Slots<T> {
    pub const EMPTY: Self = Self { pages: Vec::new(), with_room: Vec::new(), len: 0 };

    #[inline]
    pub fn insert(&mut self, value: T) -> u32 {
        let number = self.with_room.last().copied().unwrap_or_else(|| self.add_page());
        let page = &mut self.pages[number as usize];
        if page.slots.is_empty() {
            page.slots.resize_with(PAGE_LEN as usize, || None);
        }
        let at = page.taken.trailing_ones();
        page.slots[at as usize].get_or_insert(value);
        page.taken |= 1 << at;
        if page.taken == u32::MAX {
            self.with_room.pop();
        }
        self.len += 1;
        number * PAGE_LEN + at
    }

    #[cold]
    fn add_page(&mut self) -> u32 {
        let number = self.pages.len() as u32;
        assert!(number < u32::MAX / PAGE_LEN, "fewer than 2^32 slots can be in use");
        self.pages.push(Page { taken: 0, slots: Vec::new() });
        self.with_room.push(number);
        number
    }

    #[inline]
    pub fn remove(&mut self, slot: u32) {
        let (number, at) = (slot / PAGE_LEN, slot % PAGE_LEN);
        let page = &mut self.pages[number as usize];
        if page.taken == u32::MAX {
            self.with_room.push(number);
        }
        page.slots[at as usize] = None;
        page.taken &= !(1 << at);
        if page.taken == 0 && number >= KEPT_PAGES {
            page.slots = Vec::new();
        }
        self.len -= 1;
        if self.len == 0 && self.pages.len() > KEPT_PAGES as usize {
            self.pages.truncate(KEPT_PAGES as usize);
            self.pages.shrink_to_fit();
            self.with_room = (0..KEPT_PAGES).rev().collect();
        }
    }
}

impl<T> Index<u32> for Slots<T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: u32) -> &T {
        let page = &self.pages[(slot / PAGE_LEN) as usize];
        page.slots[(slot % PAGE_LEN) as usize].as_ref().expect(IS_TAKEN)
    }
}

impl<T> IndexMut<u32> for Slots<T> {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        let page = &mut self.pages[(slot / PAGE_LEN) as usize];
        page.slots[(slot % PAGE_LEN) as usize].as_mut().expect(IS_TAKEN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_value_that_stays_keeps_one_page() {
        let mut slots = Slots::EMPTY;
        let numbers: Vec<u32> = (0..10_000).map(|value| slots.insert(value)).collect();
        let (&last, others) = numbers.split_last().unwrap();
        assert!(numbers.iter().map(|&number| slots[number]).eq(0..10_000));
        others.iter().for_each(|&number| slots.remove(number));
        let allocated = slots.pages.iter().filter(|page| page.slots.capacity() > 0).count();
        assert_eq!(allocated, KEPT_PAGES as usize + 1);

        let again: Vec<u32> = (0..10_000).map(|value| slots.insert(value)).collect();
        assert!(again.iter().map(|&number| slots[number]).eq(0..10_000));
        again.iter().for_each(|&number| slots.remove(number));
        assert_eq!(slots[last], 9999);
        slots.remove(last);
        assert_eq!((slots.pages.len(), slots.insert(1)), (KEPT_PAGES as usize, 0));
    }
}
