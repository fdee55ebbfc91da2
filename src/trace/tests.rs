//! Compares the trace and its index with a plain scan of a `Vec`.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::list::Trace;
use super::radix::RadixMap;
use super::{EntryId, Hiders, Nearest};
use crate::footprint::{AccessKind, Area, Footprint, Resource};

const CELLS: usize = 12;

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

#[test]
fn every_query_agrees_with_a_scan() {
    for seed in 0..90 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let scale = [1, 1031, 1 << 23][seed as usize % 3];
        let mut trace = Trace::default();
        let mut model: Vec<(EntryId, Footprint)> = Vec::new();
        for _ in 0..300 {
            let at = rng.random_range(0..=model.len());
            let new = footprint(rng, scale, seed % 2 == 1);
            match (rng.random_range(0..10), model.get(at).map(|entry| entry.0)) {
                (0..3, Some(key)) => {
                    trace.remove(key);
                    drop(model.remove(at));
                }
                (3, Some(key)) => {
                    trace.refile(key, &new);
                    model[at].1 = new;
                }
                (4, Some(key)) if at > 0 => {
                    let to = rng.random_range(0..at);
                    trace.move_before(key, model[to].0);
                    model[to..=at].rotate_right(1);
                }
                (4..7, place) => model.insert(at, (trace.insert(place, (), &new), new)),
                _ => model.push((trace.insert(None, (), &new), new)),
            }
            assert!(trace.keys().map(|key| (key, trace.footprint(key))).eq(model.iter().cloned()));
            trace.assert_invariants();

            let at = rng.random_range(0..=model.len());
            let (place, query) =
                (model.get(at).map(|entry| entry.0), footprint(rng, scale, seed % 2 == 1));
            let conflicting =
                model[..at].iter().rev().filter(|entry| entry.1.conflicts_with(&query));
            let expected: Vec<EntryId> = conflicting.map(|entry| entry.0).collect();
            let mut found = Vec::new();
            trace.older_conflicts(&query, place, &mut found, &|_| false);
            assert!(found.iter().map(|hit| hit.1).eq(expected.iter().copied()));
            match trace.nearest_conflict(&query, place) {
                Nearest::Entry(key) => assert_eq!(Some(&key), expected.first()),
                Nearest::Nothing => assert_eq!(expected, []),
                Nearest::Unknown => assert!(query.is_everything() || model.len() > 64),
            }

            if let Some(key) = place {
                let is_hindered =
                    model[..at].iter().any(|entry| entry.1.conflicts_with(&model[at].1));
                assert_eq!(trace.is_unhindered(key), !is_hindered);
            }

            if let (Some(key), 1) = (place, scale) {
                let dead = trace.is_overwritten(
                    key,
                    &Footprint::none(),
                    &|_| false,
                    &mut { usize::MAX },
                    &mut Hiders::new(),
                );
                assert_eq!(dead, is_overwritten(&model, at));
            }

            let (resource, cell) = (Resource::new(40), rng.random_range(0..CELLS) * scale);
            let written = |range: std::ops::Range<usize>| {
                let read = Footprint::none().reads(resource, range);
                model.iter().any(|entry| entry.1.conflicts_with(&read))
            };
            let clear = trace.unwritten_around(resource, cell);
            assert_eq!(clear.contains(&cell), !written(cell..cell + 1));
            if !clear.is_empty() {
                assert!(!written(clear.clone()));
                assert!(clear.start == 0 || written(clear.start - 1..clear.start));
                assert!(clear.end == usize::MAX || written(clear.end..clear.end + 1));
            }
        }
    }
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
        trace.insert(None, (), &cell);
        let mut place = trace.insert(None, (), &cell);
        for _ in 0..20_000 {
            let key = trace.insert(Some(place), (), &cell);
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
        let (mut trace, nothing) = (Trace::default(), Footprint::none());
        let [older, mut place] = [(); 2].map(|()| trace.insert(None, (), &nothing));
        trace.entries[place].age = trace.age(older) + gap;
        let mut ages = vec![trace.age(older)];
        for more in (0..20_000).rev() {
            place = trace.insert_after_room(Some(place), more, (), &nothing);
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
    let first = trace.insert(None, (), &Footprint::none());
    trace.entries[first].age = u64::MAX - 10;
    for _ in 0..1000 {
        trace.insert(None, (), &Footprint::everything());
    }
    assert!(trace.keys().map(|key| trace.age(key)).is_sorted_by(|a, b| a < b));
}

#[test]
fn an_entry_is_small_and_costs_a_few_steps() {
    assert!(size_of::<super::entry::Entry<[u64; 2]>>() <= 72);
    let mut trace = Trace::default();
    let steps = super::steps_of(|| {
        for cell in 0..1000 {
            trace.insert(None, (), &Footprint::none().writes(Resource::new(0), cell..=cell));
        }
    });
    assert!((1000..=3000).contains(&steps), "{steps}");
}
