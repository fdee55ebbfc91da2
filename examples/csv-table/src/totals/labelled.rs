//! Rows that say they are totals or statistics.

use itertools::Itertools;

use super::sums::Slack;
use super::{DOUBTFUL, LEFT_OUT, SUSPICIOUS_ODDS, Search, joint_odds};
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

pub fn label_in(text: &str, column: usize, lowercase: &mut String) -> Option<Label> {
    if text.len() > MAX_LABEL_BYTES {
        return None;
    }
    lowercase.clear();
    if text.is_ascii() {
        lowercase.push_str(text);
        lowercase.make_ascii_lowercase();
    } else {
        lowercase.extend(text.chars().flat_map(char::to_lowercase));
    }
    let is_mark = |c: char| !c.is_alphanumeric();
    let text = lowercase.trim_matches(is_mark);
    if let Some(word) = summary_word(text) {
        return Some(Label { word, is_whole_cell: true, column });
    }
    let (first, last) = (text.split_once(is_mark)?.0, text.rsplit_once(is_mark)?.1);
    let word = [first, last].into_iter().filter_map(summary_word).min()?;
    (word <= Summary::Total).then_some(Label { word, is_whole_cell: false, column })
}

impl Search<'_, '_> {
    /// Averages and extremes in the block of labelled rows that ends the table.
    pub fn mark_statistics(&mut self) {
        let label_of = |row: usize| {
            let mut labels = self.labelled.iter().filter(|(_, rows)| rows.len() < CATEGORY_ROWS);
            labels.find(|(_, rows)| rows.contains(&row)).map(|(label, _)| (row, label.word))
        };
        let block = (1..self.rows.len()).rev().map_while(label_of).collect_vec();
        let has_sure_word = block.iter().any(|(_, word)| *word != Summary::Extreme);
        block.iter().for_each(|&(row, _)| self.sums.is_excluded[row] = true);
        let roles = block.iter().map(|&(row, word)| match word {
            Summary::Average if self.sums.is_statistic(row, true) => {
                Role::LeftOut(Kind::Statistics)
            }
            Summary::Average => Role::Doubtful(Kind::Statistics),
            Summary::Extreme => match (self.sums.is_statistic(row, false), has_sure_word) {
                (true, true) => Role::LeftOut(Kind::Statistics),
                (true, false) => Role::Doubtful(Kind::Statistics),
                (false, _) => Role::Data,
            },
            _ => Role::Data,
        });
        for (role, (row, _)) in roles.collect_vec().into_iter().zip(block) {
            self.take_for(row, role);
        }
    }

    pub fn mark_labelled(&mut self) {
        let mut groups = std::mem::take(&mut self.labelled);
        groups.retain(|label, _| label.word <= Summary::Whole);
        if groups.is_empty() {
            return;
        }
        let members = groups.values().flatten().copied().sorted().collect_vec();
        let [proofs, near] =
            [Slack::Rounding, Slack::Loose].map(|slack| self.sums.prove_each(&members, slack));
        let grand = self.sums.grand_totals(Slack::Rounding);
        let index = |row: usize| members.partition_point(|&member| member < row);
        let proof = |row: usize| {
            let as_grand = grand.iter().find(|(total, _)| *total == row);
            proofs[index(row)].or(as_grand.map(|(_, proof)| *proof))
        };
        for (label, rows) in groups {
            let proven = rows.iter().filter_map(|&row| proof(row)).collect_vec();
            let is_sure = label.word == Summary::SureTotal;
            let is_plain = is_sure || (label.word == Summary::Total && label.is_whole_cell);
            let is_common = rows.len() >= CATEGORY_ROWS;
            let is_borne_out =
                proven.len() * 2 >= rows.len() && proven.iter().any(|p| p.terms >= 2);
            let is_believed =
                is_plain || proven.len() >= 2 || joint_odds(&proven) >= SUSPICIOUS_ODDS;
            let is_balanced = rows.len() > 1 && self.sums.balance(&rows);
            let is_suspect = |row: usize| {
                let is_near = near[index(row)].is_some_and(|near| is_plain || near.terms >= 2);
                let stands_out = self.has_a_hole(row) || self.rows[row].follows_a_gap;
                let is_outermost = self.is_last(row) || (row == 0 && rows.len() == 1);
                is_near
                    || (is_plain && (stands_out || is_outermost))
                    || (stands_out && is_outermost)
            };
            let is_doubtful = is_sure
                || is_borne_out
                || match is_common {
                    true => is_plain && rows.iter().take(20).all(|&row| self.has_a_hole(row)),
                    false => rows.iter().any(|&row| is_suspect(row)),
                }
                || (is_plain && label.column == 0 && self.is_last(rows[rows.len() - 1]));
            for row in rows {
                let is_proven = proof(row).is_some() && is_borne_out && is_believed;
                if is_proven || (is_balanced && is_plain) {
                    self.take_for(row, LEFT_OUT);
                } else if is_doubtful || is_balanced {
                    self.take_for(row, DOUBTFUL);
                }
            }
        }
    }
}
