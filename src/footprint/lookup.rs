//! Searching a wide footprint: for the areas that overlap another, and for the key of a cell.

use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;

use super::area::Area;
use super::keys::KeyHold;
use crate::shared_sort;

/// Building a tree costs about this many scans. Most footprints are asked one question and dropped.
const SCANS_BEFORE_BUILDING: u8 = if cfg!(test) { 1 } else { 16 };

#[derive(Default)]
pub(super) struct Lookup {
    scans: AtomicU8,
    tree: OnceLock<Box<[Node]>>,
    /// Each key's place among the keys. Only reports need it.
    // Boxed, to keep every footprint with a rectangle small.
    keys_by_cell: OnceLock<Box<HashMap<usize, usize>>>,
}

/// A balanced tree in a slice: the middle node is the root, and each half a subtree.
pub(super) struct Node {
    area: Area,
    /// Around the whole subtree.
    hull: Area,
}

impl Lookup {
    /// `None` for as long as scanning is cheaper.
    pub fn tree(&self, areas: impl Iterator<Item = Area>) -> Option<&[Node]> {
        if self.tree.get().is_none() && self.scans.fetch_add(1, Relaxed) < SCANS_BEFORE_BUILDING {
            return None;
        }
        Some(self.tree.get_or_init(|| {
            let mut nodes: Box<[Node]> = areas.map(|area| Node { area, hull: area }).collect();
            shared_sort::sort_by(&mut nodes, |a, b| z_order(&a.area, &b.area));
            summarize(&mut nodes);
            nodes
        }))
    }

    /// The key that has this cell. `keys` must be the same until they are forgotten.
    pub fn key<'k>(&self, keys: &'k [KeyHold], cell: usize) -> Option<&'k KeyHold> {
        let by_cell = self
            .keys_by_cell
            .get_or_init(|| Box::new(keys.iter().map(KeyHold::cell).zip(0..).collect()));
        by_cell.get(&cell).map(|&place| &keys[place])
    }

    pub fn forget_keys(&mut self) {
        self.keys_by_cell.take();
    }
}

/// By resource, and then by the corner's interleaved bits, which keeps neighbours together.
fn z_order(a: &Area, b: &Area) -> Ordering {
    let row_bits_in_common = (a.rows.first ^ b.rows.first).leading_zeros();
    let column_bits_in_common = (a.columns.left ^ b.columns.left).leading_zeros();
    let by_corner = if row_bits_in_common <= column_bits_in_common {
        a.rows.first.cmp(&b.rows.first)
    } else {
        a.columns.left.cmp(&b.columns.left)
    };
    a.rows.resource.cmp(&b.rows.resource).then(by_corner)
}

fn summarize(nodes: &mut [Node]) -> Option<Area> {
    let (before, rest) = nodes.split_at_mut(nodes.len() / 2);
    let (root, after) = rest.split_first_mut()?;
    let below = summarize(before).into_iter().chain(summarize(after));
    root.hull = below.fold(root.area, |hull, other| hull.hull(&other));
    Some(root.hull)
}

pub(super) fn visit<B>(
    nodes: &[Node],
    wanted: &Area,
    found: &mut impl FnMut(Area) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let (before, rest) = nodes.split_at(nodes.len() / 2);
    let Some((Node { area, hull }, after)) = rest.split_first() else {
        return ControlFlow::Continue(());
    };
    let mut anywhere = *wanted;
    anywhere.rows.resource = hull.rows.resource;
    if !hull.overlaps(&anywhere) {
        return ControlFlow::Continue(());
    }
    if wanted.rows.resource <= area.rows.resource {
        visit(before, wanted, found)?;
    }
    if area.overlaps(wanted) {
        found(*area)?;
    }
    if wanted.rows.resource >= area.rows.resource {
        visit(after, wanted, found)?;
    }
    ControlFlow::Continue(())
}
