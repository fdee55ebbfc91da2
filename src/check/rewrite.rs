//! What each rule lets the runtime do to a sequence of operations.
//!
//! Lazy execution is strict execution of a rewritten program. Each rewrite rests on one claim, so
//! running a sequence strictly before and after it tests that claim and no other.

use std::fmt::Debug;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use super::fault::Rule;
use super::piece::Piece;
use super::program::MAX_STRIP_LEN;
use super::suspect::{Suspect, distinct, fingerprint};
use crate::footprint::{Area, Region};
use crate::{AccessKind, Footprint, Merge, Reified};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// A pure operation can be left out.
    Pure,
    /// An operation that declares no write changes nothing.
    ReadOnly,
    /// Neighbours whose footprints do not conflict can swap.
    Independent,
    /// Neighbours that `commute` excuses can swap.
    Commute,
    /// Neighbours can be replaced by their merge.
    Merge,
    /// An operation can be replaced by its parts.
    Split,
    /// The same, for the parts that a flush in strips asks for.
    Strip,
    /// An operation whose writes are overwritten unread can be left out.
    Overwrite,
}

pub(super) struct Rewrite<Op> {
    pub claim: Claim,
    pub replaced: Range<usize>,
    pub with: Vec<Piece<Op>>,
    /// If it changes anything then one of these is false, whatever else is.
    pub suspects: Vec<Suspect>,
}

impl Claim {
    /// Those that hold in any program. `Strip` matters only in one that asks for strips.
    pub const ALL: [Self; 7] = [
        Self::Pure,
        Self::ReadOnly,
        Self::Independent,
        Self::Commute,
        Self::Merge,
        Self::Split,
        Self::Overwrite,
    ];

    /// Whether it is about one operation, whatever its neighbours are.
    pub fn needs_no_partner(self) -> bool {
        matches!(self, Self::Pure | Self::ReadOnly)
    }

    /// The ways in which this claim applies to `pieces[at]` and what follows it.
    ///
    /// A rule is asked only what the runtime could ask it, and may assume as much. One that
    /// panics allows nothing here; the random programs report it.
    pub fn rewrites<Op: Reified + Clone + Debug>(
        self,
        pieces: &[Piece<Op>],
        at: usize,
    ) -> Vec<Rewrite<Op>> {
        let older = &pieces[at];
        let later = &pieces[at + 1..];
        let ask = || match (self, later.first()) {
            (Self::ReadOnly, _) => Vec::from_iter(skip(older)),
            _ if older.op.is_strict() => Vec::new(),
            (Self::Pure, _) => Vec::from_iter(drop_pure(older)),
            (Self::Strip, _) => {
                first_strips(older).filter_map(|strip| split(older, &strip)).collect()
            }
            (_, None) => Vec::new(),
            (Self::Independent, Some(newer)) => Vec::from_iter(swap(older, newer)),
            (Self::Commute, Some(newer)) => Vec::from_iter(commute(older, newer)),
            (Self::Merge, Some(newer)) => Vec::from_iter(merge(older, newer)),
            (Self::Split, _) => {
                later.iter().filter_map(|newer| split(older, &newer.effect)).collect()
            }
            (Self::Overwrite, _) => Vec::from_iter(drop_dead(older, later)),
        };
        let edits = panic::catch_unwind(AssertUnwindSafe(ask)).unwrap_or_default();
        let placed = edits.into_iter().map(|Edit { count, with, suspects }| Rewrite {
            claim: self,
            replaced: at..at + count,
            with,
            suspects: distinct(suspects),
        });
        placed.collect()
    }
}

impl<Op: Reified + Clone + Debug> Rewrite<Op> {
    pub fn apply(&self, pieces: &[Piece<Op>]) -> Vec<Piece<Op>> {
        [&pieces[..self.replaced.start], &self.with, &pieces[self.replaced.end..]].concat()
    }

