//! Compares the trace and its index with a plain scan of a `Vec`.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::panic::Location;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::radix::RadixMap;
use super::{EntryId, Hiders, Nearest, Task, Trace};
use crate::footprint::{AccessKind, Area, Footprint, Resource};

const CELLS: usize = 12;

fn task() -> Task {
    Task::incoming(Location::caller())
}

/// Each scale puts cells in another part of the index: one radix node, several levels, the tree.
fn footprint(rng: &mut SmallRng, scale: usize, has_rects: bool) -> Footprint {
    if rng.random_ratio(1, 30) {
        return Footprint::everything();
    }
    (0..rng.random_range(0..3)).fold(Footprint::none(), |footprint, _| {
        let resource = Resource::new([0, 40, u32::MAX][rng.random_range(0..3)]);
        let first = rng.random_range(0..CELLS) * scale;
        let range = match rng.random_range(0..8) {
            0 => 0..=usize::MAX,
            1..4 => first..=first + rng.random_range(0..4) * scale,
            _ => first..=first,
        };
        let left = rng.random_range(0..CELLS) * scale;
        let columns = match if has_rects { rng.random_range(0..8) } else { 0 } {
            0 | 1 => 0..=usize::MAX,
            2 => left..=usize::MAX,
            _ => left..=left + rng.random_range(0..CELLS) * scale,
        };
        match rng.random_range(0..3) {
            0 => footprint.reads_rect(resource, range, columns),
            1 => footprint.writes_rect(resource, range, columns),
            _ => footprint.overwrites_rect(resource, range, columns),
        }
    })
}

fn is_overwritten(model: &[(EntryId, Footprint)], at: usize) -> bool {
    let is_hidden = |cell: Area| {
        let first_use = model[at + 1..].iter().find_map(|(_, later)| {
            let uses = later.areas().filter(|area| area.overlaps(&cell));
            let overwrites =
                uses.map(|area| area.rows.kind == AccessKind::Overwrite).reduce(|a, b| a && b);
            if later.is_everything() { Some(false) } else { overwrites }
        });
        first_use == Some(true)
    };
    let writes: Vec<_> = model[at].1.areas().filter(Area::is_write).collect();
    !writes.is_empty()
        && writes.iter().all(|Area { rows, columns }| {
            (rows.first..=rows.last.min(2 * CELLS)).all(|row| {
                (columns.left..=columns.right.min(2 * CELLS)).all(|column| {
                    is_hidden(
                        Area::new(rows.kind, rows.resource, &(row..=row), &(column..=column))
                            .unwrap(),
                    )
                })
            })
        })
}

/// A trace, and the same entries in a `Vec`.
#[derive(Default)]
struct Pair {
    trace: Trace,
    model: Vec<(EntryId, Footprint)>,
}

impl Pair {
    /// The entry at a position; `None` for the end.
    fn place(&self, at: usize) -> Option<EntryId> {
        self.model.get(at).map(|entry| entry.0)
    }

    fn insert(&mut self, at: usize, footprint: Footprint) {
        let id = self.trace.insert(self.place(at), 0, task());
        self.trace.refile(id, &footprint);
        self.model.insert(at, (id, footprint));
    }

    fn remove(&mut self, at: usize) {
        self.trace.remove(self.model.remove(at).0);
    }

    /// Makes a change of any kind. On the whole, the trace grows.
    fn change(&mut self, rng: &mut SmallRng, new: Footprint) {
        let at = rng.random_range(0..=self.model.len());
        match (rng.random_range(0..100), self.place(at)) {
            (0..30, Some(_)) => self.remove(at),
            (30..40, Some(id)) => {
                self.trace.refile(id, &new);
                self.model[at].1 = new;
            }
            (40..50, Some(id)) if at > 0 => {
                let to = rng.random_range(0..at);
                self.trace.move_before(id, self.model[to].0);
                self.model[to..=at].rotate_right(1);
            }
            (50..70, _) => self.insert(at, new),
            _ => self.insert(self.model.len(), new),
        }
    }

    fn remove_while_suspended(&mut self, at: usize) {
        self.trace.suspend_index();
        self.remove(at);
        let model = &self.model;
        let footprint = |id| model.iter().find(|entry| entry.0 == id).unwrap().1.clone();
        self.trace.restore_index(&|id, _| footprint(id));
    }

