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
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// // The signature is whatever the body returns: here, a pair of fields.
    /// let size = program.structure("Size", |s| {
    ///     (s.field("width", |_| Ok(80)), s.field("height", |_| Ok(24)))
    /// })?;
    /// assert_eq!(*size.field(&program, |size| size.1)?, 24);
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::module::{Builder, Field, Program, Strategy};
    ///
    /// struct App {
    ///     next: Field<u16>,
    ///     port: Field<u16>,
    /// }
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s: &mut Builder<'_, App>| {
    ///     let this = s.this();
    ///     let next = s.field("next", move |p| Ok(*this.field(p, |app| app.port)? + 1));
    ///     App { next, port: s.field("port", |_| Ok(8080)) }
    /// })?;
    /// assert_eq!(*app.field(&program, |app| app.next)?, 8081);
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    pub fn this(&self) -> Module<S> {
        self.this
    }

    /// A field. Under [`Strategy::ByFootprint`] it is taken to touch everything.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let (log, ran) = std::sync::mpsc::channel();
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s| s.field("db", move |_| Ok(log.send("db")?)))?;
    /// assert_eq!(ran.try_iter().count(), 0);
    /// app.field(&program, |&db| db)?;
    /// app.field(&program, |&db| db)?;
    /// assert!(ran.try_iter().eq(["db"])); // it ran once
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    pub fn field<T: 'static>(
        &mut self,
        name: &str,
        init: impl FnOnce(&Program) -> InitResult<T> + 'static,
    ) -> Field<T> {
        self.field_with(name, Footprint::everything(), init)
    }

    /// A field whose initializer's effects lie within `footprint`.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// let (log, ran) = std::sync::mpsc::channel();
    /// let program = Program::new(Strategy::ByFootprint);
    /// let app = program.structure("App", move |s| {
    ///     [("schema", 0), ("fonts", 1), ("rows", 0)].map(|(name, resource)| {
    ///         let log = log.clone();
    ///         let footprint = Footprint::none().writes(Resource::new(resource), ..);
    ///         s.field_with(name, footprint, move |_| Ok(log.send(name)?))
    ///     })
    /// })?;
    /// app.field(&program, |&[_, _, rows]| rows)?;
    /// assert!(ran.try_iter().eq(["schema", "rows"]));
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let (log, ran) = std::sync::mpsc::channel();
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s| {
    ///     s.structure("Db", move |_| log.send("Db").unwrap())
    /// })?;
    /// assert_eq!(ran.try_iter().count(), 0);
    /// let _db = app.module(&program, |&db| db)?;
    /// assert!(ran.try_iter().eq(["Db"]));
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
    pub fn structure<U: 'static>(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Builder<'_, U>) -> U + 'static,
    ) -> Module<U> {
        let initializer = creation(self.full_name(name), self.program.strategy, false, body);
        Module(self.add(name, None, initializer), PhantomData)
    }

    /// Another name for the module that `path` finds, when first needed.
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// let db = program.structure("Db", |s| s.field("url", |_| Ok(String::from("db.sqlite"))))?;
    /// let app = program.structure("App", move |s| s.alias("Store", move |_| Ok(db)))?;
    /// let by_alias = app.module(&program, |&store| store)?.field(&program, |&url| url)?;
    /// assert!(std::rc::Rc::ptr_eq(&by_alias, &db.field(&program, |&url| url)?));
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::module::{Builder, Field, Module, Program, Strategy};
    ///
    /// type Number = Field<u32>;
    ///
    /// fn double(s: &mut Builder<'_, Number>, argument: Module<Number>) -> Number {
    ///     s.field("n", move |p| Ok(2 * *argument.field(p, |&n| n)?))
    /// }
    ///
    /// let program = Program::new(Strategy::FullyLazy);
    /// let three = program.structure("Three", |s| s.field("n", |_| Ok(3)))?;
    /// let app = program.structure("App", move |s| s.apply("Six", double, three))?;
    /// assert_eq!(*app.module(&program, |&six| six)?.field(&program, |&n| n)?, 6);
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::module::{Program, Strategy};
    ///
    /// let (log, ran) = std::sync::mpsc::channel();
    /// let program = Program::new(Strategy::FullyLazy);
    /// let app = program.structure("App", |s| {
    ///     s.group("Gui", move |g| {
    ///         ["window", "menu"].map(|name| {
    ///             let log = log.clone();
    ///             g.field(name, move |_| Ok(log.send(name)?))
    ///         })
    ///     })
    /// })?;
    /// let _gui = app.module(&program, |&gui| gui)?;
    /// assert!(ran.try_iter().eq(["window", "menu"])); // though neither was accessed
    /// # Ok::<(), lazy_effects::module::InitError>(())
    /// ```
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
