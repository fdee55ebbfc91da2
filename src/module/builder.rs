//! Declaring a structure's members.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::error::{InitError, InitResult};
use super::handle::{Field, Module};
use super::program::{Initializer, Member, MemberId, Program, Progress, Structure, Value};
use super::strategy::Strategy;
use crate::Footprint;

/// Declares the members of a structure whose signature is `S`, in order. Declaring runs nothing.
pub struct Builder<'p, S> {
    program: &'p Program,
    structure: Rc<Structure>,
    this: Module<S>,
    members: Vec<MemberId>,
}

impl Program {
    /// Creates a structure at the top level.
    ///
    /// # Errors
    ///
    /// Only under [`Strategy::CallByValue`], which initializes its members now.
    pub fn structure<S: 'static>(
        &self,
        name: &str,
        body: impl FnOnce(&mut Builder<'_, S>) -> S + 'static,
    ) -> Result<Module<S>, InitError> {
        let initializer = creation(name.to_owned(), self.strategy, false, body);
        let progress = RefCell::new(Progress::Unstarted(initializer));
        let id = self.declare(Member { name: name.to_owned(), field: None, progress });
        self.demand(id).map(|_| Module(id, PhantomData))
    }
}

/// Creates a structure. With `is_group`, or under call-by-value, that initializes all of it.
fn creation<S: 'static>(
    name: String,
    strategy: Strategy,
    is_group: bool,
    body: impl FnOnce(&mut Builder<'_, S>) -> S + 'static,
) -> Initializer {
    Box::new(move |program| {
        let structure = Rc::new(Structure {
            name: name.clone(),
            strategy,
            signature: OnceCell::new(),
            fields: RefCell::default(),
            swept: Cell::new(0),
            was_accessed: Cell::new(false),
            is_finished: Cell::new(false),
        });
        let value: Value = structure.clone();
        let progress = RefCell::new(Progress::Ended(Ok(Rc::clone(&value))));
        let this = Module(program.declare(Member { name, field: None, progress }), PhantomData);
        let mut builder = Builder { program, structure, this, members: Vec::new() };
        let signature = body(&mut builder);
        builder.structure.signature.get_or_init(|| Box::new(signature));
        if is_group || strategy == Strategy::CallByValue {
            builder.members.iter().try_for_each(|&member| program.demand(member).map(drop))?;
        }
        builder.structure.is_finished.set(true);
        Ok(value)
    })
}

impl<S: 'static> Builder<'_, S> {
    /// The structure's self name, through which initializers reach members declared after them.
    pub fn this(&self) -> Module<S> {
        self.this
    }

    /// A field. Under [`Strategy::ByFootprint`] it is taken to touch everything.
    pub fn field<T: 'static>(
        &mut self,
        name: &str,
        init: impl FnOnce(&Program) -> InitResult<T> + 'static,
    ) -> Field<T> {
        self.field_with(name, Footprint::everything(), init)
    }

    /// A field whose initializer's effects lie within `footprint`.
    pub fn field_with<T: 'static>(
        &mut self,
        name: &str,
        footprint: Footprint,
        init: impl FnOnce(&Program) -> InitResult<T> + 'static,
    ) -> Field<T> {
        let initializer: Initializer = Box::new(|program| Ok(Rc::new(init(program)?)));
        Field(self.add(name, Some(footprint), initializer), PhantomData)
    }

    /// A sub-structure. Its `body` is called when it is first needed.
    pub fn structure<U: 'static>(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Builder<'_, U>) -> U + 'static,
    ) -> Module<U> {
        let initializer = creation(self.full_name(name), self.program.strategy, false, body);
        Module(self.add(name, None, initializer), PhantomData)
    }

    /// Another name for the module that `path` finds, when first needed.
    pub fn alias<U>(
        &mut self,
        name: &str,
        path: impl FnOnce(&Program) -> Result<Module<U>, InitError> + 'static,
    ) -> Module<U> {
        let initializer: Initializer = Box::new(|program| Ok(program.demand(path(program)?.0)?));
        Module(self.add(name, None, initializer), PhantomData)
    }

    /// Applies a functor, which is a function from a module to the members of a new one. The
    /// argument stays suspended until it is used, except under call-by-value.
    pub fn apply<A: 'static, U: 'static>(
        &mut self,
        name: &str,
        functor: impl FnOnce(&mut Builder<'_, U>, Module<A>) -> U + 'static,
        argument: Module<A>,
    ) -> Module<U> {
        // Under call-by-value every module that can be named by then has been initialized.
        self.structure(name, move |builder| functor(builder, argument))
    }

    /// An initialization graph, after Syme: members that may refer to each other in any direction,
    /// each initialized when another needs it, and all in order before the group is done. To the
    /// structure around it, the group is one field.
    pub fn group<U: 'static>(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Builder<'_, U>) -> U + 'static,
    ) -> Module<U> {
        let initializer = creation(self.full_name(name), Strategy::FullyLazy, true, body);
        Module(self.add(name, Some(Footprint::everything()), initializer), PhantomData)
    }

    fn full_name(&self, name: &str) -> String {
        format!("{}.{name}", self.structure.name)
    }

    fn add(
        &mut self,
        name: &str,
        footprint: Option<Footprint>,
        initializer: Initializer,
    ) -> MemberId {
        let is_field = footprint.is_some();
        let id = self.program.declare(Member {
            name: self.full_name(name),
            field: footprint.map(|footprint| (Rc::clone(&self.structure), footprint)),
            progress: RefCell::new(Progress::Unstarted(initializer)),
        });
        self.members.push(id);
        self.structure.fields.borrow_mut().extend(is_field.then_some(id));
        id
    }
}

impl<S> fmt::Debug for Builder<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("structure", &self.structure.name).finish_non_exhaustive()
    }
}
