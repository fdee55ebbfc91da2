//! What can be told about a type from how it is written.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    GenericArgument, Generics, Ident, PathArguments, PathSegment, Type, TypeParamBound,
    WherePredicate,
};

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

pub fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    any_token(tokens, &|token, _| matches!(token, TokenTree::Ident(word) if word == name))
}

/// The tokens that say what a value holds: not those of a function's signature or a `PhantomData`.
fn held(tokens: TokenStream) -> Vec<String> {
    let mut tokens = tokens.into_iter().peekable();
    let mut kept = Vec::new();
    while let Some(token) = tokens.next() {
        let text = token.to_string();
        if let TokenTree::Group(group) = token {
            kept.extend(held(group.stream()));
        } else if ["fn", "Fn", "FnMut", "FnOnce", "PhantomData"].contains(&&*text) {
            let mut depth = 0;
            let mut is_arrow = false;
            while let Some(next) = tokens.peek() {
                let closes = is_punct(next, '>') && !is_arrow;
                if depth == 0 && (closes || is_punct(next, ',') || is_punct(next, '+')) {
                    break;
                }
                depth += i32::from(is_punct(next, '<')) - i32::from(closes);
                is_arrow = is_punct(next, '-');
                tokens.next();
            }
        } else {
            kept.push(text);
        }
    }
    kept
}

fn holds(ty: &Type, test: impl Fn(&str, &str) -> bool) -> bool {
    let mut tokens = held(ty.to_token_stream());
    tokens.push(String::new());
    tokens.windows(2).any(|pair| test(&pair[0], &pair[1]))
}

/// Whether it borrows for just the call: a `&` with no lifetime, or `'_`.
pub fn has_elided_lifetime(ty: &Type) -> bool {
    holds(ty, |token, next| (token == "&" && next != "'") || (token == "'" && next == "_"))
}

/// The first token of such a borrow, if there is one.
pub fn elided_lifetime(ty: &Type) -> Option<TokenTree> {
    fn find(tokens: TokenStream) -> Option<TokenTree> {
        let tokens = Vec::from_iter(tokens);
        tokens.iter().enumerate().find_map(|(at, token)| {
            let next = tokens.get(at + 1).map(ToString::to_string).unwrap_or_default();
            match token {
                TokenTree::Group(group) => find(group.stream()),
                _ if is_punct(token, '&') && next != "'" => Some(token.clone()),
                _ => (is_punct(token, '\'') && next == "_").then(|| token.clone()),
            }
        })
    }
    has_elided_lifetime(ty).then(|| find(ty.to_token_stream()))?
}

/// What is behind a `Box<dyn Trait>`.
pub fn boxed_trait(ty: &Type) -> Option<&Type> {
    let [inner] = type_arguments(ty)[..] else { return None };
    (is_named(ty, "Box") && matches!(ungrouped(inner), Type::TraitObject(_))).then_some(inner)
}

pub fn has_raw_pointer(ty: &Type) -> bool {
    holds(ty, |token, next| matches!((token, next), ("*", "const" | "mut") | ("NonNull", "<")))
}

/// Whether it names both a way of sharing and one of the standard types that change while shared.
pub fn shares_a_cell(ty: &Type) -> bool {
    let cells = ["Cell", "RefCell", "UnsafeCell", "OnceCell", "Mutex", "RwLock", "OnceLock"];
    holds(ty, |token, _| ["&", "Rc", "Arc"].contains(&token))
        && holds(ty, |token, next| cells.contains(&token) && next == "<")
}

pub fn is_reference(ty: &Type) -> bool {
    matches!(ungrouped(ty), Type::Reference(_))
}

pub fn is_mutable_borrow(ty: &Type) -> bool {
    matches!(ungrouped(ty), Type::Reference(reference) if reference.mutability.is_some())
}

pub fn is_primitive(ty: &Type) -> bool {
    let names = "bool char str f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";
    names.split(' ').any(|name| is_named(ty, name))
}

/// What it is made of, if it is a tuple, an array or a slice; otherwise itself.
pub fn parts(ty: &Type) -> Vec<&Type> {
    match ungrouped(ty) {
        Type::Tuple(tuple) => tuple.elems.iter().flat_map(parts).collect(),
        Type::Array(array) => parts(&array.elem),
        Type::Slice(slice) => parts(&slice.elem),
        ty => vec![ty],
    }
}

/// Whether it is a type parameter whose bounds are all known not to imply `Clone`.
pub fn is_parameter_without_clone(ty: &Type, generics: &Generics) -> bool {
    let Some(parameter) = generics.type_params().find(|own| is_same(ty, &own.ident)) else {
        return false;
    };
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let elsewhere = predicates.filter_map(|predicate| match predicate {
        WherePredicate::Type(predicate) if is_same(ty, &predicate.bounded_ty) => {
            Some(&predicate.bounds)
        }
        _ => None,
    });
    let known = "Debug Display Default Eq PartialEq Ord PartialOrd Hash Send Sync Sized AsRef";
    parameter.bounds.iter().chain(elsewhere.flatten()).all(|bound| match bound {
        TypeParamBound::Trait(bound) => (bound.path.segments.last())
            .is_some_and(|last| known.split(' ').any(|name| last.ident == name)),
        _ => true,
    })
}

/// Whether they are spelt alike, but for a leading `std::` or `core::`.
pub fn is_same(ty: &Type, other: &impl ToTokens) -> bool {
    let spelling = |tokens: TokenStream| {
        let text = tokens.to_string().replace(' ', "");
        let prefixes = ["::", "std::", "core::"];
        prefixes.iter().fold(&*text, |text, prefix| text.trim_start_matches(prefix)).to_owned()
    };
    spelling(ungrouped(ty).to_token_stream()) == spelling(other.to_token_stream())
}

/// The error of `io::Result` or `fmt::Result`, which is the `Error` beside it.
pub fn standard_error(result: &Type) -> Option<Type> {
    let Type::Path(result) = ungrouped(result) else { return None };
    let module = &result.path.segments.iter().nth_back(1)?.ident;
    let mut error = result.clone();
    let last = error.path.segments.last_mut()?;
    *last = Ident::new("Error", last.ident.span()).into();
    (module == "io" || module == "fmt").then_some(Type::Path(error))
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

pub fn spelt_out(ty: &Type, state: &Type) -> syn::Result<Type> {
    syn::parse2(replace_self(ty.to_token_stream(), state))
}

pub fn returned(output: &syn::ReturnType, state: &Type) -> syn::Result<Type> {
    match output {
        syn::ReturnType::Default => Ok(syn::parse_quote!(())),
        syn::ReturnType::Type(_, ty) => spelt_out(ty, state),
    }
}

pub fn find_self_value(tokens: TokenStream) -> Option<TokenTree> {
    tokens.into_iter().find_map(|token| match &token {
        TokenTree::Group(group) => find_self_value(group.stream()),
        _ => (token.to_string() == "self").then_some(token),
    })
}
