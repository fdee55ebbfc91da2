//! Decides whether anything can still see an entry's writes.

use std::ops::ControlFlow::Continue;

use smallvec::SmallVec;

use super::entry::{Age, EntryId};
use super::list::Trace;
use super::search::{GO_ON, Search};
use crate::footprint::{AccessKind, Area, Footprint, Region};
use crate::shared_sort;

/// The entries whose overwrites hide another. One may be there more than once.
pub(crate) type Hiders = SmallVec<[EntryId; 2]>;

/// A later access, with its age and its entry if it has one.
type Later = (Age, Area, Option<EntryId>);

impl Trace {
    /// Whether the entry writes, and newer entries overwrite all that it writes before reading
    /// any of it. `incoming` counts as the newest entry, and those that are `gone` do not count.
    ///
    /// Each access looked at uses up one of `steps`. When they run out, the answer is no. If it is
    /// yes, the entries that hide it have been added to `hiders`.
    pub fn is_overwritten(
        &self,
        id: EntryId,
        incoming: &Footprint,
        gone: &dyn Fn(EntryId) -> bool,
        steps: &mut usize,
        hiders: &mut Hiders,
    ) -> bool {
        let entry = &self.entries[id];
        if let Some(next) = self.next_overwrite(id)
            && !gone(next)
        {
            hiders.push(next);
            return true;
        }
        if entry.filed.is_everything() || incoming.is_everything() {
            return false;
        }
        let mut writes = entry.filed.areas().filter(Area::is_write).peekable();
        writes.peek().is_some()
            && writes.all(|write| {
                let mut later = SmallVec::<[Later; 4]>::new();
                let mut search = Search {
                    newer_than: entry.age,
                    older_than: Age::MAX,
                    newest_first: true,
                    patience: *steps,
                    resume_at: None,
                };
                let flow =
                    self.index.search(&self.entries, &write, &mut search, &mut |search, hit| {
                        search.miss()?;
                        if !gone(hit.entry) {
                            later.push((hit.age, hit.area, Some(hit.entry)));
                        }
                        GO_ON
                    });
                *steps = search.patience;
                add_incoming(&mut later, incoming, &write);
                flow.is_continue() && is_hidden(&write, &mut later, hiders)
            })
    }

    /// Whether the entry writes, and `incoming` alone overwrites all of that without reading it.
    pub fn is_overwritten_by(&self, id: EntryId, incoming: &Footprint) -> bool {
        let filed = &self.entries[id].filed;
        let mut writes = filed.areas().filter(Area::is_write).peekable();
        !filed.is_everything()
            && writes.peek().is_some()
            && writes.all(|write| {
                let mut later = SmallVec::new();
                add_incoming(&mut later, incoming, &write);
                is_hidden(&write, &mut later, &mut Hiders::new())
            })
    }
}

fn add_incoming(later: &mut SmallVec<[Later; 4]>, incoming: &Footprint, write: &Area) {
    let _ = incoming.visit_overlapping::<()>(write, |area| {
        later.push((Age::MAX, area, None));
        Continue(())
    });
}

/// Whether the first of `later` to touch each cell of `write` is an overwrite.
fn is_hidden(write: &Area, later: &mut [Later], hiders: &mut Hiders) -> bool {
    let overwrites = |area: &Area| area.rows.kind == AccessKind::Overwrite;
    // An entry that both reads and overwrites a cell reads it first.
    shared_sort::sort_by_key(later, |(age, area, _)| (*age, overwrites(area)));
    match later.first() {
        Some((_, next, entry)) if overwrites(next) && next.contains(write) => {
            hiders.extend(*entry);
            return true;
        }
        Some((_, next, _)) if overwrites(next) => {}
        _ => return false,
    }
    let mut visible = Region::new(write);
    for (_, area, entry) in later.iter().filter(|(_, area, _)| visible.remove(area)) {
        if !overwrites(area) {
            return false;
        }
        hiders.extend(*entry);
    }
    visible.is_empty()
}