    fn check_entries(&self) {
        let filed = self.trace.keys().map(|id| (id, self.trace.footprint(id)));
        assert!(filed.eq(self.model.iter().cloned()));
        self.trace.assert_invariants();
    }

    /// Checks the searches for what is older than a position, and returns the positions found.
    fn check_conflicts(&self, query: &Footprint, at: usize) -> Vec<usize> {
        let conflicts = |&older: &usize| self.model[older].1.conflicts_with(query);
        let positions: Vec<usize> = (0..at).rev().filter(conflicts).collect();
        let expected: Vec<EntryId> = positions.iter().map(|&older| self.model[older].0).collect();
        let mut found = Vec::new();
        self.trace.older_conflicts(query, self.place(at), &mut found, &|_| false);
        assert_eq!(found.iter().map(|hit| hit.1).collect::<Vec<_>>(), expected);
        match self.trace.nearest_conflict(query, self.place(at)) {
            Nearest::Entry(id) => assert_eq!(Some(&id), expected.first()),
            Nearest::Nothing => assert_eq!(expected, []),
            Nearest::Unknown => assert!(query.is_everything() || self.model.len() > 64),
        }
        if let Some((id, own)) = self.model.get(at) {
            let is_hindered = self.model[..at].iter().any(|entry| entry.1.conflicts_with(own));
            assert_eq!(self.trace.is_unhindered(*id), !is_hindered);
        }
        positions
    }

    fn check_unwritten_around(&self, resource: Resource, cell: usize) {
        let is_written = |range: Range<usize>| {
            let read = Footprint::none().reads(resource, range);
            self.model.iter().any(|entry| entry.1.conflicts_with(&read))
        };
        let clear = self.trace.unwritten_around(resource, cell);
        assert_eq!(clear.contains(&cell), !is_written(cell..cell + 1));
        if !clear.is_empty() {
            assert!(!is_written(clear.clone()));
            assert!(clear.start == 0 || is_written(clear.start - 1..clear.start));
            assert!(clear.end == usize::MAX || is_written(clear.end..clear.end + 1));
        }
    }
}

#[test]
fn every_query_agrees_with_a_scan() {
    for seed in 0..60 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let scale = [1, 1031, 1 << 23][seed as usize % 3];
        let has_rects = seed % 2 == 1;
        let mut pair = Pair::default();
        for _ in 0..300 {
            let new = footprint(rng, scale, has_rects);
            pair.change(rng, new);
            if !pair.model.is_empty() && rng.random_ratio(1, 30) {
                pair.remove_while_suspended(0);
            }
            if rng.random_ratio(1, 60) {
                pair.trace.move_cells_to_trees();
            }
            pair.check_entries();

            let at = rng.random_range(0..=pair.model.len());
            pair.check_conflicts(&footprint(rng, scale, has_rects), at);
            pair.check_unwritten_around(Resource::new(40), rng.random_range(0..CELLS) * scale);
            if let (Some(id), 1) = (pair.place(at), scale) {
                let nothing = Footprint::none();
                let mut steps = usize::MAX;
                let hiders = &mut Hiders::new();
                let is_dead =
                    pair.trace.is_overwritten(id, &nothing, &|_| false, &mut steps, hiders);
                assert_eq!(is_dead, is_overwritten(&pair.model, at));
            }
        }
    }
}

/// A write to a rectangle in a square of 200 cells a side: a cell, a box, a row, a column or a band.
fn crowded_shape(rng: &mut SmallRng, origin: usize) -> Footprint {
    let is_band = rng.random_ratio(1, 20);
    let (height, width) = [(1, 1), (12, 12), (60, 60), (2, 150), (150, 2)][rng.random_range(0..5)];
    let mut range = |longest: usize| {
        let start = origin + rng.random_range(0..200);
        start..start + rng.random_range(1..=longest)
    };
    if is_band {
        return Footprint::none().writes(Resource::new(0), range(3));
    }
    Footprint::none().writes_rect(Resource::new(0), range(height), range(width))
}

