//! The scheduler with no runtime: a driver that keeps several entries out between calls.

use std::panic::Location;

use slotmap::SecondaryMap;

use super::{Call, Description, Goal, Operations, Schedule, Scheduler, Search, Stop};
use crate::footprint::{Footprint, Resource};
use crate::monitor::Monitor;
use crate::op::mode::{Mode, Rules};
use crate::trace::EntryId;

/// Operations that have a footprint and no other rule.
impl Operations for SecondaryMap<EntryId, Footprint> {
    fn name(&self, _: EntryId) -> &'static str {
        "write"
    }

    fn effect(&self, id: EntryId) -> Footprint {
        self[id].clone()
    }

    fn describe(&self, id: EntryId) -> Description {
        Description { effect: self.effect(id), ..Description::unknown() }
    }

    fn is_pure(&self, _: EntryId) -> bool {
        false
    }

    fn heap_bytes(&self, _: EntryId) -> usize {
        0
    }

    fn commute(&self, _: EntryId, _: EntryId) -> bool {
        false
    }

    fn merge(&mut self, _: EntryId, _: EntryId) -> bool {
        false
    }

    fn can_split(&self, _: EntryId, _: &Footprint) -> bool {
        false
    }

    fn split(&mut self, _: EntryId, _: &Footprint) -> bool {
        false
    }

    fn remove(&mut self, id: EntryId) {
        SecondaryMap::remove(self, id);
    }

    fn is_awaited(&self, _: EntryId) -> bool {
        false
    }

    fn place_successors(&mut self, _: &mut dyn FnMut(Description, usize) -> EntryId) {}

    fn rename(&mut self, _: &SecondaryMap<EntryId, EntryId>) {
        unreachable!("only a driver compacts");
    }
}

fn submit(scheduler: &mut Scheduler<'_>, id: EntryId) {
    let mut description = scheduler.ops.describe(id);
    assert_eq!(scheduler.submit(id, &mut description), None);
}

fn writing(cell: usize) -> Footprint {
    Footprint::none().writes(Resource::new(0), cell..=cell)
}

/// The next entry on the way to a use of the cell.
fn next_for(scheduler: &mut Scheduler<'_>, cell: usize) -> Result<Option<EntryId>, Stop> {
    let footprint = writing(cell);
    let goal = Goal::access(&footprint);
    let mut search = Search::default();
    scheduler.begin_search(&mut search, &goal)?;
    Ok(scheduler.next_batch(&mut search, &goal)?.map(|batch| batch.members[0].id))
}

#[test]
fn entries_that_are_out_hold_up_only_what_conflicts_with_them() {
    let schedule = &mut Schedule::new(Rules::of(Mode::Lazy));
    let ops = &mut SecondaryMap::new();
    let monitor = &mut Monitor::default();
    let call = &mut Call::at(Location::caller());
    let [first, other, second] = [0, 1, 0].map(|cell| {
        let id = schedule.add_incoming(call.line);
        ops.insert(id, writing(cell));
        submit(&mut Scheduler { schedule, ops, monitor, call }, id);
        id
    });
    let scheduler = &mut Scheduler { schedule, ops, monitor, call };

    assert_eq!(next_for(scheduler, 0), Ok(Some(first)));
    assert_eq!(next_for(scheduler, 0), Err(Stop::Out(first)));
    assert_eq!(next_for(scheduler, 1), Ok(Some(other)));
    assert_eq!(next_for(scheduler, 2), Ok(None));

    // They may end in any order.
    scheduler.schedule.fail(other, &writing(1), false, scheduler.ops);
    assert_eq!(next_for(scheduler, 1), Err(Stop::Failed(other)));
    scheduler.succeed(first, false);
    assert_eq!(next_for(scheduler, 0), Ok(Some(second)));
}
