//! Modal state: the values that the wrapper keeps, and the calls that touch nothing else.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, ImplItem, ImplItemFn, Index, ItemImpl, Path, Result, Type};

use super::conditions::is_absent;
use super::context::takes_context;
use super::method::Method;
use super::parameter::Parameter;
use super::signature::{Block, Signature, check_blocks, typed_inputs};
use super::types;
use crate::annotation::{self, refuse};

pub struct ModalState {
    /// In the order of the wrapper's fields, which come after its runtime.
    values: Vec<(Ident, Type)>,
    /// The functions without `self` that have a `modal` parameter.
    pub calls: Vec<Signature>,
}

impl ModalState {
    pub fn parse(items: &ItemImpl, block: Block<'_>, methods: &[Method]) -> Result<Self> {
        let mut calls = Vec::new();
        let mut absent = Vec::new();
        for item in &items.items {
            let ImplItem::Fn(function) = item else { continue };
            let call = modal_call(function, block);
            match is_absent(function) {
                true => absent.extend(call.ok().flatten()),
                false => calls.extend(call?),
            }
        }
        let present = (calls.iter().flat_map(|call| &call.parameters))
            .chain(methods.iter().flat_map(|method| &method.signature.parameters))
            .filter(|parameter| parameter.is_modal());
        let setters = (present.clone().chain(absent.iter().flat_map(|call| &call.parameters)))
            .filter(|parameter| parameter.is_modal() && types::is_mutable_borrow(&parameter.ty));
        let mut values: Vec<(Ident, Type)> = Vec::new();
        for Parameter { name, ty, .. } in present {
            // A misspelt name would otherwise be a new value, which is always the default.
            if !setters.clone().any(|setter| setter.name == *name) {
                let message = format!(
                    "nothing sets `{name}`: add a function that takes `#[reified(modal)] {name}: &mut Type`"
                );
                return refuse(name, &message);
            }
            let ty = if let Type::Reference(to) = types::ungrouped(ty) { &*to.elem } else { ty };
            if values.iter().all(|(own, _)| own != name) {
                values.push((name.clone(), ty.clone()));
            }
        }
        Ok(Self { values, calls })
    }

    pub fn has_call(&self, name: &str) -> bool {
        self.calls.iter().any(|call| call.name == name)
    }

    /// The wrapper's fields.
    pub fn fields(&self, krate: &Path) -> TokenStream {
        self.values.iter().map(|(_, ty)| quote!(#krate::__private::Modal<#ty>,)).collect()
    }

    /// What those fields start as.
    pub fn defaults(&self) -> TokenStream {
        let default = |ty: &Type| quote_spanned!(ty.span()=> ::core::default::Default::default(),);
        self.values.iter().map(|(_, ty)| default(ty)).collect()
    }

    /// Statements that give the modal ones among `parameters` their values.
    pub fn fillings(&self, parameters: &[Parameter]) -> TokenStream {
        let modal = parameters.iter().filter(|parameter| parameter.is_modal());
        let fillings = modal.filter_map(|Parameter { name, ty, .. }| {
            let field = Index::from(1 + self.values.iter().position(|(own, _)| own == name)?);
            let value = match types::ungrouped(ty) {
                Type::Reference(syn::TypeReference { mutability, .. }) => {
                    quote!(&#mutability self.#field.0)
                }
                _ => quote!(::core::mem::take(&mut self.#field.0)),
            };
            Some(quote!(let #name: #ty = #value;))
        });
        fillings.collect()
    }

    /// The wrapper's methods for the modal calls.
    pub fn calls(&self, state: &Type) -> TokenStream {
        let wrap = |call: &Signature| {
            let Signature { name, visibility, parameters, bounds, returned, .. } = call;
            let attributes = call.attributes(&[]);
            let inputs = parameters.iter().filter_map(Parameter::declaration);
            let lines = parameters.iter().filter_map(Parameter::filling);
            let modal = self.fillings(parameters);
            let arguments = parameters.iter().map(|parameter| &parameter.name);
            quote! {
                #attributes
                #[inline]
                #visibility fn #name(&mut self, #(#inputs),*) -> #returned #bounds {
                    #(#lines)* #modal
                    <#state>::#name(#(#arguments),*)
                }
            }
        };
        self.calls.iter().map(wrap).collect()
    }
}

/// The signature of a function without `self` that has a `modal` parameter; `None` for any other.
fn modal_call(function: &ImplItemFn, block: Block<'_>) -> Result<Option<Signature>> {
    if function.sig.receiver().is_some()
        || takes_context(function, block.options)
        || annotation::has(&function.attrs, "skip")
        || !typed_inputs(&function.sig).any(|typed| annotation::has(&typed.attrs, "modal"))
    {
        return Ok(None);
    }
    check_blocks(&function.sig)?;
    let signature = Signature::parse(function, block, false)?;
    match signature.parameters.iter().find(|own| own.clip().is_some()) {
        Some(clip) => {
            refuse(&clip.name, "only a method has a clip: take `&mut self`, or remove this")
        }
        None => Ok(Some(signature)),
    }
}
