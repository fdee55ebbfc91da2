//! Rows that only their arithmetic shows to be totals.

use itertools::Itertools;

use super::sums::{Proof, Slack};
use super::{CONVINCING_ODDS, DOUBTFUL, LEFT_OUT, SUSPICIOUS_ODDS, Search, joint_odds};
use crate::number::is_number;
use crate::rows::Role;
use crate::words::is_missing;

impl Search<'_, '_> {
    pub fn mark_unlabelled(&mut self) {
        for (row, proof) in self.sums.outer_subtotals() {
            if !self.sums.is_excluded[row] && !self.mark_subtotals_like(row) {
                let is_striking = proof.terms >= 3 && proof.odds >= CONVINCING_ODDS;
                let is_odd = self.has_a_hole(row) || (is_striking && !self.is_ordinary(row, proof));
                if is_odd && !self.is_at_an_end(row) {
                    self.take_for(row, DOUBTFUL);
                }
            }
        }
        for (row, proof) in self.sums.grand_totals(Slack::Fractions) {
            let role = self.role_of_grand_total(row, proof);
            self.take_for(row, role);
        }
    }

    fn role_of_grand_total(&self, row: usize, proof: Proof) -> Role {
        let is_striking = proof.terms >= 3 && proof.odds >= CONVINCING_ODDS;
        let (is_long, is_rare) =
            (proof.terms >= 3 && proof.odds >= 1.0, proof.odds >= SUSPICIOUS_ODDS);
        let (is_at_an_end, has_a_hole) = (self.is_at_an_end(row), self.has_a_hole(row));
        let is_suspect = match (is_at_an_end, self.is_ordinary(row, proof)) {
            _ if proof.terms < 2 => false,
            (true, _) if has_a_hole || self.rows[row].follows_a_gap => true,
            (true, false) => is_long || is_rare,
            (false, false) => is_long && is_rare && self.is_greatest(row),
            (true, true) => is_striking,
            (false, true) => false,
        };
        match is_suspect {
            true if is_striking && is_at_an_end && has_a_hole && proof.is_complete => LEFT_OUT,
            true => DOUBTFUL,
            false => Role::Data,
        }
    }

    /// Among numbers of both signs, some row is often the sum of the others by chance.
    fn is_greatest(&self, row: usize) -> bool {
        self.sums.series.iter().any(|series| {
            series.values[row] > 0.0 && !series.values.iter().any(|&v| v > series.values[row])
        })
    }

    /// Whether the rest of the row is like its neighbours: it has the next id or date, or nothing
    /// but familiar labels.
    fn is_ordinary(&self, row: usize, proof: Proof) -> bool {
        let (texts, neighbours) = (self.texts(row), self.neighbours(row));
        let others = |column: usize| neighbours.iter().filter_map(move |texts| texts.get(column));
        let is_serial = |text: &String| {
            text.contains(|c: char| c.is_ascii_digit()) || (text.len() == 1 && !is_missing(text))
        };
        let has_next_key = !(proof.is_complete && is_number(&texts[0]))
            && is_serial(&texts[0])
            && others(0).all(|other| is_serial(other) && *other != texts[0]);
        let labels = texts.iter().enumerate().filter(|(_, text)| !is_number(text)).collect_vec();
        let is_familiar = !texts[0].is_empty()
            && labels.iter().all(|(column, text)| others(*column).contains(text));
        has_next_key || (is_familiar && !(labels.is_empty() && proof.is_complete))
    }

    /// Looks for a label that this row shares with other sums, and says whether there is one.
    fn mark_subtotals_like(&mut self, row: usize) -> bool {
        let (texts, neighbours) = (self.texts(row), self.neighbours(row));
        let ends = |text: &str| {
            [text.split(' ').next(), text.rsplit(' ').next()].map(|w| w.unwrap_or("").to_owned())
        };
        for (column, text) in texts.iter().enumerate().filter(|(_, text)| !is_number(text)) {
            for (end, word) in ends(text).into_iter().enumerate().dedup_by(|a, b| a.1 == b.1) {
                let shares =
                    |texts: &[String]| texts.get(column).is_some_and(|t| ends(t)[end] == word);
                // At most every other row is a subtotal. This saves a pass over the file.
                if neighbours.iter().filter(|texts| shares(texts)).count() * 2 > neighbours.len() {
                    continue;
                }
                let has_word = |bytes: &[u8]| {
                    let needle = word.as_bytes();
                    !word.is_ascii()
                        || word.is_empty()
                        || bytes.windows(needle.len()).any(|w| w == needle)
                };
                let members = (0..self.rows.len()).filter(|&other| {
                    !self.sums.is_excluded[other]
                        && has_word(self.rows[other].bytes)
                        && shares(&self.texts(other))
                });
                if self.mark_if_sums(&members.collect_vec(), word.is_empty()) {
                    return true;
                }
            }
        }
        false
    }

    fn mark_if_sums(&mut self, members: &[usize], is_blank: bool) -> bool {
        if members.len() < 2 {
            return false;
        }
        let proofs = self.sums.prove_each(members, Slack::Fractions);
        let proven = proofs.iter().flatten().copied().collect_vec();
        let are_sums = proven.iter().filter(|proof| proof.terms >= 2).count() >= 2
            && proven.len() * 4 >= members.len() * 3
            && joint_odds(&proven) >= 1.0;
        if are_sums {
            let is_believed = is_blank || proven.len() == members.len();
            let is_believed = is_believed
                && proven.iter().all(|proof| proof.is_complete)
                && joint_odds(&proven) >= CONVINCING_ODDS;
            for (&row, proof) in members.iter().zip(proofs) {
                self.take_for(
                    row,
                    if is_believed && proof.is_some() { LEFT_OUT } else { DOUBTFUL },
                );
            }
        }
        are_sums
    }
}
