//! The `eval_batch` that calls the block's sender.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::library::Library;
use super::method::Method;
use super::options::Options;
use super::sender::Sender;
use crate::annotation::local;

impl Sender {
    pub(super) fn eval_batch(&self, library: &Library<'_>) -> TokenStream {
        let (Options { output, krate, .. }, state) = (&library.options, library.state);
        let (cx, ops, found) = (local("cx"), local("ops"), local("found"));
        let expected = library.methods.iter().filter(|method| method.has_variant()).map(|method| {
            let variant = &method.variant;
            let name = method.signature.name.unraw().to_string();
            let result = result_name(method);
            quote!(Self::#variant { .. } => (#name, #result),)
        });
        let names = library.methods.iter().filter(|method| method.signature.value.is_some()).map(
            |method| {
                let variant = &method.variant;
                let result = result_name(method);
                quote!(#output::#variant(_) => #result,)
            },
        );
        let name = &self.name;
        let label = self.name.unraw().to_string();
        let receiver = library.receiver(self.takes_context, &cx);
        let call = quote_spanned!(self.returned=> <#state>::#name(#receiver, #ops));
        let (_, asyncness, context) = library.eval_trait();
        let send = match library.is_async && !self.is_async {
            true => quote_spanned!(self.returned=> |#ops| ::core::future::ready(#call)),
            false => quote_spanned!(self.returned=> |#ops| #call),
        };
        let (send_checked, wait) = match library.is_async {
            true => (quote!(send_checked_async), quote!(.await)),
            false => (quote!(send_checked), quote!()),
        };
        quote! {
            #[allow(unreachable_patterns, clippy::match_wildcard_for_single_variants)]
            #asyncness fn eval_batch(
                #ops: ::std::vec::Vec<Self>,
                #cx: #context,
            ) -> ::std::vec::Vec<::core::result::Result<Self::Output, Self::Error>> {
                #krate::__private::#send_checked(
                    #ops,
                    #label,
                    #send,
                    |#found| match #found { #(#expected)* _ => ::core::unreachable!("no other operation can be made") },
                    |#found| match #found { #(#names)* _ => "NoValue" },
                ) #wait
            }
        }
    }
}

/// The variant of the enum of results that a method gives.
fn result_name(method: &Method) -> String {
    method
        .signature
        .value
        .as_ref()
        .map_or("NoValue".to_owned(), |_| method.variant.unraw().to_string())
}
