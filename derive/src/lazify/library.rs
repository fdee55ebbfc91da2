//! The block of a state's wrapper, checked.

use proc_macro2::TokenStream;
use syn::{Error, Generics, ImplItem, ItemImpl, Result, Type};

use super::method::Method;
use super::modal::ModalState;
use super::options::Options;
use super::sender::Sender;
use super::signature::{Block, ResultType, allow_deprecated};
use super::{awaiting, conditions, notes, types};

/// Everything that the generated code is made from.
pub struct Library<'a> {
    pub options: Options,
    pub state: &'a Type,
    pub generics: &'a Generics,
    pub methods: Vec<Method>,
    pub sender: Option<Sender>,
    pub modal: ModalState,
    pub is_async: bool,
    /// `None` if no method can fail.
    pub error: Option<Type>,
    /// The box that the methods' errors go through on their way to that, if there is one.
    pub boxed_error: Option<Type>,
    /// That of the wrapper's type.
    pub documentation: TokenStream,
    pub allow_deprecated: Option<TokenStream>,
}

impl<'a> Library<'a> {
    pub fn parse(options: Options, block: &'a ItemImpl) -> Result<Self> {
        let state = &*block.self_ty;
        let generics = &block.generics;
        let scope = Block { ty: state, generics, options: &options };
        let mut methods = Vec::new();
        let mut absent = Vec::new();
        let is_async = awaiting::is_async(block, &options);
        let sender =
            options.sender.as_ref().map(|name| Sender::find(name, block, is_async)).transpose()?;
        for item in &block.items {
            let ImplItem::Fn(function) = item else { continue };
            if options.sender.as_ref() == Some(&function.sig.ident) {
                continue;
            }
            let method = Method::parse(function, scope, is_async);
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
            None => common_error(&methods, scope)?
                .or_else(|| common_error(&absent, scope).ok().flatten()),
        };
        // A `Box<dyn Error>` does not implement `Error`, and an `Arc` of the same does.
        let boxed_error = error.clone().filter(|error| types::boxed_trait(error).is_some());
        let error = error.map(|error| match types::boxed_trait(&error) {
            Some(inner) => syn::parse_quote!(::std::sync::Arc<#inner>),
            None => error,
        });
        let modal = ModalState::parse(block, scope, &methods)?;
        let signatures = || methods.iter().map(|method| &method.signature).chain(&modal.calls);
        let wrapped = Vec::from_iter(signatures().map(|signature| &signature.name));
        let documentation = notes::about_wrapper(block, scope, &wrapped, "it takes no `self`.");
        let allow_deprecated = allow_deprecated(block);
        Ok(Self {
            options,
            state,
            generics,
            methods,
            sender,
            modal,
            is_async,
            error,
            boxed_error,
            documentation,
            allow_deprecated,
        })
    }
}

fn common_error(methods: &[Method], block: Block<'_>) -> Result<Option<Type>> {
    let mut common: Option<&Type> = None;
    let mut declared = None;
    for result in methods.iter().filter_map(|method| method.signature.result.as_ref()) {
        let error = match &result.error {
            Some(error) => error,
            None if result.is_declared => {
                declared.get_or_insert(result);
                continue;
            }
            None => {
                let message = "this alias hides the error type: name it, as in `#[lazify(Wrapper, error = std::io::Error)]`";
                return Err(Error::new_spanned(&result.written, message));
            }
        };
        if !types::is_same(common.get_or_insert(error), error) {
            let message = "the methods' errors differ: name a type that they all convert to, as in `#[lazify(Wrapper, error = MyError)]`";
            return Err(Error::new_spanned(error, message));
        }
    }
    match (common, declared) {
        (None, Some(alias)) => error_of_alias(alias, block).map(Some),
        (common, _) => Ok(common.cloned()),
    }
}

/// Only the compiler can look behind an alias.
fn error_of_alias(alias: &ResultType, block: Block<'_>) -> Result<Type> {
    let krate = &block.options.krate;
    let result = types::spelt_out(&alias.written, block.ty)?;
    Ok(syn::parse_quote!(<#result as #krate::__private::Fallible>::Error))
}
