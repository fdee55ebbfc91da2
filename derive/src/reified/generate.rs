//! Writing the implementation.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, Ident, Path};

use super::model::{Set, Variant};
use crate::annotation::{Access, local};

pub fn implementation(input: &DeriveInput, set: &Set) -> TokenStream {
    let krate = &set.hooks.krate();
    let mut generics = input.generics.clone();
    if generics.type_params().next().is_some() {
        let delegates = set.variants.iter().filter_map(|variant| variant.delegate.as_ref());
        let bounds =
            delegates.map(|ty| -> syn::WherePredicate { syn::parse_quote!(#ty: #krate::Reified) });
        generics.make_where_clause().predicates.extend(bounds);
    }
    let (name, (generics, arguments, bounds)) = (&input.ident, generics.split_for_impl());
    let (resource, demand) = (&local("resource"), &local("demand"));

    let matching = |method: &str, arguments: TokenStream, own: &dyn Fn(&Variant) -> TokenStream| {
        let method = Ident::new(method, Span::call_site());
        each_variant(set, |variant| match (&variant.delegate, &variant.fields[..]) {
            (Some(ty), [(_, inner)]) => {
                quote_spanned!(ty.span()=> <#ty as #krate::Reified>::#method(#inner, #arguments))
            }
            _ => own(variant),
        })
    };
    let or = |value: &Option<Expr>, default| value.as_ref().map_or(default, |value| quote!(#value));
    let effect = matching("effect", quote!(), &|variant| variant.rules.footprint(krate));
    let is_strict =
        matching("is_strict", quote!(), &|variant| or(&variant.rules.strict, quote!(false)));
    let is_pure = matching("is_pure", quote!(), &|variant| {
        let is_pure = variant.rules.pure.is_some();
        quote!(#is_pure)
    });
    let heap_bytes =
        matching("heap_bytes", quote!(), &|variant| or(&variant.rules.bytes, quote!(0)));
    let batch = matching("batch", quote!(), &|variant| match &variant.rules.batch {
        Some(number) => quote!(::core::option::Option::Some(#number)),
        None => quote!(::core::option::Option::None),
    });
    let names = matching("name", quote!(), &|Variant { name, .. }| quote!(#name));
    let resource_name =
        matching("resource_name", quote!(#resource), &|variant| resource_name(variant, resource));
    let split = match &set.hooks.split {
        Some(hook) => quote_spanned!(hook.span()=> #hook(self, #demand)),
        None => each_variant(set, |variant| split(variant, demand, krate)),
    };
    let merge = merge(set, krate);
    let commute = commute(set, krate);

    quote! {
        #[automatically_derived]
        #[allow(unused_parens, unused_variables, clippy::used_underscore_binding, clippy::match_same_arms, clippy::range_plus_one)]
        impl #generics #krate::Reified for #name #arguments #bounds {
            #[inline]
            fn effect(&self) -> #krate::Footprint { #effect }
            #[inline]
            fn is_strict(&self) -> ::core::primitive::bool { #is_strict }
            #[inline]
            fn is_pure(&self) -> ::core::primitive::bool { #is_pure }
            #[inline]
            fn batch(&self) -> ::core::option::Option<::core::primitive::u32> { #batch }
            #[inline]
            fn heap_bytes(&self) -> ::core::primitive::usize { #heap_bytes }
            #[inline]
            fn name(&self) -> &'static ::core::primitive::str { #names }
            fn resource_name(&self, #resource: #krate::Resource) -> ::core::option::Option<::std::string::String> {
                #resource_name
            }
            #[inline]
            fn split(&self, #demand: &#krate::Footprint) -> ::std::vec::Vec<Self> { #split }
            #merge
            #commute
        }
    }
}

/// A match on `self`, with the fields bound by reference.
fn each_variant(set: &Set, body: impl Fn(&Variant) -> TokenStream) -> TokenStream {
    if set.variants.is_empty() {
        return quote!(match *self {});
    }
    let arms = set.variants.iter().map(|variant| {
        let fields = variant.fields.iter().map(|(member, binding)| match member {
            syn::Member::Named(_) => quote!(#binding),
            syn::Member::Unnamed(_) => quote!(#member: #binding),
        });
        let path = &variant.path;
        let body = body(variant);
        quote!(#path { #(#fields),* } => #body,)
    });
    quote!(match self { #(#arms)* })
}

/// A resource that is written as a constant is called by that constant's name.
fn resource_name(variant: &Variant, wanted: &Ident) -> TokenStream {
    let named = variant.rules.accesses.iter().filter_map(|Access { resource, .. }| {
        let Expr::Path(path) = resource else { return None };
        let name = path.path.segments.last()?.ident.to_string();
        Some(quote!(if #wanted == #resource { ::core::option::Option::Some(::core::convert::From::from(#name)) } else))
    });
    let mut named: Vec<_> = named.collect();
    let mut seen = std::collections::HashSet::new();
    named.retain(|test| seen.insert(test.to_string()));
    quote!(#(#named)* { ::core::option::Option::None })
}

fn split(
    Variant { path, fields, rules, delegate, .. }: &Variant,
    demand: &Ident,
    krate: &Path,
) -> TokenStream {
    let (part, cut) = (local("part"), rules.split.as_deref().unwrap_or_default());
    let parts_of = |whole: TokenStream, span| {
        let cut = quote_spanned!(span=> #krate::__private::Cut::cut);
        quote!(#cut(#whole, &#krate::Reified::effect(self), #demand))
    };
    let parts = match (delegate, cut, &fields[..]) {
        (Some(ty), _, [(_, inner)]) => quote!(<#ty as #krate::Reified>::split(#inner, #demand)),
        (_, [field], _) => parts_of(quote!(#field), field.span()),
        (_, [rows, columns], _) => {
            let clone = quote!(::core::clone::Clone::clone);
            parts_of(quote_spanned!(rows.span()=> &(#clone(#rows), #clone(#columns))), rows.span())
        }
        _ => return quote!(::std::vec::Vec::new()),
    };
    let fields = fields.iter().map(|(member, binding)| {
        match cut.iter().position(|field| field == binding).map(syn::Index::from) {
            _ if delegate.is_some() => quote!(#member: #part),
            Some(_) if cut.len() == 1 => quote!(#member: #part),
            Some(axis) => quote!(#member: #part.#axis),
            None => {
                quote_spanned!(binding.span()=> #member: ::core::clone::Clone::clone(#binding))
            }
        }
    });
    quote! {
        ::core::iter::Iterator::collect(::core::iter::Iterator::map(
            ::core::iter::IntoIterator::into_iter(#parts),
            |#part| #path { #(#fields),* },
        ))
    }
}

/// Each delegating variant's path, and its field.
fn delegates(set: &Set) -> Vec<(&TokenStream, &syn::Member)> {
    let delegating = set.variants.iter().filter(|variant| variant.delegate.is_some());
    delegating.map(|variant| (&variant.path, &variant.fields[0].0)).collect()
}

fn merge(set: &Set, krate: &Path) -> Option<TokenStream> {
    let (older, newer) = (local("older"), local("newer"));
    let arms = delegates(set).into_iter().map(|(path, field)| {
        quote! {
            (#path { #field: #older }, #path { #field: #newer }) => match #krate::Reified::merge(#older, #newer) {
                #krate::Merge::Absorbed => #krate::Merge::Absorbed,
                #krate::Merge::Separate(#newer) => #krate::Merge::Separate(#path { #field: #newer }),
            },
        }
    });
    let otherwise = match &set.hooks.merge {
        Some(hook) => quote_spanned!(hook.span()=> #hook(#older, #newer)),
        None if arms.len() == 0 => return None,
        None => quote!(#krate::Merge::Separate(#newer)),
    };
    Some(quote! {
        #[inline]
        #[allow(unreachable_patterns)]
        fn merge(&mut self, #newer: Self) -> #krate::Merge<Self> {
            match (self, #newer) { #(#arms)* (#older, #newer) => #otherwise }
        }
    })
}

fn commute(set: &Set, krate: &Path) -> Option<TokenStream> {
    let (older, newer) = (local("older"), local("newer"));
    let arms = delegates(set).into_iter().map(|(path, field)| {
        quote!((#path { #field: #older }, #path { #field: #newer }) => #krate::Reified::commute(#older, #newer),)
    });
    let otherwise = match &set.hooks.commute {
        Some(hook) => quote_spanned!(hook.span()=> #hook(#older, #newer)),
        None if arms.len() == 0 => return None,
        None => {
            quote!(!#krate::Reified::effect(#older).conflicts_with(&#krate::Reified::effect(#newer)))
        }
    };
    Some(quote! {
        #[inline]
        #[allow(unreachable_patterns)]
        fn commute(&self, #newer: &Self) -> ::core::primitive::bool {
            match (self, #newer) { #(#arms)* (#older, #newer) => #otherwise }
        }
    })
}
