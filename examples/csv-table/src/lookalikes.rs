//! Keys that are kept apart, though they were probably meant as one.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::words::{excerpt, fold};

/// A line for the user, if there are such keys.
pub fn lookalikes(keys: impl Iterator<Item = String>) -> Option<String> {
    let (mut firsts, mut pairs) = (HashMap::new(), Vec::new());
    for key in keys {
        let plain = fold(key.nfkc().collect::<String>().trim_end_matches(['.', ' ']));
        match firsts.get(&plain) {
            Some(first) => pairs.push(format!("{first} and {}", excerpt(&key))),
            None => _ = firsts.insert(plain, excerpt(&key)),
        }
    }
    let more = if pairs.len() > 1 { format!(", and {} more", pairs.len() - 1) } else { "".into() };
    Some(format!("kept apart keys that look alike: {}{more}", pairs.first()?))
}
