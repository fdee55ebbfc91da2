//! What is left of an area as others are cut out of it.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::area::{Area, Columns};

/// Rows that have the same columns left.
#[derive(Clone)]
struct Band {
    last: usize,
    /// In order, and never empty.
    columns: SmallVec<[Columns; 1]>,
}

/// Disjoint bands, by their first rows.
pub(crate) struct Region(BTreeMap<usize, Band>);

impl Region {
    pub fn new(Area { rows, columns }: &Area) -> Self {
        let mut bands = BTreeMap::new();
        bands.insert(rows.first, Band { last: rows.last, columns: smallvec![*columns] });
        Self(bands)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Removes the cells of `cut`, and says whether it had any.
    pub fn remove(&mut self, Area { rows, columns: cut }: &Area) -> bool {
        let overlapping =
            self.0.range(..=rows.last).rev().take_while(|(_, band)| band.last >= rows.first);
        let touched: SmallVec<[usize; 4]> = overlapping
            .filter(|(_, band)| !band.overlapping(*cut).is_empty())
            .map(|(&first, _)| first)
            .collect();
        for &first in &touched {
            let mut band = self.0.remove(&first).expect("it was just found");
            if first < rows.first {
                self.0.insert(first, Band { last: rows.first - 1, ..band.clone() });
            }
            if band.last > rows.last {
                self.0.insert(rows.last + 1, band.clone());
                band.last = rows.last;
            }
            band.remove(*cut);
            if !band.columns.is_empty() {
                self.0.insert(first.max(rows.first), band);
            }
        }
        !touched.is_empty()
    }
}

impl Band {
    fn overlapping(&self, cut: Columns) -> std::ops::Range<usize> {
        let start = self.columns.partition_point(|own| own.right < cut.left);
        start..self.columns.partition_point(|own| own.left <= cut.right)
    }

    fn remove(&mut self, cut: Columns) {
        let gone = self.overlapping(cut);
        let left = self.columns[gone.start].left;
        let right = self.columns[gone.end - 1].right;
        let before = (left < cut.left).then(|| Columns { left, right: cut.left - 1 });
        let after = (right > cut.right).then(|| Columns { left: cut.right + 1, right });
        self.columns.drain(gone.clone());
        self.columns.insert_many(gone.start, before.into_iter().chain(after));
    }
}
