//! What an array can tell of an order without calling it. This is not generic, and so is compiled once.

use std::any::TypeId;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Merged sorts may have this many columns. Each is a pass over the ties of the others, so at worst a
/// page then costs what finishing the sort does.
const MAX_MERGED_COLUMNS: usize = 64;

/// The columns of an order. There is at least one, each settles the ties of those before it, and no two
/// have one comparator.
#[derive(Clone)]
pub(in crate::array) struct Signature(Arc<[Column]>);

#[derive(Clone, Copy)]
struct Column {
    comparator: Identity,
    kind: Kind,
    is_reversed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Identity {
    Natural,
    Custom(u64),
}

/// Where a comparator comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) enum Kind {
    /// The order of the element's own type. Plain numbers that tie cannot be told apart.
    Natural { is_of_plain_numbers: bool },
    /// One closure of the program's text. If it is local, it must stay on its thread.
    Closure { id: TypeId, captures: bool, is_local: bool },
    /// It serves one sort on one thread, and knows elements by their places.
    Cache,
}

/// How sure it is that an order is the start of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::array) enum Likeness {
    None,
    /// They were made from the same closures, which capture something.
    SameClosures,
    /// They were made from the same closures, which capture nothing but may go by a static.
    SameFunctions,
    Same,
}

impl Kind {
    pub fn of_closure<C>(is_local: bool) -> Self {
        Self::Closure { id: typeid::of::<C>(), captures: size_of::<C>() > 0, is_local }
    }
}

impl Signature {
    /// That of a new comparator.
    pub fn new(kind: Kind) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let comparator = match kind {
            Kind::Natural { .. } => Identity::Natural,
            _ => Identity::Custom(NEXT.fetch_add(1, Ordering::Relaxed)),
        };
        Self(Arc::new([Column { comparator, kind, is_reversed: false }]))
    }

    pub fn column_count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn is_reversed(&self, column: usize) -> bool {
        self.0[column].is_reversed
    }

    /// Whether it must stay on its thread.
    pub fn is_local(&self) -> bool {
        self.0
            .iter()
            .any(|it| matches!(it.kind, Kind::Cache | Kind::Closure { is_local: true, .. }))
    }

    pub fn is_cached(&self) -> bool {
        self.0[0].kind == Kind::Cache
    }

    /// If it is, an unstable sort is stable too.
    pub fn is_of_plain_numbers(&self) -> bool {
        self.0[0].leaves_no_ties()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.column_count() == other.column_count() && self.starts_with(other)
    }

    /// If it does, whatever is in this order is in that one too.
    pub fn starts_with(&self, start: &Self) -> bool {
        self.likeness_to(start) == Likeness::Same
    }

    /// How sure it is that this starts with `start`.
    pub fn likeness_to(&self, start: &Self) -> Likeness {
        if start.column_count() > self.column_count() {
            return Likeness::None;
        }
        let mut least = Likeness::Same;
        for (own, other) in self.0.iter().zip(&*start.0) {
            if own.is_reversed != other.is_reversed {
                return Likeness::None;
            }
            least = least.min(own.likeness_to(other));
        }
        least
    }

    /// Whether all that ties in this order ties in `other`. Both must be of unfinished sorts.
    pub fn settles_all_of(&self, other: &Self) -> bool {
        other.0.iter().all(|column| column.is_settled_by(&self.0, Likeness::SameFunctions))
    }

    pub fn reversed(&self) -> Self {
        Self(self.0.iter().map(|&it| Column { is_reversed: !it.is_reversed, ..it }).collect())
    }

    pub fn then(&self, next: &Self) -> Self {
        self.followed_by(next, Likeness::Same)
    }

    /// That of a stable sort by `older` and then one by this, if they can be one. Both must be unfinished.
    pub fn merged_with(&self, older: &Self) -> Option<Self> {
        if self.is_cached() || older.is_cached() {
            return None;
        }
        let merged = self.followed_by(older, Likeness::SameFunctions);
        if merged.column_count() <= MAX_MERGED_COLUMNS { Some(merged) } else { None }
    }

    /// Its first columns, of which there must be that many.
    pub fn leading(&self, count: usize) -> Self {
        Self(self.0[..count].into())
    }

    /// Which of the columns of `other` has the comparator of this one's `column`.
    pub fn find_in(&self, column: usize, other: &Self) -> Option<usize> {
        other.0.iter().position(|it| it.comparator == self.0[column].comparator)
    }

    /// Its columns, and those of `next` that could still settle a tie.
    fn followed_by(&self, next: &Self, repeats_from: Likeness) -> Self {
        let mut columns = self.0.to_vec();
        for column in &*next.0 {
            if !column.is_settled_by(&columns, repeats_from) {
                columns.push(*column);
            }
        }
        Self(columns[..].into())
    }
}

impl Column {
    fn leaves_no_ties(&self) -> bool {
        self.kind == Kind::Natural { is_of_plain_numbers: true }
    }

    /// Whatever their directions.
    fn likeness_to(&self, other: &Self) -> Likeness {
        match self.kind {
            _ if self.comparator == other.comparator => Likeness::Same,
            _ if self.kind != other.kind => Likeness::None,
            Kind::Closure { captures: true, .. } => Likeness::SameClosures,
            Kind::Closure { captures: false, .. } => Likeness::SameFunctions,
            Kind::Natural { .. } | Kind::Cache => Likeness::None,
        }
    }

    /// Whether the `earlier` columns leave it no tie to settle.
    fn is_settled_by(&self, earlier: &[Self], repeats_from: Likeness) -> bool {
        earlier.iter().any(|it| it.leaves_no_ties() || it.likeness_to(self) >= repeats_from)
    }
}

impl fmt::Debug for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (nth, column) in self.0.iter().enumerate() {
            let is_natural = column.comparator == Identity::Natural;
            f.write_str(if nth == 0 { "" } else { ", then " })?;
            f.write_str(if is_natural { "natural order" } else { "custom order" })?;
            f.write_str(if column.is_reversed { ", reversed" } else { "" })?;
        }
        Ok(())
    }
}
