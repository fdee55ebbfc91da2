//! What the trace keeps for each entry.
//!
//! With a million entries, most of the time goes to page faults, so size is speed. An entry with
//! one range therefore holds it in place, with its links if it is in a queue.

use std::collections::HashSet;
use std::slice;

use foldhash::fast::FixedState;
use slotmap::{SlotMap, new_key_type};

use super::task::Task;
use crate::footprint::{Access, AccessKind, Area, Columns, Footprint, Resource};

new_key_type! {
    /// Names an entry. It names no other of the same trace once that one has left.
    pub(crate) struct EntryId;
}

/// An entry's position as a number: smaller is older. Never `0` or `Age::MAX`.
pub(crate) type Age = u64;

pub(crate) type IdSet = HashSet<EntryId, FixedState>;

pub(super) type Entries = SlotMap<EntryId, Entry>;

pub(super) struct Entry {
    pub task: Task,
    pub age: Age,
    pub older: Option<EntryId>,
    pub newer: Option<EntryId>,
    pub filed: Filed,
}

/// An entry's footprint, as the index has it.
#[derive(Default)]
pub(super) enum Filed {
    #[default]
    Nothing,
    One(Filing),
    Several(Box<[Filing]>),
}

/// One access, and where in the index it is.
pub(super) enum Filing {
    Queued(Queued),
    Range(Access),
    Rectangle(NarrowArea),
    FarRectangle(Box<Area>),
}

/// A rectangle whose corners fit in 32 bits, and which therefore needs no allocation.
#[derive(Clone, Copy)]
pub(super) struct NarrowArea {
    rows: [u32; 2],
    columns: [u32; 2],
    resource: Resource,
    kind: AccessKind,
}

impl NarrowArea {
    fn of(Area { rows, columns }: &Area) -> Option<Self> {
        let narrow =
            |first: usize, last: usize| Some([first.try_into().ok()?, last.try_into().ok()?]);
        Some(Self {
            rows: narrow(rows.first, rows.last)?,
            columns: narrow(columns.left, columns.right)?,
            resource: rows.resource,
            kind: rows.kind,
        })
    }

    #[inline]
    fn area(self) -> Area {
        let Self { rows: [first, last], columns: [left, right], resource, kind } = self;
        Area {
            rows: Access { first: first as usize, last: last as usize, resource, kind },
            columns: Columns { left: left as usize, right: right as usize },
        }
    }
}

/// An access in a queue. Queues are rings, so the oldest and the newest are neighbours.
#[derive(Clone, Copy)]
pub(super) struct Queued {
    pub target: Target,
    pub older: EntryId,
    pub newer: EntryId,
}

/// An access of a shape that has queues.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Target {
    pub extent: Extent,
    pub resource: Resource,
    pub kind: AccessKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Cell(u32),
    Whole,
    /// Every resource.
    Everything,
}

/// Cells from here on get no queue. Such numbers tend to be hashes, and a radix tree would
/// spend several nodes on each.
pub(super) const QUEUED_CELLS: usize = 1 << 25;

impl Target {
    pub const EVERYTHING: Self =
        Self { extent: Extent::Everything, resource: Resource::new(0), kind: AccessKind::Write };

    #[inline]
    pub fn of(access: &Access) -> Option<Self> {
        let extent = if access.first == access.last && access.first < QUEUED_CELLS {
            Extent::Cell(access.first as u32)
        } else if access.is_whole() {
            Extent::Whole
        } else {
            return None;
        };
        Some(Self { extent, resource: access.resource, kind: access.kind })
    }

    #[inline]
    pub fn access(self) -> Access {
        let Self { extent, resource, kind } = self;
        match extent {
            Extent::Cell(cell) => {
                Access { first: cell as usize, last: cell as usize, resource, kind }
            }
            Extent::Whole | Extent::Everything => {
                Access { first: 0, last: usize::MAX, resource, kind }
            }
        }
    }

    fn shares_queue_with(self, other: Self) -> bool {
        self.extent == other.extent
            && self.resource == other.resource
            && self.kind.is_write() == other.kind.is_write()
    }
}

