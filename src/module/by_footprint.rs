//! The sixth strategy: fields as operations of a runtime.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use super::error::InitError;
use crate::{Cause, Context, Eval, Footprint, LazyRuntime, Reified};

/// The work of initializing one field.
pub(super) struct Initialize<'f, F> {
    pub name: &'f str,
    pub footprint: Footprint,
    pub run: F,
}

impl<F> Reified for Initialize<'_, F> {
    fn effect(&self) -> Footprint {
        self.footprint.clone()
    }
}

impl<F: FnOnce() -> Result<(), InitError>> Eval for Initialize<'_, F> {
    type State = ();
    type Output = ();
    type Error = InitError;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), InitError> {
        (self.run)()
    }
}

impl<F> fmt::Debug for Initialize<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// Initializes those of the `earlier` fields that `wanted` depends on.
///
/// Initializers access other fields while they run, and a runtime cannot be entered twice. So
/// each access has one of its own, over the fields that are not done yet.
pub(super) fn run_conflicting<'f, F: FnOnce() -> Result<(), InitError>>(
    earlier: impl Iterator<Item = Initialize<'f, F>>,
    wanted: &Footprint,
) -> Result<(), InitError> {
    let mut runtime = LazyRuntime::new(());
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        // Holding the handles keeps a field from being dropped as dead work: its value is wanted.
        let _handles = earlier.map(|field| runtime.delay(field)).collect::<Result<Vec<_>, _>>()?;
        runtime.state_for(wanted).map(drop)
    }));
    // Dropping it would run the other fields.
    runtime.discard();
    outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(|error| {
        match error.first().cause() {
            Cause::Eval(error) => error.clone(),
            _ => unreachable!("a panic has been resumed, and these operations have no nested ones"),
        }
    })
}
