//! Tests that an instruction set's rules are true.
//!
//! Needs the feature `check`.
//!
//! A false footprint, `is_pure`, `commute`, `merge`, `split` or `eval_batch` silently changes
//! answers. For each seed, a [`Checker`] tests one batch, and the rules of one operation, each
//! alone. Then it runs a random program strictly and lazily, forcing in a random order, and now and
//! then with strips or small batches. It shrinks any disagreement to a smallest program and names
//! the rule at fault, or the [suspects](Fault::suspects) if no test can tell them apart.
//!
//! ```
//! use std::convert::Infallible;
//! use lazy_effects::check::{Checker, Rule};
//! use lazy_effects::{Context, Eval, Footprint, Reified, Resource};
//!
//! #[derive(Clone, Debug)]
//! struct Bump(usize);
//!
//! impl Reified for Bump {
//!     fn effect(&self) -> Footprint {
//!         Footprint::none().reads(Resource::new(0), self.0..=self.0) // wrong: it writes
//!     }
//! }
//!
//! impl Eval for Bump {
//!     type State = [u32; 4];
//!     type Output = u32;
//!     type Error = Infallible;
//!
//!     fn eval(self, cx: &mut Context<'_, Self>) -> Result<u32, Infallible> {
//!         cx.state()[self.0] += 1;
//!         Ok(cx.state()[self.0])
//!     }
//! }
//!
//! // In a test, end with `.assert()`.
//! let fault = Checker::new(|| [0; 4], |dice| Bump(dice.below(4)), PartialEq::eq).run().unwrap_err();
//! assert_eq!((fault.rule(), fault.operations()), (Rule::Footprint, 2));
//! ```
//!
//! Keep the state small, so that operations collide often, and start it with cells that all
//! differ, so that a mix-up shows.

mod batch;
mod blame;
mod blocking;
mod dice;
mod fault;
mod hidden_failure;
mod piece;
mod probe;
mod program;
mod rewrite;
mod screen;
mod shrink;
mod subject;
mod suspect;
mod trial;

use std::fmt::{self, Debug};
use std::pin::Pin;
use std::rc::Rc;

pub use self::blocking::{Blocking, BlockingState};
pub use self::dice::Dice;
pub use self::fault::{Fault, Rule};
use self::subject::{Forcing, Subject};
use crate::{AsyncEval, Eval};

/// How many failing programs are shrunk, to report the smallest.
const ATTEMPTS: usize = 8;

/// Compares lazy with strict execution on random programs. See the [module's page](self).
///
/// Operations that fail under strict execution are left out of the programs. They stay in the
/// tests of batches, where an error must fail only its own operation. If your operations can refuse, as a sale
/// does when stock is short, add [`with_failures`](Self::with_failures).
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
#[must_use = "a checker does nothing until it is run"]
pub struct Checker<'a, Op: Eval> {
    subject: Subject<'a, Op>,
    first_seed: u64,
    programs: u64,
    max_operations: usize,
    counts_failures: bool,
}

