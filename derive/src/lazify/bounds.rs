//! The `where` clause of a method.

use quote::{ToTokens, quote};
use syn::{GenericParam, Generics, WhereClause, WherePredicate};

use super::types;

/// Each bound on a type, written out by itself. `Sized` is left out, since a state always is.
fn each_bound<'a>(predicates: impl IntoIterator<Item = &'a WherePredicate>) -> Vec<String> {
    let mut all = Vec::new();
    for predicate in predicates {
        let WherePredicate::Type(predicate) = predicate else {
            all.push(predicate.to_token_stream().to_string());
            continue;
        };
        let ty = &predicate.bounded_ty;
        let bounds =
            predicate.bounds.iter().filter(|bound| bound.to_token_stream().to_string() != "Sized");
        all.extend(bounds.map(|bound| quote!(#ty: #bound).to_string()));
    }
    all
}

/// Whether the method may exist for only some of the block's parameters.
pub fn narrow(own: &WhereClause, block: &Generics) -> bool {
    let mut known = each_bound(block.where_clause.iter().flat_map(|clause| &clause.predicates));
    for parameter in block.type_params() {
        let name = &parameter.ident;
        known.extend(parameter.bounds.iter().map(|bound| quote!(#name: #bound).to_string()));
    }
    let is_about_parameter = |predicate: &&WherePredicate| {
        block.params.iter().any(|parameter| {
            let name = match parameter {
                GenericParam::Type(parameter) => &parameter.ident,
                GenericParam::Const(parameter) => &parameter.ident,
                GenericParam::Lifetime(parameter) => &parameter.lifetime.ident,
            };
            types::mentions(predicate.to_token_stream(), name)
        })
    };
    each_bound(own.predicates.iter().filter(is_about_parameter))
        .iter()
        .any(|bound| !known.contains(bound))
}
