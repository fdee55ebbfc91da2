//! Settling `#[cfg]` and `#[cfg_attr]`, which a macro is given unevaluated.
//!
//! The block is written out twice, once for each answer to its first condition, and the compiler
//! keeps one and hands it back. So the work grows with the number of conditions, and no faster.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, FnArg, ImplItem, ImplItemFn, ItemImpl, Meta, Path, Token};

/// The two blocks, unless every condition is settled.
pub fn branch(block: &ItemImpl, options: &TokenStream, krate: &Path) -> Option<TokenStream> {
    let mut scanned = block.clone();
    let condition = present_functions(&mut scanned).find_map(|function| {
        let parameters = function.sig.inputs.iter_mut().flat_map(|input| &*attributes_of(input));
        function.attrs.iter().chain(parameters).find_map(|attribute| Some(parse(attribute)?.0))
    })?;
    let [with, without] = [true, false].map(|holds| assuming(block, &condition.to_string(), holds));
    Some(quote! {
        #[cfg(#condition)] #[#krate::lazify(#options)] #with
        #[cfg(not(#condition))] #[#krate::lazify(#options)] #without
    })
}

/// Whether a condition has turned the function off.
pub fn is_absent(function: &ImplItemFn) -> bool {
    function.attrs.iter().any(is_off)
}

fn is_off(attribute: &Attribute) -> bool {
    matches!(parse(attribute), Some((condition, None)) if condition.to_string() == "false")
}

fn present_functions(block: &mut ItemImpl) -> impl Iterator<Item = &mut ImplItemFn> {
    block.items.iter_mut().filter_map(|item| match item {
        ImplItem::Fn(function) if !is_absent(function) => Some(function),
        _ => None,
    })
}

fn attributes_of(input: &mut FnArg) -> &mut Vec<Attribute> {
    match input {
        FnArg::Receiver(receiver) => &mut receiver.attrs,
        FnArg::Typed(typed) => &mut typed.attrs,
    }
}

/// The condition, and for a `cfg_attr` what it stands for. A malformed one is left to the compiler.
fn parse(attribute: &Attribute) -> Option<(TokenStream, Option<Vec<Meta>>)> {
    let has_attributes = attribute.path().is_ident("cfg_attr");
    if !has_attributes && !attribute.path().is_ident("cfg") {
        return None;
    }
    let parser = |input: ParseStream<'_>| {
        let mut condition = TokenStream::new();
        while !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            condition.extend([input.parse::<proc_macro2::TokenTree>()?]);
        }
        let attributes = Punctuated::<Meta, Token![,]>::parse_terminated(input)?;
        Ok((condition, has_attributes.then(|| attributes.into_iter().collect())))
    };
    attribute.parse_args_with(parser).ok()
}

fn assuming(block: &ItemImpl, condition: &str, holds: bool) -> ItemImpl {
    let settle = |attribute: &Attribute| {
        let metas = match parse(attribute).filter(|(own, _)| own.to_string() == condition) {
            None => vec![attribute.meta.clone()],
            Some((_, Some(metas))) if holds => metas,
            Some((_, None)) if !holds => vec![syn::parse_quote!(cfg(false))],
            Some(_) => Vec::new(),
        };
        Vec::from_iter(metas.into_iter().map(|meta| Attribute { meta, ..attribute.clone() }))
    };
    let mut block = block.clone();
    for function in present_functions(&mut block) {
        function.attrs = function.attrs.iter().flat_map(settle).collect();
        let inputs = std::mem::take(&mut function.sig.inputs).into_iter();
        function.sig.inputs.extend(inputs.filter_map(|mut input| {
            let attributes = attributes_of(&mut input);
            *attributes = attributes.iter().flat_map(settle).collect();
            (!attributes.iter().any(is_off)).then_some(input)
        }));
    }
    block
}
