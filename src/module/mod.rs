//! Recursive modules that initialize lazily, after Nakata's talk *Lazy Modules*.
//!
//! A *structure* is an ordered list of members: typed [`Field`]s and other [`Module`]s. You
//! declare them in a closure that returns a struct of their handles, the structure's *signature*.
//! A [`Strategy`] decides which initializers an access runs. A cycle is an error that shows its
//! path, where `LazyLock` would hang.
//!
//! ```
//! use lazy_effects::module::{Field, Program, Strategy};
//!
//! struct App {
//!     port: Field<u16>,
//!     address: Field<String>,
//! }
//!
//! let program = Program::new(Strategy::FullyLazy);
//! let app = program.structure("App", |s| {
//!     let port = s.field("port", |_| Ok("8080".parse()?));
//!     let address = s.field("address", move |p| Ok(format!("localhost:{}", port.get(p)?)));
//!     App { port, address }
//! })?;
//! assert_eq!(*app.field(&program, |app| app.address)?, "localhost:8080");
//! # Ok::<(), lazy_effects::module::InitError>(())
//! ```
//!
//! | In the talk | Here |
//! |---|---|
//! | a bare name | [`Field::get`] |
//! | a path `X.A.b` | `x.module(p, \|x\| x.a)?.field(p, \|a\| a.b)?` |
//! | a self name | [`Builder::this`] |
//! | a functor | a function, given to [`Builder::apply`] |
//! | an initialization graph | [`Builder::group`] |
//!
//! Handles are plain numbers and the [`Program`] owns everything, so recursive modules are freed
//! when it is dropped.

mod builder;
mod by_footprint;
mod error;
mod handle;
mod program;
mod strategy;

pub use self::builder::Builder;
pub use self::error::{InitError, InitResult, MAX_DEPTH};
pub use self::handle::{Field, Module};
pub use self::program::Program;
pub use self::strategy::Strategy;
