//! Writing the sum of the heap memory that a delayed call's arguments hold.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Path;

use super::parameter::{Parameter, Passing};
use super::types;
use crate::annotation::local;

/// How many containers around a user's own type are looked into.
const DEPTH: usize = 3;

/// How many items of a container are weighed if calls may merge. A batch is weighed again after
/// each merge, so weighing all of it would take quadratic time.
const SAMPLE: usize = 32;

/// An expression in which the kept arguments are in scope by reference, unless none can hold any.
pub fn heap_bytes<'a>(
    parameters: impl IntoIterator<Item = &'a Parameter>,
    may_merge: bool,
    krate: &Path,
) -> Option<TokenStream> {
    let item = local("item");
    let sample = if may_merge { quote!(#SAMPLE) } else { quote!(::core::primitive::usize::MAX) };
    let weigh =
        |value, items| quote!(#krate::__private::Probe::of(#value).weigh(#value, #sample, #items));
    let items = (0..DEPTH).fold(quote!(|_| 0), |deeper, _| {
        let weight = weigh(item.clone(), deeper);
        quote!(|#item| #weight)
    });
    let weights = parameters.into_iter().filter_map(|Parameter { name, ty, passing, .. }| {
        let weight = weigh(name.clone(), items.clone());
        match passing {
            Passing::Caller | Passing::Lent => None,
            Passing::Moved if types::is_primitive(ty) => None,
            Passing::Moved | Passing::CopiedIfSome(_) => Some(weight),
            // The copy may be of a type that cannot be looked into.
            Passing::Copied(target) => Some(quote!(::core::cmp::max(
                #weight,
                ::core::mem::size_of_val::<#target>(::std::borrow::Borrow::borrow(#name)),
            ))),
        }
    });
    weights.reduce(|sum, weight| quote!(::core::primitive::usize::saturating_add(#sum, #weight)))
}
