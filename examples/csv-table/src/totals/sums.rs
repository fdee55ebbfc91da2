//! The arithmetic that shows rows to be the sums of others.

use itertools::Itertools;

/// A sum of this size seldom matches by chance.
const LARGE: f64 = 100.0;

/// The share of a total by which rounding may change it.
const ROUNDING: f64 = 0.01;

/// The evidence for a sum.
#[derive(Clone, Copy, Default)]
pub struct Proof {
    /// How many numbers, other than zeros, add up to it.
    pub terms: usize,
    /// Whether one of the totals is large.
    pub is_large: bool,
    /// Whether some other number in the row is no sum.
    pub is_partial: bool,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    terms: usize,
}

impl Sum {
    fn plus(self, value: f64) -> Self {
        let is_term = value.abs() > 0.0;
        if is_term { Self { total: self.total + value, terms: self.terms + 1 } } else { self }
    }
}

/// Compares a supposed total with the sum of its terms, in each column. Without a label, whole
/// numbers must match exactly, or any column of powers of two would end in its total.
fn prove(columns: impl Iterator<Item = (f64, Sum)>, has_label: bool) -> Option<Proof> {
    let mut proof = Proof::default();
    for (total, sum) in columns.filter(|(total, _)| total.abs() > 0.0) {
        let error = (sum.total - total).abs();
        let is_whole = || total.fract() == 0.0 && sum.total.fract() == 0.0;
        let is_in_tenths = || !is_whole() && error <= 0.1 * (sum.terms as f64).sqrt();
        if error <= total.abs() * ROUNDING && (has_label || error == 0.0 || is_in_tenths()) {
            proof.terms = proof.terms.max(sum.terms);
            proof.is_large |= total.abs() >= LARGE;
        } else {
            proof.is_partial = true;
        }
    }
    (proof.terms > 0).then_some(proof)
}

/// The columns of numbers, with NaN where a row has none.
pub struct Columns(pub Vec<Vec<f64>>);

impl Columns {
    fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |column| column[row])
    }

    fn sums(&self, rows: &[usize]) -> Vec<Sum> {
        let sum = |of: &Vec<f64>| rows.iter().map(|&row| of[row]).fold(Sum::default(), Sum::plus);
        self.0.iter().map(sum).collect()
    }

    /// Whether the totals add up to what the terms do, as they must, however they divide the table
    /// and wherever they stand. A grand total beside subtotals doubles the side that it is on.
    pub fn balance(&self, totals: &[usize], terms: &[usize], has_label: bool) -> Option<Proof> {
        let columns = self.sums(totals).into_iter().zip(self.sums(terms)).collect_vec();
        let scaled = |by: f64| columns.iter().map(move |&(own, sum)| (own.total * by, sum));
        let doubled = [0.5, 2.0].into_iter().find_map(|by| prove(scaled(by), false));
        let doubled = doubled.filter(|it| (has_label || it.is_large) && totals.len() > 1);
        prove(scaled(1.0), has_label).or(doubled).filter(|proof| proof.terms > totals.len())
    }

    /// Those of the rows that are the sum of all the others.
    pub fn grand_totals(&self, rows: &[usize]) -> Vec<(usize, Proof)> {
        let all = self.sums(rows);
        let rest = |(own, all): (f64, &Sum)| (own, Sum { total: all.total - own, ..*all });
        let prove = |row| prove(self.row(row).zip(&all).map(rest), false);
        let proofs = rows.iter().filter_map(|&row| Some((row, prove(row)?)));
        proofs.map(|(row, proof)| (row, Proof { terms: proof.terms - 1, ..proof })).collect()
    }

    /// Those of the rows that are the sum of the ones since the last such row.
    pub fn subtotals(&self, rows: impl Iterator<Item = usize>) -> Vec<(usize, Proof)> {
        let (mut found, mut sums) = (Vec::new(), self.sums(&[]));
        for row in rows {
            let proof = prove(self.row(row).zip(sums.iter().copied()), false);
            // A repeated number is no sum, unless it stands where a subtotal is due.
            let proof = proof.filter(|it| it.terms > 1 || (!it.is_partial && !found.is_empty()));
            found.extend(proof.map(|proof| (row, proof)));
            let ends_a_section = proof.is_some_and(|it| it.is_large || !it.is_partial);
            for (sum, value) in sums.iter_mut().zip(self.row(row)) {
                *sum = if ends_a_section { Sum::default() } else { sum.plus(value) };
            }
        }
        found
    }
}
