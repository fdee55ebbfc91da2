//! Running members at most once, and applying the strategies.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, mem};

use super::by_footprint::{Initialize, run_conflicting};
use super::error::{InitError, InitResult, MAX_DEPTH};
use super::strategy::Strategy;
use crate::Footprint;
use crate::promise::stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct MemberId {
    program: u64,
    /// Grows in the order of declaration.
    index: usize,
}

/// A field's value, or a module's `Structure`.
pub(super) type Value = Rc<dyn Any>;

pub(super) type Initializer = Box<dyn FnOnce(&Program) -> InitResult<Value>>;

pub(super) enum Progress {
    Unstarted(Initializer),
    Running,
    Ended(Result<Value, Rc<InitError>>),
}

pub(super) struct Member {
    pub name: String,
    /// For a field: its structure, and what its initializer touches.
    pub field: Option<(Rc<Structure>, Footprint)>,
    pub progress: RefCell<Progress>,
}

pub(super) struct Structure {
    pub name: String,
    pub strategy: Strategy,
    pub signature: OnceCell<Box<dyn Any>>,
    pub fields: RefCell<Vec<MemberId>>,
    /// How many of the first fields are known to be initialized.
    pub swept: Cell<usize>,
    pub was_accessed: Cell<bool>,
    pub is_finished: Cell<bool>,
}

/// Owns a set of modules and their values. See the [module's page](super) for an example.
pub struct Program {
    id: u64,
    pub(super) strategy: Strategy,
    members: RefCell<Vec<Rc<Member>>>,
    /// The members being initialized, outermost first.
    running: RefCell<Vec<Rc<Member>>>,
    latest_error: Cell<Option<Rc<InitError>>>,
}