/// Searches of the same few areas, whose hits then leave oldest first, make nodes note clear areas.
#[test]
fn searches_of_deep_trees_agree_with_a_scan() {
    for (seed, origin) in (0..).zip([0, 1000, u32::MAX as usize / 2 - 100, usize::MAX - 500]) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let views: Vec<Footprint> = (0..4).map(|_| crowded_shape(rng, origin)).collect();
        let mut pair = Pair::default();
        for turn in 0..2500 {
            let new = crowded_shape(rng, origin);
            if turn < 400 || turn % 500 < 40 {
                // So many at one place use up the ages there.
                pair.insert(pair.model.len().min(200), new);
            } else {
                pair.change(rng, new);
            }
            let query = match views.get(rng.random_range(0..6)) {
                Some(view) => view.clone(),
                None => crowded_shape(rng, origin),
            };
            let found = pair.check_conflicts(&query, rng.random_range(0..=pair.model.len()));
            if let Some(&oldest) = found.last()
                && rng.random_ratio(1, 4)
            {
                pair.remove(oldest);
            }
            if turn % 100 == 99 {
                pair.check_entries();
            }
        }
        while !pair.model.is_empty() {
            pair.remove(rng.random_range(0..pair.model.len()));
            pair.check_conflicts(&views[pair.model.len() % 4], pair.model.len());
            pair.check_unwritten_around(Resource::new(0), origin + rng.random_range(0..300));
        }
        pair.check_entries();
    }
}

/// Accesses to up to three tiles of 4 by 3 cells, in a matrix whose last tiles are cut short.
fn tiles(rng: &mut SmallRng, origin: usize, side: usize) -> Footprint {
    (0..rng.random_range(1..=3)).fold(Footprint::none(), |footprint, _| {
        let [rows, columns] = [4, 3].map(|width| {
            let first = rng.random_range(0..side) / width * width;
            origin + first..origin + side.min(first + width)
        });
        match rng.random_range(0..4) {
            0 => footprint.writes_rect(Resource::new(0), rows, columns),
            1 => footprint.overwrites_rect(Resource::new(0), rows, columns),
            _ => footprint.reads_rect(Resource::new(0), rows, columns),
        }
    })
}

/// Each run is short, since the first thing that does not fit the grid ends the tiling.
#[test]
fn searches_of_tiles_agree_with_a_scan() {
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let origin = [0, 5, 1 << 20, usize::MAX - 100][seed as usize % 4];
        let side = [8, 11, 22][seed as usize % 3];
        let mut pair = Pair::default();
        for _ in 0..60 {
            let new = tiles(rng, origin, side);
            match rng.random_range(0..10) {
                0 => pair.change(rng, new),
                1..4 if !pair.model.is_empty() => pair.remove(0),
                _ => pair.insert(pair.model.len(), new),
            }
            let [row, column] = [(); 2].map(|()| origin + rng.random_range(0..side));
            let off_grid = Footprint::none().writes_rect(
                Resource::new(0),
                row.saturating_sub(2)..=row,
                column.saturating_sub(2)..=column,
            );
            for query in [tiles(rng, origin, side), off_grid] {
                pair.check_conflicts(&query, rng.random_range(0..=pair.model.len()));
            }
        }
        pair.check_entries();
    }
}

#[test]
fn a_tile_is_found_in_a_few_steps_among_many() {
    let tile = |at: usize| {
        let (row, column) = (at / 100 * 8, at % 100 * 8);
        Footprint::none().writes_rect(Resource::new(0), row..row + 8, column..column + 8)
    };
    let mut trace = Trace::default();
    let ids: Vec<_> = (0..10_000).map(|at| trace.push_filed(task(), &tile(at))).collect();
    let steps_to_find = |trace: &Trace| {
        super::steps_of(|| {
            let nearest = trace.nearest_conflict(&tile(4321), None);
            assert!(matches!(nearest, Nearest::Entry(id) if id == ids[4321]));
        })
    };
    let on_grid = steps_to_find(&trace);
    trace.push_filed(task(), &Footprint::none().writes_rect(Resource::new(0), 1..2, 1..2));
    let in_tree = steps_to_find(&trace);
    assert!(on_grid <= 5 && on_grid < in_tree, "{on_grid} and {in_tree}");
}

