//! `#[lazify(Handle, objects)]`: a handle whose methods are calls on objects.

mod argument;
mod call;
mod function;
mod handle;
mod library;
mod notes;
mod outcome;
mod words;

use proc_macro2::TokenStream;
use syn::{Error, ImplItem, ItemImpl, Result};

use self::function::Function;
use self::library::Library;
use super::conditions;
use super::options::Options;
use super::signature::typed_inputs;
use crate::annotation::{self, name_of, refuse};

pub fn generate(options: Options, block: &ItemImpl) -> Result<TokenStream> {
    check_parameters(block)?;
    if let Some(lifetime) = block.generics.lifetimes().find(|own| own.bounds.is_empty())
        && block.generics.where_clause.is_none()
    {
        let message = "an object lives until its last call has run, and so cannot borrow: wrap an owned type, \
                       and write `#[reified(borrows(self))]` on the methods that make one from its parent";
        return refuse(lifetime, message);
    }
    let library = Library::new(options, block);
    let mut functions = Vec::new();
    let mut has_absent = false;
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
    Ok(handle::generate(&library, block, &functions))
}

/// Refuses the annotations on parameters that only a wrapper of one state can fill in.
fn check_parameters(block: &ItemImpl) -> Result<()> {
    for item in &block.items {
        let syn::ImplItem::Fn(function) = item else { continue };
        let items = typed_inputs(&function.sig).flat_map(|typed| annotation::items(&typed.attrs));
        if let Some(item) =
            items.flatten().find(|item| ["modal", "clip"].contains(&&*name_of(item)))
        {
            return refuse(item, "this is for a wrapper of one state: remove it, or `objects`");
        }
    }
    Ok(())
}
