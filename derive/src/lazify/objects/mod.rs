//! `#[lazify(Handle, objects)]`: a handle whose methods are calls on objects.

mod call;
mod function;
mod handle;
mod library;

use proc_macro2::TokenStream;
use syn::{Error, ImplItem, ItemImpl, Result};

use self::function::Function;
use self::library::Library;
use super::conditions;
use super::options::Options;

pub fn generate(options: Options, block: &ItemImpl) -> Result<TokenStream> {
    let library = Library::new(options, block);
    let (mut functions, mut has_absent) = (Vec::new(), false);
    for item in &block.items {
        match item {
            ImplItem::Fn(function) if conditions::is_absent(function) => has_absent = true,
            ImplItem::Fn(function) => functions.extend(Function::parse(function, &library)?),
            _ => (),
        }
    }
    if functions.is_empty() && !has_absent {
        let message = "there is nothing to wrap: add a function that takes or returns `Self`";
        return Err(Error::new_spanned(library.value, message));
    }
    Ok(handle::generate(&library, &functions))
}
