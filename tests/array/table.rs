//! A table that is clicked, edited and paged, beside a `Vec` that is.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::Range;
use std::rc::Rc;

use lazy_effects::array::{LazyVec, Order};
use rand::{Rng, RngExt};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub id: u64,
    pub age: u8,
    pub city: String,
    pub visits: Option<u32>,
}

impl Row {
    pub fn new(id: u64) -> Self {
        let any = id.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let visits = (any >> 8) as u32 % 3000;
        let visits = if visits < 300 { None } else { Some(visits) };
        Self { id, age: (any >> 60) as u8 % 5, city: ((any >> 44) % 70).to_string(), visits }
    }

    fn score(&self) -> f64 {
        match self.id % 23 {
            0 => f64::NAN,
            1 => -0.0,
            other => other as f64 - 11.0,
        }
    }
}

pub fn nan_last(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

type Compare<T> = Rc<dyn Fn(&T, &T) -> Ordering>;

/// An order, and the same for the `Vec`.
#[derive(Clone)]
pub struct Column<T: 'static> {
    order: Order<'static, T>,
    compare: Compare<T>,
}

impl<T> Column<T> {
    pub fn new(order: Order<'static, T>, compare: impl Fn(&T, &T) -> Ordering + 'static) -> Self {
        Self { order, compare: Rc::new(compare) }
    }

    fn then(self, next: Self) -> Self {
        let (first, second) = (self.compare, next.compare);
        Self::new(self.order.then(next.order), move |a, b| first(a, b).then_with(|| second(a, b)))
    }
}

pub fn columns() -> Vec<Column<Row>> {
    let age = Order::by_key(|row: &Row| row.age);
    let city = Order::by_key_ref(|row: &Row| row.city.as_str());
    let score = Order::by_float(Row::score);
    let parity = Order::by(|a: &Row, b| (a.id % 2).cmp(&(b.id % 2)));
    vec![
        Column::new(age.clone().then(city.clone()).reversed(), |a, b| {
            (b.age, &b.city).cmp(&(a.age, &a.city))
        }),
        Column::new(age.clone(), |a, b| a.age.cmp(&b.age)),
        Column::new(age.reversed(), |a, b| b.age.cmp(&a.age)),
        Column::new(city, |a, b| a.city.cmp(&b.city)),
        Column::new(score.clone(), |a, b| nan_last(a.score(), b.score())),
        Column::new(score.reversed(), |a, b| nan_last(-a.score(), -b.score())),
        Column::new(Order::by_key(|row: &Row| row.visits), |a, b| a.visits.cmp(&b.visits)),
        Column::new(parity, |a, b| (a.id % 2).cmp(&(b.id % 2))),
    ]
}

pub struct Table<'t, T: 'static> {
    pub v: &'t mut LazyVec<'static, T>,
    pub model: &'t mut Vec<T>,
    /// The rows that are sorted and shown.
    pub span: Range<usize>,
    pub seed: u64,
}

impl<T: Clone + Debug + PartialEq> Table<'_, T> {
    pub fn use_at_random<R: Rng>(
        &mut self,
        rng: &mut R,
        columns: &[Column<T>],
        make: impl Fn(&mut R) -> T,
    ) {
        let any_column = |rng: &mut R| columns[rng.random_range(0..columns.len())].clone();
        let mut current = any_column(rng);
        self.sort(&current, rng);
        for _ in 0..rng.random_range(0..8) {
            match rng.random_range(0..10) {
                0..3 => current = any_column(rng),
                3 => current = any_column(rng).then(any_column(rng)),
                4..9 => {
                    for _ in 0..rng.random_range(1..4) {
                        let value = make(rng);
                        self.edit(rng, value);
                    }
                }
                _ => *self.v = self.v.clone(),
            }
            self.sort(&current, rng);
        }
    }

    /// Sorts, and reads some pages or none.
    fn sort(&mut self, column: &Column<T>, rng: &mut impl Rng) {
        self.v.sort_with(self.span.clone(), &column.order);
        self.model[self.span.clone()].sort_by(&*column.compare);
        for _ in 0..rng.random_range(0..3) {
            let start = self.place(rng);
            let page = start..self.span.end.min(start + 5);
            let expected = &self.model[page.clone()];
            let seed = self.seed;
            assert!(self.v.try_slice(page.clone()).is_none_or(|it| it == expected), "seed {seed}");
            assert_eq!(self.v.slice(page), expected, "seed {seed}");
        }
    }

    fn edit(&mut self, rng: &mut impl Rng, value: T) {
        let at = self.place(rng);
        match rng.random_range(0..6) {
            0..3 if at < self.span.end => {
                self.v.set(at, value.clone());
                self.model[at] = value;
            }
            3 if at < self.span.end => {
                assert_eq!(self.v.remove(at), self.model.remove(at), "seed {}", self.seed);
                self.span.end -= 1;
            }
            way => {
                let at = if way == 4 { self.span.end } else { at };
                self.v.insert(at, value.clone());
                self.model.insert(at, value);
                self.span.end += 1;
            }
        }
    }

    /// Most often near an end.
    fn place(&self, rng: &mut impl Rng) -> usize {
        let near = rng.random_range(0..=self.span.len().min(6));
        match rng.random_range(0..7) {
            0..4 => self.span.start + near,
            4 | 5 => self.span.end - near,
            _ => rng.random_range(self.span.start..=self.span.end),
        }
    }
}
