//! `#[lazify]`.

mod async_wrapper;
mod awaiting;
mod batch;
mod bounds;
mod call;
mod clip;
mod conditions;
mod context;
mod dedupe;
mod hazards;
mod instructions;
mod library;
mod method;
mod modal;
mod notes;
mod objects;
mod options;
mod parameter;
mod sender;
mod signature;
#[cfg(test)]
mod tests;
mod types;
mod weights;
mod wrapper;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, FnArg, ImplItem, ItemImpl, Result};

use self::library::Library;
use self::options::Options;
use crate::annotation;

pub fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut block) = syn::parse2::<ItemImpl>(item.clone()) else {
        let message = "`#[lazify]` goes on an `impl Type { ... }` block; on an enum or a struct, write `#[derive(Reified)]`";
        let error =
            Error::new_spanned(item.clone().into_iter().next(), message).into_compile_error();
        return quote!(#error #item);
    };
    let generated = match parse_options(options.clone(), &block) {
        Ok(parsed) => match conditions::branch(&block, &options, &parsed.krate) {
            Some(branches) => return branches,
            None => generate(parsed, &block),
        },
        Err(error) => Err(error),
    };
    let generated = generated.unwrap_or_else(Error::into_compile_error);
    strip_annotations(&mut block);
    quote!(#block #generated)
}

fn parse_options(options: TokenStream, block: &ItemImpl) -> Result<Options> {
    if let Some((path, _)) = &block.trait_ {
        let message =
            "`#[lazify]` needs an inherent `impl`: write one whose methods call the trait's";
        return Err(Error::new_spanned(path, message));
    }
    let state = &*block.self_ty;
    if types::has_elided_lifetime(state) {
        return Err(Error::new_spanned(
            state,
            "the wrapper needs this lifetime's name: write `impl<'a> Type<'a>`",
        ));
    }
    Options::parse(options, state)
}

fn generate(options: Options, block: &ItemImpl) -> Result<TokenStream> {
    if options.objects.is_some() {
        return objects::generate(options, block);
    }
    let library = Library::parse(options, block)?;
    let wrapper = if library.is_async { async_wrapper::generate } else { wrapper::generate };
    Ok([instructions::generate(&library), wrapper(&library)].into_iter().collect())
}

fn strip_annotations(block: &mut ItemImpl) {
    for item in &mut block.items {
        let ImplItem::Fn(function) = item else { continue };
        function.attrs.retain(|attribute| !annotation::is_ours(attribute));
        for input in &mut function.sig.inputs {
            if let FnArg::Typed(parameter) = input {
                parameter.attrs.retain(|attribute| !annotation::is_ours(attribute));
            }
        }
    }
}
