//! What a wrapper's documentation says about calls that are not delayed, and what would delay them.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::{Ident, ImplItem, ItemImpl, Type};

use super::conditions::is_absent;
use super::hazards::Hazards;
use super::signature::{Block, likely_alias, paragraphs, value_and_result};
use super::types;
use crate::annotation;

pub const MARKED_STRICT: &str = "It runs at once, since it is marked `strict`.";

/// Advice to follow a sentence about this value, if it looks like a `Result`.
fn about_alias(value: Option<&Type>) -> String {
    let advice = |name| {
        format!(" If `{name}` is an alias of `Result`, write `result = {name}` in `#[lazify]`.")
    };
    value.and_then(likely_alias).map(advice).unwrap_or_default()
}

pub fn returns_value(value: &Type) -> String {
    let advice = about_alias(Some(value));
    format!(
        "It runs at once, since it returns a value. `#[reified(later)]` would delay it.{advice}"
    )
}

/// For a call that would otherwise be delayed.
pub fn about_arguments(hazards: &Hazards) -> Option<String> {
    match &hazards.certain {
        Some(why) => Some(format!("It runs at once, since {why}. With an owned value there, it would be delayed.")),
        None => hazards.condition().map(|_| {
            "It is delayed, unless an argument cannot be copied, holds a raw pointer, or shares something that can change. \
             An explanation then says which.".to_owned()
        }),
    }
}

/// The documentation of a wrapper's type. It lists the functions that are not `wrapped`, with the
/// `reason` for those that are not skipped.
pub fn about_wrapper(
    item: &ItemImpl,
    block: Block<'_>,
    wrapped: &[&Ident],
    reason: &str,
) -> TokenStream {
    let name = types::last_segment(block.ty)
        .map_or("value".to_owned(), |last| format!("`{}`", last.ident));
    let mut texts = vec![format!(
        "A lazy {name}: calls are delayed, and run only when a result depends on them."
    )];
    for member in &item.items {
        let ImplItem::Fn(function) = member else { continue };
        let name = &function.sig.ident;
        if wrapped.contains(&name)
            || is_absent(function)
            || block.options.sender.as_ref() == Some(name)
        {
            continue;
        }
        let name = name.unraw();
        texts.push(if annotation::has(&function.attrs, "skip") {
            format!("`{name}` is left out, since it is marked `skip`.")
        } else {
            let value =
                value_and_result(&function.sig.output, block).ok().and_then(|(value, _)| value);
            format!("`{name}` is left out, since {reason}{}", about_alias(value.as_ref()))
        });
    }
    paragraphs(&texts)
}
