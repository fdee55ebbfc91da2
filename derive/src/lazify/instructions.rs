//! Writing the enum of operations, the enum of results, and `Eval`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::hazards::Hazards;
use super::library::Library;
use super::method::{Method, pointer_field};
use super::options::Options;
use super::parameter::Parameter;
use super::signature::{Receiver, Signature};
use super::{dedupe, weights};
use crate::annotation::local;

impl Library<'_> {
    pub fn error_type(&self) -> TokenStream {
        self.error.as_ref().map_or(quote!(::core::convert::Infallible), |error| quote!(#error))
    }

    /// The first argument of a function of the block, from the last of `eval`.
    pub fn receiver(&self, takes_context: bool, cx: &Ident) -> TokenStream {
        if takes_context || self.is_async { quote!(#cx) } else { quote!(#cx.state()) }
    }

    /// The trait that evaluates, the word before its methods, and the type of their last parameter.
    pub fn eval_trait(&self) -> (TokenStream, Option<TokenStream>, TokenStream) {
        let krate = &self.options.krate;
        match self.is_async {
            true => (quote!(#krate::AsyncEval), Some(quote!(async)), quote!(&Self::State)),
            false => (quote!(#krate::Eval), None, quote!(&mut #krate::Context<'_, Self>)),
        }
    }

    /// The path of the block's own function.
    pub fn function(&self, method: &Method) -> TokenStream {
        let state = self.state;
        let name = &method.signature.name;
        quote!(<#state>::#name)
    }

    /// An expression that calls the method as `function`, and gives what `eval` returns.
    pub fn evaluation(
        &self,
        Method { signature, variant, .. }: &Method,
        function: &TokenStream,
        arguments: impl Iterator<Item = TokenStream>,
        cx: &Ident,
    ) -> TokenStream {
        let output = &self.options.output;
        let receiver = self.receiver(signature.receiver == Receiver::Context, cx);
        let wait = signature.is_async.then(|| quote!(.await));
        let mut call = quote!(#function(#receiver, #(#arguments),*) #wait);
        if let Some(result) = &signature.result {
            let boxing = self
                .boxed_error
                .as_ref()
                .map(|boxed| quote!(.map_err(<#boxed as ::core::convert::From<_>>::from)));
            call = quote_spanned!(result.written.span()=> #call #boxing?);
            if result.is_declared && signature.value.is_none() {
                // An alias without arguments is taken to give `()`.
                call = quote_spanned!(result.written.span()=> let () = #call);
            }
        }
        match signature.value {
            Some(_) => quote!(::core::result::Result::Ok(#output::#variant(#call))),
            None => quote!({ #call; ::core::result::Result::Ok(#output::NoValue) }),
        }
    }

    /// A variant that can never be made, and that uses the block's generics.
    fn phantom_variant(&self, annotation: &TokenStream) -> Option<TokenStream> {
        let lifetimes = self.generics.lifetimes().map(|parameter| &parameter.lifetime);
        let state = self.state;
        let marker = quote!(::core::marker::PhantomData<fn() -> (#(&#lifetimes (),)* #state,)>);
        let variant =
            quote!(#[doc(hidden)] #annotation Unreachable(::core::convert::Infallible, #marker),);
        (!self.generics.params.is_empty()).then_some(variant)
    }
}

pub(super) fn generate(library: &Library<'_>) -> TokenStream {
    let Library {
        options: Options { visibility, wrapper, op, output, hooks, krate, check, .. },
        state,
        methods,
        allow_deprecated,
        ..
    } = library;
    let (declared, (generics, arguments, bounds)) =
        (library.generics, library.generics.split_for_impl());
    let (cx, error) = (local("cx"), library.error_type());

    let operations = || methods.iter().filter(|method| method.has_variant());
    let variants = operations().map(|method| variant(library, method));
    let results = methods.iter().filter_map(|Method { variant, signature, .. }| {
        signature.value.as_ref().map(|value| quote!(#variant(#value),))
    });
    let arms = operations().map(|method| {
        let arguments = method.signature.parameters.iter().map(Parameter::restored);
        let pattern = method.pattern();
        let function = match method.pointer {
            Some(_) => pointer_field().into_token_stream(),
            None => library.function(method),
        };
        let body = library.evaluation(method, &function, arguments, &cx);
        quote!(#pattern => #body,)
    });
    let eval_batch = library.sender.as_ref().map(|sender| sender.eval_batch(library));
    let (eval_trait, asyncness, context) = library.eval_trait();
    let dedupe = dedupe::method(library);
    let formatter = local("formatter");
    let debug_arms = operations().map(|method| {
        let pattern = method.pattern();
        let label = method.variant.unraw().to_string();
        let fields = method.signature.parameters.iter().map(|Parameter { name, .. }| {
            let label = name.unraw().to_string();
            quote!(.field(#label, #krate::__private::Probe::of(#name).show(#name)))
        });
        quote!(#pattern => #formatter.debug_struct(#label) #(#fields)* .finish(),)
    });
    let op_phantom = library.phantom_variant(&quote!(#[reified()]));
    let output_phantom = library.phantom_variant(&quote!());
    let phantom_arm =
        op_phantom.is_some().then(|| quote!(Self::Unreachable(#cx, _) => match #cx {},));
    let op_derives = check.then(|| quote!(#[derive(::core::clone::Clone)]));
    let output_derives =
        check.then(|| quote!(#[derive(::core::fmt::Debug, ::core::cmp::PartialEq)]));
    let (op_doc, output_doc) =
        (format!("A call on [`{wrapper}`], as data."), format!("The result of a [`{op}`]."));

    quote! {
        #[doc = #op_doc]
        #[derive(#krate::Reified)]
        #op_derives
        #[reified(#(#hooks),*)]
        #[allow(dead_code, missing_docs, clippy::enum_variant_names, clippy::large_enum_variant)]
        #visibility enum #op #declared #bounds { #(#variants)* #op_phantom }

        #[automatically_derived]
        #[allow(unreachable_patterns, clippy::used_underscore_binding)]
        impl #generics ::core::fmt::Debug for #op #arguments #bounds {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self { #(#debug_arms)* _ => ::core::unreachable!("no other operation can be made") }
            }
        }

        #[doc = #output_doc]
        #output_derives
        #[allow(dead_code, missing_docs, missing_debug_implementations, clippy::enum_variant_names, clippy::large_enum_variant)]
        #visibility enum #output #declared #bounds {
            /// The result of every call that returns no value.
            NoValue,
            #(#results)*
            #output_phantom
        }

        #[automatically_derived]
        #[allow(clippy::used_underscore_binding, clippy::useless_conversion)]
        #allow_deprecated
        impl #generics #eval_trait for #op #arguments #bounds {
            type State = #state;
            type Output = #output #arguments;
            type Error = #error;

            #asyncness fn eval(self, #cx: #context) -> ::core::result::Result<Self::Output, Self::Error> {
                match self { #(#arms)* #phantom_arm }
            }

            #eval_batch
            #dedupe
        }
    }
}

fn variant(library: &Library<'_>, method: &Method) -> TokenStream {
    let Method { variant, rules, forwarded, signature: Signature { docs, parameters, .. }, .. } =
        method;
    let krate = &library.options.krate;
    let fields = parameters.iter().map(|parameter| {
        let name = &parameter.name;
        let ty = parameter.field_type(krate);
        quote!(#name: #ty)
    });
    let pointer = method.pointer.as_ref().map(|ty| {
        let field = pointer_field();
        quote!(#[doc(hidden)] #field: #ty)
    });
    let fields = Vec::from_iter(fields.chain(pointer));
    let fields = (!fields.is_empty()).then(|| quote!({ #(#fields),* }));

    // A blocking wrapper makes no operation of a borrow that cannot wait.
    let moved = parameters.iter().filter(|parameter| library.is_async || !parameter.is_borrowed());
    let strict = match (Hazards::of(moved, krate).condition(), &rules.strict) {
        // An async call waits in the trace while its caller awaits it, as a `later` one does.
        _ if method.is_strict && !library.is_async => Some(quote!(strict,)),
        (Some(hazard), Some(asked)) => Some(quote!(strict = #hazard || (#asked),)),
        (Some(hazard), None) => Some(quote!(strict = #hazard,)),
        (None, asked) => asked.as_ref().map(|asked| quote!(strict = #asked,)),
    };
    let bytes = weights::heap_bytes(parameters, library.options.has("merge"), krate)
        .filter(|_| rules.bytes.is_none())
        .map(|bytes| quote!(bytes = #bytes,));
    quote!(#(#docs)* #[reified(#strict #bytes #(#forwarded),*)] #variant #fields,)
}
