//! Accesses to one and the same place, in order of age: rings that take an access at either end
//! in constant time. A queue is named by its oldest entry, and has no entry twice.

use super::count_step;
use super::entry::{Age, Entries, EntryId, Queued, Target};
use super::search::{Flow, GO_ON, Hit, Search, Visitor};

/// Adds an entry if it belongs at either end. The caller must store the result in the entry.
#[inline]
pub(super) fn join(
    entries: &mut Entries,
    queue: &mut Option<EntryId>,
    id: EntryId,
    age: Age,
    target: Target,
) -> Option<Queued> {
    let Some(oldest) = *queue else {
        *queue = Some(id);
        return Some(Queued { target, older: id, newer: id });
    };
    if oldest == id {
        return None;
    }
    let newest = newest(entries, oldest, target);
    if age < entries[oldest].age {
        *queue = Some(id);
    } else if age <= entries[newest].age {
        return None;
    }
    Some(link(entries, id, Queued { target, older: newest, newer: oldest }))
}

/// Adds an entry that belongs at neither end, by a walk from the oldest.
pub(super) fn join_in_the_middle(
    entries: &mut Entries,
    oldest: EntryId,
    id: EntryId,
    age: Age,
    target: Target,
) -> Queued {
    let mut newer = oldest;
    while entries[newer].age < age {
        count_step();
        newer = entries[newer].filed.queued(target).newer;
    }
    let older = entries[newer].filed.queued(target).older;
    link(entries, id, Queued { target, older, newer })
}

#[inline]
fn link(entries: &mut Entries, id: EntryId, own: Queued) -> Queued {
    entries[own.newer].filed.queued_mut(own.target).older = id;
    entries[own.older].filed.queued_mut(own.target).newer = id;
    own
}

#[inline]
pub(super) fn leave(entries: &mut Entries, queue: &mut Option<EntryId>, id: EntryId, own: &Queued) {
    if own.newer == id {
        *queue = None;
        return;
    }
    entries[own.older].filed.queued_mut(own.target).newer = own.newer;
    entries[own.newer].filed.queued_mut(own.target).older = own.older;
    if *queue == Some(id) {
        *queue = Some(own.newer);
    }
}

#[inline]
pub(super) fn newest(entries: &Entries, oldest: EntryId, target: Target) -> EntryId {
    entries[oldest].filed.queued(target).older
}

/// Visits the wanted entries of a queue.
pub(super) fn search(
    entries: &Entries,
    oldest: EntryId,
    target: Target,
    search: &mut Search,
    visit: &mut Visitor<'_>,
) -> Flow {
    let start = if search.newest_first { newest(entries, oldest, target) } else { oldest };
    let mut id = match search.resume_at {
        Some(too_new) if entries[too_new].filed.find_queued(target).is_some() => too_new,
        _ => start,
    };
    loop {
        count_step();
        let entry = &entries[id];
        let own = entry.filed.queued(target);
        if search.wants(entry.age) {
            visit(search, Hit { entry: id, age: entry.age, area: own.target.access().into() })?;
        } else {
            search.miss()?;
            let is_too_old = entry.age <= search.newer_than;
            if is_too_old == search.newest_first {
                return GO_ON;
            }
        }
        id = if search.newest_first { own.older } else { own.newer };
        if id == start {
            return GO_ON;
        }
    }
}
