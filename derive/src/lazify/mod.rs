//! `#[lazify]`.

mod instructions;
mod method;
mod options;
mod types;
mod wrapper;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Error, FnArg, Generics, ImplItem, ItemImpl, Result, Type};

use self::method::Method;
use self::options::Options;
use crate::annotation;

/// Everything that the generated code is made from.
struct Library<'a> {
    options: Options,
    state: &'a Type,
    generics: &'a Generics,
    methods: Vec<Method>,
    /// `None` if no method can fail.
    error: Option<Type>,
}

pub fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut block) = syn::parse2::<ItemImpl>(item.clone()) else {
        let message = "`#[lazify]` goes on an `impl Type { ... }` block; on an enum or a struct, write `#[derive(Reified)]`";
        let error =
            Error::new_spanned(item.clone().into_iter().next(), message).into_compile_error();
        return quote!(#error #item);
    };
    let generated = Library::parse(options, &block)
        .map(|library| {
            [instructions::generate(&library), wrapper::generate(&library)].into_iter().collect()
        })
        .unwrap_or_else(Error::into_compile_error);
    strip_annotations(&mut block);
    quote!(#block #generated)
}

impl<'a> Library<'a> {
    fn parse(options: TokenStream, block: &'a ItemImpl) -> Result<Self> {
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
        let options = Options::parse(options, state)?;
        let functions = block.items.iter().filter_map(|item| {
            if let ImplItem::Fn(function) = item { Some(function) } else { None }
        });
        let methods: Vec<_> = functions
            .filter_map(|function| Method::parse(function, state).transpose())
            .collect::<Result<_>>()?;
        if methods.is_empty() {
            return Err(Error::new_spanned(
                state,
                "there is nothing to wrap: add a method that takes `&self` or `&mut self`",
            ));
        }
        let error = options
            .error
            .clone()
            .map_or_else(|| common_error(&methods), |error| Ok(Some(error)))?;
        Ok(Self { options, state, generics: &block.generics, methods, error })
    }
}

fn common_error(methods: &[Method]) -> Result<Option<Type>> {
    let mut common: Option<&Type> = None;
    for result in methods.iter().filter_map(|method| method.result.as_ref()) {
        let Some(error) = &result.error else {
            let message = "this alias hides the error type: name it, as in `#[lazify(Wrapper, error = std::io::Error)]`";
            return Err(Error::new_spanned(&result.written, message));
        };
        if common.get_or_insert(error).to_token_stream().to_string()
            != error.to_token_stream().to_string()
        {
            let message = "the methods' errors differ: name a type that they all convert to, as in `#[lazify(Wrapper, error = MyError)]`";
            return Err(Error::new_spanned(error, message));
        }
    }
    Ok(common.cloned())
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
