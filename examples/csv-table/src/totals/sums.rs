//! The arithmetic that shows a row to be the sum of others.

use itertools::Itertools;

use crate::number::Decimal;

/// How many earlier subtotals a sum may reach back over, unless it reaches to the first row.
const MAX_SECTIONS: usize = 64;

/// A column of numbers.
pub struct Series {
    pub column: usize,
    pub decimal: Decimal,
    /// NaN where a row has no number.
    pub values: Vec<f64>,
    /// The worth of the last digit that the numbers use.
    step: f64,
}

/// How far a total may be from the sum.
#[derive(Clone, Copy)]
pub enum Slack {
    /// What rounding the fractions explains. Whole numbers are exact, or any column of powers of
    /// two would end in its total.
    Fractions,
    /// What rounding any numbers explains.
    Rounding,
    /// What a few rows that were filtered out explain.
    Loose,
}

/// The evidence that a row is a sum.
#[derive(Clone, Copy)]
pub struct Proof {
    /// How many numbers, other than zeros, add up to it.
    pub terms: usize,
    /// Roughly one in how many rows of such numbers would match by chance.
    pub odds: f64,
    /// Whether every number in the row is a sum.
    pub is_complete: bool,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    terms: usize,
}

impl Sum {
    fn add(&mut self, value: f64) {
        if !value.is_nan() && value != 0.0 {
            self.total += value;
            self.terms += 1;
        }
    }

    fn without(self, part: Self) -> Self {
        Self { total: self.total - part.total, terms: self.terms.saturating_sub(part.terms) }
    }
}

impl Series {
    pub fn new(column: usize, decimal: Decimal, sample: &[f64]) -> Self {
        let is_multiple = |value: f64, step: f64| {
            let steps = value / step;
            value == 0.0 || (steps.abs() > 0.5 && (steps - steps.round()).abs() < 1e-6)
        };
        let mut steps = (-6..=9).rev().map(|power| 10_f64.powi(power));
        let step = steps.find(|&step| sample.iter().all(|&value| is_multiple(value, step)));
        Self { column, decimal, values: Vec::new(), step: step.unwrap_or(1e-6) }
    }

    /// The odds against chance, if the row's number is that sum.
    fn matches(&self, row: usize, sum: Sum, slack: Slack) -> Option<f64> {
        let (size, error) = (self.values[row].abs(), (self.values[row] - sum.total).abs());
        if !(size > 0.0 && sum.terms > 0 && error <= size / 20.0) {
            return None;
        }
        let rounding = (self.step.min(1.0) * (sum.terms as f64).sqrt()).min(size / 100.0);
        let allowed = match slack {
            Slack::Fractions if self.step >= 1.0 => 0.0,
            Slack::Fractions | Slack::Rounding => rounding,
            Slack::Loose => size / 20.0,
        };
        (error <= allowed + size * 1e-12).then(|| size / self.step.max(2.0 * error))
    }
}

pub struct Sums {
    pub series: Vec<Series>,
    /// The rows that are not terms, because they are summaries themselves.
    pub is_excluded: Vec<bool>,
    pub follows_a_gap: Vec<bool>,
}

impl Sums {
    fn add_row(&self, sums: &mut [Sum], row: usize) {
        sums.iter_mut().zip(&self.series).for_each(|(sum, series)| sum.add(series.values[row]));
    }

    fn prove(&self, row: usize, slack: Slack, sum: impl Fn(usize) -> Sum) -> Option<Proof> {
        let (mut terms, mut odds, mut misses) = (0, 1.0, 0_u32);
        for (at, series) in self.series.iter().enumerate() {
            match series.matches(row, sum(at), slack) {
                Some(more) => (terms, odds) = (terms.max(sum(at).terms), odds * more),
                None => misses += u32::from(series.values[row].abs() > 0.0),
            }
        }
        // Each further column is another chance to match, and speaks against a total if it does not.
        let (odds, is_complete) = (odds / f64::from(misses + 1).powi(2), misses == 0);
        // One equal cell, such as a year, is common among neighbours.
        (terms >= 2 || (terms == 1 && is_complete)).then_some(Proof { terms, odds, is_complete })
    }

