//! The function of the block that sends many calls at once.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Ident, ImplItem, ItemImpl, Result, ReturnType};

use super::conditions::is_absent;
use super::signature::{refuse, takes_context};
use crate::annotation;

pub struct Sender {
    pub name: Ident,
    pub takes_context: bool,
    /// Where to report a result of the wrong type.
    pub returned: Span,
}

impl Sender {
    pub fn find(name: &Ident, block: &ItemImpl) -> Result<Self> {
        let function = block.items.iter().find_map(|item| match item {
            ImplItem::Fn(own) if own.sig.ident == *name && !is_absent(own) => Some(own),
            _ => None,
        });
        let usage = format!(
            "write `fn {name}(&mut self, calls: Vec<Op>) -> Vec<Result<Output, Error>>`, with the wrapper's enums"
        );
        let Some(function) = function else {
            return refuse(name, &format!("the block has no such function: {usage}"));
        };
        if let Some(item) = annotation::items(&function.attrs)?.first() {
            return refuse(item, "the function that sends a batch is not wrapped: remove this");
        }
        let signature = &function.sig;
        let takes_context = takes_context(&function.sig);
        let has_state = takes_context || signature.receiver().is_some();
        match &signature.output {
            ReturnType::Type(_, returned) if has_state && signature.inputs.len() == 2 => {
                Ok(Self { name: signature.ident.clone(), takes_context, returned: returned.span() })
            }
            _ => refuse(&signature.ident, &format!("this cannot send a batch: {usage}")),
        }
    }
}
