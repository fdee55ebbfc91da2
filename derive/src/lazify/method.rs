//! One method of the block, checked.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{
    Attribute, Error, FnArg, Ident, ImplItemFn, Meta, Pat, PatType, Result, ReturnType, Signature,
    Type, Visibility,
};

use super::types::{self, replace_self};
use crate::annotation::{self, Rules, name_of};

pub struct Method {
    pub name: Ident,
    pub variant: Ident,
    pub visibility: Visibility,
    pub docs: Vec<Attribute>,
    pub cfgs: Vec<Attribute>,
    /// Whether it takes a `Context` in place of `self`.
    pub takes_context: bool,
    pub parameters: Vec<Parameter>,
    /// What it returns on success, unless that is `()`.
    pub value: Option<Type>,
    pub result: Option<ResultType>,
    pub is_later: bool,
    /// For the variant's `#[reified(...)]`.
    pub rules: Vec<TokenStream>,
}

pub struct ResultType {
    pub written: Type,
    /// `None` if an alias hides it.
    pub error: Option<Type>,
}

pub struct Parameter {
    pub name: Ident,
    pub ty: Type,
    pub passing: Passing,
}

pub enum Passing {
    Moved,
    /// A reference to this type, which the operation holds a copy of.
    Copied(Box<Type>),
    Caller,
}

fn refuse<T>(tokens: impl ToTokens, message: &str) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

impl Method {
    /// `None` for a function that is not to be wrapped.
    pub fn parse(function: &ImplItemFn, state: &Type) -> Result<Option<Self>> {
        let signature = &function.sig;
        let (flags, items): (Vec<_>, Vec<_>) = (annotation::items(&function.attrs)?.into_iter())
            .partition(|item| matches!(item, Meta::Path(word) if word.is_ident("later") || word.is_ident("skip")));
        let flag = |name| flags.iter().find(|flag| name_of(flag) == name);
        if flag("skip").is_some() {
            let other = items.first().or(flag("later"));
            return other.map_or(Ok(None), |other| {
                refuse(other, "a skipped method takes no other annotation: remove this, or `skip`")
            });
        }
        let takes_context =
            matches!(signature.inputs.first(), Some(FnArg::Typed(first)) if is_context(&first.ty));
        if signature.receiver().is_none() && !takes_context {
            let message = "only a method can be an operation: take `&self`, `&mut self` or `cx: &mut Context<'_, Op>` first";
            return if items.is_empty() && flags.is_empty() {
                Ok(None)
            } else {
                refuse(&signature.ident, message)
            };
        }
        check_signature(signature)?;

        let typed =
            signature.inputs.iter().skip(1).filter_map(|input| {
                if let FnArg::Typed(typed) = input { Some(typed) } else { None }
            });
        let parameters: Vec<_> =
            typed.map(|typed| Parameter::parse(typed, state)).collect::<Result<_>>()?;
        let (value, result) = parse_output(&signature.output, state)?;
        if let (Some(later), None) = (flag("later"), &value) {
            return refuse(
                later,
                "a method that returns no value is delayed already: remove `later`",
            );
        }
        if let (Some(pure), None) = (items.iter().find(|item| name_of(item) == "pure"), &value) {
            return refuse(
                pure,
                "a pure method that returns no value would never run: remove `pure`",
            );
        }
        let is_later = flag("later").is_some();
        let rules = forwarded_rules(&items, &parameters, value.is_some() && !is_later, state)?;
        let kept = |name: &str| {
            function
                .attrs
                .iter()
                .filter(|attribute| attribute.path().is_ident(name))
                .cloned()
                .collect()
        };
        Ok(Some(Self {
            name: signature.ident.clone(),
            variant: camel_case(&signature.ident),
            visibility: function.vis.clone(),
            docs: kept("doc"),
            cfgs: kept("cfg"),
            takes_context,
            parameters,
            value,
            result,
            is_later,
            rules,
        }))
    }
}

fn is_context(ty: &Type) -> bool {
    matches!(types::ungrouped(ty), Type::Reference(reference) if types::is_named(&reference.elem, "Context"))
}

fn check_signature(signature: &Signature) -> Result<()> {
    let or_skip = |tokens: &dyn ToTokens, problem: &str| {
        refuse(tokens, &format!("{problem}, or mark it `#[reified(skip)]`"))
    };
    let receiver = signature.receiver();
    if let Some(receiver) =
        receiver.filter(|receiver| !matches!(receiver.kind, syn::ReceiverKind::Reference(..)))
    {
        or_skip(receiver, "the runtime keeps the state: take `&self` or `&mut self`")
    } else if let Some(word) = &signature.asyncness {
        or_skip(word, "an operation cannot be `async`: make it block")
    } else if let syn::Safety::Unsafe(word) = &signature.safety {
        or_skip(
            word,
            "a caller could not vouch for a call that happens later: wrap this in a safe method",
        )
    } else if let Some(parameter) = signature.generics.params.first() {
        or_skip(
            parameter,
            "an operation cannot have generics of its own: use a concrete type, or move this to the `impl`",
        )
    } else {
        Ok(())
    }
}