    /// What was claimed about `pieces`, given that it proved false.
    pub fn denial(&self, pieces: &[Piece<Op>]) -> String {
        let old = &pieces[self.replaced.clone()];
        let new = &self.with;
        let says = |piece: &Piece<Op>| {
            let origin = match piece.makers.last() {
                Some(Suspect { rule: Rule::Merge, .. }) => "the merged ",
                Some(_) => "the part ",
                None => "",
            };
            format!("{origin}{piece:?} says that it {}", footprint_of(piece))
        };
        let all_say = || old.iter().map(says).collect::<Vec<_>>().join(", and ");
        let first = &old[0];
        match self.claim {
            Claim::Pure => format!("{first:?} says that it is pure, but it changes the state"),
            Claim::ReadOnly => format!("{}, but it changes the state", says(first)),
            Claim::Independent => {
                format!("{}. These do not conflict, yet their order matters", all_say())
            }
            Claim::Commute => {
                format!("`commute` lets {:?} run before {first:?}, but their order matters", old[1])
            }
            Claim::Merge => format!(
                "{first:?} then {:?} merges into {:?}, which does something else",
                old[1], new[0]
            ),
            Claim::Split | Claim::Strip => {
                format!("{first:?} splits into {new:?}, which do something else")
            }
            Claim::Overwrite => {
                let all = all_say();
                format!(
                    "{all}. So nothing should see what the first writes, yet leaving it out changes the result"
                )
            }
        }
    }
}

/// In words, with resources under the names that the operation gives them.
fn footprint_of<Op: Reified>(Piece { op, effect, .. }: &Piece<Op>) -> String {
    let describe = |area: Area| {
        let resource = area.rows.resource;
        effect.describe(&area, op.resource_name(resource).unwrap_or_else(|| resource.to_string()))
    };
    let accesses: Vec<_> = effect.areas().map(describe).collect();
    if accesses.is_empty() { effect.to_string() } else { accesses.join(", ") }
}

/// Replaces `count` pieces, starting from the older one.
struct Edit<Op> {
    count: usize,
    with: Vec<Piece<Op>>,
    suspects: Vec<Suspect>,
}

fn conflict<Op>(older: &Piece<Op>, newer: &Piece<Op>) -> bool {
    older.effect.conflicts_with(&newer.effect)
}

fn skip<Op: Reified>(piece: &Piece<Op>) -> Option<Edit<Op>> {
    piece.effect.damage().is_none().then(|| Edit {
        count: 1,
        with: Vec::new(),
        suspects: piece.guarantors(Rule::Footprint).collect(),
    })
}

fn drop_pure<Op: Reified>(piece: &Piece<Op>) -> Option<Edit<Op>> {
    piece.op.is_pure().then(|| Edit {
        count: 1,
        with: Vec::new(),
        suspects: piece.guarantors(Rule::Pure).collect(),
    })
}

fn swap<Op: Reified + Clone>(older: &Piece<Op>, newer: &Piece<Op>) -> Option<Edit<Op>> {
    (!conflict(older, newer)).then(|| Edit {
        count: 2,
        with: vec![newer.clone(), older.clone()],
        suspects: older
            .guarantors(Rule::Footprint)
            .chain(newer.guarantors(Rule::Footprint))
            .collect(),
    })
}

fn commute<Op: Reified + Clone>(older: &Piece<Op>, newer: &Piece<Op>) -> Option<Edit<Op>> {
    (conflict(older, newer) && older.op.commute(&newer.op)).then(|| Edit {
        count: 2,
        with: vec![newer.clone(), older.clone()],
        suspects: vec![older.suspect(Rule::Commute), newer.suspect(Rule::Commute)],
    })
}

