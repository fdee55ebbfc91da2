//! `#[lazify]`.

mod batch;
mod call;
mod clip;
mod conditions;
mod hazards;
mod instructions;
mod method;
mod modal;
mod objects;
mod options;
mod parameter;
mod signature;
mod types;
mod weights;
mod wrapper;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, FnArg, Generics, ImplItem, ItemImpl, Result, Type};

use self::batch::Sender;
use self::method::Method;
use self::modal::ModalState;
use self::options::Options;
use crate::annotation;

/// Everything that the generated code is made from.
struct Library<'a> {
    options: Options,
    state: &'a Type,
    generics: &'a Generics,
    methods: Vec<Method>,
    sender: Option<Sender>,
    modal: ModalState,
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
    Ok([instructions::generate(&library), wrapper::generate(&library)].into_iter().collect())
}

impl<'a> Library<'a> {
    fn parse(options: Options, block: &'a ItemImpl) -> Result<Self> {
        let (state, generics) = (&*block.self_ty, &block.generics);
        let (mut methods, mut absent) = (Vec::new(), Vec::new());
        let sender = options.sender.as_ref().map(|name| Sender::find(name, block)).transpose()?;
        for item in &block.items {
            let ImplItem::Fn(function) = item else { continue };
            if options.sender.as_ref() == Some(&function.sig.ident) {
                continue;
            }
            let method = Method::parse(function, state, generics, &options);
            match conditions::is_absent(function) {
                true => absent.extend(method.ok().flatten()),
                false => methods.extend(method?),
            }
        }
        if methods.is_empty() && absent.is_empty() {
            return Err(Error::new_spanned(
                state,
                "there is nothing to wrap: add a method that takes `&self` or `&mut self`",
            ));
        }
        let error = match options.error.clone() {
            Some(error) => Some(error),
            // Turning off the last fallible method must not change what all the others return.
            None => common_error(&methods)?.or_else(|| common_error(&absent).ok().flatten()),
        };
        let modal = ModalState::parse(block, &methods)?;
        Ok(Self { options, state, generics, methods, sender, modal, error })
    }
}

fn common_error(methods: &[Method]) -> Result<Option<Type>> {
    let mut common: Option<&Type> = None;
    for result in methods.iter().filter_map(|method| method.result.as_ref()) {
        let Some(error) = &result.error else {
            let message = "this alias hides the error type: name it, as in `#[lazify(Wrapper, error = std::io::Error)]`";
            return Err(Error::new_spanned(&result.written, message));
        };
        if !types::is_same(common.get_or_insert(error), error) {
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
