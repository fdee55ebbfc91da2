//! Writing the handle's type, and the ways in and out of it.

use proc_macro2::TokenStream;
use quote::quote;

use super::call;
use super::function::Function;
use super::library::Library;
use crate::annotation::local;
use crate::lazify::options::Options;
use crate::lazify::types;

pub fn generate(library: &Library<'_>, functions: &[Function]) -> TokenStream {
    let Library { options: Options { visibility, wrapper, krate, .. }, value, .. } = library;
    let (declared, (generics, arguments, bounds)) =
        (library.generics, library.generics.split_for_impl());
    let (threads, object, given) = (library.threads(), library.object_of(value), local("given"));
    let slot = quote!(#krate::__private::Slot<#value, #threads>);
    let methods = functions.iter().map(|function| call::method(library, function));
    let is_free = |name: &str| functions.iter().all(|function| function.name != name);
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
            #visibility fn into_inner(self) -> #value { self.0.into_object().into_inner() }
        }
    });
    let name =
        types::last_segment(value).map_or("value".to_owned(), |last| format!("`{}`", last.ident));
    let doc =
        format!("A lazy {name}: calls are delayed, and run only when a result depends on them.");

    quote! {
        #[doc = #doc]
        #[derive(::core::fmt::Debug)]
        #[must_use = "a call whose result is dropped never runs"]
        #visibility struct #wrapper #declared (#slot) #bounds;

        #[allow(
            dead_code,
            unused_mut,
            unused_parens,
            unused_variables,
            clippy::all,
            clippy::pedantic,
            reason = "the signatures are linted where they were written"
        )]
        impl #generics #wrapper #arguments #bounds {
            #from_inner
            #into_inner
            #(#methods)*
        }

        #[automatically_derived]
        impl #generics ::core::convert::From<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn from(#given: #object) -> Self { Self(#krate::__private::Slot::new(#given)) }
        }

        #[automatically_derived]
        impl #generics ::core::convert::From<#wrapper #arguments> for #object #bounds {
            #[inline]
            fn from(#given: #wrapper #arguments) -> Self { #given.0.into_object() }
        }

        #[automatically_derived]
        impl #generics ::core::convert::AsRef<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn as_ref(&self) -> &#object { self.0.object() }
        }

        #[automatically_derived]
        impl #generics ::core::convert::AsMut<#object> for #wrapper #arguments #bounds {
            #[inline]
            fn as_mut(&mut self) -> &mut #object { self.0.object_mut() }
        }

        #[automatically_derived]
        impl #generics #krate::__private::Handle<#value, #threads> for #wrapper #arguments #bounds {
            #[inline]
            fn slot(&mut self) -> &mut #slot { &mut self.0 }
        }
    }
}
