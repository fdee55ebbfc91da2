//! Writing the wrapper of a block whose methods await.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::WhereClause;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::call::{clip_filling, extractor};
use super::hazards::Hazards;
use super::library::Library;
use super::method::Method;
use super::options::Options;
use super::parameter::Parameter;
use super::signature::Signature;
use super::wrapper::allowed_lints;
use crate::annotation::local;

pub(super) fn generate(library: &Library<'_>) -> TokenStream {
    let Options { visibility, wrapper, krate, .. } = &library.options;
    let declared = library.generics;
    let (generics, arguments, bounds) = declared.split_for_impl();
    let op = library.op_type();
    let methods = library.methods.iter().map(|method| wrap(library, method));
    let is_free = |name: &str| library.methods.iter().all(|method| method.signature.name != name);
    let built_ins =
        built_ins(library).into_iter().filter(|(name, _)| is_free(name)).map(|(_, method)| method);
    let Library { documentation, allow_deprecated, .. } = library;
    let allowed = allowed_lints();
    let label = wrapper.unraw().to_string();
    let formatter = local("formatter");

    quote! {
        #documentation
        #[doc = ""]
        #[doc = " A clone is another handle to the same calls. Await `flush` before the last one goes."]
        #visibility struct #wrapper #declared (#krate::AsyncRuntime<#op>) #bounds;

        #allowed
        #allow_deprecated
        impl #generics #wrapper #arguments #bounds {
            #(#built_ins)*
            #(#methods)*
        }

        #[automatically_derived]
        impl #generics ::core::clone::Clone for #wrapper #arguments #bounds {
            fn clone(&self) -> Self {
                Self(::core::clone::Clone::clone(&self.0))
            }
        }

        #[automatically_derived]
        impl #generics ::core::fmt::Debug for #wrapper #arguments #bounds {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                #formatter.debug_tuple(#label).field(&self.0).finish()
            }
        }

        #[automatically_derived]
        impl #generics #krate::inspect::HasStats for #wrapper #arguments #bounds {
            fn read_stats(&self) -> #krate::inspect::Stats {
                self.0.stats()
            }
        }
    }
}

/// The return type and the body of a method. `setup` runs when it is called, and `result` when its
/// future is polled. An `async fn` would do both late, and could not know its caller's line.
fn returning(
    library: &Library<'_>,
    value: &TokenStream,
    bounds: Option<&WhereClause>,
    setup: &TokenStream,
    result: &TokenStream,
) -> TokenStream {
    let krate = &library.options.krate;
    let (output, result) = match &library.error {
        Some(error) => {
            (quote!(::core::result::Result<#value, #krate::Error<#error>>), quote!(#result))
        }
        None => (quote!(#value), quote!(#krate::Error::or_panic(#result))),
    };
    quote! {
        -> impl ::core::future::Future<Output = #output> + ::core::marker::Send #bounds {
            #setup
            async move { #result }
        }
    }
}

fn wrap(library: &Library<'_>, method: &Method) -> TokenStream {
    let Method { variant, signature, .. } = method;
    let Signature { name, visibility, parameters, bounds, .. } = signature;
    let Options { op, krate, .. } = &library.options;
    let call = local("call");
    let fields = parameters.iter().map(|parameter| {
        let name = &parameter.name;
        let kept = parameter.converted(quote!(#name), quote!(), |target, value| {
            quote_spanned!(target.span()=> <#target as ::std::borrow::ToOwned>::to_owned(#value))
        });
        if parameter.is_borrowed() { quote!(#name: #kept) } else { kept }
    });
    let operation = quote!(#op::#variant { #(#fields),* });
    let (value, send, result) = match &method.signature.value {
        Some(value) => {
            let extract = extractor(library, method);
            (quote!(#value), quote!(self.0.run(#operation)), quote!(#call.await.map(#extract)))
        }
        None => (quote!(()), quote!(self.0.submit(#operation)), quote!(#call.await)),
    };
    let fillings = parameters.iter().filter_map(Parameter::filling);
    let clip = clip_filling(parameters, krate);
    let note = note_if_undelayable(library, method);
    let setup = quote!(#(#fillings)* #clip #note let #call = #send;);
    let rest = returning(library, &value, bounds.as_ref(), &setup, &result);
    let inputs = parameters.iter().filter_map(Parameter::declaration);
    let attributes = signature.attributes(&[]);
    quote!(#attributes #visibility fn #name(&self, #(#inputs),*) #rest)
}

/// Has explanations say why a call that returns nothing is awaited all the same.
fn note_if_undelayable(library: &Library<'_>, method: &Method) -> Option<TokenStream> {
    let krate = &library.options.krate;
    let reason =
        Hazards::of(&method.signature.parameters, krate).reason().filter(|_| !method.is_strict)?;
    let label = method.variant.unraw().to_string();
    let why = local("why");
    Some(quote! {
        if let ::core::option::Option::Some(#why) = #reason {
            #krate::__private::note_awaited(&self.0, #label, #why);
        }
    })
}

fn built_ins(library: &Library<'_>) -> [(&'static str, TokenStream); 8] {
    let Options { visibility, krate, .. } = &library.options;
    let state = library.state;
    let op = library.op_type();
    let error = library.error_type();
    let call = local("call");
    let flush = returning(
        library,
        &quote!(()),
        None,
        &quote!(let #call = self.0.flush();),
        &quote!(#call.await),
    );
    [
        (
            "new",
            quote! {
                /// Makes `state` lazy. It is cheap enough to do for each request.
                #[track_caller] #visibility fn new(state: #state) -> Self { Self(#krate::AsyncRuntime::new(state)) }
            },
        ),
        (
            "with_mode",
            quote! {
                /// Wraps `state` in the given mode.
                #[track_caller] #visibility fn with_mode(state: #state, mode: #krate::Mode) -> Self { Self(#krate::AsyncRuntime::with_mode(state, mode)) }
            },
        ),
        (
            "flush",
            quote! {
                /// Makes every call that is pending, and waits for it.
                #[track_caller] #visibility fn flush(&self) #flush
            },
        ),
        (
            "clear_failures",
            quote! {
                /// Forgets the failed calls and returns them. Until then, every call that depends on
                /// one fails with that call's error.
                #[must_use = "these writes have failed, and are not sent again"]
                #visibility fn clear_failures(&self) -> ::std::vec::Vec<#krate::Failure<#error>> { self.0.clear_failures() }
            },
        ),
        (
            "discard_pending",
            quote! {
                /// Gives up the delayed calls that have not been sent.
                #visibility fn discard_pending(&self) { self.0.discard_pending(); }
            },
        ),
        (
            "set_limits",
            quote! {
                /// Bounds the pending calls and the batches.
                #visibility fn set_limits(&self, limits: #krate::Limits) { self.0.set_limits(limits); }
            },
        ),
        (
            "stats",
            quote! {
                /// What has become of the calls so far.
                #visibility fn stats(&self) -> #krate::inspect::Stats { self.0.stats() }
            },
        ),
        (
            "runtime",
            quote! {
                /// The runtime, for explanations, profiles and the state.
                #visibility fn runtime(&self) -> &#krate::AsyncRuntime<#op> { &self.0 }
            },
        ),
    ]
}
