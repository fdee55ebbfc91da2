//! `#[derive(Reified)]`.

mod generate;
mod model;

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

pub fn derive(input: &DeriveInput) -> TokenStream {
    match model::Set::parse(input) {
        Ok(set) => generate::implementation(input, &set),
        Err(error) => {
            // With an implementation in place, this is the only error that the user sees.
            let name = &input.ident;
            let error = error.into_compile_error();
            let (generics, arguments, bounds) = input.generics.split_for_impl();
            quote!(#error impl #generics ::lazy_effects::Reified for #name #arguments #bounds {})
        }
    }
}
