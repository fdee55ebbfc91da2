//! How equal reads come to share one result.

use std::fmt;
use std::hash::Hash;

/// Says which operations give the same result, and how to copy that for each caller. It is the answer
/// of [`Eval::dedupe`](crate::Eval::dedupe), which has an example.
pub struct Dedupe<K, T> {
    pub(crate) key: K,
    pub(crate) copy: fn(&T) -> T,
}

impl<K: Hash + Eq, T> Dedupe<K, T> {
    /// Operations with equal keys give equal results. A key must tell kinds of operation apart too.
    pub fn by(key: K) -> Self
    where
        T: Clone,
    {
        Self::with_copy(key, T::clone)
    }

    /// Operations with equal keys give equal results, which `copy` copies. Use it where only some
    /// outputs can be copied: `copy` is given only those of operations that have a key.
    ///
    /// ```
    /// use lazy_effects::Dedupe;
    ///
    /// enum Output {
    ///     Name(String),
    ///     Opened(std::fs::File),
    /// }
    ///
    /// let dedupe = Dedupe::with_copy(7, |output| match output {
    ///     Output::Name(name) => Output::Name(name.clone()),
    ///     Output::Opened(_) => unreachable!("only reads of a name have a key"),
    /// });
    /// assert_eq!(format!("{dedupe:?}"), "Dedupe(7)");
    /// ```
    pub fn with_copy(key: K, copy: fn(&T) -> T) -> Self {
        Self { key, copy }
    }
}

impl<K: fmt::Debug, T> fmt::Debug for Dedupe<K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Dedupe").field(&self.key).finish()
    }
}
