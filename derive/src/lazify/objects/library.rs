//! The types that have handles.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Generics, ItemImpl, Type};

use crate::lazify::options::Options;
use crate::lazify::signature::Block;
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

    pub fn block(&self) -> Block<'_> {
        Block { ty: self.value, generics: self.generics, options: &self.options }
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

    /// Whether one of the types that have handles is named anywhere in `ty`.
    pub fn is_within(&self, ty: &Type) -> bool {
        let others = self.options.objects.iter().flatten().map(|(value, _)| value);
        let mut names = others.chain([self.value]).filter_map(types::last_segment);
        names.any(|name| types::mentions(ty.to_token_stream(), &name.ident))
    }
}
