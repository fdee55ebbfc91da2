//! The model's shapes as an instruction set. Every rule is true, and every one can be made to panic.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::model::Shape::{self, *};
use super::state::footprint;
use super::world::{CallSet, Hook, World};
use crate::{Footprint, Merge, Reified};

pub fn bytes(shape: &Shape) -> usize {
    match shape {
        Fill(range, _) => range.len(),
        Steps(steps) => steps.len(),
        _ => 0,
    }
}

/// Makes `older` do the work of both, if it can.
fn absorb(older: &mut Shape, newer: &Shape) -> bool {
    match (&mut *older, newer) {
        (Add(at, term), Add(same, more)) if at == same => *term += more,
        (Scale(range, factor), Scale(same, more)) if range == same => {
            *factor = factor.wrapping_mul(*more)
        }
        (Negate(range), Negate(same)) if range == same => *older = Scale(same.clone(), 1),
        (Fill(range, value), Scale(same, by)) if range == same => *value = value.wrapping_mul(*by),
        (Steps(steps), Steps(more)) => steps.extend(more),
        (Steps(steps), &Set(at, value)) => steps.push((at, 0, value)),
        (&mut Mix(at, term), Steps(more)) => *older = Steps([&[(at, 3, term)], &more[..]].concat()),
        _ => return false,
    }
    true
}

/// Says which calls an operation stands for, and tells the world when it goes.
pub struct Tag(pub CallSet);

impl Tag {
    fn new(calls: CallSet) -> Self {
        World::get().diary().live_ops += 1;
        Self(calls)
    }
}

impl Clone for Tag {
    fn clone(&self) -> Self {
        World::get().pass(Hook::Clone);
        Self::new(self.0)
    }
}

impl Drop for Tag {
    fn drop(&mut self) {
        let mut diary = World::get().diary();
        diary.live_ops -= 1;
        diary.dropped |= self.0;
        drop(diary);
        World::get().pass(Hook::Drop);
    }
}

pub struct Op {
    pub shape: Shape,
    pub tag: Tag,
    pub is_strict: bool,
    /// Whether its error goes to a parent, and not to the runtime.
    pub is_called: bool,
    /// Whether its batch has lost its connection.
    pub is_cut_off: bool,
}

impl Op {
    pub fn new(shape: Shape, is_strict: bool, calls: CallSet) -> Self {
        Self { shape, tag: Tag::new(calls), is_strict, is_called: false, is_cut_off: false }
    }

    /// Does what a merge of `shape`, from `calls`, would.
    pub fn absorb(&mut self, shape: &Shape, calls: CallSet, [before, after]: [Hook; 2]) -> bool {
        World::get().pass(before);
        let is_absorbed = absorb(&mut self.shape, shape);
        if is_absorbed {
            self.tag.0 |= calls;
            World::get().diary().absorbed |= calls;
            World::get().pass(after);
        }
        is_absorbed
    }
}

impl Reified for Op {
    fn effect(&self) -> Footprint {
        World::get().pass(Hook::Effect);
        footprint(&self.shape)
    }

    fn is_strict(&self) -> bool {
        World::get().pass(Hook::IsStrict);
        self.is_strict
            || matches!(&self.shape, Steps(steps) if steps.len() > 4)
            || matches!(self.shape, Add(_, 13..))
    }

    fn is_pure(&self) -> bool {
        World::get().pass(Hook::IsPure);
        matches!(self.shape, Sum(_))
    }

    fn batch(&self) -> Option<u32> {
        World::get().pass(Hook::Batch);
        let kind = match self.shape {
            Get(_) => 0,
            Sum(_) => 1,
            Set(..) => 2,
            Fill(..) => 3,
            Add(..) => 4,
            Mix(..) => 5,
            Steps(_) => 6,
            Negate(_) => 7,
            Copy { .. } => 8,
            Script(..) => 9,
            _ => 10,
        };
        let choices = World::get().batched.load(Relaxed) >> (2 * kind) & 3;
        (choices > 0).then_some(choices / 3)
    }

    fn commute(&self, newer: &Self) -> bool {
        World::get().pass(Hook::Commute);
        match (&self.shape, &newer.shape) {
            // These two would be true as well. Some pairs must merge, and some force a `Twice`.
            (Add(_, a), Add(_, b)) => (a + b) % 2 == 0,
            (Twice(_), Mix(..) | Set(..) | Scale(..)) => false,
            (Add(..) | Subtract(..), Add(..) | Subtract(..)) | (Twice(_), _) | (_, Twice(_)) => {
                true
            }
            _ => false,
        }
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        let hooks = [Hook::BeforeMerge, Hook::AfterMerge];
        if self.absorb(&newer.shape, newer.tag.0, hooks) {
            Merge::Absorbed
        } else {
            Merge::Separate(newer)
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        World::get().pass(Hook::Split);
        let (Negate(range) | Fill(range, _) | Twice(range)) = &self.shape else {
            return Vec::new();
        };
        // One that stays whole leaves a nested operation that can half run.
        if matches!(self.shape, Twice(_)) && range.start % 2 == 0 {
            return Vec::new();
        }
        let is_wanted = |&at: &usize| footprint(&Negate(at..at + 1)).conflicts_with(demand);
        let (Some(first), Some(last)) =
            (range.clone().find(is_wanted), range.clone().rfind(is_wanted))
        else {
            return Vec::new();
        };
        let part = |range: Range<usize>| {
            let is_strict = range == (0..1);
            let shape = match self.shape {
                Fill(_, value) => Fill(range, value),
                Twice(_) => Twice(range),
                _ => Negate(range),
            };
            Self { shape, tag: self.tag.clone(), is_strict, is_called: false, is_cut_off: false }
        };
        let parts = [range.start..first, first..last + 1, last + 1..range.end];
        parts.into_iter().filter(|part| !part.is_empty()).map(part).collect()
    }

    fn heap_bytes(&self) -> usize {
        World::get().pass(Hook::HeapBytes);
        bytes(&self.shape)
    }

    fn name(&self) -> &'static str {
        World::get().pass(Hook::Name);
        "Op"
    }
}

impl fmt::Debug for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        World::get().pass(Hook::Debug);
        self.shape.fmt(f)
    }
}
