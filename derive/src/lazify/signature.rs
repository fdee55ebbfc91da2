//! What a signature must be like to be wrapped, and what it returns.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Attribute, Error, FnArg, ImplItemFn, PatType, Result, ReturnType, Signature, Type};

use super::types;

pub struct ResultType {
    pub written: Type,
    /// `None` if an alias hides it.
    pub error: Option<Type>,
}

pub fn refuse<T>(tokens: impl ToTokens, message: &str) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

pub fn check_is_stateless(annotation: TokenStream) -> Result<()> {
    types::find_self_value(annotation).map_or(Ok(()), |word| {
        refuse(
            word,
            "an annotation cannot see the state, which may be out of date: use only the arguments",
        )
    })
}

pub fn docs(function: &ImplItemFn) -> Vec<Attribute> {
    function.attrs.iter().filter(|attribute| attribute.path().is_ident("doc")).cloned().collect()
}

/// The parameters, without `self`.
pub fn typed_inputs(signature: &Signature) -> impl Iterator<Item = &PatType> {
    (signature.inputs.iter())
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some(typed) } else { None })
}

/// Whether it takes a `Context` in place of `self`.
pub fn takes_context(signature: &Signature) -> bool {
    let Some(FnArg::Typed(first)) = signature.inputs.first() else { return false };
    matches!(types::ungrouped(&first.ty), Type::Reference(reference) if types::is_named(&reference.elem, "Context"))
}

/// For a function that must block.
pub fn check_signature(signature: &Signature) -> Result<()> {
    match &signature.asyncness {
        Some(word) => refuse(
            word,
            "only the methods of a state can be `async`: make it block, or mark it `#[reified(skip)]`",
        ),
        None => check_can_wait(signature),
    }
}

/// For any function that becomes an operation.
pub fn check_can_wait(signature: &Signature) -> Result<()> {
    let or_skip = |tokens: &dyn ToTokens, problem: &str| {
        refuse(tokens, &format!("{problem}, or mark it `#[reified(skip)]`"))
    };
    if let syn::Safety::Unsafe(word) = &signature.safety {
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

/// What it returns on success, unless that is `()`, and its `Result` if it has one.
pub fn parse_output(
    output: &ReturnType,
    state: &Type,
) -> Result<(Option<Type>, Option<ResultType>)> {
    let ReturnType::Type(_, written) = output else { return Ok((None, None)) };
    if types::has_elided_lifetime(written) || types::has_impl_trait(written) {
        return refuse(
            written,
            "a result must outlive the call: return an owned, named type, or mark the method `#[reified(skip)]`",
        );
    }
    let ty = types::spelt_out(written, state)?;
    let (value, result) = match types::is_named(&ty, "Result") {
        true => {
            let arguments = types::type_arguments(&ty);
            let error = arguments.get(1).copied().cloned().or_else(|| types::standard_error(&ty));
            (
                arguments.first().copied().cloned(),
                Some(ResultType { written: (**written).clone(), error }),
            )
        }
        false => (Some(ty), None),
    };
    Ok((value.filter(|value| !types::is_unit(value)), result))
}
