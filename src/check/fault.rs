//! What the checker reports.

use std::fmt::{self, Debug};

use super::program::{Call, operations};

/// The kind of rule that is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// A footprint leaves something out, or calls a write a read.
    Footprint,
    /// A footprint calls a write an overwrite.
    Overwrite,
    /// `commute` excuses operations whose order matters.
    Commute,
    /// `merge` gives an operation that does not equal the two.
    Merge,
    /// `split` gives parts that do not equal the whole.
    Split,
    /// Even two strict runs disagree.
    Repeatability,
    /// `is_pure` is said of an operation that changes the state.
    Pure,
    /// `eval_batch` does not equal `eval` on each in turn. The suspects are the batch's operations.
    Batch,
    /// `dedupe` gives equal keys to operations whose results differ.
    Dedupe,
}

pub(super) struct Verdict {
    pub rule: Rule,
    /// The names of the operations whose rule it may be, likeliest first. There is at least one.
    pub suspects: Vec<&'static str>,
    /// What was claimed, and why that is false.
    pub claim: String,
}

impl Verdict {
    /// What is named when the fault lies with no operation.
    pub const STARTING_STATE: &str = "new_state";

    pub fn escape(operation: &'static str) -> Self {
        let claim =
            format!("the footprint of `{operation}` leaves out part of a nested operation's");
        Self { rule: Rule::Footprint, suspects: vec![operation], claim }
    }
}

/// A smallest program on which lazy and strict execution disagree. `Display` tells the whole story.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
#[derive(Clone)]
pub struct Fault {
    rule: Rule,
    suspects: Vec<&'static str>,
    seed: u64,
    operations: usize,
    report: String,
}

impl Fault {
    pub(super) fn new<Op: Debug>(
        seed: u64,
        program: &[Call<Op>],
        found: String,
        verdict: Verdict,
    ) -> Self {
        let Verdict { rule, suspects, claim } = verdict;
        let heading = match rule {
            Rule::Footprint => "a footprint is false",
            Rule::Overwrite => "an overwrite is false",
            Rule::Commute => "a commute rule is false",
            Rule::Merge => "a merge rule is false",
            Rule::Split => "a split rule is false",
            Rule::Pure => "a pure rule is false",
            Rule::Batch => "a batch is false",
            Rule::Dedupe => "a dedupe rule is false",
            Rule::Repeatability => "the rules cannot be checked",
        };
        let lines: Vec<_> =
            program.iter().zip(1..).map(|(call, number)| format!("{number:>4}  {call}")).collect();
        let lines = lines.join("\n");
        let report =
            format!("{heading}: {claim}.\n{lines}\nHere {found}. Replay it with `.seed({seed})`.");
        Self { rule, suspects, seed, operations: operations(program).count(), report }
    }

    /// The kind of rule at fault, which is a rule of [`operation`](Self::operation).
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::check::{Checker, Rule};
    ///
    /// impl Reified for Op {
    ///     fn is_pure(&self) -> bool {
    ///         true // wrong
    ///     }
    ///
    ///     fn name(&self) -> &'static str {
    ///         "Add"
    ///     }
    /// }
    ///
    /// let checker = Checker::new(Sheet::default, |_| Add(0, 1), |a, b| a.cells == b.cells);
    /// let fault = checker.run().unwrap_err();
    /// assert_eq!((fault.rule(), fault.operation()), (Rule::Pure, "Add"));
    /// ```
    #[must_use]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The [`name`](crate::Reified::name) of the operation whose rule it most likely is, or
    /// `new_state` if the starting state is not repeatable.
    #[must_use]
    pub fn operation(&self) -> &'static str {
        self.suspects[0]
    }

    /// The names of all the operations whose rule it may be, starting with
    /// [`operation`](Self::operation). There is more than one when no test could tell them apart.
    #[must_use]
    pub fn suspects(&self) -> &[&'static str] {
        &self.suspects
    }

    /// The seed that replays it, given to [`Checker::seed`](super::Checker::seed).
    #[must_use]
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// How many operations the shrunk program has.
    #[must_use]
    pub fn operations(&self) -> usize {
        self.operations
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

// `unwrap` prints this form.
impl Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Fault {}