impl<'a, Op> Checker<'a, Op>
where
    Op: Eval<Output: PartialEq + Debug> + Clone,
{
    /// A checker from a way to make the starting state, to make a random operation, and to tell
    /// whether two states are the same. The first two must give the same thing every time.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::check::{Checker, Dice};
    ///
    /// let new_sheet = || Sheet { cells: [1, 2, 3, 4], ran: Vec::new() };
    /// let new_op = |dice: &mut Dice| {
    ///     let (at, value) = (dice.below(4), dice.int(-9..10));
    ///     dice.pick(&[Set(at, value), Add(at, value), Get(at)])
    /// };
    /// // The logs may differ: that is the point of being lazy.
    /// let checker = Checker::new(new_sheet, new_op, |a, b| a.cells == b.cells);
    /// assert!(checker.programs(100).run().is_ok());
    /// ```
    pub fn new(
        new_state: impl Fn() -> Op::State + 'a,
        new_op: impl Fn(&mut Dice) -> Op + 'a,
        same_state: impl Fn(&Op::State, &Op::State) -> bool + 'a,
    ) -> Self {
        let new_state = Box::new(new_state);
        let new_op = Box::new(new_op);
        let same_state = Box::new(same_state);
        let subject = Subject { new_state, new_op, same_state, forcing: Forcing::serial() };
        Self { subject, first_seed: 0, programs: 2000, max_operations: 16, counts_failures: false }
    }

    /// Starts from this seed, which replays the [`Fault`] that reported it. The default is 0.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::check::Checker;
    ///
    /// impl Reified for Op {
    ///     fn is_pure(&self) -> bool {
    ///         true // wrong
    ///     }
    /// }
    ///
    /// let checker =
    ///     || Checker::new(Sheet::default, |dice| Add(dice.below(4), 1), |a, b| a.cells == b.cells);
    /// let fault = checker().seed(500).run().unwrap_err();
    /// assert!(fault.seed() >= 500);
    ///
    /// let replayed = checker().seed(fault.seed()).programs(1).run().unwrap_err();
    /// assert_eq!(replayed.to_string(), fault.to_string());
    /// ```
    pub fn seed(self, first_seed: u64) -> Self {
        Self { first_seed, ..self }
    }

    /// Runs this many programs, and at least one. The default is 2,000.
    pub fn programs(self, programs: u64) -> Self {
        Self { programs: programs.max(1), ..self }
    }

    /// Makes random programs of up to this many operations, and at least two. The default is 16.
    /// The test of a single rule takes the few that it needs, whatever this is.
    pub fn max_operations(self, max_operations: usize) -> Self {
        Self { max_operations: max_operations.max(2), ..self }
    }

    /// Also reports a `commute` or a `merge` that turns a failure into a success.
    ///
    /// Leave it out if that is what you want, as when two additions that would overflow may cancel.
    ///
    /// ```
    /// use lazy_effects::check::{Checker, Dice, Rule};
    /// use lazy_effects::{Context, Eval, Merge, Reified};
    ///
    /// #[derive(Clone, Debug)]
    /// struct ChangeStock(i64);
    ///
    /// impl Reified for ChangeStock {
    ///     fn merge(&mut self, newer: Self) -> Merge<Self> {
    ///         self.0 += newer.0; // so a later delivery covers a sale that had to fail
    ///         Merge::Absorbed
    ///     }
    /// }
    ///
    /// impl Eval for ChangeStock {
    ///     type State = u64;
    ///     type Output = ();
    ///     type Error = std::num::TryFromIntError;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Self::Error> {
    ///         *cx.state() = u64::try_from(*cx.state() as i64 + self.0)?;
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let checker = Checker::new(|| 3, |dice: &mut Dice| ChangeStock(dice.int(-5..6)), u64::eq);
    /// assert_eq!(checker.with_failures().run().unwrap_err().rule(), Rule::Merge);
    /// ```
    pub fn with_failures(self) -> Self {
        Self { counts_failures: true, ..self }
    }

    /// Forces on the current rayon pool wherever footprints allow.
    ///
    /// Needs the feature `parallel`.
    #[cfg(feature = "parallel")]
    pub fn in_parallel(mut self) -> Self
    where
        Op: Eval<State: crate::share::Share, Output: Send, Error: Send + Sync> + Send,
    {
        self.subject.forcing = Forcing::parallel();
        self
    }

    /// Runs the programs.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::check::{Checker, Dice, Rule};
    ///
    /// impl Reified for Op {
    ///     fn commute(&self, newer: &Self) -> bool {
    ///         matches!((self, newer), (Set(..), Set(..))) // wrong, if they set the same cell
    ///     }
    /// }
    ///
    /// let new_op = |dice: &mut Dice| Set(dice.below(4), dice.int(1..10));
    /// let fault = Checker::new(Sheet::default, new_op, |a, b| a.cells == b.cells).run().unwrap_err();
    /// assert_eq!((fault.rule(), fault.operations()), (Rule::Commute, 2));
    /// ```
    ///
    /// # Errors
    ///
    /// The smallest disagreement found.
    ///
    /// # Panics
    ///
    /// If every operation fails under strict execution, so that nothing could be checked.
    pub fn run(&self) -> Result<(), Fault> {
        let seeds = (0..self.programs).map(|offset| self.first_seed.wrapping_add(offset));
        let mut has_run_any = false;
        let failing = seeds.filter_map(|seed| {
            // The three have dice of their own, so that they meet different operations.
            let dice = &mut Dice::new(suspect::fingerprint(seed));
            if let Some((program, found, verdict)) = batch::screen(&self.subject, dice) {
                return Some((seed, (program, found), Some(verdict)));
            }
            if self.counts_failures
                && let Some((program, found, verdict)) = hidden_failure::screen(&self.subject, dice)
            {
                return Some((seed, (program, found), Some(verdict)));
            }
            let (program, found) =
                screen::screen(&self.subject, &mut Dice::new(!seed)).or_else(|| {
                    let dice = &mut Dice::new(seed);
                    let program =
                        program::generate(dice, self.max_operations, &self.subject.new_op);
                    let program = self.subject.without_failures(program);
                    has_run_any |= program::operations(&program).next().is_some();
                    self.subject.disagreement(&program).map(|found| (program, found))
                })?;
            Some((seed, shrink::shrink(&self.subject, program, found), None))
        });
        match failing
            .take(ATTEMPTS)
            .min_by_key(|(_, (program, _), _)| program::operations(program).count())
        {
            Some((seed, (program, found), verdict)) => {
                let verdict = verdict.unwrap_or_else(|| blame::blame(&self.subject, &program));
                Err(Fault::new(seed, &program, found, verdict))
            }
            None => {
                assert!(
                    has_run_any,
                    "nothing was checked: every operation failed when run strictly"
                );
                Ok(())
            }
        }
    }

    /// Runs the programs, as the body of a test.
    ///
    /// ```should_panic
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::{Merge, check::Checker};
    ///
    /// impl Reified for Op {
    ///     fn merge(&mut self, _: Self) -> Merge<Self> {
    ///         Merge::Absorbed // wrong: the newer one's work is lost
    ///     }
    /// }
    ///
    /// // Panics with "a merge rule is false: …".
    /// Checker::new(Sheet::default, |_| Add(0, 1), |a, b| a.cells == b.cells).assert();
    /// ```
    ///
    /// # Panics
    ///
    /// With the smallest disagreement found.
    #[track_caller]
    pub fn assert(&self) {
        if let Err(fault) = self.run() {
            panic!("{fault}");
        }
    }
}

