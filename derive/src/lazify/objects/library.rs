//! The types that have handles.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Generics, ItemImpl, Type};

use crate::lazify::options::Options;
use crate::lazify::types;

pub struct Library<'a> {
    pub options: Options,
    /// The block's own type.
    pub value: &'a Type,
    pub generics: &'a Generics,
}

/// A type of the library, and its handle.
pub struct Wrapped {
    pub value: Type,
    pub handle: TokenStream,
}

impl<'a> Library<'a> {
    pub fn new(options: Options, block: &'a ItemImpl) -> Self {
        Self { options, value: &block.self_ty, generics: &block.generics }
    }

    /// `Local` or `Parallel`.
    pub fn threads(&self) -> TokenStream {
        let krate = &self.options.krate;
        match self.options.is_parallel {
            true => quote!(#krate::object::Parallel),
            false => quote!(#krate::object::Local),
        }
    }

    pub fn object_of(&self, value: &Type) -> TokenStream {
        let krate = &self.options.krate;
        let threads = self.threads();
        quote!(#krate::object::Object<#value, #threads>)
    }

    pub fn own(&self) -> Wrapped {
        Wrapped { value: self.value.clone(), handle: quote!(Self) }
    }

    /// `ty` has `Self` spelt out.
    pub fn wrapped(&self, ty: &Type) -> Option<Wrapped> {
        if types::is_same(ty, types::ungrouped(self.value)) {
            return Some(self.own());
        }
        let mut others = self.options.objects.iter().flatten();
        let (value, handle) =
            others.find(|(value, _)| types::is_same(ty, types::ungrouped(value)))?;
        Some(Wrapped { value: value.clone(), handle: handle.to_token_stream() })
    }
}