impl Filing {
    /// That of an access which is in no queue.
    pub fn unqueued(area: Area) -> Self {
        if area.is_whole_rows() {
            return Self::Range(area.rows);
        }
        NarrowArea::of(&area).map_or_else(|| Self::FarRectangle(Box::new(area)), Self::Rectangle)
    }

    #[inline]
    pub fn area(&self) -> Area {
        match self {
            Self::Queued(queued) => queued.target.access().into(),
            Self::Range(access) => (*access).into(),
            Self::Rectangle(narrow) => narrow.area(),
            Self::FarRectangle(area) => **area,
        }
    }
}

impl Filed {
    /// There are `count` filings. One needs no allocation.
    pub fn of(mut filings: impl Iterator<Item = Filing>, count: usize) -> Self {
        match count {
            0 | 1 => filings.next().map_or(Self::Nothing, Self::One),
            _ => Self::Several(filings.collect()),
        }
    }

    #[inline]
    pub fn filings(&self) -> &[Filing] {
        match self {
            Self::Nothing => &[],
            Self::One(only) => slice::from_ref(only),
            Self::Several(all) => all,
        }
    }

    /// Meaningless for an entry that touches everything.
    #[inline]
    pub fn areas(&self) -> impl Iterator<Item = Area> {
        self.filings().iter().map(Filing::area)
    }

    #[inline]
    pub fn is_nothing(&self) -> bool {
        matches!(self, Self::Nothing)
    }

    #[inline]
    pub fn is_everything(&self) -> bool {
        matches!(self, Self::One(Filing::Queued(only)) if only.target.extent == Extent::Everything)
    }

    pub fn has_queued_cell(&self) -> bool {
        self.filings().iter().any(|filing| {
            matches!(filing, Filing::Queued(own) if matches!(own.target.extent, Extent::Cell(_)))
        })
    }

    #[inline]
    pub fn footprint(&self) -> Footprint {
        match self {
            _ if self.is_everything() => Footprint::everything(),
            Self::One(Filing::Queued(only)) => Footprint::of(only.target.access()),
            _ => Footprint::none().with_areas(self.areas()),
        }
    }

    /// Whether it has just the accesses of `footprint`.
    pub fn is(&self, footprint: &Footprint) -> bool {
        if self.is_everything() || footprint.is_everything() {
            return self.is_everything() && footprint.is_everything();
        }
        match (self, footprint.only_range()) {
            (Self::One(own), Some(&only)) => own.area() == only.into(),
            _ => self.areas().eq(footprint.areas()),
        }
    }

    /// Its access in the queue of `target`, if it is in that queue.
    pub fn find_queued(&self, target: Target) -> Option<&Queued> {
        self.filings().iter().take(MAX_QUEUED_WIDTH).find_map(|filing| match filing {
            Filing::Queued(own) if own.target.shares_queue_with(target) => Some(own),
            _ => None,
        })
    }

    /// The same, for an entry that is known to be in the queue.
    #[inline]
    pub fn queued(&self, target: Target) -> &Queued {
        match self {
            Self::One(Filing::Queued(only)) => only,
            _ => self.find_queued(target).expect("the entry is in the queue"),
        }
    }

    #[inline]
    pub fn queued_mut(&mut self, target: Target) -> &mut Queued {
        let found = match self {
            Self::One(Filing::Queued(only)) => Some(only),
            Self::Several(all) => find_queued_mut(all, target),
            _ => None,
        };
        found.expect("the entry is in the queue")
    }
}

/// Only this many of an entry's accesses may join queues. A link names an entry, so following one
/// means looking through them.
pub(super) const MAX_QUEUED_WIDTH: usize = if cfg!(test) { 3 } else { 16 };

fn find_queued_mut(filings: &mut [Filing], target: Target) -> Option<&mut Queued> {
    filings.iter_mut().find_map(|filing| match filing {
        Filing::Queued(own) if own.target.shares_queue_with(target) => Some(own),
        _ => None,
    })
}
