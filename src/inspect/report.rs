//! An explanation as text.

use std::fmt;

use super::explain::{Explanation, Step};
use super::text::{operations, printable};
use crate::pretty::Doc;

const DEFAULT_WIDTH: usize = 100;

/// How many kinds of older operation are counted separately.
const MAX_KINDS: usize = 8;

impl Explanation {
    fn heading(&self) -> String {
        match &self.read {
            None if self.is_empty() => "Nothing is pending.".to_owned(),
            None => format!("The trace holds {}, oldest first:", operations(self.len())),
            Some(read) if self.is_empty() => {
                format!("{read} would force nothing ({} pending).", self.pending)
            }
            Some(read) => {
                format!("{read} would force {} ({} pending):", operations(self.len()), self.pending)
            }
        }
    }

    /// One line for each kind of operation that is not described one by one.
    pub(super) fn summary(&self) -> Vec<String> {
        let (kinds, rest) = self.others.split_at(self.others.len().min(MAX_KINDS));
        let kinds = kinds
            .iter()
            .map(|(name, line, count)| printable(&format!("{count} older `{name}` from {line}")));
        let rest: usize = rest.iter().map(|&(.., count)| count).sum();
        kinds.chain((rest > 0).then(|| format!("{rest} older from other lines"))).collect()
    }
}

fn describe(number: usize, step: &Step) -> Doc<'_> {
    let waiters = step.waiters.iter().map(|(waiter, conflict)| match waiter {
        Some(later) => format!("needed by {}, which {conflict}", later + 1),
        None => format!("needed by the access, which {conflict}"),
    });
    let origin = Doc::line() + printable(&format!("from {}", step.issued_at()));
    let title = (Doc::text(format!("{number:>2}. ")) + step.description.as_str() + origin).group();
    let reasons = Doc::join(
        [step.footprint.clone()].into_iter().chain(waiters),
        Doc::text(";") + Doc::line(),
    );
    (title + Doc::hard_line() + reasons.group()).indent(4)
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = self.summary().into_iter().map(|line| Doc::text("  … ") + line);
        let steps = self.steps.iter().enumerate().map(|(at, step)| describe(at + 1, step));
        let notes = (self.undelayable.iter()).map(|(name, why)| {
            Doc::text(printable(&format!("`{name}` ran at once, because {why}.")))
        });
        let companions = (self.companions > 0)
            .then(|| Doc::text(format!("Up to {} more may go along in a batch.", self.companions)));
        let split = self
            .is_split
            .then(|| Doc::text("Those that can be split run only on the part that is needed. What only their other parts need does not run."));
        let lines = [Doc::text(self.heading())]
            .into_iter()
            .chain(summary)
            .chain(steps)
            .chain(split)
            .chain(companions)
            .chain(notes);
        f.write_str(&Doc::join(lines, Doc::hard_line()).render(f.width().unwrap_or(DEFAULT_WIDTH)))
    }
}
