//! Why a call cannot wait: what its signature shows, and code that asks the compiler the rest.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Path, Type};

use super::parameter::{Parameter, Passing};
use super::types;
use crate::annotation::local;

/// How many containers deep a type is probed. Each level costs compile time for every argument.
const DEPTH: usize = 3;

const POINTS: &str = "may hold a raw pointer";
const CHANGES: &str = "may have interior mutability";
const UNCOPIED: &str = "is a borrow that cannot be copied";

#[derive(Default)]
pub struct Hazards {
    /// A reason that the signature shows. Then no code to delay the call is written.
    pub certain: Option<String>,
    /// Conditions that are constant once compiled, each with its reason.
    possible: Vec<(TokenStream, String)>,
}

impl Hazards {
    pub fn of<'a>(parameters: impl IntoIterator<Item = &'a Parameter>, krate: &Path) -> Self {
        let mut hazards = Self::default();
        for parameter in parameters {
            let reason = |why: &str| format!("`{}` {why}", parameter.name.unraw());
            hazards.certain = hazards.certain.or_else(|| spelt_out(parameter).map(reason));
            let probed = probed(parameter, krate).into_iter();
            hazards.possible.extend(probed.map(|(condition, why)| (condition, reason(why))));
        }
        hazards
    }

    /// An expression for whether there is a reason, unless there can be none.
    pub fn condition(&self) -> Option<TokenStream> {
        let conditions = self.possible.iter().map(|(condition, _)| condition);
        match self.certain {
            Some(_) => Some(quote!(true)),
            None => (!self.possible.is_empty()).then(|| quote!(#((#conditions))||*)),
        }
    }

    /// An expression for the first reason, as an `Option`, unless there can be none.
    pub fn reason(&self) -> Option<TokenStream> {
        let some = quote!(::core::option::Option::Some);
        let tests = self
            .possible
            .iter()
            .map(|(condition, why)| quote!(if (#condition) { #some(#why) } else));
        match &self.certain {
            Some(why) => Some(quote!(#some(#why))),
            None => (!self.possible.is_empty())
                .then(|| quote!(#(#tests)* { ::core::option::Option::None })),
        }
    }
}

fn spelt_out(parameter: &Parameter) -> Option<&'static str> {
    let ty = &parameter.ty;
    match parameter.passing {
        Passing::Caller => None,
        Passing::Lent if types::is_mutable_borrow(ty) => Some("is a mutable borrow"),
        Passing::Lent => Some(UNCOPIED),
        _ if matches!(parameter.copied_type(), Some(Type::TraitObject(_))) => Some(UNCOPIED),
        _ if types::has_raw_pointer(ty) => Some(POINTS),
        // Elsewhere the compiler is asked, which is not misled by a spreadsheet's `Cell`.
        _ if parameter.is_generic && types::shares_a_cell(ty) => Some(CHANGES),
        _ => None,
    }
}

fn probed(parameter: &Parameter, krate: &Path) -> Vec<(TokenStream, &'static str)> {
    let copied = parameter.copied_type();
    let mut found = Vec::new();
    let ty = copied.unwrap_or(&parameter.ty);
    if matches!(parameter.passing, Passing::Caller | Passing::Lent) {
        return found;
    }
    let mut parts = types::parts(ty);
    parts.retain(|part| !types::is_primitive(part));
    if copied.is_some() && !parts.is_empty() {
        found.push((quote!(!#krate::__private::Probe::<#ty>::NEW.can_copy()), UNCOPIED));
    }
    if parameter.is_generic {
        return found;
    }
    let (probe, is_borrowed) = (local("probe"), copied.is_some());
    let points = (0..DEPTH).fold(
        quote!(#probe.may_point()),
        |deeper, _| quote!(#probe.may_point() || { let #probe = #probe.item(); #deeper }),
    );
    let is_shared = local("is_shared");
    let here = quote!((#is_shared && #probe.may_change(#is_borrowed)));
    let changes = (0..DEPTH).fold(here.clone(), |deeper, _| {
        quote!(#here || {
            let (#is_shared, #probe) = (#is_shared || #probe.shares_items(), #probe.item());
            #deeper
        })
    });
    for part in parts {
        let start = quote!(let #probe = #krate::__private::Probe::<#part>::NEW;);
        found.push((quote!({ #start let #is_shared = #is_borrowed; #changes }), CHANGES));
        found.push((quote!({ #start #points }), POINTS));
    }
    found
}
