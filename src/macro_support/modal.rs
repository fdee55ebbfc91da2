//! One piece of a wrapper's modal state.

use std::fmt;

/// Lets the wrapper be `Debug` when the value is not.
#[derive(Default)]
pub struct Modal<T>(pub T);

impl<T> fmt::Debug for Modal<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Modal").finish_non_exhaustive()
    }
}