impl<'a, Op> Checker<'a, Blocking<'a, Op>>
where
    Op: AsyncEval<Output: PartialEq + Debug> + Clone,
{
    /// A checker for operations that await. It takes a way to make the starting state, to make a
    /// random operation, and to tell whether two states are the same, and then your executor's way
    /// to wait for a future. The first two must give the same thing every time.
    ///
    /// ```
    /// # #[cfg(feature = "derive")] {
    /// use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
    /// use lazy_effects::check::{Checker, Rule};
    /// use lazy_effects::{Resource, lazify};
    ///
    /// const COUNT: Resource = Resource::new(0);
    ///
    /// struct Counter(AtomicU32);
    ///
    /// #[lazify(LazyCounter, check)]
    /// impl Counter {
    ///     #[reified(writes(COUNT), pure)] // wrong: it changes the count
    ///     async fn next(&self) -> u32 {
    ///         self.0.fetch_add(1, SeqCst)
    ///     }
    /// }
    ///
    /// let checker = Checker::new_async(
    ///     || Counter(AtomicU32::new(0)),
    ///     |_| CounterOp::Next,
    ///     |a, b| a.0.load(SeqCst) == b.0.load(SeqCst),
    ///     |work| futures::executor::block_on(work), // or a tokio runtime's `block_on`
    /// );
    /// assert_eq!(checker.run().unwrap_err().rule(), Rule::Pure);
    /// # }
    /// ```
    pub fn new_async(
        new_state: impl Fn() -> Op::State + 'a,
        new_op: impl Fn(&mut Dice) -> Op + 'a,
        same_state: impl Fn(&Op::State, &Op::State) -> bool + 'a,
        block_on: impl Fn(Pin<&mut (dyn Future<Output = ()> + '_)>) + 'a,
    ) -> Self {
        let block_on = Rc::new(block_on);
        Self::new(
            move || BlockingState::new(new_state(), Rc::clone(&block_on) as _),
            move |dice| Blocking::new(new_op(dice)),
            move |a, b| same_state(a.inner(), b.inner()),
        )
    }
}

impl<Op: Eval> Debug for Checker<'_, Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker")
            .field("seed", &self.first_seed)
            .field("programs", &self.programs)
            .finish_non_exhaustive()
    }
}
