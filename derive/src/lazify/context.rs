//! Telling this crate's `Context` from a library's own type of that name.

use quote::ToTokens;
use syn::{FnArg, ImplItemFn, Signature, Type, TypeReference};

use super::options::Options;
use super::types;
use crate::annotation;

/// Its first parameter, if that borrows some `Context`.
pub fn named_context(signature: &Signature) -> Option<&TypeReference> {
    let Some(FnArg::Typed(first)) = signature.inputs.first() else { return None };
    let Type::Reference(reference) = types::ungrouped(&first.ty) else { return None };
    types::is_named(&reference.elem, "Context").then_some(reference)
}

/// Whether it takes ours in place of `self`. Behind an alias the operation's name does not show, so
/// then this goes by how the function is written.
pub fn takes_context(function: &ImplItemFn, options: &Options) -> bool {
    let Some(reference) = named_context(&function.sig) else { return false };
    let names_op = types::mentions(reference.elem.to_token_stream(), &options.op);
    let is_annotated = function.attrs.iter().any(annotation::is_ours);
    let is_constructor = types::mentions(
        function.sig.output.to_token_stream(),
        &syn::Token![Self](proc_macro2::Span::call_site()).into(),
    );
    names_op || reference.mutability.is_some() && (is_annotated || !is_constructor)
}
