//! What a function gives, and what its handle's method gives for that.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Result, Type};

use super::argument::{Container, owning_container};
use super::library::Library;
use super::words::Words;
use crate::annotation::{local, refuse};
use crate::lazify::types;

/// The most that `call_parts` takes.
const MAX_PARTS: usize = 8;

pub enum Outcome {
    /// Nothing but its changes to objects.
    Changes,
    /// A plain value, or an effect outside the objects. Nothing could force either later.
    Answers,
    Makes(Made),
}

/// A result with handles in it.
pub enum Made {
    /// One handle, of this type.
    Handle(TokenStream),
    /// A member of a tuple that stays as it is.
    Plain(Box<Type>),
    Tuple(Vec<Made>),
    Each(Container, TokenStream),
}

impl Made {
    /// `None` if the result is a plain value.
    pub fn of(value: &Type, words: &Words, library: &Library<'_>) -> Result<Option<Self>> {
        let handle = |ty: &Type| match library.wrapped(ty) {
            Some(wrapped) => Some(wrapped.handle),
            None => words.later.as_ref().map(|_| library.object_of(ty)),
        };
        let is_object = |ty: &Type| library.wrapped(ty).is_some();
        let is_asked = words.later.is_some() || words.each.is_some() || !words.borrows.is_empty();
        if let Type::Tuple(tuple) = types::ungrouped(value)
            && is_asked
            && !is_object(value)
            && tuple.elems.iter().any(is_object)
        {
            if let Some(extra) = tuple.elems.get(MAX_PARTS) {
                return refuse(
                    extra,
                    "a call gives at most eight handles: put the rest in a struct",
                );
            }
            let part =
                |ty| handle(ty).map_or_else(|| Self::Plain(Box::new(ty.clone())), Self::Handle);
            return Ok(Some(Self::Tuple(tuple.elems.iter().map(part).collect())));
        }
        let each = || {
            let (container, item) = owning_container(value).filter(|_| is_asked)?;
            Some(Self::Each(container, library.wrapped(item)?.handle))
        };
        Ok(handle(value).map(Self::Handle).or_else(each))
    }

    pub fn ty(&self) -> TokenStream {
        match self {
            Self::Handle(handle) => handle.clone(),
            Self::Plain(ty) => quote!(#ty),
            Self::Tuple(parts) => {
                let parts = parts.iter().map(Self::ty);
                quote!((#(#parts,)*))
            }
            Self::Each(Container::Option, handle) => quote!(::core::option::Option<#handle>),
            Self::Each(_, handle) => quote!(::std::vec::Vec<#handle>),
        }
    }

    /// An expression for it, from `given`. `object` turns each value there into an `Object`.
    pub fn built_from(
        &self,
        given: &TokenStream,
        object: &dyn Fn(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        let handle = |value: &TokenStream| {
            let object = object(value);
            quote!(::core::convert::From::from(#object))
        };
        match self {
            Self::Handle(_) => handle(given),
            Self::Plain(_) => given.clone(),
            Self::Tuple(parts) => {
                let names = Vec::from_iter((0..parts.len()).map(|at| local(&format!("part_{at}"))));
                let parts = parts
                    .iter()
                    .zip(&names)
                    .map(|(part, name)| part.built_from(&quote!(#name), object));
                quote!({ let (#(#names,)*) = #given; (#(#parts,)*) })
            }
            Self::Each(container, _) => {
                let item = local("item");
                let handle = handle(&quote!(#item));
                container.map(given, &quote!(|#item| #handle))
            }
        }
    }
}