fn parse_output(output: &ReturnType, state: &Type) -> Result<(Option<Type>, Option<ResultType>)> {
    let ReturnType::Type(_, written) = output else { return Ok((None, None)) };
    if types::has_elided_lifetime(written) || types::has_impl_trait(written) {
        return refuse(
            written,
            "a result must outlive the call: return an owned, named type, or mark the method `#[reified(skip)]`",
        );
    }
    let ty: Type = syn::parse2(replace_self(written.to_token_stream(), state))?;
    let (value, result) = match types::is_named(&ty, "Result") {
        true => {
            let arguments = types::type_arguments(&ty);
            let error = arguments.get(1).copied().cloned();
            (
                arguments.first().copied().cloned(),
                Some(ResultType { written: (**written).clone(), error }),
            )
        }
        false => (Some(ty), None),
    };
    Ok((value.filter(|value| !types::is_unit(value)), result))
}

fn forwarded_rules(
    items: &[Meta],
    parameters: &[Parameter],
    is_strict: bool,
    state: &Type,
) -> Result<Vec<TokenStream>> {
    let rules = Rules::parse(items, ", `later` or `skip`")?;
    if let Some(word) = &rules.delegate {
        return refuse(
            word,
            "a method cannot delegate: give it a footprint, such as `writes(RESOURCE)`",
        );
    }
    if let Some(word) = items.iter().find_map(|item| types::find_self_value(item.to_token_stream()))
    {
        return refuse(
            word,
            "an annotation cannot see the state, which may be out of date: use only the arguments",
        );
    }
    if let Some(item) = items
        .iter()
        .find(|item| is_strict && matches!(item, Meta::NameValue(_)) && name_of(item) == "strict")
    {
        return refuse(
            item,
            "a method that returns a value is always strict: remove this, or add `later`",
        );
    }
    let mut forwarded: Vec<_> =
        items.iter().map(|item| replace_self(item.to_token_stream(), state)).collect();
    if is_strict && rules.strict.is_none() {
        forwarded.push(quote!(strict));
    }
    let copies: Vec<_> = parameters.iter().filter_map(Parameter::copied_bytes).collect();
    if rules.bytes.is_none() && !copies.is_empty() {
        forwarded.push(quote!(bytes = #(#copies)+*));
    }
    Ok(forwarded)
}

impl Parameter {
    fn parse(typed: &PatType, state: &Type) -> Result<Self> {
        let Pat::Ident(pattern) = &*typed.pat else {
            return refuse(
                &typed.pat,
                "an operation's field needs a name: write `name: Type`, and take it apart in the body",
            );
        };
        let ty: Type = syn::parse2(replace_self(typed.ty.to_token_stream(), state))?;
        let passing = match (&annotation::items(&typed.attrs)?[..], types::ungrouped(&ty)) {
            ([Meta::Path(word)], _) if word.is_ident("caller") => Passing::Caller,
            ([item, ..], _) => {
                return refuse(
                    item,
                    "a parameter takes only `#[reified(caller)]`: put this on the method",
                );
            }
            (_, Type::Reference(reference)) if reference.mutability.is_some() => {
                return refuse(
                    &typed.ty,
                    "a delayed call cannot write to its caller's memory: return the value instead",
                );
            }
            (_, Type::Reference(reference))
                if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident == "_") =>
            {
                Passing::Copied(reference.elem.clone())
            }
            _ => Passing::Moved,
        };
        let stored = if let Passing::Copied(target) = &passing { target } else { &ty };
        if types::has_impl_trait(stored) {
            refuse(
                &typed.ty,
                "an operation's field needs a concrete type: write one, such as `&str` or `Vec<T>`",
            )
        } else if types::has_elided_lifetime(stored) && !matches!(passing, Passing::Caller) {
            refuse(
                &typed.ty,
                "only an outermost `&` can be copied for later: use an owned type, such as `Option<String>`",
            )
        } else {
            Ok(Self { name: pattern.ident.clone(), ty, passing })
        }
    }

    /// The type of the operation's field.
    pub fn stored(&self) -> TokenStream {
        match &self.passing {
            Passing::Moved => self.ty.to_token_stream(),
            Passing::Caller => quote!(&'static ::core::panic::Location<'static>),
            Passing::Copied(target) => match types::ungrouped(target) {
                Type::Slice(syn::TypeSlice { elem, .. }) => quote!(::std::vec::Vec<#elem>),
                _ if types::is_named(target, "str") => quote!(::std::string::String),
                _ => quote!(<#target as ::std::borrow::ToOwned>::Owned),
            },
        }
    }

    fn copied_bytes(&self) -> Option<TokenStream> {
        let (name, Passing::Copied(target)) = (&self.name, &self.passing) else { return None };
        Some(quote!(::core::mem::size_of_val::<#target>(::std::borrow::Borrow::borrow(#name))))
    }
}

fn camel_case(name: &Ident) -> Ident {
    let capitalize = |word: &str| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
    };
    let camel: String =
        name.unraw().to_string().split('_').map(capitalize).collect::<Vec<String>>().concat();
    let is_usable = camel != "Self" && camel.starts_with(char::is_alphabetic);
    format_ident!("{}{camel}", if is_usable { "" } else { "Call" }, span = name.span())
}
