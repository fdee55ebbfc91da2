//! Whether a block is async, and what an async one cannot have.

use quote::ToTokens;
use syn::{ImplItem, ImplItemFn, ItemImpl, ReceiverKind, Result, Type};

use super::conditions::is_absent;
use super::context::named_context;
use super::options::Options;
use super::parameter::Passing;
use super::signature::{Signature, likely_alias, typed_inputs};
use super::types;
use crate::annotation::{self, refuse};

/// It is if its sender is, or one of the methods that are wrapped.
pub fn is_async(block: &ItemImpl, options: &Options) -> bool {
    block.items.iter().any(|item| {
        let ImplItem::Fn(function) = item else { return false };
        let is_sender = options.sender.as_ref() == Some(&function.sig.ident);
        let is_skipped = annotation::has(&function.attrs, "skip");
        let is_wrapped = function.sig.receiver().is_some() && !is_skipped;
        function.sig.asyncness.is_some() && !is_absent(function) && (is_sender || is_wrapped)
    })
}

/// For a method or the sender.
pub fn check_receiver(function: &ImplItemFn) -> Result<()> {
    let signature = &function.sig;
    match signature.receiver() {
        Some(receiver) if !matches!(receiver.kind, ReceiverKind::Reference(_, _, None)) => refuse(
            receiver,
            "the calls of an async wrapper share the state: take `&self`, and clone the client or put it behind a lock",
        ),
        None if named_context(signature).is_some() => {
            refuse(&signature.inputs[0], "an async wrapper has no nested calls: take `&self`")
        }
        _ => Ok(()),
    }
}

pub fn check_method(function: &ImplItemFn, signature: &Signature) -> Result<()> {
    if let Some(value) = &signature.value {
        check_value(value, signature.result.is_some())?;
    }
    for (typed, parameter) in typed_inputs(&function.sig).zip(&signature.parameters) {
        if parameter.is_modal() {
            return refuse(
                typed,
                "tasks share an async wrapper, so it keeps no modal state: pass the value",
            );
        }
        if matches!(parameter.passing, Passing::Lent) {
            return refuse(
                &typed.ty,
                "an async call may outlive its future, so it must own its arguments: pass an owned value, or a `&T` that can be copied",
            );
        }
    }
    Ok(())
}

/// Refuses values that would hide from the wrapper that the call has failed, or has not ended.
fn check_value(value: &Type, is_in_result: bool) -> Result<()> {
    let has_arguments = !types::type_arguments(value).is_empty();
    let is_future = ["BoxFuture", "Pin"].iter().any(|name| types::is_named(value, name))
        && value.to_token_stream().to_string().contains("Future");
    match likely_alias(value) {
        Some(name) if has_arguments && !is_in_result => refuse(
            name,
            &format!(
                "the wrapper cannot see an error behind an alias: write `result = {name}` in `#[lazify]`"
            ),
        ),
        _ if is_future => {
            refuse(value, "the call would end before this future: write `async fn`, and await it")
        }
        _ => Ok(()),
    }
}