#[test]
fn the_newest_entry_has_the_last_word_over_any_number_of_rows() {
    let mut trace = Trace::default();
    for row in 0..200 {
        trace.push_filed(task(), &Footprint::none().writes(Resource::new(0), row..=row));
    }
    let block = Footprint::none().writes_rect(Resource::new(0), 0..200, 0..100);
    let newest = trace.push_filed(task(), &block);
    assert!(trace.has_last_word(newest));
}

#[test]
fn a_radix_map_agrees_with_a_btree_map() {
    for (seed, spread) in (0..).zip([3, 40, 5000, 1 << 21, u32::MAX]) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut map = RadixMap::default();
        let mut model = BTreeMap::new();
        let mut centre = 0_u32;
        for turn in 0..4000 {
            if model.is_empty() {
                centre = rng.random();
            }
            let mut any_key = || centre.wrapping_add(rng.random_range(0..=spread));
            let [key, other, third] = [any_key(), any_key(), any_key()];
            if turn % 200 < 80 {
                assert_eq!(map.slot(key).replace(turn), model.insert(key, turn));
            } else if let Some((&key, _)) = model.range(key..).chain(&model).next() {
                assert_eq!(map.remove(key), model.remove(&key));
            }
            assert_eq!(map.is_empty(), model.is_empty());
            for key in [key, other, key ^ (1 << (turn % 32))] {
                assert_eq!(map.get(key), model.get(&key));
            }
            let keys = other.min(third)..=other.max(third);
            let mut visited = Vec::new();
            let _ = map.visit::<()>(keys.clone(), true, &mut |key, &value| {
                visited.push((key, value));
                ControlFlow::Continue(())
            });
            assert!(visited.iter().map(|(key, value)| (key, value)).eq(model.range(keys).rev()));
        }
    }
}

#[test]
fn ages_follow_the_list_through_any_number_of_insertions_at_one_place() {
    let cell = Footprint::none().writes(Resource::new(0), 3..5);
    for follow_the_new_entry in [false, true] {
        let mut trace = Trace::default();
        trace.push_filed(task(), &cell);
        let mut place = trace.push_filed(task(), &cell);
        for _ in 0..20_000 {
            let key = trace.insert(Some(place), 0, task());
            trace.refile(key, &cell);
            place = if follow_the_new_entry { key } else { place };
        }
        assert!(trace.keys().map(|key| trace.age(key)).is_sorted_by(|a, b| a < b));
        let mut found = Vec::new();
        trace.older_conflicts(&cell, None, &mut found, &|_| false);
        assert!(found.iter().map(|hit| hit.1).eq(trace.keys_back_from(None)));
    }
}

#[test]
fn entries_that_come_together_share_the_gap_between_their_neighbours() {
    for (gap, most) in [(1 << 24, 0), (1000, 1), (1, 1)] {
        let mut trace = Trace::default();
        let [older, mut place] = [(); 2].map(|()| trace.push(task()));
        trace.entries[place].age = trace.age(older) + gap;
        let mut ages = vec![trace.age(older)];
        for more in (0..20_000).rev() {
            place = trace.insert(Some(place), more, task());
            ages.push(trace.age(older));
        }
        ages.dedup();
        assert!(ages.len() <= 1 + most, "{gap}: {ages:?}");
        assert!(trace.keys().map(|key| trace.age(key)).is_sorted_by(|a, b| a < b));
    }
}

#[test]
fn ages_are_reused_when_they_run_out() {
    let mut trace = Trace::default();
    let first = trace.push_filed(task(), &Footprint::none());
    trace.entries[first].age = u64::MAX - 10;
    for _ in 0..1000 {
        trace.push_filed(task(), &Footprint::everything());
    }
    assert!(trace.keys().map(|key| trace.age(key)).is_sorted_by(|a, b| a < b));
}

#[test]
fn an_entry_is_small_and_costs_a_few_steps() {
    assert!(size_of::<super::entry::Entry>() <= 72);
    let mut trace = Trace::default();
    let steps = super::steps_of(|| {
        for cell in 0..1000 {
            trace.push_filed(task(), &Footprint::none().writes(Resource::new(0), cell..=cell));
        }
    });
    assert!((1000..=3000).contains(&steps), "{steps}");
}
