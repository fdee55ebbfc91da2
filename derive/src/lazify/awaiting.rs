//! Whether a block is async, and what an async one cannot have.

use syn::{ImplItem, ImplItemFn, ItemImpl, ReceiverKind, Result};

use super::conditions::is_absent;
use super::options::Options;
use super::parameter::{Parameter, Passing};
use super::signature::{refuse, takes_context, typed_inputs};
use crate::annotation::{self, name_of};

/// It is if its sender is, or one of the methods that are wrapped.
pub fn is_async(block: &ItemImpl, options: &Options) -> bool {
    block.items.iter().any(|item| {
        let ImplItem::Fn(function) = item else { return false };
        let is_sender = options.sender.as_ref() == Some(&function.sig.ident);
        let is_skipped = annotation::items(&function.attrs)
            .is_ok_and(|items| items.iter().any(|item| name_of(item) == "skip"));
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
        None if takes_context(signature) => {
            refuse(&signature.inputs[0], "an async wrapper has no nested calls: take `&self`")
        }
        _ => Ok(()),
    }
}

pub fn check_parameters(function: &ImplItemFn, parameters: &[Parameter]) -> Result<()> {
    for (typed, parameter) in typed_inputs(&function.sig).zip(parameters) {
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
