//! Writing the enum of operations, the enum of results, and `Eval`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::Library;
use super::method::{Method, Passing};
use super::options::Options;

impl Library<'_> {
    pub fn error_type(&self) -> TokenStream {
        self.error.as_ref().map_or(quote!(::core::convert::Infallible), |error| quote!(#error))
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
        ..
    } = library;
    let (declared, (generics, arguments, bounds)) =
        (library.generics, library.generics.split_for_impl());
    let (cx, error) = (Ident::new("lazy_effects_cx", Span::mixed_site()), library.error_type());

    let variants =
        methods.iter().map(|Method { variant, docs, cfgs, rules, parameters, .. }| {
            let fields = parameters.iter().map(|parameter| {
                let (name, ty) = (&parameter.name, parameter.stored());
                quote!(#name: #ty)
            });
            let fields = (!parameters.is_empty()).then(|| quote!({ #(#fields),* }));
            quote!(#(#docs)* #(#cfgs)* #[reified(#(#rules),*)] #variant #fields,)
        });
    let results = methods.iter().filter_map(|Method { variant, cfgs, value, .. }| {
        value.as_ref().map(|value| quote!(#(#cfgs)* #variant(#value),))
    });
    let arms = methods.iter().map(|method| arm(library, method, &cx));
    let (op_phantom, output_phantom) =
        (library.phantom_variant(&quote!(#[reified()])), library.phantom_variant(&quote!()));
    let phantom_arm =
        op_phantom.is_some().then(|| quote!(Self::Unreachable(#cx, _) => match #cx {},));
    let op_derives = check.then(|| quote!(#[derive(::core::clone::Clone)]));
    let output_derives =
        check.then(|| quote!(#[derive(::core::fmt::Debug, ::core::cmp::PartialEq)]));
    let (op_doc, output_doc) =
        (format!("A call on [`{wrapper}`], as data."), format!("The result of a [`{op}`]."));

    quote! {
        #[doc = #op_doc]
        #[derive(::core::fmt::Debug, #krate::Reified)]
        #op_derives
        #[reified(#(#hooks),*)]
        #[allow(missing_docs, clippy::enum_variant_names, clippy::large_enum_variant)]
        #visibility enum #op #declared #bounds { #(#variants)* #op_phantom }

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
        impl #generics #krate::Eval for #op #arguments #bounds {
            type State = #state;
            type Output = #output #arguments;
            type Error = #error;

            fn eval(self, #cx: &mut #krate::Context<'_, Self>) -> ::core::result::Result<Self::Output, Self::Error> {
                match self { #(#arms)* #phantom_arm }
            }
        }
    }
}

fn arm(library: &Library<'_>, method: &Method, cx: &Ident) -> TokenStream {
    let Method { name, variant, cfgs, parameters, .. } = method;
    let (state, output) = (library.state, &library.options.output);
    let fields = parameters.iter().map(|parameter| &parameter.name);
    let arguments =
        parameters.iter().map(|parameter| match (&parameter.name, &parameter.passing) {
            (name, Passing::Copied(target)) => {
                quote!(::std::borrow::Borrow::<#target>::borrow(&#name))
            }
            (name, _) => quote!(#name),
        });
    let receiver = if method.takes_context { quote!(#cx) } else { quote!(#cx.state()) };
    let mut call = quote!(<#state>::#name(#receiver, #(#arguments),*));
    if let Some(result) = &method.result {
        call = quote_spanned!(result.written.span()=> #call?);
    }
    let body = match method.value {
        Some(_) => quote!(::core::result::Result::Ok(#output::#variant(#call))),
        None => quote!({ #call; ::core::result::Result::Ok(#output::NoValue) }),
    };
    quote!(#(#cfgs)* Self::#variant { #(#fields),* } => #body,)
}
