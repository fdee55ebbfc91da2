//! One value for each resource.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::Share;
use crate::{Footprint, Resource};

/// A value for each of some resources. An operation that writes any cell of a resource has its
/// value alone; operations that only read it share it.
///
/// Indexing panics if the resource has no value or, on another thread, is not in the footprint.
///
/// ```
/// use lazy_effects::{Resource, share::PerResource};
///
/// const LOG: Resource = Resource::new(7);
/// let mut state = PerResource::from_iter([(LOG, String::new())]);
/// state[LOG].push_str("started");
/// assert_eq!(state.into_iter().collect::<Vec<_>>(), [(LOG, "started".to_owned())]);
/// ```
#[derive(Debug)]
pub struct PerResource<T> {
    /// `None` while lent for writing.
    values: BTreeMap<Resource, Option<Arc<T>>>,
}

impl<T> PerResource<T> {
    /// The value of `resource`, if it is here.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::PerResource};
    ///
    /// let state = PerResource::from_iter([(Resource::new(0), "a")]);
    /// assert_eq!((state.get(Resource::new(0)), state.get(Resource::new(1))), (Some(&"a"), None));
    /// ```
    #[must_use]
    pub fn get(&self, resource: Resource) -> Option<&T> {
        self.values.get(&resource)?.as_deref()
    }

    /// The value of `resource`, if it is here and may be written.
    ///
    /// ```
    /// use lazy_effects::share::{PerResource, Share};
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const COUNT: Resource = Resource::new(0);
    /// let mut state = PerResource::from_iter([(COUNT, 1)]);
    /// *state.get_mut(COUNT).unwrap() += 1;
    ///
    /// let mut reader = state.lend(&Footprint::none().reads(COUNT, ..));
    /// assert_eq!(reader.get(COUNT), Some(&2));
    /// assert_eq!(reader.get_mut(COUNT), None);
    /// ```
    #[must_use]
    pub fn get_mut(&mut self, resource: Resource) -> Option<&mut T> {
        Arc::get_mut(self.values.get_mut(&resource)?.as_mut()?)
    }

    /// Gives `resource` a value, in place of any that it had.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::PerResource};
    ///
    /// let mut state = PerResource::default();
    /// state.insert(Resource::new(0), "old");
    /// state.insert(Resource::new(0), "new");
    /// assert_eq!(state[Resource::new(0)], "new");
    /// ```
    pub fn insert(&mut self, resource: Resource, value: T) {
        self.values.insert(resource, Some(Arc::new(value)));
    }
}

/// The resources in a footprint, each with whether it is written.
fn uses(footprint: &Footprint) -> BTreeMap<Resource, bool> {
    let mut uses = BTreeMap::new();
    for access in footprint.accesses() {
        *uses.entry(access.resource()).or_default() |= access.kind().is_write();
    }
    uses
}

impl<T: Send + Sync> Share for PerResource<T> {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        !footprint.is_everything()
            && uses(footprint).into_iter().all(|(resource, writes)| {
                match self.values.get(&resource) {
                    None => true,
                    Some(None) => false,
                    Some(Some(value)) => !writes || Arc::strong_count(value) == 1,
                }
            })
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        let mut values = BTreeMap::new();
        for (resource, writes) in uses(footprint) {
            if writes {
                // Even without a value, so that no other thread gives it one meanwhile.
                values.insert(resource, self.values.entry(resource).or_default().take());
            } else if let Some(value) = self.values.get(&resource) {
                values.insert(resource, value.clone());
            }
        }
        Self { values }
    }

    fn reclaim(&mut self, part: Self) {
        for (resource, value) in part.values {
            match value {
                Some(value) => self.values.insert(resource, Some(value)),
                None => self.values.remove(&resource),
            };
        }
    }
}

impl<T> Index<Resource> for PerResource<T> {
    type Output = T;

    #[track_caller]
    fn index(&self, resource: Resource) -> &T {
        let Some(value) = self.get(resource) else {
            panic!("{resource} has no value, or is not in this operation's footprint")
        };
        value
    }
}

impl<T> IndexMut<Resource> for PerResource<T> {
    #[track_caller]
    fn index_mut(&mut self, resource: Resource) -> &mut T {
        let Some(value) = self.get_mut(resource) else {
            panic!("{resource} has no value, or this operation's footprint does not write it")
        };
        value
    }
}

impl<T> Default for PerResource<T> {
    fn default() -> Self {
        Self { values: BTreeMap::new() }
    }
}

impl<T> FromIterator<(Resource, T)> for PerResource<T> {
    fn from_iter<I: IntoIterator<Item = (Resource, T)>>(values: I) -> Self {
        Self {
            values: values
                .into_iter()
                .map(|(resource, value)| (resource, Some(Arc::new(value))))
                .collect(),
        }
    }
}

/// Yields the values in the order of their resources.
impl<T> IntoIterator for PerResource<T> {
    type Item = (Resource, T);
    type IntoIter = std::vec::IntoIter<(Resource, T)>;

    fn into_iter(self) -> Self::IntoIter {
        let owned = self
            .values
            .into_iter()
            .filter_map(|(resource, value)| Some((resource, Arc::into_inner(value?)?)));
        owned.collect::<Vec<_>>().into_iter()
    }
}
