//! What a tree's node remembers of the searches that have passed through it.
//!
//! A hull cannot show a hole. Yet the parts that a read leaves lie all around it, and the next
//! search is often of the same area, or of a shape within it that is about to run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::entry::Age;
use super::shape::Rect;

/// The most that a node remembers, and so how many areas can be read in turn without one's making
/// it forget another. Each insertion under the node, and each search of it, looks through them.
const MAX_CLEAR_AREAS: usize = if cfg!(test) { 6 } else { 12 };

/// Nothing older than `until` overlaps `rect`.
#[derive(Clone, Copy)]
struct ClearArea {
    rect: Rect,
    until: Age,
}

impl ClearArea {
    fn implies(&self, other: &Self) -> bool {
        self.rect.contains(&other.rect) && self.until >= other.until
    }
}

/// The latest is last. Searches only borrow the trace, and a `RefCell` would cost its owners their
/// auto traits.
#[derive(Default)]
pub(super) struct ClearAreas(Mutex<Vec<ClearArea>>);

impl ClearAreas {
    fn lock(&self) -> MutexGuard<'_, Vec<ClearArea>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An age such that nothing older overlaps `rect`, if one is known.
    pub fn until(&self, rect: &Rect) -> Option<Age> {
        self.lock().iter().filter(|known| known.rect.contains(rect)).map(|known| known.until).max()
    }

    /// Takes note of a search of `rect` for what is older than `older_than`. For any rectangle,
    /// `clear_until` gives an age such that nothing older overlaps it.
    pub fn learn(&self, rect: Rect, older_than: Age, clear_until: &dyn Fn(&Rect) -> Age) {
        let mut areas = self.lock();
        let mut new = ClearArea { rect, until: clear_until(&rect) };
        // Searches of many places in one hole thus come to know all of it.
        let touched = areas.iter().rfind(|known| known.rect.overlaps(&rect));
        if let Some(known) = touched.or(areas.last())
            && !rect.contains(&known.rect)
        {
            let rect = rect.hull(&known.rect);
            let wider = ClearArea { rect, until: clear_until(&rect) };
            if wider.until >= new.until.min(older_than) {
                new = wider;
            }
        }
        areas.retain(|known| !new.implies(known));
        if areas.len() == MAX_CLEAR_AREAS {
            areas.remove(0);
        }
        areas.push(new);
    }

    /// Takes note of an insertion. A removal leaves what is known true.
    #[inline]
    pub fn note_insertion(&mut self, rect: &Rect, age: Age) {
        for known in self.0.get_mut().unwrap_or_else(PoisonError::into_inner) {
            if known.rect.overlaps(rect) {
                known.until = known.until.min(age);
            }
        }
    }
}
