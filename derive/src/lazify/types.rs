//! What can be told about a type from how it is written.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, PathArguments, PathSegment, Type};

/// Looks through the invisible group that a `macro_rules!` argument comes in.
pub fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(parenthesized) => ungrouped(&parenthesized.elem),
        _ => ty,
    }
}

pub fn last_segment(ty: &Type) -> Option<&PathSegment> {
    if let Type::Path(path) = ungrouped(ty) { path.path.segments.last() } else { None }
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name)
}

pub fn is_unit(ty: &Type) -> bool {
    matches!(ungrouped(ty), Type::Tuple(tuple) if tuple.elems.is_empty())
}

pub fn type_arguments(ty: &Type) -> Vec<&Type> {
    let Some(PathArguments::AngleBracketed(list)) =
        last_segment(ty).map(|segment| &segment.arguments)
    else {
        return Vec::new();
    };
    list.args
        .iter()
        .filter_map(
            |argument| if let GenericArgument::Type(ty) = argument { Some(ty) } else { None },
        )
        .collect()
}

fn any_token(tokens: TokenStream, test: &impl Fn(&TokenTree, Option<&TokenTree>) -> bool) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        _ => test(token, tokens.get(at + 1)),
    })
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// Whether it borrows for just the call: a `&` with no lifetime, or `'_`. Those among the
/// arguments of a function type do not count.
pub fn has_elided_lifetime(ty: &Type) -> bool {
    let is_function = |token: &TokenTree, _: Option<&TokenTree>| {
        ["fn", "Fn", "FnMut", "FnOnce"].contains(&&*token.to_string())
    };
    let is_elided = |token: &TokenTree, next: Option<&TokenTree>| {
        (is_punct(token, '&') && !next.is_some_and(|next| is_punct(next, '\'')))
            || (is_punct(token, '\'') && next.is_some_and(|next| next.to_string() == "_"))
    };
    !any_token(ty.to_token_stream(), &is_function) && any_token(ty.to_token_stream(), &is_elided)
}

pub fn has_impl_trait(ty: &Type) -> bool {
    any_token(ty.to_token_stream(), &|token, _| token.to_string() == "impl")
}

/// Spells out `Self`, for code that moves out of the `impl` block.
pub fn replace_self(tokens: TokenStream, state: &Type) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let mut replaced = TokenStream::new();
    while let Some(token) = tokens.next() {
        match &token {
            TokenTree::Ident(word)
                if word == "Self" && tokens.peek().is_some_and(|next| is_punct(next, ':')) =>
            {
                replaced.extend(quote!(<#state>));
            }
            TokenTree::Ident(word) if word == "Self" => state.to_tokens(&mut replaced),
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), replace_self(group.stream(), state));
                inner.set_span(group.span());
                inner.to_tokens(&mut replaced);
            }
            _ => token.to_tokens(&mut replaced),
        }
    }
    replaced
}

pub fn find_self_value(tokens: TokenStream) -> Option<TokenTree> {
    tokens.into_iter().find_map(|token| match &token {
        TokenTree::Group(group) => find_self_value(group.stream()),
        _ => (token.to_string() == "self").then_some(token),
    })
}
