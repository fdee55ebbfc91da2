//! An argument that is an object, or has objects in it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Ident, Result, Type};

use super::library::{Library, Wrapped};
use crate::annotation::{local, refuse};
use crate::lazify::parameter::Parameter;
use crate::lazify::signature::Receiver;
use crate::lazify::types;

pub struct Object {
    pub name: Ident,
    pub ty: Wrapped,
    pub access: Access,
    pub container: Option<Container>,
    pub mutation: Mutation,
    /// Whether the result points into it.
    pub is_parent: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Reads,
    Writes,
    Consumes,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Slice,
    Vec,
    Option,
}

/// Whether the call changes an object that it takes by `&`.
#[derive(Clone, Copy, PartialEq)]
pub enum Mutation {
    No,
    Declared,
    /// The call may be a setter, and only a type that is not `Sync` is taken to have those.
    UnlessSync,
}

/// The type of a `Vec` or an `Option`, and what is in it.
pub fn owning_container(ty: &Type) -> Option<(Container, &Type)> {
    let [item] = types::type_arguments(ty)[..] else { return None };
    let kinds = [("Vec", Container::Vec), ("Option", Container::Option)];
    kinds.into_iter().find(|(name, _)| types::is_named(ty, name)).map(|(_, kind)| (kind, item))
}

pub fn as_object(ty: &Type, library: &Library<'_>) -> Option<(Wrapped, Access)> {
    let (ty, access) = match types::ungrouped(ty) {
        Type::Reference(reference) if reference.mutability.is_some() => {
            (&*reference.elem, Access::Writes)
        }
        Type::Reference(reference) => (&*reference.elem, Access::Reads),
        ty => (ty, Access::Consumes),
    };
    Some((library.wrapped(ty)?, access))
}

fn as_container(ty: &Type, library: &Library<'_>) -> Option<(Container, Wrapped, Access)> {
    let Type::Reference(reference) = types::ungrouped(ty) else {
        let (container, item) = owning_container(ty)?;
        let (wrapped, access) = as_object(item, library)?;
        return Some((container, wrapped, access));
    };
    let Type::Slice(slice) = types::ungrouped(&reference.elem) else { return None };
    let (wrapped, access) = as_object(&slice.elem, library)?;
    let needed = if reference.mutability.is_some() { Access::Writes } else { Access::Reads };
    (access == needed).then_some((Container::Slice, wrapped, access))
}

impl Object {
    fn new(name: Ident, ty: Wrapped, access: Access, container: Option<Container>) -> Self {
        Self { name, ty, access, container, mutation: Mutation::No, is_parent: false }
    }

    pub fn of_receiver(receiver: Receiver, library: &Library<'_>) -> Option<Self> {
        let access = match receiver {
            Receiver::Shared => Access::Reads,
            Receiver::Exclusive => Access::Writes,
            Receiver::Owned => Access::Consumes,
            Receiver::None | Receiver::Context => return None,
        };
        Some(Self::new(local("self"), library.own(), access, None))
    }

    /// `None` for a plain value.
    pub fn of_parameter(parameter: &Parameter, library: &Library<'_>) -> Result<Option<Self>> {
        let name = parameter.name.clone();
        let Some(word) = &parameter.each else {
            let object = as_object(&parameter.ty, library);
            return Ok(object.map(|(ty, access)| Self::new(name, ty, access, None)));
        };
        match as_container(&parameter.ty, library) {
            Some((container, ty, access)) => Ok(Some(Self::new(name, ty, access, Some(container)))),
            None => refuse(
                word,
                "objects are not stored side by side, so `each` takes `&[&T]`, `&mut [&mut T]`, or a `Vec` or an `Option` \
                 of `T`, `&T` or `&mut T`, where `T` is `Self` or is named in `objects(…)`",
            ),
        }
    }

    pub fn is_receiver(&self) -> bool {
        self.name == local("self")
    }

    /// Whether the signature or an annotation says that the call changes it, and leaves it to be seen.
    pub fn is_changed(&self) -> bool {
        self.access == Access::Writes || self.mutation == Mutation::Declared
    }

    /// The parameter as the handle's method declares it.
    pub fn declaration(&self) -> TokenStream {
        let Self { name, ty: Wrapped { handle, .. }, .. } = self;
        let borrow = self.borrow();
        match self.container {
            None if self.is_receiver() => quote!(#borrow self),
            None => quote!(#name: #borrow #handle),
            Some(Container::Slice) => quote!(#name: #borrow [#borrow #handle]),
            Some(Container::Vec) => quote!(#name: ::std::vec::Vec<#borrow #handle>),
            Some(Container::Option) => quote!(#name: ::core::option::Option<#borrow #handle>),
        }
    }

    fn borrow(&self) -> TokenStream {
        match self.access {
            Access::Reads => quote!(&),
            Access::Writes => quote!(&mut),
            Access::Consumes => quote!(),
        }
    }

    /// A statement that gives its name to the `Object` inside each handle.
    pub fn opening(&self, library: &Library<'_>) -> TokenStream {
        let name = &self.name;
        let object = library.object_of(&self.ty.value);
        let open = match self.access {
            Access::Reads => quote!(::core::convert::AsRef::<#object>::as_ref),
            Access::Writes => quote!(::core::convert::AsMut::<#object>::as_mut),
            Access::Consumes => quote!(<#object as ::core::convert::From<_>>::from),
        };
        let given = if self.is_receiver() { quote!(self) } else { quote!(#name) };
        let opened = match self.container {
            None => quote!(#open(#given)),
            Some(container) => container.map(&given, &open),
        };
        quote!(let #name = #opened;)
    }

    /// It as one of the `Arguments` of a call.
    pub fn named(&self, library: &Library<'_>) -> TokenStream {
        let Self { name, ty: Wrapped { value, .. }, .. } = self;
        let krate = &library.options.krate;
        let named = match self.mutation {
            Mutation::No => quote!(#name),
            Mutation::Declared => quote!(#krate::object::Mutates(#name)),
            Mutation::UnlessSync => {
                quote!(#krate::object::MutatesIf(!#krate::__private::Probe::<#value>::NEW.is_sync(), #name))
            }
        };
        if self.is_parent { quote!(#krate::object::Borrows(#named)) } else { named }
    }

    /// The library's argument, from what a closure is given under this name.
    pub fn lent(&self) -> TokenStream {
        let name = &self.name;
        match (self.container, self.access) {
            (Some(Container::Slice), Access::Writes) => quote!(&mut { #name }),
            (Some(Container::Slice), _) => quote!(&#name),
            _ => quote!(#name),
        }
    }
}

impl Container {
    /// An expression that applies a function to each item. A slice gives a `Vec`.
    pub fn map(self, items: &TokenStream, function: &TokenStream) -> TokenStream {
        match self {
            Self::Option => quote!(::core::option::Option::map(#items, #function)),
            Self::Slice | Self::Vec => quote! {
                <::std::vec::Vec<_> as ::core::iter::FromIterator<_>>::from_iter(
                    ::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#items), #function),
                )
            },
        }
    }
}
