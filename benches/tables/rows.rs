//! The rows, their columns, and the shapes that they come in.

use std::hint::black_box;

use lazy_effects::array::{LazyVec, Order};
use rand::RngExt;

use crate::patterns::rng;
use crate::support::Target;

/// It has 48 bytes, and its city is elsewhere in memory, as a `String`'s would be.
#[derive(Clone, Copy)]
pub struct Row<'t> {
    pub id: u32,
    pub age: u32,
    pub score: f64,
    pub cost: i64,
    pub visits: Option<u32>,
    pub city: &'t str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Random,
    /// Each column but the id has five.
    FewValues,
    /// Every column ascends.
    Sorted,
}

pub struct Table {
    prefix: &'static str,
    shape: Shape,
    /// For each row: a number that its columns are made from, and its city.
    sources: Vec<(u64, String)>,
}

impl Table {
    pub fn new(prefix: &'static str, len: usize, shape: Shape) -> Self {
        let rng = &mut rng(1);
        let name = |_| (0..rng.random_range(4..14)).map(|_| rng.random_range('a'..='z')).collect();
        let mut cities: Vec<String> = (0..20_000).map(name).collect();
        cities.sort();
        let source = |at: usize| {
            let any: u64 = rng.random();
            let city = match shape {
                Shape::Random => (any >> 8) as usize % cities.len(),
                Shape::FewValues => (any >> 8) as usize % 5 * 4000,
                Shape::Sorted => at * cities.len() / len,
            };
            (any, cities[city].clone())
        };
        Self { prefix, shape, sources: (0..len).map(source).collect() }
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let len = self.sources.len() as u64;
        let rows = (0..).zip(&self.sources).map(|(id, (any, city))| {
            let value = |column: u32, values: u64| match self.shape {
                Shape::Random => any.rotate_left(13 * column) % values,
                Shape::FewValues => any.rotate_left(13 * column) % 5,
                Shape::Sorted => u64::from(id) * values / len,
            };
            Row {
                id,
                age: value(1, 90) as u32,
                score: value(2, 1 << 40) as f64 / 7.0 - 1e10,
                cost: value(3, 1 << 30) as i64,
                visits: (value(4, 1_000_000) as u32).checked_sub(self.fewest_visits()),
                city,
            }
        });
        rows.collect()
    }

    pub fn lazy(&self) -> LazyVec<'_, Row<'_>> {
        LazyVec::from(self.rows())
    }

    pub fn name(&self, work: &str) -> String {
        format!("{}{work}", self.prefix)
    }

    pub fn is_usual(&self) -> bool {
        self.prefix.is_empty()
    }

    /// The unusual shapes have only to keep near their peers.
    pub fn target(&self, usual: f64) -> Target {
        Target::Speed(if self.is_usual() { usual } else { usual.min(0.8) })
    }

    /// Fewer than this are `None`.
    fn fewest_visits(&self) -> u32 {
        if self.shape == Shape::FewValues { 1 } else { 100_000 }
    }
}

pub fn id<'t>() -> Order<'t, Row<'t>> {
    Order::by_key(|row: &Row| row.id)
}

pub fn age<'t>() -> Order<'t, Row<'t>> {
    Order::by_key(|row: &Row| row.age)
}

pub fn cost<'t>() -> Order<'t, Row<'t>> {
    Order::by_key(|row: &Row| row.cost)
}

pub fn score<'t>() -> Order<'t, Row<'t>> {
    Order::by_float(|row: &Row| row.score)
}

pub fn visits<'t>() -> Order<'t, Row<'t>> {
    Order::by_key(|row: &Row| row.visits)
}

pub fn city<'t>() -> Order<'t, Row<'t>> {
    Order::by_key_ref(|row: &Row| row.city)
}

/// Runs `work`, and hands its subject back so that freeing it is not timed.
pub fn doing<V, R>(mut subject: V, work: impl FnOnce(&mut V) -> R) -> V {
    black_box(work(&mut subject));
    subject
}