impl Program {
    /// A program with no modules yet.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let starts = |strategy| {
    ///     let program = Program::new(strategy);
    ///     program.structure("App", |s| s.field("port", |_| Ok("none".parse::<u16>()?))).is_ok()
    /// };
    /// assert!(starts(Strategy::FullyLazy)); // the faulty initializer has not run
    /// assert!(!starts(Strategy::CallByValue));
    /// ```
    #[must_use]
    pub fn new(strategy: Strategy) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let (members, running, latest_error) = Default::default();
        Self { id, strategy, members, running, latest_error }
    }

    pub(super) fn declare(&self, member: Member) -> MemberId {
        let mut members = self.members.borrow_mut();
        members.push(Rc::new(member));
        MemberId { program: self.id, index: members.len() - 1 }
    }

    pub(super) fn member(&self, id: MemberId) -> Result<Rc<Member>, InitError> {
        let member = self.members.borrow().get(id.index).cloned();
        member.filter(|_| id.program == self.id).ok_or(InitError::ForeignHandle)
    }

    /// Does what the strategy asks before a member of a module is demanded, and returns the member.
    pub(super) fn access<S: 'static>(
        &self,
        module: MemberId,
        pick: impl FnOnce(&S) -> MemberId,
    ) -> Result<MemberId, InitError> {
        let structure: Rc<Structure> =
            self.demand(module)?.downcast().expect("a module's value is a structure");
        let signature = structure.signature.get();
        let Some(signature) = signature
            .filter(|_| structure.is_finished.get() || structure.strategy != Strategy::CallByValue)
        else {
            return Err(self.cycle_through(&structure.name));
        };
        let wanted =
            pick(signature.downcast_ref().expect("a module's handle has its signature's type"));
        let is_first = !structure.was_accessed.replace(true);
        match structure.strategy {
            Strategy::CallByNeed => self.sweep(&structure, usize::MAX)?,
            Strategy::LazyField if is_first => self.sweep(&structure, usize::MAX)?,
            Strategy::LazyField | Strategy::ModestField => self.sweep(&structure, wanted.index)?,
            Strategy::CallByValue | Strategy::FullyLazy | Strategy::ByFootprint => {}
        }
        Ok(wanted)
    }

    fn sweep(&self, structure: &Structure, down_to: usize) -> Result<(), InitError> {
        loop {
            let at = structure.swept.get();
            let Some(field) =
                structure.fields.borrow().get(at).copied().filter(|field| field.index <= down_to)
            else {
                return Ok(());
            };
            self.demand(field)?;
            structure.swept.set(structure.swept.get().max(at + 1));
        }
    }

    pub(super) fn demand(&self, id: MemberId) -> Result<Value, InitError> {
        let member = self.member(id)?;
        if let Some((structure, footprint)) = &member.field
            && structure.strategy == Strategy::ByFootprint
            && !footprint.is_none()
            && matches!(*member.progress.borrow(), Progress::Unstarted(_))
        {
            self.initialize_conflicting(structure, id, footprint)?;
        }
        self.initialize(&member)
    }

    /// Initializes the fields declared before `field` that its footprint depends on.
    fn initialize_conflicting(
        &self,
        structure: &Structure,
        field: MemberId,
        footprint: &Footprint,
    ) -> Result<(), InitError> {
        let mut earlier = (structure.fields.borrow().iter())
            .take_while(|&&id| id != field)
            .map(|&id| self.member(id))
            .collect::<Result<Vec<_>, _>>()?;
        earlier.retain(|member| !matches!(*member.progress.borrow(), Progress::Ended(Ok(_))));
        let work = earlier.iter().map(|member| Initialize {
            name: &member.name,
            footprint: member.field.as_ref().map_or_else(Footprint::none, |(_, own)| own.clone()),
            run: || self.initialize(member).map(drop),
        });
        run_conflicting(work, footprint)
    }

    fn initialize(&self, member: &Rc<Member>) -> Result<Value, InitError> {
        match &*member.progress.borrow() {
            Progress::Ended(result) => return result.clone().map_err(Rc::unwrap_or_clone),
            Progress::Running => return Err(self.cycle_through(&member.name)),
            Progress::Unstarted(_) if self.running.borrow().len() >= MAX_DEPTH => {
                return Err(InitError::TooDeep { member: member.name.clone() });
            }
            Progress::Unstarted(_) => {}
        }
        let Progress::Unstarted(initializer) = member.progress.replace(Progress::Running) else {
            unreachable!("it was unstarted just now")
        };
        let mut attempt = Attempt::begin(self, member);
        let result = stack::with_room(|| initializer(self));
        let result = result.map_err(|error| match error.downcast::<InitError>() {
            Ok(passed_on) => *passed_on,
            Err(own) => InitError::Failed { member: member.name.clone(), source: own.into() },
        });
        attempt.result = Some(result.as_ref().cloned().map_err(|error| self.keep(error)));
        result
    }

    /// A copy of `error` for a member to keep. Those on a cycle share one, since a path for each
    /// would take memory quadratic in its length.
    fn keep(&self, error: &InitError) -> Rc<InitError> {
        let is_same_cycle = |latest: &Rc<InitError>| match (&**latest, error) {
            (InitError::Unsound { cycle: kept }, InitError::Unsound { cycle }) => kept == cycle,
            _ => false,
        };
        let shared = self.latest_error.take().filter(is_same_cycle);
        let kept = shared.unwrap_or_else(|| Rc::new(error.clone()));
        self.latest_error.set(Some(Rc::clone(&kept)));
        kept
    }

    fn cycle_through(&self, name: &str) -> InitError {
        let running = self.running.borrow();
        let start = running.iter().rposition(|member| member.name == name).unwrap_or(0);
        let waiting = running[start..].iter().map(|member| member.name.clone());
        InitError::Unsound { cycle: waiting.chain([name.to_owned()]).collect() }
    }
}

/// Records how an initializer ended, even if by a panic.
struct Attempt<'p> {
    program: &'p Program,
    member: &'p Member,
    result: Option<Result<Value, Rc<InitError>>>,
}

impl<'p> Attempt<'p> {
    fn begin(program: &'p Program, member: &'p Rc<Member>) -> Self {
        program.running.borrow_mut().push(Rc::clone(member));
        Self { program, member, result: None }
    }
}

impl Drop for Attempt<'_> {
    fn drop(&mut self) {
        self.program.running.borrow_mut().pop();
        let panicked = || Err(Rc::new(InitError::Panicked { member: self.member.name.clone() }));
        *self.member.progress.borrow_mut() =
            Progress::Ended(mem::take(&mut self.result).unwrap_or_else(panicked));
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("strategy", &self.strategy).finish_non_exhaustive()
    }
}
