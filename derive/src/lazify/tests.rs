//! What the generated documentation says. The project's own tests compile and run the rest.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Expr, ExprLit, File, ImplItem, Item, Lit, Meta};

fn text(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        },
        _ => None,
    };
    attributes.iter().filter_map(line).collect()
}

/// Checks that the wrapper, or its method, of each name has the text in its documentation.
fn assert_documented(options: TokenStream, block: TokenStream, expected: &[(&str, &str)]) {
    let file: File = syn::parse2(super::expand(options, block)).unwrap();
    let mut docs = Vec::new();
    for item in &file.items[1..] {
        match item {
            Item::Struct(wrapper) => docs.push((wrapper.ident.to_string(), text(&wrapper.attrs))),
            Item::Impl(block) => {
                docs.extend(block.items.iter().filter_map(|member| match member {
                    ImplItem::Fn(function) => {
                        Some((function.sig.ident.to_string(), text(&function.attrs)))
                    }
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    for (name, part) in expected {
        let (_, doc) = docs.iter().find(|(own, _)| own == name).expect(name);
        assert!(doc.contains(part) && part.is_empty() == doc.is_empty(), "`{name}` has: {doc}");
    }
}

#[test]
fn a_handle_says_why_a_method_is_not_delayed_and_what_would_delay_it() {
    let block = quote! {
        impl Shape {
            fn parse(text: &str) -> GResult<Self> {}
            fn buffer(&self, by: f64) -> Self {}
            /// Its own words.
            fn area(&self) -> Result<f64, Error> {}
            fn length(&self) -> GResult<f64> {}
            fn normalize(&self) {}
            fn halves(&self) -> (Self, Self) {}
            fn union(&self, others: &[&Self]) -> Self {}
            fn into_ring(self) -> Self {}
            #[reified(strict)] fn clear(&mut self) {}
            #[reified(skip)] fn raw(&self) {}
        }
    };
    assert_documented(
        quote!(LazyShape, objects),
        block,
        &[
            ("LazyShape", "`parse` is left out"),
            ("LazyShape", "write `result = GResult`"),
            ("LazyShape", "`raw` is left out, since it is marked `skip`"),
            ("buffer", ""),
            (
                "area",
                "Its own words. It runs at once, since it returns a value. `#[reified(later)]`",
            ),
            ("area", "With `error = Type`"),
            ("length", "write `result = GResult`"),
            ("normalize", "`#[reified(mutates)]` would delay it"),
            ("halves", "`#[reified(later)]` would delay it"),
            ("union", "since `others` is a borrow that cannot be copied"),
            ("union", "With `#[reified(each)]` on it"),
            ("into_ring", "neither `Default` nor `Clone`. `#[reified(later)]`"),
            ("clear", "marked `strict`"),
        ],
    );
}

#[test]
fn so_does_the_wrapper_of_a_state() {
    let block = quote! {
        impl Store {
            fn open() -> Self {}
            fn add(&mut self, amount: u32) {}
            fn set(&mut self, key: &str) -> StoreResult<()> {}
            fn read_into(&self, buffer: &mut [u8]) {}
        }
    };
    assert_documented(
        quote!(LazyStore),
        block,
        &[
            ("LazyStore", "`open` is left out, since it takes no `self`"),
            ("add", ""),
            ("set", "write `result = StoreResult`"),
            ("read_into", "since `buffer` is a mutable borrow"),
        ],
    );
}
