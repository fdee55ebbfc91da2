//! The block of a state's wrapper, checked.

use syn::{Error, Generics, ImplItem, ItemImpl, Result, Type};

use super::method::Method;
use super::modal::ModalState;
use super::options::Options;
use super::sender::Sender;
use super::{awaiting, conditions, types};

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
}

impl<'a> Library<'a> {
    pub fn parse(options: Options, block: &'a ItemImpl) -> Result<Self> {
        let state = &*block.self_ty;
        let generics = &block.generics;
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
            let method = Method::parse(function, state, generics, &options, is_async);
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
        Ok(Self { options, state, generics, methods, sender, modal, is_async, error })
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
