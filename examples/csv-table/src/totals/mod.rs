//! Recognises rows of totals. A label and the arithmetic together leave a row out; either alone
//! puts it in doubt if it stands where totals do.

mod labelled;
mod sums;

use itertools::Itertools;

use self::labelled::{Labelled, label_in};
use self::sums::{Columns, Proof};
use crate::number::{Decimal, is_number};
use crate::records::{Dialect, Record, Separator};
use crate::rows::{Kind, Role, Row};
use crate::words::has_digit;

const LEFT_OUT: Role = Role::LeftOut(Kind::TOTALS);
const DOUBTFUL: Role = Role::Doubtful(Kind::TOTALS);

struct Search<'r, 'a> {
    rows: Vec<&'r mut Row<'a>>,
    dialect: Dialect,
    columns: Columns,
}

pub fn mark(rows: &mut [Row<'_>], dialect: Dialect, width: usize) {
    let rows = rows.iter_mut().filter(|row| row.is_data()).collect_vec();
    // A number that is misread only leaves its total unproven, and so in doubt.
    let decimals = match dialect.separator {
        Separator::SEMICOLON => [Decimal::Comma, Decimal::Point],
        _ => [Decimal::Point, Decimal::Comma],
    };
    let mut columns = vec![Vec::new(); width];
    let (mut record, mut labelled) = (Record::default(), Labelled::new());
    for (at, row) in rows.iter().enumerate() {
        dialect.records(row.bytes, row.line).read_into(&mut record);
        let mut label = None;
        for (column, values) in columns.iter_mut().enumerate() {
            let text = dialect.text(record.cells.get(column).map_or(&[], |cell| cell));
            let number = decimals.iter().find_map(|decimal| decimal.parse(&text));
            values.push(number.map_or(f64::NAN, |(value, _)| value));
            if number.is_none() && row.role != Role::Kept {
                label = label.into_iter().chain(label_in(&text, column)).min();
            }
        }
        if let Some(label) = label {
            labelled.entry(label).or_default().push(at);
        }
    }
    columns.retain(|values| values.iter().any(|value| value.is_finite()));
    let mut search = Search { rows, dialect, columns: Columns(columns) };
    search.mark_labelled(&labelled);
    search.mark_unlabelled();
}

impl Search<'_, '_> {
    /// Rows that only their arithmetic shows to be totals.
    fn mark_unlabelled(&mut self) {
        let mut sums = self.columns.subtotals(self.data_without(&[]));
        self.mark_if_balanced(&sums);
        let upwards = self.columns.subtotals(self.data_without(&[]).rev());
        self.mark_if_balanced(&upwards);
        sums.extend(upwards);
        sums.extend(self.columns.grand_totals(&self.data_without(&[]).collect_vec()));
        sums.retain(|(_, proof)| proof.terms > 1);
        let roles = sums.iter().map(|&(row, proof)| (row, self.role_of_sum(row, proof)));
        for (row, role) in roles.collect_vec() {
            self.rows[row].take_for(role);
        }
    }

    /// Subtotals account for the whole table. Sums by chance seldom do.
    fn mark_if_balanced(&mut self, sums: &[(usize, Proof)]) {
        let likely = sums.iter().filter(|(_, proof)| proof.is_large || !proof.is_partial);
        let rows = likely.map(|&(row, _)| row).sorted().collect_vec();
        let balance = self.columns.balance(&rows, &self.data_without(&rows).collect_vec(), false);
        let are_several = sums.iter().filter(|(_, proof)| proof.terms > 1).count() > 1;
        if let Some(proof) = balance.filter(|_| are_several && rows.len() > 1) {
            let is_labelled = rows.iter().map(|&row| self.texts(row).remove(0)).all_equal();
            let role = if is_labelled && proof.is_large && !proof.is_partial {
                LEFT_OUT
            } else {
                DOUBTFUL
            };
            rows.iter().for_each(|&row| self.rows[row].take_for(role));
        }
    }

    fn role_of_sum(&self, row: usize, proof: Proof) -> Role {
        let texts = self.texts(row);
        // It has an id or a date, or a label that others have.
        let is_ordinary = match &texts[0] {
            key if key.is_empty() => false,
            key if is_number(key) => proof.is_partial,
            key => has_digit(key) || self.neighbours(row).iter().any(|other| other[0] == *key),
        };
        let signs = [!is_ordinary, proof.terms >= 3, proof.is_large && !proof.is_partial];
        let is_telling = signs.iter().filter(|&&sign| sign).count() >= 2;
        // In any column that counts the rows, 1 and 2 make 3.
        let is_a_count = proof.is_partial && row <= 3 && texts.contains(&"3".into());
        if self.is_at_an_end(row) && (is_telling || self.stands_out(row)) {
            return DOUBTFUL;
        }
        if is_a_count { Role::Data } else { Role::Mentioned(Kind::SUM) }
    }

    fn texts(&self, row: usize) -> Vec<String> {
        self.rows[row].texts(self.dialect)
    }

    /// The rows that are still taken for data, apart from these, which are in order.
    fn data_without(&self, rows: &[usize]) -> impl DoubleEndedIterator<Item = usize> {
        let data = (0..self.rows.len()).filter(|&row| self.rows[row].is_data());
        data.filter(|row| rows.binary_search(row).is_err())
    }

    fn is_at_an_end(&self, row: usize) -> bool {
        self.data_without(&[]).all(|other| other >= row)
            || self.data_without(&[]).rev().all(|other| other <= row)
    }

    /// The cells of some rows of data around this one.
    fn neighbours(&self, row: usize) -> Vec<Vec<String>> {
        let around = row.saturating_sub(10)..self.rows.len().min(row + 10);
        let others = around.filter(|&other| other != row && self.rows[other].is_data());
        others.map(|other| self.texts(other)).collect()
    }

    /// Whether it follows a gap, or leaves blank the first cell or one where others have text.
    fn stands_out(&self, row: usize) -> bool {
        let (texts, neighbours) = (self.texts(row), self.neighbours(row));
        let is_a_hole = |column: usize| {
            let is_key = |text: &String| !text.is_empty() && (column == 0 || !is_number(text));
            neighbours.iter().all(|texts| texts.get(column).is_some_and(is_key))
        };
        self.rows[row].follows_a_gap || texts.iter().positions(String::is_empty).any(is_a_hole)
    }
}
