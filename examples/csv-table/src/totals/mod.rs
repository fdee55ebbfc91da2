//! Recognises rows of totals. A label and the arithmetic together leave a row out; either alone
//! mostly puts it in doubt.

mod labelled;
mod sums;
mod unlabelled;

use std::collections::BTreeMap;

use itertools::Itertools;

use self::labelled::{Label, label_in};
use self::sums::{Proof, Series, Sums};
use crate::number::{Decimal, is_number};
use crate::records::{Dialect, Record};
use crate::rows::{Kind, Role, Row};
use crate::words::is_missing;

/// How many rows, spread over the file, show which columns hold numbers.
const SAMPLE_ROWS: usize = 200;

/// Odds against chance at which a sum without a known label is worth asking about, and at which it
/// is believed. Lower ones would refuse more small files; higher ones would miss more totals.
const SUSPICIOUS_ODDS: f64 = 100.0;
const CONVINCING_ODDS: f64 = 1000.0;

const LEFT_OUT: Role = Role::LeftOut(Kind::Totals);
const DOUBTFUL: Role = Role::Doubtful(Kind::Totals);

struct Search<'r, 'a> {
    rows: Vec<&'r mut Row<'a>>,
    dialect: Dialect,
    sums: Sums,
    labelled: BTreeMap<Label, Vec<usize>>,
}

pub fn mark(rows: &mut [Row<'_>], dialect: Dialect) {
    let mut search = Search::new(rows.iter_mut().filter(|row| row.is_data()).collect(), dialect);
    search.mark_statistics();
    search.mark_labelled();
    search.mark_unlabelled();
}

/// A series for each column that is mostly numbers.
fn find_series(sample: &[Vec<String>]) -> Vec<Series> {
    let series = |column: usize| {
        let cells = sample.iter().filter_map(|texts| texts.get(column));
        let cells = cells.filter(|text| !is_missing(text)).collect_vec();
        let [by_point, by_comma] = [Decimal::Point, Decimal::Comma].map(|decimal| {
            cells.iter().filter_map(|text| Some(decimal.parse(text)?.0)).collect_vec()
        });
        // Where both read every cell, a mark has three digits after it and groups thousands, or
        // else scales all the numbers alike.
        let is_comma = (by_comma.len(), by_comma.iter().all(|value| value.fract() == 0.0))
            > (by_point.len(), by_point.iter().all(|value| value.fract() == 0.0));
        let (decimal, values) =
            if is_comma { (Decimal::Comma, by_comma) } else { (Decimal::Point, by_point) };
        (values.len() * 2 > cells.len()).then(|| Series::new(column, decimal, &values))
    };
    (0..sample.iter().map(Vec::len).max().unwrap_or(0)).filter_map(series).collect()
}

impl<'r, 'a> Search<'r, 'a> {
    fn new(rows: Vec<&'r mut Row<'a>>, dialect: Dialect) -> Self {
        let sample = rows.iter().step_by(rows.len() / SAMPLE_ROWS + 1);
        let mut series = find_series(&sample.map(|row| row.texts(dialect)).collect_vec());
        let mut labelled = BTreeMap::<_, Vec<_>>::new();
        let (mut record, mut lowercase) = (Record::default(), String::new());
        for (at, row) in rows.iter().enumerate() {
            dialect.records(row.bytes, row.line).read_into(&mut record);
            let mut series = series.iter_mut().peekable();
            let mut label = None;
            for (column, cell) in record.cells.iter().enumerate() {
                let text = dialect.text(cell);
                if let Some(series) = series.next_if(|series| series.column == column) {
                    let number = series.decimal.parse(&text);
                    series.values.push(number.map_or(f64::NAN, |(value, _)| value));
                    if number.is_some() {
                        continue;
                    }
                }
                label = label.into_iter().chain(label_in(&text, column, &mut lowercase)).min();
            }
            series.for_each(|series| series.values.push(f64::NAN));
            if let Some(label) = label.filter(|_| row.role == Role::Data) {
                labelled.entry(label).or_default().push(at);
            }
        }
        let follows_a_gap = rows.iter().map(|row| row.follows_a_gap).collect();
        let sums = Sums { series, is_excluded: vec![false; rows.len()], follows_a_gap };
        Self { rows, dialect, sums, labelled }
    }

    fn texts(&self, row: usize) -> Vec<String> {
        self.rows[row].texts(self.dialect)
    }

    fn take_for(&mut self, row: usize, role: Role) {
        self.rows[row].take_for(role);
        self.sums.is_excluded[row] = !self.rows[row].is_data();
    }

    fn is_last(&self, row: usize) -> bool {
        self.sums.is_excluded[row + 1..].iter().all(|&is_excluded| is_excluded)
    }

    fn is_at_an_end(&self, row: usize) -> bool {
        self.is_last(row) || self.sums.is_excluded[..row].iter().all(|&is_excluded| is_excluded)
    }

    /// The cells of some rows of data around this one.
    fn neighbours(&self, row: usize) -> Vec<Vec<String>> {
        let around = row.saturating_sub(10)..self.rows.len().min(row + 10);
        let others = around.filter(|&other| other != row && !self.sums.is_excluded[other]);
        others.map(|other| self.texts(other)).collect()
    }

    /// Whether it leaves blank a cell that its neighbours fill with text, or the first.
    fn has_a_hole(&self, row: usize) -> bool {
        let neighbours = self.neighbours(row);
        self.texts(row).iter().positions(String::is_empty).any(|column| {
            let is_key = |text: &String| !text.is_empty() && (column == 0 || !is_number(text));
            neighbours.iter().all(|texts| texts.get(column).is_some_and(is_key))
        })
    }
}

fn joint_odds(proofs: &[Proof]) -> f64 {
    proofs.iter().filter(|proof| proof.terms >= 2).map(|proof| proof.odds).product()
}
