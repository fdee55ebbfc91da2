//! The function that sends many calls at once, and the `eval_batch` that calls it.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Ident, ImplItem, ItemImpl, Result, ReturnType};

use super::Library;
use super::conditions::is_absent;
use super::method::Method;
use super::options::Options;
use super::signature::{refuse, takes_context};
use crate::annotation::{self, local};

pub struct Sender {
    name: Ident,
    takes_context: bool,
    /// Where to report a result of the wrong type.
    returned: Span,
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
        let (signature, takes_context) = (&function.sig, takes_context(&function.sig));
        let has_state = takes_context || signature.receiver().is_some();
        match &signature.output {
            ReturnType::Type(_, returned) if has_state && signature.inputs.len() == 2 => {
                Ok(Self { name: signature.ident.clone(), takes_context, returned: returned.span() })
            }
            _ => refuse(&signature.ident, &format!("this cannot send a batch: {usage}")),
        }
    }

    pub(super) fn eval_batch(&self, library: &Library<'_>) -> TokenStream {
        let (Options { output, krate, .. }, state) = (&library.options, library.state);
        let (cx, ops, found) = (local("cx"), local("ops"), local("found"));
        let expected = library.methods.iter().filter(|method| method.has_variant()).map(|method| {
            let (variant, name) = (&method.variant, method.name.unraw().to_string());
            let result = result_name(method);
            quote!(Self::#variant { .. } => (#name, #result),)
        });
        let names = library.methods.iter().filter(|method| method.value.is_some()).map(|method| {
            let (variant, result) = (&method.variant, result_name(method));
            quote!(#output::#variant(_) => #result,)
        });
        let (name, label) = (&self.name, self.name.unraw().to_string());
        let receiver = if self.takes_context { quote!(#cx) } else { quote!(#cx.state()) };
        let send = quote_spanned!(self.returned=> |#ops| <#state>::#name(#receiver, #ops));
        quote! {
            #[allow(unreachable_patterns, clippy::match_wildcard_for_single_variants)]
            fn eval_batch(
                #ops: ::std::vec::Vec<Self>,
                #cx: &mut #krate::Context<'_, Self>,
            ) -> ::std::vec::Vec<::core::result::Result<Self::Output, Self::Error>> {
                #krate::__private::send_checked(
                    #ops,
                    #label,
                    #send,
                    |#found| match #found { #(#expected)* _ => ::core::unreachable!("no other operation can be made") },
                    |#found| match #found { #(#names)* _ => "NoValue" },
                )
            }
        }
    }
}

/// The variant of the enum of results that a method gives.
fn result_name(method: &Method) -> String {
    method.value.as_ref().map_or("NoValue".to_owned(), |_| method.variant.unraw().to_string())
}
