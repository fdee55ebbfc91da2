//! Decides whether anything can still see an entry's writes.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::arena::NIL;
use super::list::{Key, Trace};
use super::search::{Age, GO_ON, Search};
use crate::footprint::{Access, AccessKind, Footprint};

/// The entries whose overwrites hide another. One may be there more than once.
pub(crate) type Hiders = SmallVec<[Key; 2]>;

/// A later access, with its age and its entry if it has one.
type Later = (Age, Access, Option<Key>);

impl<T> Trace<T> {
    /// Whether the entry writes, and newer entries overwrite all that it writes before reading
    /// any of it. `incoming` counts as the newest entry, and those that are `gone` do not count.
    ///
    /// Each access looked at uses up one of `steps`. When they run out, the answer is no. If it is
    /// yes, the entries that hide it have been added to `hiders`.
    pub fn is_overwritten(
        &self,
        key: Key,
        incoming: &Footprint,
        gone: impl Fn(Key) -> bool,
        steps: &mut usize,
        hiders: &mut Hiders,
    ) -> bool {
        let entry = self.entry(key);
        if let Some(next) = self.index.next_overwrite(entry.filed).map(|id| self.key(id))
            && !gone(next)
        {
            hiders.push(next);
            return true;
        }
        if self.index.is_everything(entry.filed) || incoming.is_everything() {
            return false;
        }
        let mut writes =
            self.index.accesses(entry.filed).filter(|access| access.kind.is_write()).peekable();
        writes.peek().is_some()
            && writes.all(|write| {
                let mut later = SmallVec::<[Later; 4]>::new();
                let mut search = Search {
                    newer_than: entry.age,
                    older_than: Age::MAX,
                    newest_first: true,
                    patience: *steps,
                    resume_at: NIL,
                };
                let flow = self.index.search(&write, &mut search, &mut |search, hit| {
                    search.miss()?;
                    let hider = self.key(hit.entry);
                    if !gone(hider) {
                        later.push((hit.age, hit.access, Some(hider)));
                    }
                    GO_ON
                });
                *steps = search.patience;
                let arriving = incoming.accesses().iter().filter(|access| access.overlaps(&write));
                later.extend(arriving.map(|&access| (Age::MAX, access, None)));
                flow.is_continue() && is_hidden(&write, &mut later, hiders)
            })
    }
}

/// Whether the first of `later` to touch each cell of `write` is an overwrite.
fn is_hidden(write: &Access, later: &mut [Later], hiders: &mut Hiders) -> bool {
    // An entry that both reads and overwrites a cell reads it first.
    later.sort_unstable_by_key(|(age, access, _)| (*age, access.kind == AccessKind::Overwrite));
    match later.first() {
        Some((_, next, _)) if next.kind != AccessKind::Overwrite => return false,
        Some((_, next, entry)) if next.first <= write.first && write.last <= next.last => {
            hiders.extend(*entry);
            return true;
        }
        Some(_) => {}
        None => return false,
    }
    let mut visible = BTreeMap::from([(write.first, write.last)]);
    for (_, access, entry) in later {
        while let Some((&first, &last)) = visible.range(..=access.last).next_back()
            && last >= access.first
        {
            if access.kind != AccessKind::Overwrite {
                return false;
            }
            hiders.extend(*entry);
            visible.remove(&first);
            if first < access.first {
                visible.insert(first, access.first - 1);
            }
            if last > access.last {
                visible.insert(access.last + 1, last);
            }
        }
    }
    visible.is_empty()
}
