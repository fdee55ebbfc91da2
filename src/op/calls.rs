//! A count of calls, with the lines that made them.

use std::fmt;
use std::panic::Location;

use smallvec::SmallVec;

/// A line of the user's program.
pub(crate) type Line = &'static Location<'static>;

/// More lines than this make a report too long to read, and each merge looks through them.
const MAX_LINES: usize = 64;

/// Some calls that a failure has kept from taking effect: how many, and where they were made.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
#[derive(Clone, Debug, Default)]
pub struct Calls {
    count: u64,
    /// One more than `MAX_LINES` is kept, to tell that there were more.
    lines: SmallVec<[Line; 2]>,
}

impl Calls {
    /// How many calls there were. One that had been divided counts once for each part. Where
    /// dozens of overwrites overlap in part, some calls may go uncounted, though not unnamed.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count.max(self.lines.len() as u64)
    }

    /// The distinct lines that made them, up to 64.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// for _ in 0..3 {
    ///     rt.submit(Add(0, 1))?;
    /// }
    /// let error = rt.flush().unwrap_err();
    /// assert_eq!((error.held_up().count(), error.held_up().lines().len()), (3, 1));
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn lines(&self) -> &[&'static Location<'static>] {
        &self.lines[..self.lines.len().min(MAX_LINES)]
    }

    #[inline]
    pub(crate) fn push(&mut self, line: Line) {
        self.count += 1;
        if !self.lines.last().is_some_and(|&last| std::ptr::eq(last, line)) {
            self.name(line);
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.count += other.count;
        self.add_lines(other);
    }

    pub(crate) fn add_lines(&mut self, other: &Self) {
        other.lines.iter().for_each(|line| self.name(line));
    }

    fn name(&mut self, line: Line) {
        // Comparing the numbers first spares most comparisons of file names.
        let is_same = |known: &Line| {
            std::ptr::eq(*known, line) || (known.line() == line.line() && *known == line)
        };
        if self.lines.len() <= MAX_LINES && !self.lines.iter().any(is_same) {
            self.lines.push(line);
        }
    }
}

impl fmt::Display for Calls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} call{}", self.count(), if self.count() == 1 { "" } else { "s" })?;
        for (at, line) in self.lines().iter().enumerate() {
            write!(f, "{} {line}", if at == 0 { " from" } else { "," })?;
        }
        if self.lines.len() > MAX_LINES { f.write_str(" and other lines") } else { Ok(()) }
    }
}