fn merge<Op: Reified + Clone>(older: &Piece<Op>, newer: &Piece<Op>) -> Option<Edit<Op>> {
    let never_waits = newer.op.is_strict() || newer.op.is_pure();
    if !conflict(older, newer) || older.op.commute(&newer.op) || never_waits {
        return None;
    }
    let mut merged = Op::clone(&older.op);
    let Merge::Absorbed = merged.merge(Op::clone(&newer.op)) else { return None };
    let suspects = vec![older.suspect(Rule::Merge), newer.suspect(Rule::Merge)];
    let makers = distinct([&older.makers[..], &newer.makers, &suspects].concat());
    // A sum, so that a search meets one piece however a run of merges was bracketed.
    let id = older.id.wrapping_add(newer.id);
    Some(Edit { count: 2, with: vec![Piece::new(merged, id, makers)], suspects })
}

/// A demand for the first rows that `piece` writes, for each length that a strip may have.
fn first_strips<Op>(piece: &Piece<Op>) -> impl Iterator<Item = Footprint> {
    let written = || piece.effect.areas().filter(Area::is_write).map(|area| area.rows);
    let start = written().map(|rows| rows.first).min().unwrap_or(0);
    (1..=MAX_STRIP_LEN).map(move |len| {
        let cells = start..start.saturating_add(len);
        written().fold(Footprint::none(), |strip, rows| strip.writes(rows.resource, cells.clone()))
    })
}

fn split<Op: Reified + Debug>(whole: &Piece<Op>, demand: &Footprint) -> Option<Edit<Op>> {
    if !whole.effect.conflicts_with(demand) {
        return None;
    }
    let suspects = vec![whole.suspect(Rule::Split)];
    let parts = whole.op.split(demand).into_iter().enumerate().map(|(index, part)| {
        let id = fingerprint((whole.id, index, shape(&part)));
        Piece::new(part, id, distinct([&whole.makers[..], &suspects].concat()))
    });
    let with: Vec<_> = parts.collect();
    // The runtime leaves it whole otherwise.
    let is_used = with.len() > 1 && with.iter().all(|part| whole.effect.covers(&part.effect));
    is_used.then_some(Edit { count: 1, with, suspects })
}

/// What tells the parts of one operation apart. A key's number cannot: it differs from run to run,
/// and passes to another key once no footprint holds it.
fn shape<Op: Reified + Debug>(part: &Op) -> u64 {
    let effect = part.effect();
    if effect.keys().is_empty() { fingerprint(effect) } else { fingerprint(format!("{part:?}")) }
}

fn drop_dead<Op: Reified + Clone>(dead: &Piece<Op>, later: &[Piece<Op>]) -> Option<Edit<Op>> {
    let through = &later[..=last_overwriter(dead, later)?];
    let overwriters = through.iter().filter(|piece| conflict(dead, piece));
    let suspects = (overwriters.flat_map(|piece| piece.guarantors(Rule::Overwrite)))
        // The dead one may write more than it says, and any other may read more.
        .chain(through.iter().chain([dead]).flat_map(|piece| piece.guarantors(Rule::Footprint)))
        .collect();
    Some(Edit { count: 1 + through.len(), with: through.to_vec(), suspects })
}

/// Which of `later` replaces the last cell that `writer` writes, if none of them is read first.
fn last_overwriter<Op>(writer: &Piece<Op>, later: &[Piece<Op>]) -> Option<usize> {
    let written = writer.effect.areas().filter(Area::is_write);
    let mut live: Vec<_> = written.map(|area| (area, Region::new(&area))).collect();
    if live.is_empty() {
        return None;
    }
    for (index, piece) in later.iter().enumerate() {
        let (cuts, reads): (Vec<_>, Vec<_>) =
            piece.effect.areas().partition(|area| area.rows.kind == AccessKind::Overwrite);
        // A region knows no resource, so the area that it came from is asked first.
        let mut remove = |cut: &Area| {
            let overlapping = live.iter_mut().filter(|(area, _)| area.overlaps(cut));
            overlapping.map(|(_, left)| left.remove(cut)).filter(|&had_any| had_any).count()
        };
        if piece.effect.is_everything() || reads.iter().any(|read| remove(read) > 0) {
            return None;
        }
        for cut in &cuts {
            remove(cut);
        }
        if live.iter().all(|(_, left)| left.is_empty()) {
            return Some(index);
        }
    }
    None
}
