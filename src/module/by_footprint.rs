//! The sixth strategy: fields as operations of a runtime.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use super::error::InitError;
use super::program::{Member, MemberId, Program, Progress};
use crate::{Cause, Context, Eval, Footprint, LazyRuntime, Reified};

struct Initialize<'p> {
    program: &'p Program,
    field: Rc<Member>,
}

impl Reified for Initialize<'_> {
    fn effect(&self) -> Footprint {
        self.field.field.as_ref().map_or_else(Footprint::none, |(_, footprint)| footprint.clone())
    }
}

impl Eval for Initialize<'_> {
    type State = ();
    type Output = ();
    type Error = InitError;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), InitError> {
        self.program.initialize(&self.field).map(drop)
    }
}

impl fmt::Debug for Initialize<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.field.name)
    }
}

/// Initializes those of the `earlier` fields that `wanted` depends on.
///
/// Initializers access other fields while they run, and a runtime cannot be entered twice. So
/// each access has one of its own, over the fields that are not done yet.
pub(super) fn run_conflicting(
    program: &Program,
    earlier: impl Iterator<Item = MemberId>,
    wanted: &Footprint,
) -> Result<(), InitError> {
    let mut fields = earlier.map(|id| program.member(id)).collect::<Result<Vec<_>, _>>()?;
    fields.retain(|field| !matches!(*field.progress.borrow(), Progress::Ended(Ok(_))));
    let mut runtime = LazyRuntime::new(());
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        // Holding the handles keeps a field from being dropped as dead work: its value is wanted.
        let _handles = fields
            .into_iter()
            .map(|field| runtime.delay(Initialize { program, field }))
            .collect::<Result<Vec<_>, _>>()?;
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
