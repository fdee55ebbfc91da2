//! Writing the handle's type, and the ways in and out of it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ItemImpl;

use super::call;
use super::function::Function;
use super::library::Library;
use crate::annotation::local;
use crate::lazify::notes::about_wrapper;
use crate::lazify::options::Options;
use crate::lazify::signature::allow_deprecated;

pub fn generate(library: &Library<'_>, block: &ItemImpl, functions: &[Function]) -> TokenStream {
    let Library { options: Options { visibility, wrapper, krate, .. }, value, .. } = library;
    let (declared, (generics, arguments, bounds)) =
        (library.generics, library.generics.split_for_impl());
    let (threads, object, given) = (library.threads(), library.object_of(value), local("given"));
    let methods = functions.iter().map(|function| call::method(library, function));
    let is_free = |name: &str| functions.iter().all(|function| function.signature.name != name);
    let from_inner = is_free("from_inner").then(|| {
        quote! {
            /// Makes an object of a value that exists already.
            #[track_caller]
            #visibility fn from_inner(objects: &#krate::object::Objects<#threads>, value: #value) -> Self {
                ::core::convert::From::from(objects.insert(value))
            }
        }
    });
    let into_inner = is_free("into_inner").then(|| {
        quote! {
            /// Runs the calls that the value depends on, and those that read it, and returns it.
            #[track_caller]
            #visibility fn into_inner(self) -> #value { self.0.into_inner() }
        }
    });
    let wrapped = Vec::from_iter(functions.iter().map(|function| &function.signature.name));
    let reason = "it neither takes nor returns an object. `#[reified(later)]` would bring it in.";
    let documentation = about_wrapper(block, library.block(), &wrapped, reason);
    let allow_deprecated = allow_deprecated(block);

    quote! {
        #documentation
        #[derive(::core::fmt::Debug)]
        #[must_use = "a call whose result is dropped never runs"]
        #visibility struct #wrapper #declared (#object) #bounds;

        #[allow(
            dead_code,
            unused_mut,
            unused_parens,
            unused_variables,
            clippy::all,
            clippy::pedantic,
            reason = "the signatures are linted where they were written"
        )]
        #allow_deprecated
        impl #generics #wrapper #arguments #bounds {
            #from_inner
            #into_inner
            #(#methods)*
        }

        #[automatically_derived]
        impl #generics ::core::convert::From<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn from(#given: #object) -> Self { Self(#given) }
        }

        #[automatically_derived]
        impl #generics ::core::convert::From<#wrapper #arguments> for #object #bounds {
            #[inline]
            fn from(#given: #wrapper #arguments) -> Self { #given.0 }
        }

        #[automatically_derived]
        impl #generics ::core::convert::AsRef<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn as_ref(&self) -> &#object { &self.0 }
        }

        #[automatically_derived]
        impl #generics ::core::convert::AsMut<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn as_mut(&mut self) -> &mut #object { &mut self.0 }
        }

    }
}
