//! A footprint in words.

use std::fmt;

use super::access::Access;
use super::area::Area;
use super::set::Footprint;

impl Footprint {
    /// An area of this footprint in words, under any name for its resource.
    pub(crate) fn describe(&self, area: &Area, resource: impl fmt::Display) -> String {
        match self.label(&area.rows) {
            Some(label) => format!("{} {resource}[{label}]", area.rows.kind),
            None => area.describe(resource),
        }
    }

    /// The key that an access is to, as reports show it.
    fn label(&self, access: &Access) -> Option<String> {
        // With a numbered cell beside the keys, a number alone cannot say which is meant.
        if self.keys().len() != self.accesses.len() || access.first != access.last {
            return None;
        }
        let key = self.extra.key(access.first)?;
        // Its number is not the user's, and must not look as if it were.
        Some(key.label().unwrap_or_else(|| format!("key #{}", access.first)))
    }
}

impl fmt::Display for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut areas = self.areas().map(|area| self.describe(&area, area.rows.resource));
        let Some(first) = areas.next() else {
            return f.write_str(if self.is_none() {
                "touches nothing"
            } else {
                "touches everything"
            });
        };
        write!(f, "{first}")?;
        areas.try_for_each(|area| write!(f, ", {area}"))
    }
}

impl fmt::Debug for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Footprint({self})")
    }
}
