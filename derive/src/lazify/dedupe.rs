//! Writing `dedupe`, for the methods that ask for it.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::library::Library;
use super::options::Options;
use crate::annotation::local;

/// The method of `Eval`, unless the default will do.
pub(super) fn method(library: &Library<'_>) -> Option<TokenStream> {
    let Options { output, krate, .. } = &library.options;
    let methods = Vec::from_iter(library.methods.iter().filter(|method| method.is_deduped));
    if methods.is_empty() {
        return None;
    }
    let (some, none) = (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
    let found = local("found");
    // A key has a place for the arguments of each method. Pairs, unlike tuples, have no longest.
    let key = methods.iter().fold(quote!(()), |others, method| {
        let pattern = method.pattern();
        let arguments = method.signature.parameters.iter().fold(quote!(()), |others, parameter| {
            let name = &parameter.name;
            let argument =
                quote_spanned!(parameter.ty.span()=> #krate::__private::dedupe_key(#name));
            quote!((#argument, #others))
        });
        quote!((match self { #pattern => #some(#arguments), _ => #none }, #others))
    });
    let variants = methods.iter().map(|method| &method.variant);
    let copies = methods.iter().map(|method| {
        let variant = &method.variant;
        let copy =
            quote_spanned!(method.signature.value.span()=> ::core::clone::Clone::clone(#found));
        quote!(#output::#variant(#found) => #output::#variant(#copy),)
    });
    Some(quote! {
        #[allow(unreachable_patterns, clippy::match_wildcard_for_single_variants)]
        fn dedupe(
            &self,
        ) -> ::core::option::Option<#krate::Dedupe<impl ::core::hash::Hash + ::core::cmp::Eq, Self::Output>> {
            if !::core::matches!(self, #(Self::#variants { .. })|*) {
                return #none;
            }
            #some(#krate::Dedupe::with_copy(#key, |#found: &Self::Output| match #found {
                #(#copies)*
                _ => ::core::unreachable!("each call gives its own kind of result"),
            }))
        }
    })
}
