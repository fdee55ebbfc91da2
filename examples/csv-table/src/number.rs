//! One cell as a number.

use unicode_normalization::UnicodeNormalization;

use crate::words::{has_digit, is_unit};

/// The mark before a fraction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

const CURRENCIES: [char; 9] = ['$', '€', '£', '¥', '￥', '₹', '₩', '₽', '₺'];
const OTHER_GROUP_MARKS: [char; 4] = [' ', '\'', '’', '٬'];

impl Decimal {
    /// The number and its unit, which is empty if it has none.
    pub fn parse(self, text: &str) -> Option<(f64, &str)> {
        if (self == Self::Point || !text.contains('.'))
            && let Ok(value) = text.parse::<f64>()
        {
            // `1e999` is no infinity, but a number that cannot be held.
            return (value.is_finite() || (value.is_infinite() && !has_digit(text)))
                .then_some((value, ""));
        }
        // Accountants write (5) or 5- for -5.
        let negated = (text.strip_prefix('(').and_then(|text| text.strip_suffix(')')))
            .or_else(|| text.strip_suffix('-'))
            .or_else(|| text.strip_prefix(['-', '−', '－']));
        let (digits, unit) = split_unit(negated.unwrap_or(text))?;
        let value = self.parse_digits(digits)?;
        match negated {
            None => Some((value, unit)),
            Some(_) => value.is_sign_positive().then_some((-value, unit)),
        }
    }

    fn parse_digits(self, text: &str) -> Option<f64> {
        let (decimal, group) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        // The normal form has plain digits, marks and spaces for wide and narrow ones.
        let text: String = text.replace('−', "-").nfkc().collect();
        let (whole, fraction) = text.split_at(text.find([decimal, 'e', 'E']).unwrap_or(text.len()));
        let groups: Vec<&str> =
            whole.split(|c| c == group || OTHER_GROUP_MARKS.contains(&c)).collect();
        let groups_a_mantissa = groups.len() > 1 && fraction.contains(['e', 'E']);
        if !is_well_grouped(&groups) || fraction.contains(group) || groups_a_mantissa {
            return None;
        }
        let plain = groups.concat() + &fraction.replace(decimal, ".");
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

pub fn is_number(text: &str) -> bool {
    Decimal::Point.parse(text).is_some() || Decimal::Comma.parse(text).is_some()
}

fn split_unit(text: &str) -> Option<(&str, &str)> {
    if let Some(digits) = text.strip_prefix(CURRENCIES) {
        return Some((digits.trim_start(), &text[..text.len() - digits.len()]));
    }
    if !text.starts_with(|c: char| c.is_numeric() || "+.,".contains(c)) {
        return None;
    }
    let digits = text.trim_end_matches(|c| !matches!(c, '0'..='9' | '０'..='９' | '.'));
    let unit = text[digits.len()..].trim_start();
    let is_known = unit.is_empty() || is_unit(unit) || unit.strip_prefix(CURRENCIES) == Some("");
    is_known.then_some((digits, unit))
}

/// In threes, or in twos before the last three, as in India.
fn is_well_grouped(groups: &[&str]) -> bool {
    let [lead, middle @ .., last] = groups else { return true };
    let lead = lead.trim_start_matches(['-', '+']);
    let are_in = |size| (1..=size).contains(&lead.len()) && middle.iter().all(|g| g.len() == size);
    !lead.starts_with('0') && last.len() == 3 && (are_in(3) || are_in(2))
}
