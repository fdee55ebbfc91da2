//! Writing one method of a handle.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;

use super::function::{Access, Argument, Function, Object, Outcome};
use super::library::{Library, Wrapped};
use crate::annotation::local;
use crate::lazify::hazards::Hazards;
use crate::lazify::parameter::Parameter;
use crate::lazify::weights;

pub fn method(library: &Library<'_>, function: &Function) -> TokenStream {
    let Function { name, visibility, docs, arguments, outcome, .. } = function;
    let (krate, threads, objects) = (&library.options.krate, library.threads(), local("objects"));
    let inputs = arguments.iter().enumerate().filter_map(|(at, argument)| match argument {
        Argument::Plain(parameter) => parameter.declaration(),
        Argument::Object(Object { name, ty: Wrapped { handle, .. }, access }) => {
            let borrow = match access {
                Access::Reads => quote!(&),
                Access::Writes => quote!(&mut),
                Access::Consumes => quote!(),
            };
            let is_receiver = at == 0 && function.has_receiver;
            Some(if is_receiver { quote!(#borrow self) } else { quote!(#name: #borrow #handle) })
        }
    });
    let (family_input, family) = match function.objects().next() {
        None => (quote!(#objects: &#krate::object::Objects<#threads>,), quote!()),
        Some(Object { name, access, .. }) => {
            let first =
                if *access == Access::Writes { quote!(#name.object()) } else { quote!(#name) };
            (quote!(), quote!(let #objects = ::core::clone::Clone::clone(#first.objects());))
        }
    };
    let mut returned = match outcome {
        Outcome::Makes(Wrapped { handle, .. }) => handle.clone(),
        Outcome::Changes => quote!(()),
        Outcome::Answers(ty) => quote!(#ty),
    };
    if function.is_fallible {
        returned =
            quote!(::core::result::Result<#returned, #krate::Error<#krate::object::CallError>>);
    }
    let this = local("self");
    let receiver = function.has_receiver.then(|| quote!(let #this = self;));
    let openings = function.objects().map(|object| open(library, object));
    let fillings = function.plain().filter_map(Parameter::filling);
    let body = choose(library, function);
    quote! {
        #(#docs)*
        #[track_caller]
        #visibility fn #name(#family_input #(#inputs),*) -> #returned {
            #receiver #(#openings)* #(#fillings)* #family #body
        }
    }
}

/// Gives a handle's name to what is inside it: its slot if it is written, and else its object.
fn open(library: &Library<'_>, Object { name, ty, access }: &Object) -> TokenStream {
    let krate = &library.options.krate;
    let threads = library.threads();
    let value = &ty.value;
    let object = library.object_of(value);
    match access {
        Access::Reads => quote!(let #name = ::core::convert::AsRef::<#object>::as_ref(#name);),
        Access::Writes => {
            quote!(let #name = #krate::__private::Handle::<#value, #threads>::slot(#name);)
        }
        Access::Consumes => quote!(let mut #name: #object = ::core::convert::From::from(#name);),
    }
}

fn choose(library: &Library<'_>, function: &Function) -> TokenStream {
    let krate = &library.options.krate;
    let hazards = Hazards::of(function.plain(), krate);
    let at_once = at_once(library, function);
    let answers = matches!(function.outcome, Outcome::Answers(_));
    if answers || function.is_strict {
        return at_once;
    }
    let (objects, why, label) = (local("objects"), local("why"), function.name.unraw().to_string());
    let note = hazards.reason().map(|reason| {
        quote! {
            if let ::core::option::Option::Some(#why) = #reason {
                #krate::__private::note_undelayable(&mut #objects.monitor(), #label, #why);
            }
        }
    });
    let at_once = quote!(#note #at_once);
    if hazards.certain.is_some() {
        return at_once;
    }
    let consumed = function.objects().filter(|object| object.access == Access::Consumes);
    let untakable = consumed.map(|Object { ty: Wrapped { value, .. }, .. }| {
        quote!(!#krate::__private::Probe::<#value>::NEW.can_take())
    });
    let (reasons, delayed): (Vec<_>, _) =
        (untakable.chain(hazards.condition()).collect(), delayed(library, function));
    if reasons.is_empty() {
        delayed
    } else {
        quote!(if #(#reasons)||* { #at_once } else { #delayed })
    }
}

/// The library's own function, on the given arguments.
fn direct(
    library: &Library<'_>,
    Function { name, arguments, .. }: &Function,
    object: impl Fn(&Object) -> TokenStream,
    plain: impl Fn(&Parameter) -> TokenStream,
) -> TokenStream {
    let arguments = arguments.iter().map(|argument| match argument {
        Argument::Object(own) => object(own),
        Argument::Plain(own) => plain(own),
    });
    let value = library.value;
    quote!(<#value>::#name(#(#arguments),*))
}

/// Nested pairs, which unlike a tuple can name any number of objects.
fn nested(items: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    items.rev().reduce(|rest, item| quote!((#item, #rest))).unwrap_or_else(|| quote!(()))
}

fn named(Object { name, access, .. }: &Object) -> TokenStream {
    match access {
        Access::Reads => quote!(#name),
        Access::Writes => quote!(#name.object_mut()),
        Access::Consumes => quote!(&mut #name),
    }
}

fn delayed(library: &Library<'_>, function: &Function) -> TokenStream {
    let (krate, objects) = (&library.options.krate, local("objects"));
    let copies = function.plain().filter(|parameter| parameter.is_borrowed()).map(|parameter| {
        let name = &parameter.name;
        let kept = parameter.kept(&quote!(copy), krate);
        quote!(let #name = #kept;)
    });
    let weighing = weights::heap_bytes(function.plain(), false, krate).map(|bytes| {
        let names = function.plain().map(|parameter| &parameter.name);
        quote!(#objects.weigh_next_call({ #(let #names = &#names;)* #bytes });)
    });
    let lent = |Object { name, ty: Wrapped { value, .. }, access }: &Object| match access {
        Access::Consumes => quote!(#krate::__private::Probe::<#value>::NEW.take(#name)),
        Access::Reads | Access::Writes => quote!(#name),
    };
    let work = direct(library, function, lent, Parameter::restored);
    let pattern = nested(function.objects().map(|object| object.name.to_token_stream()));
    let names = nested(function.objects().map(named));
    let (call, handle) =
        (quote!(#names, move |#pattern| #work), quote!(::core::convert::From::from));
    let issue = match (&function.outcome, function.is_fallible) {
        (Outcome::Makes(_), false) => quote!(#handle(#objects.call(#call))),
        (Outcome::Makes(_), true) => quote!(#objects.try_call(#call).map(#handle)),
        (_, false) => quote!(#objects.update(#call)),
        (_, true) => quote!(#objects.try_update(#call)),
    };
    quote!(#(#copies)* #weighing #issue)
}

/// Forces the objects, and makes the call on the caller's own arguments.
fn at_once(library: &Library<'_>, function: &Function) -> TokenStream {
    let (krate, objects, result) = (&library.options.krate, local("objects"), local("result"));
    let checked = |outcome: TokenStream| match function.is_fallible {
        true => quote!(#outcome?),
        false => quote!(#krate::__private::or_panic(#outcome)),
    };
    let having = |access| function.objects().filter(move |object| object.access == access);

    // Inside a closure, a failure could be neither returned nor given the caller's line.
    let settling = having(Access::Reads)
        .skip(1)
        .map(|Object { name, .. }| checked(quote!(#name.try_with(|_| ()))));
    let takings = having(Access::Writes).chain(having(Access::Consumes)).map(
        |Object { name, access, .. }| {
            let how = if *access == Access::Writes { quote!(lend) } else { quote!(try_into_inner) };
            let taken = checked(quote!(#name.#how()));
            quote!(let mut #name = #taken;)
        },
    );
    let lent = |Object { name, access, .. }: &Object| match access {
        Access::Writes => quote!(#name.value()),
        Access::Reads | Access::Consumes => quote!(#name),
    };
    let mut work = direct(library, function, lent, |parameter| parameter.name.to_token_stream());
    let mut read = having(Access::Reads).map(|object| &object.name);
    if let Some(first) = read.next() {
        work = read.fold(work, |work, name| quote!(#name.with(|#name| #work)));
        work = checked(quote!(#first.try_with(|#first| #work)));
    }

    let success = match &function.outcome {
        Outcome::Makes(_) => quote!(::core::convert::From::from(#objects.insert(#result))),
        Outcome::Changes | Outcome::Answers(_) => quote!(#result),
    };
    let ok = quote!(::core::result::Result::Ok);
    let err = quote!(::core::result::Result::Err);
    let written = nested(having(Access::Writes).map(named));
    let ending = match function.is_fallible {
        false => success,
        // Its error goes the way of a delayed call's: it gets a line, and holds up what was written.
        true => quote! {
            match #result {
                #ok(#result) => #ok(#success),
                #err(#result) => #err(#krate::__private::failure_of(#objects.try_call(#written, move |_| #err(#result)))),
            }
        },
    };
    quote! {
        #(#settling;)*
        let #result = { #(#takings)* let #result = #work; #result };
        #ending
    }
}
