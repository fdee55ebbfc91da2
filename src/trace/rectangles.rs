//! The accesses to rectangles on one shelf.
//!
//! While they are tiles of one grid, and searches are small, a [`Tiling`] has them. Otherwise a tree
//! keeps them, in an order that puts near ones together. That suits all searches but those of a long, thin
//! area, which pass through every node that has rectangles on both sides of it. The first such search
//! to prove dear therefore makes a second tree, by rows or by columns.

use std::ops::ControlFlow::Break;
use std::ops::Range;
use std::sync::OnceLock;

use super::entry::Age;
use super::search::{Flow, GO_ON, Hit, Search, Stop, Visitor};
use super::shape::{Order, Placed, Rect};
use super::tiling::{Tiling, Use};
use super::tree::{Item, Tree};
use crate::footprint::Area;

/// An area is thin if it is this many times as long as it is across.
const THIN_RATIO: usize = 8;

/// The steps that a search of a thin area may take before it makes a tree that suits it. Each tree
/// adds to the cost of every insertion, so ordinary drawing should need only one.
const THIN_PATIENCE: usize = if cfg!(test) { 8 } else { 24 };

#[derive(Default)]
pub(super) struct Rectangles {
    /// Out of date once there is a tree, which stays until the shelf is empty.
    tiling: Option<Tiling>,
    nearby: OnceLock<Tree<Placed>>,
    by_rows: OnceLock<Tree<Placed>>,
    by_columns: OnceLock<Tree<Placed>>,
}

impl Rectangles {
    pub fn is_empty(&self) -> bool {
        match self.nearby.get() {
            Some(tree) => tree.is_empty(),
            None => self.tiling.as_ref().is_none_or(Tiling::is_empty),
        }
    }

    /// The first tree, which takes over from the tiling.
    fn nearby(&self) -> &Tree<Placed> {
        self.nearby.get_or_init(|| {
            let mut tree = Tree::default();
            for (rect, Use { age, entry, kind }) in self.tiling.iter().flat_map(Tiling::uses) {
                tree.insert(&Item { shape: Order::Nearby.place(rect), age, entry, kind });
            }
            tree
        })
    }

    fn for_each_tree(&mut self, mut change: impl FnMut(&mut Tree<Placed>, Order)) {
        self.nearby();
        self.tiling = None;
        for (tree, order) in [
            (&mut self.nearby, Order::Nearby),
            (&mut self.by_rows, Order::ByRows),
            (&mut self.by_columns, Order::ByColumns),
        ] {
            if let Some(tree) = tree.get_mut() {
                change(tree, order);
            }
        }
    }

    pub fn insert(&mut self, hit: &Hit) {
        let rect = Rect::of(&hit.area);
        if self.nearby.get().is_none()
            && self.tiling.get_or_insert_with(|| Tiling::around(rect)).insert(hit)
        {
            return;
        }
        self.for_each_tree(|tree, order| tree.insert(&Item::new(order.place(rect), hit)));
    }

    pub fn remove(&mut self, area: &Area, age: Age) {
        let rect = Rect::of(area);
        if let (None, Some(tiling)) = (self.nearby.get(), &mut self.tiling)
            && tiling.remove(rect, age)
        {
            return;
        }
        self.for_each_tree(|tree, order| tree.remove(&order.place(rect), age));
    }

    /// Visits the wanted accesses that share a cell with `area`.
    pub fn search(&self, area: &Area, search: &mut Search, visit: &mut Visitor<'_>) -> Flow {
        if let (None, Some(tiling)) = (self.nearby.get(), &self.tiling)
            && let Some(flow) = tiling.search(area, search, visit)
        {
            return flow;
        }
        let Rect { rows, columns } = Rect::of(area);
        let (tree, order) = if columns.len() / THIN_RATIO >= rows.len() {
            (&self.by_rows, Order::ByRows)
        } else if rows.len() / THIN_RATIO >= columns.len() {
            (&self.by_columns, Order::ByColumns)
        } else {
            return self.nearby().search(area, search, visit);
        };
        if tree.get().is_none() && self.is_cheap_to_search(area, search) {
            return self.nearby().search(area, search, visit);
        }
        tree.get_or_init(|| self.reordered(order)).search(area, search, visit)
    }

    /// Whether the first tree will do for a search. This is a rehearsal, so that no visitor is shown
    /// a hit twice. Each hit earns it a step.
    fn is_cheap_to_search(&self, area: &Area, search: &Search) -> bool {
        let mut rehearsal = Search { patience: THIN_PATIENCE, ..*search };
        let mut hits = 0;
        let flow = self.nearby().search(area, &mut rehearsal, &mut |rehearsal, hit| {
            hits += 1;
            rehearsal.patience += 1;
            if hits < THIN_PATIENCE { GO_ON } else { Break(Stop::Found(hit.entry)) }
        });
        flow != Break(Stop::GaveUp)
    }

    /// Narrows `rows` to the widest part around `row` that no access touches.
    pub fn narrow(&self, rows: &mut Range<usize>, row: usize) {
        self.by_rows.get_or_init(|| self.reordered(Order::ByRows)).narrow(rows, row);
    }

    fn reordered(&self, order: Order) -> Tree<Placed> {
        let mut tree = Tree::default();
        self.nearby().for_each(&mut |item| {
            tree.insert(&Item { shape: order.place(item.shape.rect), ..*item });
        });
        tree
    }
}
