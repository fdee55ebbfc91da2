//! Recognises rows of totals. A label and the arithmetic together leave a row out; either alone
//! mostly puts it in doubt.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::number::{Decimal, is_number};
use super::records::{Dialect, Record};
use super::rows::{Kind, Role, Row};
use super::sums::{Proof, Series, Slack, Sums};
use super::words::{Summary, is_missing, summary_word};

/// How many rows, spread over the file, show which columns hold numbers.
const SAMPLE_ROWS: usize = 200;

/// Longer text is a sentence and no label.
const MAX_LABEL_BYTES: usize = 60;

/// Odds against chance at which a sum without a known label is worth asking about, and at which it
/// is believed. Lower ones would refuse more small files; higher ones would miss more totals.
const SUSPICIOUS_ODDS: f64 = 100.0;
const CONVINCING_ODDS: f64 = 1000.0;

/// A label that this many rows have, and that the arithmetic does not bear out, is a category.
const CATEGORY_ROWS: usize = 5;

const LEFT_OUT: Role = Role::LeftOut(Kind::Totals);
const DOUBTFUL: Role = Role::Doubtful(Kind::Totals);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    word: Summary,
    /// As "Total" is, and neither "North total" nor "Total Recall".
    is_whole_cell: bool,
    column: usize,
}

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

fn label_in(text: &str, column: usize, lowercase: &mut String) -> Option<Label> {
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

    /// Averages and extremes in the block of labelled rows that ends the table.
    fn mark_statistics(&mut self) {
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

    fn mark_labelled(&mut self) {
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

    fn mark_unlabelled(&mut self) {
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

fn joint_odds(proofs: &[Proof]) -> f64 {
    proofs.iter().filter(|proof| proof.terms >= 2).map(|proof| proof.odds).product()
}
