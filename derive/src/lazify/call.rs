//! Writing one method of the lazy wrapper: the choice between delaying and running at once.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Expr, Ident, Path};

use super::hazards::Hazards;
use super::library::Library;
use super::method::{Method, pointer_field};
use super::options::Options;
use super::parameter::{Parameter, Passing};
use super::signature::Signature;
use super::{notes, types};
use crate::annotation::local;

/// Methods that mean the same on a borrow as on its copy, so that an annotation needs no copy.
const BLIND_TO_OWNERSHIP: [&str; 13] = [
    "len",
    "is_empty",
    "iter",
    "first",
    "last",
    "get",
    "contains",
    "starts_with",
    "chars",
    "bytes",
    "as_bytes",
    "is_some",
    "is_none",
];

pub(super) fn wrap(library: &Library<'_>, method: &Method) -> TokenStream {
    let Method { variant, signature, .. } = method;
    let Signature { name, visibility, parameters, bounds, .. } = signature;
    let krate = &library.options.krate;
    let (hazards, why) = (Hazards::of(parameters, krate), local("why"));
    let label = variant.unraw().to_string();

    let reason = hazards.reason();
    let note = (!method.is_strict).then(|| {
        quote! {
            if let ::core::option::Option::Some(#why) = #why {
                #krate::__private::note_undelayable(#krate::Inspect::monitor(&mut self.0), #label, #why);
            }
        }
    });
    let has_hazard = reason.as_ref().map(|_| quote!(#why.is_some() ||));
    let reason = reason.map(|reason| quote!(let #why = #reason; #note));

    let as_operation = as_operation(library, method);
    let at_once = at_once(library, method, &label);
    let needs_operation = library.options.has("commute") || method.rules.batch.is_some();
    let choice = if !parameters.iter().any(Parameter::is_borrowed) {
        as_operation
    } else if hazards.certain.is_some() || (method.is_strict && !needs_operation) {
        at_once
    } else {
        let is_due = is_due(method, krate);
        quote!(if #has_hazard #is_due { #at_once } else { #as_operation })
    };

    let op = library.op_type();
    let value = match &method.signature.value {
        None => quote!(()),
        Some(value) if method.is_strict => quote!(#value),
        Some(value) => quote!(#krate::Later<#op, #value>),
    };
    let fillings = parameters.iter().filter_map(Parameter::filling);
    let modal = library.modal.fillings(parameters);
    let clip = clip_filling(parameters, krate);
    let rest = library.returning_where(
        &value,
        bounds.as_ref(),
        &quote!({ #(#fillings)* #modal #clip #reason #choice }),
    );
    let inputs = parameters.iter().filter_map(Parameter::declaration);
    let attributes = signature.attributes(note_on_timing(method, &hazards).as_slice());
    quote!(#attributes #visibility fn #name(&mut self, #(#inputs),*) #rest)
}

fn note_on_timing(method: &Method, hazards: &Hazards) -> Option<String> {
    match (&method.signature.value, &method.rules.strict) {
        (Some(value), _) if method.is_strict => Some(notes::returns_value(value)),
        (_, Some(Expr::Lit(_))) => Some(notes::MARKED_STRICT.to_owned()),
        (_, Some(_)) => Some("It runs at once if the condition of its `strict` holds.".to_owned()),
        (_, None) => notes::about_arguments(hazards),
    }
}

/// A statement that gives the clip its first value, if there is one.
pub(super) fn clip_filling(parameters: &[Parameter], krate: &Path) -> Option<TokenStream> {
    parameters.iter().find_map(|parameter| {
        let name = &parameter.name;
        let ty = &parameter.ty;
        let others = parameters.iter().filter(|other| other.name != *name);
        let rectangle = with_fields(others, parameter.clip()?, krate);
        Some(quote!(let #name: #ty = #rectangle;))
    })
}

/// Whether the runtime would run the operation at once, and has no other use for it.
fn is_due(method: &Method, krate: &Path) -> TokenStream {
    let in_strict_mode = quote!(self.0.mode() == #krate::Mode::Strict);
    match &method.rules.strict {
        // Only an operation can be shown to `commute`, or join what is pending in a batch.
        _ if method.is_strict => quote!(self.0.pending() == 0),
        Some(condition) => {
            let condition = with_fields(&method.signature.parameters, &quote!(#condition), krate);
            let is_alone = method.rules.batch.is_some().then(|| quote!(self.0.pending() == 0 &&));
            quote!(#in_strict_mode || (#is_alone #condition))
        }
        None => in_strict_mode,
    }
}

pub(super) fn extractor(library: &Library<'_>, Method { variant, .. }: &Method) -> TokenStream {
    let (output, found) = (&library.options.output, local("value"));
    quote! {
        |#found| match #found {
            #output::#variant(#found) => #found,
            _ => ::core::unreachable!("each call gives its own kind of result"),
        }
    }
}

fn as_operation(library: &Library<'_>, method: &Method) -> TokenStream {
    let Options { op, krate, .. } = &library.options;
    let fields = method.signature.parameters.iter().map(|parameter| {
        let name = &parameter.name;
        let kept = parameter.kept(&quote!(copy_to_field), krate);
        if parameter.is_borrowed() { quote!(#name: #kept) } else { kept }
    });
    let variant = &method.variant;
    let extract = extractor(library, method);
    let pointer = method.pointer.as_ref().map(|_| {
        let field = pointer_field();
        let function = library.function(method);
        quote!(#field: #function)
    });
    let call = quote!(#op::#variant { #(#fields,)* #pointer });
    match method.signature.value {
        None => quote!(self.0.submit(#call)),
        Some(_) if method.is_strict => quote!(self.0.run(#call).map(#extract)),
        Some(_) => quote!(#krate::__private::later(self.0.delay(#call), #extract)),
    }
}

/// The call on the caller's own arguments.
fn at_once(library: &Library<'_>, method: &Method, label: &str) -> TokenStream {
    let (krate, cx, effect) = (&library.options.krate, local("cx"), local("effect"));
    let footprint =
        with_fields(&method.signature.parameters, &method.rules.footprint(krate), krate);
    let arguments =
        method.signature.parameters.iter().map(|parameter| parameter.name.to_token_stream());
    let work = library.evaluation(method, &library.function(method), arguments, &cx);
    let extract = extractor(library, method);
    let run = quote!(self.0.run_with(#label, &#effect, |#cx| #work));
    let result = match method.signature.value {
        None => quote!(#run.map(|_: <<Self as #krate::Inspect>::Op as #krate::Eval>::Output| ())),
        Some(_) if method.is_strict => {
            let output = quote!(<<Self as #krate::Inspect>::Op as #krate::Eval>::Output);
            quote!(::core::result::Result::<#output, _>::map(#run, #extract))
        }
        Some(_) => quote!(#krate::__private::ready(#run, #extract)),
    };
    quote!(let #effect = #footprint; #result)
}

/// An annotation's expression, with the arguments in scope as the operation's fields would be.
fn with_fields<'a>(
    parameters: impl IntoIterator<Item = &'a Parameter>,
    expression: &TokenStream,
    krate: &Path,
) -> TokenStream {
    let spare = local("spare");
    let bindings = parameters.into_iter().map(|Parameter { name, ty, passing, .. }| {
        let needs_field = may_need_owned(expression.clone(), name);
        match passing {
            Passing::Copied(target) if needs_field && !matches!(**target, syn::Type::TraitObject(_)) => quote! {
                let mut #spare = ::core::option::Option::None;
                let #name = #krate::__private::Probe::<#target>::NEW.as_field(#name, &mut #spare);
            },
            Passing::CopiedIfSome(target) if needs_field => quote! {
                let #name = &#krate::__private::Probe::<#target>::NEW.optional_as_field(#name);
            },
            Passing::Copied(_) | Passing::Lent if types::is_reference(ty) => quote!(let #name = &*#name;),
            _ => quote!(let #name = &#name;),
        }
    });
    quote!({ #(#bindings)* #expression })
}

/// Whether `tokens` use `name` in a way that might compile for a `&String` and not for a `&str`.
fn may_need_owned(tokens: TokenStream, name: &Ident) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match (token, &tokens[at + 1..]) {
        (TokenTree::Group(group), _) => may_need_owned(group.stream(), name),
        (TokenTree::Ident(word), after) if word.unraw() == name.unraw() => match after {
            [TokenTree::Group(index), ..] => index.delimiter() != Delimiter::Bracket,
            [TokenTree::Punct(dot), TokenTree::Ident(method), ..] if dot.as_char() == '.' => {
                !BLIND_TO_OWNERSHIP.iter().any(|blind| method == blind)
            }
            _ => true,
        },
        _ => false,
    })
}
