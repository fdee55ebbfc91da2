//! A file name for any key.

use std::collections::HashMap;
use std::fmt::Write;

/// File systems allow 255 bytes; this leaves room for a number and the extension.
const MAX_STEM: usize = 120;

/// Gives each key a name that is safe on Linux, macOS and Windows, and that differs from the
/// others by more than case.
#[derive(Default)]
pub struct Names {
    /// How often each stem has been given, in one case.
    uses: HashMap<String, usize>,
}

impl Names {
    pub fn next(&mut self, key: &[u8]) -> String {
        let stem = stem(key);
        let uses = self.uses.entry(stem.to_uppercase().to_lowercase()).or_default();
        *uses += 1;
        // No stem has a `+`, so this takes no other key's name.
        if *uses == 1 { format!("{stem}.csv") } else { format!("{stem}+{uses}.csv") }
    }
}

/// Letters, digits and a few harmless marks stay. Other bytes become `%XX`.
fn stem(key: &[u8]) -> String {
    let mut stem = String::new();
    let escape = |stem: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| write!(stem, "%{byte:02X}").expect("a String takes anything"))
    };
    for chunk in key.utf8_chunks() {
        for c in chunk.valid().chars() {
            let is_plain =
                c.is_alphanumeric() || c == '_' || (" -.".contains(c) && !stem.is_empty());
            if is_plain { stem.push(c) } else { escape(&mut stem, c.to_string().as_bytes()) }
        }
        escape(&mut stem, chunk.invalid());
    }
    while stem.len() > MAX_STEM {
        stem.pop();
    }
    let device = stem
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .trim_end_matches(char::is_numeric)
        .to_uppercase();
    match &*device {
        _ if stem.is_empty() => "(empty)".to_owned(),
        "CON" | "PRN" | "AUX" | "NUL" | "COM" | "LPT" => format!("({stem})"),
        _ => stem,
    }
}
