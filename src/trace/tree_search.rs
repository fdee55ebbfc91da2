//! Searching a tree of ranges or rectangles.

use std::ops::Range;

use super::count_step;
use super::entry::Age;
use super::search::{Flow, GO_ON, Hit, Search, Visitor};
use super::shape::{Rect, Shape};
use super::slots::Slots;
use super::tree::{Child, Item, Node, Tree};
use crate::footprint::Area;

/// A search notes clear areas only once it has entered this many nodes. Working one out costs
/// more than searching the node, and most searches are short.
const NODES_BEFORE_LEARNING: usize = if cfg!(test) { 3 } else { 20 };

impl<S: Shape> Tree<S> {
    /// Visits the wanted accesses that share a cell with `area`.
    pub fn search(&self, area: &Area, search: &mut Search, visit: &mut Visitor<'_>) -> Flow {
        Descent { area, rect: Rect::of(area), search, visit, entered: 0 }.enter(&self.0)
    }

    /// Narrows `rows` to the widest part around `row` that no access touches.
    pub fn narrow(&self, rows: &mut Range<usize>, row: usize) {
        narrow(&self.0, rows, row);
    }
}

/// A search that is under way.
struct Descent<'a, 'v> {
    area: &'a Area,
    rect: Rect,
    search: &'a mut Search,
    visit: &'a mut Visitor<'v>,
    entered: usize,
}

impl Descent<'_, '_> {
    fn enter<S: Shape>(&mut self, node: &Node<S>) -> Flow {
        count_step();
        self.entered += 1;
        self.search.miss()?;
        match node {
            Node::Leaf(items) => self.visit_items(items),
            Node::Branch(children) => self.enter_children(children),
        }
    }

    fn visit_items<S: Shape>(&mut self, items: &[Item<S>]) -> Flow {
        let overlapping = Slots::matching(items, |item| item.shape.rect().overlaps(&self.rect));
        for at in overlapping.in_turn(self.search.newest_first) {
            let Item { shape, age, entry, kind } = items[at];
            if self.search.wants(age) {
                let area = shape.rect().to_area(self.area.with_kind(kind));
                (self.visit)(self.search, Hit { entry, age, area })?;
            }
        }
        GO_ON
    }

    fn enter_children<S: Shape>(&mut self, children: &[Child<S>]) -> Flow {
        let overlapping = Slots::matching(children, |child| child.bounds.hull.overlaps(&self.rect));
        for at in overlapping.in_turn(self.search.newest_first) {
            let child = &children[at];
            if !self.search.wants_some_of(child.bounds.oldest, child.bounds.newest)
                || child.clear_until(&self.rect) >= self.search.older_than
            {
                continue;
            }
            self.enter(&child.node)?;
            // A search that starts from the newest is bounded, and seldom repeated.
            if self.entered > NODES_BEFORE_LEARNING && !self.search.newest_first {
                let clear_until = |rect: &Rect| child.node.clear_until(rect);
                child.clear_areas.learn(self.rect, self.search.older_than, &clear_until);
            }
        }
        GO_ON
    }
}

impl<S: Shape> Child<S> {
    /// An age such that nothing older overlaps `rect`, which its hull overlaps.
    fn clear_until(&self, rect: &Rect) -> Age {
        let known = self.clear_areas.until(&rect.within(&self.bounds.hull));
        known.map_or(self.bounds.oldest, |until| until.max(self.bounds.oldest))
    }
}

impl<S: Shape> Node<S> {
    /// An age such that nothing older overlaps `rect`, by a look at this node alone.
    fn clear_until(&self, rect: &Rect) -> Age {
        count_step();
        let oldest = match self {
            Self::Leaf(items) => {
                let overlapping = items.iter().filter(|item| item.shape.rect().overlaps(rect));
                overlapping.map(|item| item.age).min()
            }
            Self::Branch(children) => {
                let overlapping = children.iter().filter(|child| child.bounds.hull.overlaps(rect));
                overlapping.map(|child| child.clear_until(rect)).min()
            }
        };
        oldest.unwrap_or(Age::MAX)
    }
}

fn narrow<S: Shape>(node: &Node<S>, rows: &mut Range<usize>, row: usize) {
    count_step();
    for at in 0..node.width() {
        if rows.start >= rows.end {
            return;
        }
        let (touched, below) = match node {
            Node::Leaf(items) => (items[at].shape.rect().rows, None),
            Node::Branch(children) => (children[at].bounds.hull.rows, Some(&children[at].node)),
        };
        if touched.first > row {
            rows.end = rows.end.min(touched.first);
        } else if touched.last < row {
            rows.start = rows.start.max(touched.last + 1);
        } else if let Some(node) = below {
            narrow(node, rows, row);
        } else {
            *rows = row..row;
        }
    }
}
