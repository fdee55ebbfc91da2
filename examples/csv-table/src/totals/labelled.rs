//! Rows that say they are totals or statistics.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{DOUBTFUL, LEFT_OUT, Search};
use crate::rows::{Kind, Role};
use crate::words::{Summary, summary_word};

/// Longer text is a sentence and no label.
const MAX_LABEL_BYTES: usize = 60;

/// A label that this many rows have, and that the arithmetic does not bear out, is a category.
const CATEGORY_ROWS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    word: Summary,
    /// As "Total" is, and neither "North total" nor "Total Recall".
    is_whole_cell: bool,
    column: usize,
}

/// The rows that have each label.
pub type Labelled = BTreeMap<Label, Vec<usize>>;

pub fn label_in(text: &str, column: usize) -> Option<Label> {
    let is_mark = |c: char| !c.is_alphanumeric();
    let lowercase = (text.len() <= MAX_LABEL_BYTES).then(|| text.to_lowercase())?;
    let text = lowercase.trim_matches(is_mark);
    let blank = (lowercase.is_empty() && column == 0).then_some(Summary::Blank);
    if let Some(word) = summary_word(text).or(blank) {
        return Some(Label { word, is_whole_cell: true, column });
    }
    let (first, last) = (text.split_once(is_mark)?.0, text.rsplit_once(is_mark)?.1);
    let word = [first, last].into_iter().filter_map(summary_word).min()?;
    (word <= Summary::Total).then_some(Label { word, is_whole_cell: false, column })
}

impl Search<'_, '_> {
    pub fn mark_labelled(&mut self, groups: &Labelled) {
        let labelled = groups.values().flatten().copied().sorted().collect_vec();
        for (&label, rows) in groups {
            let role = match label.word {
                Summary::Average => self.role_of_statistic(true, rows, &labelled),
                Summary::Extreme => self.role_of_statistic(false, rows, &labelled),
                _ => self.role_of_totals(label, rows, &labelled),
            };
            rows.iter().for_each(|&row| self.rows[row].take_for(role));
        }
    }

    /// A statistic stands below all the data.
    fn role_of_statistic(&self, is_average: bool, rows: &[usize], labelled: &[usize]) -> Role {
        let data = self.data_without(labelled).collect_vec();
        let last = data.last().filter(|&&last| last < rows[0] && rows.len() < CATEGORY_ROWS);
        let Some(&last) = last else { return Role::Data };
        let is_true = self.columns.0.iter().any(|column| {
            let values = data.iter().map(|&row| column[row]).filter(|value| !value.is_nan());
            let (least, most) = values.clone().minmax().into_option().unzip();
            let (value, count) = (column[rows[0]], values.clone().count() as f64);
            let rounding = if value.fract() == 0.0 { 0.5 } else { value.abs().min(1.0) / 20.0 };
            let is_mean = (values.sum::<f64>() / count - value).abs() <= rounding;
            let is_extreme = [least, most, Some(count)].contains(&Some(value));
            least < most && if is_average { is_mean } else { is_extreme }
        });
        let is_accompanied = self.rows.len() > last + 2;
        match (is_true && rows.len() == 1, is_average) {
            (true, _) if is_average || is_accompanied => Role::LeftOut(Kind::STATISTICS),
            (false, false) => Role::Data,
            _ => Role::Doubtful(Kind::STATISTICS),
        }
    }

    fn role_of_totals(&self, label: Label, rows: &[usize], labelled: &[usize]) -> Role {
        let is_sure = label.word == Summary::SureTotal;
        let is_plain = is_sure || (label.word == Summary::Total && label.is_whole_cell);
        // The other labels may be those of totals, or those of data.
        let balance = [labelled, rows].into_iter().find_map(|totals| {
            self.columns.balance(rows, &self.data_without(totals).collect_vec(), is_plain)
        });
        let sums_its_section = |&&row: &&usize| {
            let above = (0..row).rev().take_while(|it| labelled.binary_search(it).is_err());
            self.columns.balance(&[row], &above.collect_vec(), is_plain).is_some()
        };
        let are_subtotals = rows.iter().filter(sums_its_section).count() * 2 >= rows.len();
        let is_category = rows.len() >= CATEGORY_ROWS && label.column > 0;
        let is_outermost = self.is_at_an_end(rows[rows.len() - 1]) && !is_category;
        let signs = [is_plain, is_outermost, rows.iter().all(|&row| self.stands_out(row))];
        let is_telling = is_sure || signs.iter().filter(|&&sign| sign).count() >= 2;
        match (balance, label.word) {
            (Some(proof), Summary::Blank) if proof.is_large && !proof.is_partial => LEFT_OUT,
            (None, Summary::Blank) if !are_subtotals => Role::Data,
            (_, Summary::Blank) => DOUBTFUL,
            (Some(proof), _) if is_plain || proof.is_large || rows.len() > 1 => LEFT_OUT,
            _ if balance.is_some() || are_subtotals || is_telling => DOUBTFUL,
            (_, Summary::Total) => Role::Mentioned(Kind::LABEL),
            _ => Role::Data,
        }
    }
}
