//! The same two jobs, written with direct calls, with `OnceCell`s, and with the wrapper.

use std::cell::OnceCell;

use lazy_effects::object::{Objects, Parallel};

use crate::int::{Int, LazyInt};

/// Reading a number is taking its remainder by this. It divides none of the factorials.
pub const PRIME: u32 = 4_294_967_291;

/// `rows` factorials, and then as many numbers that are each derived from two neighbours.
#[derive(Clone, Copy)]
pub struct Table {
    pub rows: usize,
    pub smallest: u32,
}

/// √(ab + a), through a temporary of twice the size. It is the same text for both kinds of integer.
macro_rules! derived {
    ($a:expr, $b:expr) => {{
        let mut product = $a.mul($b);
        product.add($a);
        product.sqrt()
    }};
}

impl Table {
    fn argument(self, row: usize) -> u32 {
        self.smallest + 100 * row as u32
    }

    fn next(self, row: usize) -> usize {
        (row + 1) % self.rows
    }

    pub fn direct(self, wanted: &[usize]) -> Vec<u32> {
        let mut all: Vec<_> =
            (0..self.rows).map(|row| Int::factorial(self.argument(row))).collect();
        for row in 0..self.rows {
            all.push(derived!(&all[row], &all[self.next(row)]));
        }
        wanted.iter().map(|&at| all[at].remainder(PRIME)).collect()
    }

    pub fn by_hand(self, wanted: &[usize]) -> Vec<u32> {
        let all: Vec<_> = (0..2 * self.rows).map(|_| OnceCell::new()).collect();
        let factorial = |row: usize| all[row].get_or_init(|| Int::factorial(self.argument(row)));
        let entry = |at: usize| match at.checked_sub(self.rows) {
            None => factorial(at),
            Some(row) => {
                all[at].get_or_init(|| derived!(factorial(row), factorial(self.next(row))))
            }
        };
        wanted.iter().map(|&at| entry(at).remainder(PRIME)).collect()
    }

    pub fn wrapped(self, objects: &Objects<Parallel>, wanted: &[usize]) -> Vec<u32> {
        let mut all: Vec<_> =
            (0..self.rows).map(|row| LazyInt::factorial(objects, self.argument(row))).collect();
        for row in 0..self.rows {
            all.push(derived!(&all[row], &all[self.next(row)]));
        }
        if wanted.len() == all.len() {
            // One read has few independent calls to share among threads, and a flush has many.
            objects.flush();
        }
        wanted.iter().map(|&at| all[at].remainder(PRIME)).collect()
    }
}

/// `x = x * factor`, over and over, where the factor is a factorial.
#[derive(Clone, Copy)]
pub struct Chain {
    pub products: usize,
    pub factorial_of: u32,
}

impl Chain {
    pub fn direct(self) -> Vec<u32> {
        let (factor, one) = (Int::factorial(self.factorial_of), Int::factorial(0));
        vec![(0..self.products).fold(one, |x, _| x.mul(&factor)).remainder(PRIME)]
    }

    pub fn by_hand(self) -> Vec<u32> {
        let links: Vec<_> = (0..=self.products).map(|_| OnceCell::new()).collect();
        let factor = Int::factorial(self.factorial_of);
        vec![link(&links, &factor).remainder(PRIME)]
    }

    pub fn wrapped(self, objects: &Objects<Parallel>) -> Vec<u32> {
        let factor = LazyInt::factorial(objects, self.factorial_of);
        let one = LazyInt::factorial(objects, 0);
        vec![(0..self.products).fold(one, |x, _| x.mul(&factor)).remainder(PRIME)]
    }
}

/// The last of `links`. A cell cannot know that it will not be read again, so all stay filled.
fn link<'a>(links: &'a [OnceCell<Int>], factor: &Int) -> &'a Int {
    let (last, earlier) = links.split_last().expect("a chain starts with one link");
    last.get_or_init(|| match earlier {
        [] => Int::factorial(0),
        _ => link(earlier, factor).mul(factor),
    })
}
