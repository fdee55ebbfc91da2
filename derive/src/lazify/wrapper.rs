//! Writing the lazy wrapper.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{WhereClause, parse_quote};

use super::call::wrap;
use super::library::Library;
use super::options::Options;

impl Library<'_> {
    pub fn op_type(&self) -> TokenStream {
        let (op, (_, arguments, _)) = (&self.options.op, self.generics.split_for_impl());
        quote!(#op #arguments)
    }

    /// The return type and the body of a wrapper's method, from the `Result` that the runtime
    /// gives for it.
    pub fn returning(&self, value: &TokenStream, result: &TokenStream) -> TokenStream {
        self.returning_where(value, None, result)
    }

    pub fn returning_where(
        &self,
        value: &TokenStream,
        bounds: Option<&WhereClause>,
        result: &TokenStream,
    ) -> TokenStream {
        let krate = &self.options.krate;
        match &self.error {
            Some(error) => {
                quote!(-> ::core::result::Result<#value, #krate::Error<#error>> #bounds { #result })
            }
            None => quote!(-> #value #bounds { #krate::Error::or_panic(#result) }),
        }
    }
}

pub(super) fn generate(library: &Library<'_>) -> TokenStream {
    let Options { visibility, wrapper, krate, .. } = &library.options;
    let (declared, (generics, arguments, bounds)) =
        (library.generics, library.generics.split_for_impl());
    let op = library.op_type();
    let methods = library.methods.iter().map(|method| wrap(library, method));
    let modal_fields = library.modal.fields(krate);
    let modal_calls = library.modal.calls(library.state);
    let is_free = |name: &str| {
        library.methods.iter().all(|method| method.signature.name != name)
            && !library.modal.has_call(name)
    };
    let built_ins =
        built_ins(library).into_iter().filter(|(name, _)| is_free(name)).map(|(_, method)| method);
    let Library { documentation, allow_deprecated, .. } = library;
    let allowed = allowed_lints();

    quote! {
        #documentation
        #[derive(::core::fmt::Debug)]
        #visibility struct #wrapper #declared (#krate::LazyRuntime<#op>, #modal_fields) #bounds;

        #allowed
        #allow_deprecated
        impl #generics #wrapper #arguments #bounds {
            #(#built_ins)*
            #modal_calls
            #(#methods)*
        }

        #[automatically_derived]
        impl #generics #krate::Inspect for #wrapper #arguments #bounds {
            type Op = #op;

            fn runtime(&self) -> &#krate::LazyRuntime<#op> {
                &self.0
            }

            fn monitor(&mut self) -> &mut #krate::inspect::Monitor {
                #krate::Inspect::monitor(&mut self.0)
            }
        }
    }
}

/// For a wrapper's methods, whose signatures are the user's.
pub(super) fn allowed_lints() -> TokenStream {
    quote! {
        #[allow(
            dead_code,
            unreachable_patterns,
            unused_braces,
            unused_parens,
            unused_variables,
            clippy::blocks_in_conditions,
            clippy::no_effect_underscore_binding,
            clippy::range_plus_one,
            clippy::ref_option,
            clippy::ptr_arg,
            clippy::missing_errors_doc,
            clippy::missing_panics_doc,
            clippy::must_use_candidate,
            clippy::too_many_arguments,
            clippy::unused_unit,
            clippy::used_underscore_binding,
            clippy::wrong_self_convention,
        )]
    }
}

fn built_ins(library: &Library<'_>) -> [(&'static str, TokenStream); 11] {
    let (Options { visibility, krate, .. }, state, op) =
        (&library.options, library.state, library.op_type());
    let error = library.error_type();
    let defaults = library.modal.defaults();
    let flush = library.returning(&quote!(()), &quote!(self.0.flush()));
    // With `for`, a bound that is false only keeps the method from being called.
    let can_share: WhereClause = parse_quote!(where for<'call> #krate::LazyRuntime<#op>: #krate::__private::OnThreads<#error>);
    let par_flush = library.returning_where(
        &quote!(()),
        Some(&can_share),
        &quote!(#krate::__private::OnThreads::<#error>::flush_on_threads(&mut self.0)),
    );
    let force = library.returning(&quote!(LaterValue), &quote!(later.force(&mut self.0)));
    let force_all = library.returning(
        &quote!(::std::vec::Vec<LaterValue>),
        &quote!(#krate::__private::force_all(&mut self.0, handles)),
    );
    let finish = match &library.error {
        Some(error) => {
            quote!(-> ::core::result::Result<#state, #krate::FinishError<#state, #error>> { self.0.finish() })
        }
        None => library.returning(
            &quote!(#state),
            &quote!(self.0.finish().map_err(::core::convert::From::from)),
        ),
    };
    [
        (
            "new",
            quote! {
                /// Makes `state` lazy.
                #[track_caller] #visibility fn new(state: #state) -> Self { Self(#krate::LazyRuntime::new(state), #defaults) }
            },
        ),
        (
            "with_mode",
            quote! {
                /// Wraps `state` in the given mode.
                #[track_caller] #visibility fn with_mode(state: #state, mode: #krate::Mode) -> Self { Self(#krate::LazyRuntime::with_mode(state, mode), #defaults) }
            },
        ),
        (
            "flush",
            quote! {
                /// Makes every pending call.
                #[track_caller] #visibility fn flush(&mut self) #flush
            },
        ),
        (
            "par_flush",
            quote! {
                /// Makes every pending call, independent ones at the same time. The state must implement `Share`.
                /// Needs the feature `parallel` of `lazy-effects`.
                #[track_caller] #visibility fn par_flush(&mut self) #par_flush
            },
        ),
        (
            "finish",
            quote! {
                /// Makes every pending call, and returns the state.
                #[track_caller] #visibility fn finish(self) #finish
            },
        ),
        (
            "discard",
            quote! {
                /// Returns the state without making the pending calls, which dropping the wrapper would.
                #visibility fn discard(self) -> #state { self.0.discard() }
            },
        ),
        (
            "clear_failures",
            quote! {
                /// Forgets the failed calls and returns them. Until then, every call that depends on
                /// one fails with that call's error.
                #visibility fn clear_failures(&mut self) -> ::std::vec::Vec<#krate::Failure<#error>> { self.0.clear_failures() }
            },
        ),
        (
            "force",
            quote! {
                /// The result of a delayed call, as of that call's place in the program.
                #[track_caller] #visibility fn force<LaterValue>(&mut self, later: #krate::Later<#op, LaterValue>) #force
            },
        ),
        (
            "force_all",
            quote! {
                /// The results of delayed calls, in order, in as few batches as the limits allow.
                #[track_caller] #visibility fn force_all<LaterValue>(
                    &mut self,
                    handles: impl ::core::iter::IntoIterator<Item = #krate::Later<#op, LaterValue>>,
                ) #force_all
            },
        ),
        (
            "runtime_mut",
            quote! {
                /// The runtime, for its limits and threads.
                #visibility fn runtime_mut(&mut self) -> &mut #krate::LazyRuntime<#op> { &mut self.0 }
            },
        ),
        (
            "into_runtime",
            quote! {
                /// The runtime, with what is pending.
                #visibility fn into_runtime(self) -> #krate::LazyRuntime<#op> { self.0 }
            },
        ),
    ]
}
