//! Writing one method of a handle.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::argument::Object;
use super::function::Function;
use super::library::Library;
use super::notes;
use super::outcome::{Made, Outcome};
use crate::annotation::local;
use crate::lazify::hazards::Hazards;
use crate::lazify::parameter::Parameter;
use crate::lazify::signature::Signature;
use crate::lazify::weights;

pub fn method(library: &Library<'_>, function: &Function) -> TokenStream {
    let Signature { name, visibility, parameters, bounds, .. } = &function.signature;
    let krate = &library.options.krate;
    let objects = local("objects");
    let receiver =
        function.objects.iter().filter(|object| object.is_receiver()).map(Object::declaration);
    let inputs = receiver.chain(parameters.iter().filter_map(|parameter| {
        function.object_for(parameter).map(Object::declaration).or_else(|| parameter.declaration())
    }));
    // A list may be empty, and so cannot say which family it is of.
    let (family_input, family) = match function.objects.iter().find(|own| own.container.is_none()) {
        Some(Object { name, .. }) => {
            (None, Some(quote!(let #objects = ::core::clone::Clone::clone(#name.objects());)))
        }
        None => {
            let threads = library.threads();
            (Some(quote!(#objects: &#krate::object::Objects<#threads>,)), None)
        }
    };
    let attributes = function.signature.attributes(&notes::of(function, library));
    let returned = returned(library, function);
    let openings = function.objects.iter().map(|object| object.opening(library));
    let fillings = function.plain().filter_map(Parameter::filling);
    let body = choose(library, function);
    quote! {
        #attributes
        #visibility fn #name(#family_input #(#inputs),*) -> #returned #bounds {
            #(#openings)* #(#fillings)* #family #body
        }
    }
}

fn returned(library: &Library<'_>, function: &Function) -> TokenStream {
    let Signature { returned, value, result, .. } = &function.signature;
    let krate = &library.options.krate;
    let success = match (&function.outcome, value) {
        (Outcome::Makes(made), _) => made.ty(),
        (_, Some(value)) => quote!(#value),
        (_, None) => quote!(()),
    };
    match (&library.options.error, result) {
        (_, None) => success,
        (Some(error), _) => quote!(::core::result::Result<#success, #error>),
        _ if function.can_fail() => {
            quote!(::core::result::Result<#success, #krate::Error<#krate::object::CallError>>)
        }
        _ => quote!(#returned),
    }
}

fn choose(library: &Library<'_>, function: &Function) -> TokenStream {
    let krate = &library.options.krate;
    let hazards = Hazards::of(function.plain(), krate);
    let at_once = at_once(library, function);
    if !function.has_handles_only() || function.words.strict.is_some() {
        return at_once;
    }
    let (objects, why, monitor) = (local("objects"), local("why"), local("monitor"));
    let label = function.signature.name.unraw().to_string();
    let note = hazards.reason().map(|reason| {
        quote! {
            if let ::core::option::Option::Some(#why) = #reason {
                #objects.with_monitor(|#monitor| #krate::__private::note_undelayable(#monitor, #label, #why));
            }
        }
    });
    let at_once = quote!(#note #at_once);
    if hazards.certain.is_some() {
        return at_once;
    }
    let unasked = function.consumed_unasked().map(|object| {
        let value = &object.ty.value;
        quote!(!#krate::__private::Probe::<#value>::NEW.is_default_or_clone())
    });
    let reasons = Vec::from_iter(unasked.chain(hazards.condition()));
    let delayed = delayed(library, function);
    if reasons.is_empty() {
        delayed
    } else {
        quote!(if #(#reasons)||* { #at_once } else { #delayed })
    }
}

/// The library's own function, on the lent objects and the given plain arguments.
fn work(
    library: &Library<'_>,
    function: &Function,
    plain: impl Fn(&Parameter) -> TokenStream,
) -> TokenStream {
    let Signature { name, parameters, .. } = &function.signature;
    let receiver = function.objects.iter().filter(|object| object.is_receiver()).map(Object::lent);
    let argument =
        |parameter| function.object_for(parameter).map_or_else(|| plain(parameter), Object::lent);
    let arguments = receiver.chain(parameters.iter().map(argument));
    let (value, krate, error) = (library.value, &library.options.krate, local("error"));
    let call = quote!(<#value>::#name(#(#arguments),*));
    match function.can_fail() {
        true => {
            quote!(::core::result::Result::map_err(#call, |#error| #krate::__private::Probe::of(&#error).boxed(#error)))
        }
        false => call,
    }
}

/// The objects of the call, and the pattern by which its closure takes them. Both are nested pairs,
/// which unlike a tuple can have any length.
fn arguments(library: &Library<'_>, function: &Function) -> (TokenStream, TokenStream) {
    let nested = |item: &dyn Fn(&Object) -> TokenStream| {
        let items = function.objects.iter().rev().map(item);
        items.reduce(|rest, item| quote!((#item, #rest))).unwrap_or_else(|| quote!(()))
    };
    (nested(&|object| object.named(library)), nested(&|object| object.name.to_token_stream()))
}

/// Converts the error of a `Result` to the one that `error = …` names, if it names one.
fn with_named_error(library: &Library<'_>, result: TokenStream) -> TokenStream {
    let Some(error) = &library.options.error else { return result };
    let convert = quote_spanned!(error.span()=> <#error as ::core::convert::From<_>>::from);
    quote!(::core::result::Result::map_err(#result, #convert))
}

fn delayed(library: &Library<'_>, function: &Function) -> TokenStream {
    let (krate, objects, given) = (&library.options.krate, local("objects"), local("given"));
    let copies = function.plain().filter(|parameter| parameter.is_borrowed()).map(|parameter| {
        let name = &parameter.name;
        let kept = parameter.kept(&quote!(copy), krate);
        quote!(let #name = #kept;)
    });
    let (mut names, pattern) = arguments(library, function);
    if let Some(bytes) = weights::heap_bytes(function.plain(), false, krate) {
        let plain = function.plain().map(|parameter| &parameter.name);
        names = quote!(#krate::object::Weighs({ #(let #plain = &#plain;)* #bytes }, #names));
    }
    let (issue, try_issue) = match &function.outcome {
        Outcome::Makes(Made::Tuple(_)) => (quote!(call_parts), quote!(try_call_parts)),
        Outcome::Makes(_) => (quote!(call), quote!(try_call)),
        _ => (quote!(update), quote!(try_update)),
    };
    let handles = match &function.outcome {
        Outcome::Makes(made) => made.built_from(&quote!(#given), &Clone::clone),
        _ => quote!(#given),
    };
    let work = work(library, function, Parameter::restored);
    let call = quote!(#names, move |#pattern| #work);
    let result = match function.can_fail() {
        true => {
            with_named_error(library, quote!(#objects.#try_issue(#call).map(|#given| #handles)))
        }
        false => quote!({ let #given = #objects.#issue(#call); #handles }),
    };
    quote!(#(#copies)* #result)
}

/// Forces the objects, and makes the call on the caller's own arguments.
fn at_once(library: &Library<'_>, function: &Function) -> TokenStream {
    let (krate, objects) = (&library.options.krate, local("objects"));
    let (maker, given) = (local("maker"), local("given"));
    let (names, pattern) = arguments(library, function);
    let work = work(library, function, |parameter| parameter.name.to_token_stream());
    let handles = match &function.outcome {
        Outcome::Makes(made) => {
            made.built_from(&quote!(#given), &|value| quote!(#maker.insert(#value)))
        }
        _ => quote!(#given),
    };
    if function.can_fail() {
        let call =
            quote!(#objects.try_call_now(#names, |#pattern, #maker| #work.map(|#given| #handles)));
        return with_named_error(library, call);
    }
    let call =
        quote!(#objects.call_now(#names, |#pattern, #maker| { let #given = #work; #handles }));
    if library.options.error.is_none() || function.signature.result.is_none() {
        return quote!(#krate::__private::or_panic(#call));
    }
    let forced = with_named_error(library, call);
    with_named_error(library, quote!(#forced?))
}
