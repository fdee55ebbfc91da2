//! A function's signature, as every kind of wrapper understands it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{
    Attribute, Error, FnArg, GenericParam, Generics, Ident, ImplItemFn, PatType, ReceiverKind,
    Result, ReturnType, Type, Visibility, WhereClause,
};

use super::options::Options;
use super::parameter::Parameter;
use super::types;
use crate::annotation::refuse;

/// The `impl` block that a function is in.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub ty: &'a Type,
    pub generics: &'a Generics,
    pub options: &'a Options,
}

/// `Self` is spelt out in all its types.
pub struct Signature {
    pub name: Ident,
    pub visibility: Visibility,
    pub docs: Vec<Attribute>,
    pub deprecation: Option<Attribute>,
    pub is_async: bool,
    pub receiver: Receiver,
    /// Without the receiver.
    pub parameters: Vec<Parameter>,
    pub bounds: Option<WhereClause>,
    /// All that it returns.
    pub returned: Type,
    /// What it returns on success, unless that is `()`.
    pub value: Option<Type>,
    pub result: Option<ResultType>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    None,
    Shared,
    Exclusive,
    Owned,
    /// A `Context` in place of `self`.
    Context,
}

pub struct ResultType {
    pub written: Type,
    /// `None` if an alias hides it.
    pub error: Option<Type>,
    /// Whether it is an alias that `result = …` names.
    pub is_declared: bool,
}

impl Signature {
    /// Refuses what no wrapper could call later. If `takes_context`, the first parameter is the receiver.
    pub fn parse(function: &ImplItemFn, block: Block<'_>, takes_context: bool) -> Result<Self> {
        let written = &function.sig;
        check_can_wait(written)?;
        let receiver = match written.receiver().map(|receiver| (receiver, &receiver.kind)) {
            None if takes_context => Receiver::Context,
            None => Receiver::None,
            Some((_, ReceiverKind::Reference(_, _, None))) => Receiver::Shared,
            Some((_, ReceiverKind::Reference(..))) => Receiver::Exclusive,
            Some((_, ReceiverKind::Value)) => Receiver::Owned,
            Some((other, _)) => {
                let message = "a handle holds a plain value: take `&self`, `&mut self` or `self`, or mark it `#[reified(skip)]`";
                return refuse(other, message);
            }
        };
        let parameters = (typed_inputs(written).skip(usize::from(takes_context)))
            .map(|typed| Parameter::parse(typed, block.ty, block.generics))
            .collect::<Result<_>>()?;
        let bounds = written.generics.where_clause.to_token_stream();
        let (value, result) = value_and_result(&written.output, block)?;
        let having =
            |name| function.attrs.iter().filter(move |own| own.path().is_ident(name)).cloned();
        Ok(Self {
            name: written.ident.clone(),
            visibility: function.vis.clone(),
            docs: having("doc").collect(),
            deprecation: having("deprecated").next(),
            is_async: written.asyncness.is_some(),
            receiver,
            parameters,
            bounds: syn::parse2(types::replace_self(bounds, block.ty))?,
            returned: types::returned(&written.output, block.ty)?,
            value,
            result,
        })
    }

    /// The attributes of the wrapper's method. `notes` are paragraphs to follow its own documentation.
    pub fn attributes(&self, notes: &[String]) -> TokenStream {
        let Self { docs, deprecation, .. } = self;
        let notes = paragraphs(notes);
        quote!(#(#docs)* #notes #deprecation #[track_caller])
    }
}

/// An attribute for generated code, if that has to call a deprecated function. Its own callers are warned.
pub fn allow_deprecated(block: &syn::ItemImpl) -> Option<TokenStream> {
    let is_deprecated = |item: &syn::ImplItem| matches!(item, syn::ImplItem::Fn(function) if function.attrs.iter().any(|own| own.path().is_ident("deprecated")));
    block.items.iter().any(is_deprecated).then(|| quote!(#[allow(deprecated)]))
}

/// As documentation. Each line starts with a space, as one that is written with `///` does.
pub fn paragraphs(texts: &[String]) -> TokenStream {
    let lines = texts.iter().map(|text| format!(" {text}"));
    quote!(#(#[doc = ""] #[doc = #lines])*)
}

/// What it returns on success, unless that is `()`, and its `Result` if it has one.
pub fn value_and_result(
    output: &ReturnType,
    block: Block<'_>,
) -> Result<(Option<Type>, Option<ResultType>)> {
    let ReturnType::Type(_, written) = output else { return Ok((None, None)) };
    let ty = types::spelt_out(written, block.ty)?;
    let is_declared =
        block.options.result_aliases.iter().any(|alias| types::is_named(&ty, &alias.to_string()));
    if !is_declared && !types::is_named(&ty, "Result") {
        return Ok((Some(ty).filter(|ty| !types::is_unit(ty)), None));
    }
    let arguments = types::type_arguments(&ty);
    let value = arguments.first().copied().filter(|value| !types::is_unit(value)).cloned();
    let error = arguments.get(1).copied().cloned().or_else(|| types::standard_error(&ty));
    Ok((value, Some(ResultType { written: (**written).clone(), error, is_declared })))
}

/// The name of a type that is taken for a plain value, but looks like an alias of `Result`.
pub fn likely_alias(value: &Type) -> Option<&Ident> {
    let name = &types::last_segment(value)?.ident;
    (name != "Result" && name.to_string().ends_with("Result")).then_some(name)
}

/// The parameters, without `self`.
pub fn typed_inputs(signature: &syn::Signature) -> impl Iterator<Item = &PatType> {
    (signature.inputs.iter())
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some(typed) } else { None })
}

fn or_skip<T>(tokens: impl ToTokens, problem: &str) -> Result<T> {
    Err(Error::new_spanned(tokens, format!("{problem}, or mark it `#[reified(skip)]`")))
}

fn check_can_wait(signature: &syn::Signature) -> Result<()> {
    match (&signature.safety, signature.generics.params.first()) {
        (syn::Safety::Unsafe(word), _) => or_skip(
            word,
            "a caller could not vouch for a call that happens later: wrap this in a safe method",
        ),
        (_, Some(GenericParam::Lifetime(lifetime))) => or_skip(
            lifetime,
            "a call that happens later can keep no borrow: return an owned value without this lifetime",
        ),
        (_, Some(parameter)) => or_skip(
            parameter,
            "an operation cannot have generics of its own: use a concrete type, or move this to the `impl`",
        ),
        (_, None) => Ok(()),
    }
}

pub fn check_blocks(signature: &syn::Signature) -> Result<()> {
    signature.asyncness.as_ref().map_or(Ok(()), |word| {
        or_skip(word, "only the methods of a state can be `async`: make it block")
    })
}

/// For a function whose result a wrapper keeps.
pub fn check_result_is_owned(output: &ReturnType, block: Block<'_>) -> Result<()> {
    let ReturnType::Type(_, written) = output else { return Ok(()) };
    if types::has_impl_trait(written) {
        return or_skip(
            written,
            "a result is kept until it is wanted, so its type needs a name: return a named type",
        );
    }
    match (types::elided_lifetime(written), &block.options.objects) {
        (None, _) => Ok(()),
        (Some(lifetime), None) => {
            or_skip(lifetime, "a result must outlive the call: return an owned value")
        }
        (Some(lifetime), Some(_)) => or_skip(
            lifetime,
            "a result must outlive the call: return an owned value (with `#[reified(borrows(self))]` if it points into `self`)",
        ),
    }
}
