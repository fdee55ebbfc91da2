//! The function of the block that sends many calls at once.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Ident, ImplItem, ItemImpl, Result, ReturnType};

use super::awaiting;
use super::conditions::is_absent;
use super::context::named_context;
use crate::annotation::{self, refuse};

pub struct Sender {
    pub name: Ident,
    pub takes_context: bool,
    pub is_async: bool,
    /// Where to report a result of the wrong type.
    pub returned: Span,
}

impl Sender {
    pub fn find(name: &Ident, block: &ItemImpl, is_block_async: bool) -> Result<Self> {
        let function = block.items.iter().find_map(|item| match item {
            ImplItem::Fn(own) if own.sig.ident == *name && !is_absent(own) => Some(own),
            _ => None,
        });
        let start = if is_block_async {
            format!("async fn {name}(&self")
        } else {
            format!("fn {name}(&mut self")
        };
        let usage = format!(
            "write `{start}, calls: Vec<Op>) -> Vec<Result<Output, Error>>`, with the wrapper's enums"
        );
        let Some(function) = function else {
            return refuse(name, &format!("the block has no such function: {usage}"));
        };
        if let Some(item) = annotation::items(&function.attrs)?.first() {
            return refuse(item, "the function that sends a batch is not wrapped: remove this");
        }
        if is_block_async {
            awaiting::check_receiver(function)?;
        }
        let signature = &function.sig;
        let is_async = signature.asyncness.is_some();
        let takes_context = named_context(signature).is_some();
        let has_state = takes_context || signature.receiver().is_some();
        match &signature.output {
            ReturnType::Type(_, returned) if has_state && signature.inputs.len() == 2 => Ok(Self {
                name: signature.ident.clone(),
                takes_context,
                is_async,
                returned: returned.span(),
            }),
            _ => refuse(&signature.ident, &format!("this cannot send a batch: {usage}")),
        }
    }
}
