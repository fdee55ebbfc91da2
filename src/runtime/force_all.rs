//! Forcing several handles together.

use std::panic::Location;

use super::delayed::Delayed;
use super::lazy_runtime::LazyRuntime;
use crate::op::error::Error;
use crate::op::eval::Eval;

impl<Op: Eval> LazyRuntime<Op> {
    /// The results of delayed operations, in the order given. They and what they depend on have
    /// the first claim on each [batch](crate::Reified::batch), so as few are sent as the limits allow.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// for at in 0..3 {
    ///     rt.submit(Set(at, 10 + at as i64))?;
    /// }
    /// let handles = [rt.delay(Get(2))?, rt.delay(Get(0))?];
    /// assert_eq!(rt.force_all(handles)?, [12, 10]);
    /// assert!(rt.pending_ops().eq(&[Set(1, 11)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If any of them fails, depends on a failure, or is not in this runtime. All are tried, and
    /// the error lists each failure once.
    #[track_caller]
    pub fn force_all(
        &mut self,
        handles: impl IntoIterator<Item = Delayed<Op>>,
    ) -> Result<Vec<Op::Output>, Error<Op::Error>> {
        let handles = self.resolve_all(Vec::from_iter(handles), |handle| Some(handle))?;
        handles.into_iter().map(|handle| self.force(handle)).collect()
    }

    /// Gives the handles back, once each has its value. `delayed` finds the plain handle in one.
    #[track_caller]
    pub(super) fn resolve_all<H>(
        &mut self,
        handles: Vec<H>,
        delayed: fn(&H) -> Option<&Delayed<Op>>,
    ) -> Result<Vec<H>, Error<Op::Error>> {
        let all = || handles.iter().filter_map(delayed);
        self.need(all());
        let mut errors = Vec::new();
        for handle in all() {
            errors.extend(self.resolve(handle).err());
        }
        let Some(error) = Error::joined(&errors) else { return Ok(handles) };
        let entries =
            Vec::from_iter(all().filter_map(|handle| self.agenda.store.entry_of(&handle.slot)));
        drop(handles);
        // Not before now, since a panic could have taken the error's place.
        self.enter(Location::caller(), |server, _| {
            entries.into_iter().for_each(|id| server.scheduler().acknowledge(id));
        });
        Err(error)
    }

    /// Says that these are about to be forced.
    #[track_caller]
    pub(super) fn need<'a>(&mut self, handles: impl Iterator<Item = &'a Delayed<Op>>)
    where
        Op: 'a,
    {
        let store = &self.agenda.store;
        let entries = Vec::from_iter(handles.filter_map(|handle| store.entry_of(&handle.slot)));
        self.enter(Location::caller(), |server, _| server.scheduler().need(&entries));
    }
}