    fn included(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.is_excluded.len()).filter(|&row| !self.is_excluded[row])
    }

    fn sums_of(&self, rows: impl Iterator<Item = usize>) -> Vec<Sum> {
        let mut sums = vec![Sum::default(); self.series.len()];
        rows.for_each(|row| self.add_row(&mut sums, row));
        sums
    }

    /// The rows that are the sum of all the others.
    pub fn grand_totals(&self, slack: Slack) -> Vec<(usize, Proof)> {
        let all = self.sums_of(self.included());
        let others = |row: usize, at: usize| {
            all[at].without(Sum { total: self.series[at].values[row], terms: 1 })
        };
        let prove = |row| Some((row, self.prove(row, slack, |at| others(row, at))?));
        self.included().filter_map(prove).collect()
    }

    /// The first row from each end that is the sum of several rows between it and that end.
    pub fn outer_subtotals(&self) -> Vec<(usize, Proof)> {
        let search = |rows: &mut dyn Iterator<Item = usize>| {
            let mut sums = vec![Sum::default(); self.series.len()];
            for row in rows {
                match self.prove(row, Slack::Fractions, |at| sums[at]) {
                    Some(proof) if proof.terms >= 2 => return Some((row, proof)),
                    _ => self.add_row(&mut sums, row),
                }
            }
            None
        };
        search(&mut self.included()).into_iter().chain(search(&mut self.included().rev())).collect()
    }

    /// Whether these rows together are the sum of all the others, as in a file sorted by label.
    pub fn balance(&self, members: &[usize]) -> bool {
        let own = self.sums_of(members.iter().copied());
        let others =
            self.sums_of(self.included().filter(|row| members.binary_search(row).is_err()));
        own.iter().zip(others).any(|(own, others)| {
            others.terms > own.terms && (own.total / others.total - 1.0).abs() < 1e-4
        })
    }

    /// For each of the rows, which are in order, the proof that it sums a run of rows next to it.
    pub fn prove_each(&self, members: &[usize], slack: Slack) -> Vec<Option<Proof>> {
        let mut proofs = vec![None; members.len()];
        let rows = 0..self.is_excluded.len();
        // A total of totals shows only once its parts are known, and they may be on either side.
        for is_forward in [true, false, true] {
            if proofs.iter().all(Option::is_some) {
                break;
            } else if is_forward {
                self.sweep(rows.clone(), members, slack, &mut proofs);
            } else {
                self.sweep(rows.clone().rev(), members, slack, &mut proofs);
            }
        }
        proofs
    }

    fn sweep(
        &self,
        rows: impl Iterator<Item = usize>,
        members: &[usize],
        slack: Slack,
        proofs: &mut [Option<Proof>],
    ) {
        let nothing = vec![Sum::default(); self.series.len()];
        let (mut sums, mut at_gap, mut at_members) = (nothing.clone(), nothing.clone(), Vec::new());
        let mut previous = 0;
        for row in rows {
            if self.follows_a_gap[row.max(previous)] {
                at_gap.clone_from(&sums);
            }
            previous = row;
            let member = members.binary_search(&row).ok();
            if let Some(member) = member.filter(|&member| proofs[member].is_none()) {
                let starts = at_members.iter().rev().take(MAX_SECTIONS).chain([&at_gap, &nothing]);
                proofs[member] = starts
                    .filter_map(|start| self.prove(row, slack, |at| sums[at].without(start[at])))
                    .find_or_first(|proof| proof.terms >= 2);
            }
            if !self.is_excluded[row] && member.is_none_or(|member| proofs[member].is_none()) {
                self.add_row(&mut sums, row);
            }
            if member.is_some() || self.is_excluded[row] {
                if at_members.len() == 2 * MAX_SECTIONS {
                    at_members.drain(..MAX_SECTIONS);
                }
                at_members.push(sums.clone());
            }
        }
    }

    /// Whether a number in the row is the mean, least, greatest or count of those above it.
    pub fn is_statistic(&self, row: usize, is_mean: bool) -> bool {
        self.series.iter().any(|series| {
            let above = self.included().take_while(|&other| other < row);
            let above = above.map(|other| series.values[other]).filter(|v| !v.is_nan());
            let (above, value) = (above.collect_vec(), series.values[row]);
            let Some((&least, &most)) = above.iter().minmax().into_option() else { return false };
            let count = above.len() as f64;
            let is_match = match is_mean {
                true => (above.iter().sum::<f64>() / count - value).abs() <= series.step / 2.0,
                false => [least, most, count].contains(&value),
            };
            least < most && is_match
        })
    }
}
