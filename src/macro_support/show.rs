//! Printing an argument that may not be `Debug`.

use std::fmt::{self, Debug};

use super::probe::{Last, Probe};

impl<T: Debug> Probe<T> {
    pub fn show<'a>(&self, value: &'a T) -> &'a dyn Debug {
        value
    }
}

impl<T> Last<T> {
    pub fn show(&self, _: &T) -> &'static dyn Debug {
        &Opaque
    }
}

struct Opaque;

impl Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}
