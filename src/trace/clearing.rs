//! What a tree's node remembers of the searches that have passed through it.
//!
//! A hull cannot show a hole. Yet the parts that a read leaves lie all around it, and the next
//! search is often of the same area, or of a shape within it that is about to run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::entry::Age;
use super::shape::Rect;

/// Nothing older than `until` overlaps `rect`.
#[derive(Clone, Copy)]
struct Clearing {
    rect: Rect,
    until: Age,
}

/// Searches only borrow the trace, and a `Cell` would cost its owners their auto traits.
#[derive(Default)]
pub(super) struct KnownClearing(Mutex<Option<Box<Clearing>>>);

impl KnownClearing {
    fn lock(&self) -> MutexGuard<'_, Option<Box<Clearing>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An age such that nothing older overlaps `rect`, if one is known.
    pub fn until(&self, rect: &Rect) -> Option<Age> {
        let known = **self.lock().as_ref()?;
        known.rect.contains(rect).then_some(known.until)
    }

    /// Takes note of a search of `rect` for what is older than `older_than`. For any rectangle,
    /// `clear_until` gives an age such that nothing older overlaps it.
    pub fn learn(&self, rect: Rect, older_than: Age, clear_until: &dyn Fn(&Rect) -> Age) {
        let mut known = self.lock();
        let own = Clearing { rect, until: clear_until(&rect) };
        let known = known.get_or_insert_with(|| Box::new(own));
        let wider = known.rect.hull(&rect);
        let until = if wider == rect { own.until } else { clear_until(&wider) };
        let serves_as_well = until >= own.until.min(older_than);
        **known = if serves_as_well { Clearing { rect: wider, until } } else { own };
    }

    /// Takes note of an insertion. A removal leaves it true.
    #[inline]
    pub fn admit(&mut self, rect: &Rect, age: Age) {
        if let Some(known) = self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
            && known.rect.overlaps(rect)
        {
            known.until = known.until.min(age);
        }
    }
}
