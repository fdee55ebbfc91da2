//! One parameter, and how its argument waits for a delayed call.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Generics, Ident, Meta, Pat, PatType, Path, Result, Type};

use super::types;
use crate::annotation::{self, local, refuse};

pub struct Parameter {
    pub name: Ident,
    pub ty: Type,
    pub passing: Passing,
    pub origin: Origin,
    /// The word, if it is a container whose items are objects.
    pub each: Option<Path>,
    /// Whether its type has a type parameter in it, whose auto traits cannot be asked for.
    pub is_generic: bool,
    /// Whether its type has no parameter of any kind, so that a constant can speak of it.
    is_concrete: bool,
}

/// Where the wrapper gets the argument.
pub enum Origin {
    /// From its own caller.
    Given,
    /// It is the caller's line.
    Line,
    /// From the modal state of the same name.
    Modal,
    /// It is this rectangle, until the call is split.
    Clip(TokenStream),
}

pub enum Passing {
    Moved,
    /// A reference to this type, which a delayed call holds a copy of.
    Copied(Box<Type>),
    /// The same in an `Option`.
    CopiedIfSome(Box<Type>),
    /// A borrow that no copy can stand for.
    Lent,
    Caller,
}

impl Parameter {
    pub fn parse(typed: &PatType, state: &Type, generics: &Generics) -> Result<Self> {
        let Pat::Ident(pattern) = &*typed.pat else {
            return refuse(
                &typed.pat,
                "an operation's field needs a name: write `name: Type`, and take it apart in the body",
            );
        };
        let ty = types::spelt_out(&typed.ty, state)?;
        if types::has_impl_trait(&ty) {
            return refuse(
                &typed.ty,
                "this parameter needs a concrete type: write one, such as `&str`, `Range<u32>` or `&mut dyn Write`",
            );
        }
        let mut each = None;
        let origin = match &annotation::items(&typed.attrs)?[..] {
            [] => Origin::Given,
            [Meta::Path(word)] if word.is_ident("each") => {
                each = Some(word.clone());
                Origin::Given
            }
            [Meta::Path(word)] if word.is_ident("caller") => Origin::Line,
            [Meta::Path(word)] if word.is_ident("modal") => Origin::Modal,
            [Meta::NameValue(pair)] if pair.path.is_ident("clip") => {
                check_is_stateless(pair.value.to_token_stream())?;
                Origin::Clip(types::replace_self(pair.value.to_token_stream(), state))
            }
            [item, ..] => {
                return refuse(
                    item,
                    "a parameter takes only one of `caller`, `each`, `modal` and `clip = rectangle`: put anything else on the method",
                );
            }
        };
        let passing = match origin {
            Origin::Line => Passing::Caller,
            _ => Passing::of(&ty, generics),
        };
        let has = |name: &Ident| types::mentions(ty.to_token_stream(), name);
        let is_generic = generics.type_params().any(|parameter| has(&parameter.ident));
        let is_concrete = !is_generic
            && !generics.const_params().any(|parameter| has(&parameter.ident))
            && !generics.lifetimes().any(|parameter| has(&parameter.lifetime.ident));
        Ok(Self { name: pattern.ident.clone(), ty, passing, origin, each, is_generic, is_concrete })
    }

    /// The type that a delayed call copies.
    pub fn copied_type(&self) -> Option<&Type> {
        match &self.passing {
            Passing::Copied(target) | Passing::CopiedIfSome(target) => Some(target),
            Passing::Moved | Passing::Lent | Passing::Caller => None,
        }
    }

    pub fn is_modal(&self) -> bool {
        matches!(self.origin, Origin::Modal)
    }

    /// The rectangle that it starts as, if it is a clip.
    pub fn clip(&self) -> Option<&TokenStream> {
        if let Origin::Clip(rectangle) = &self.origin { Some(rectangle) } else { None }
    }

    pub fn is_borrowed(&self) -> bool {
        !matches!(self.passing, Passing::Moved | Passing::Caller)
    }

    /// The parameter as the wrapper declares it, if it does.
    pub fn declaration(&self) -> Option<TokenStream> {
        let Self { name, ty, origin, .. } = self;
        matches!(origin, Origin::Given).then(|| quote!(#name: #ty))
    }

    /// A statement that gives it a value, if it is the caller's line.
    pub fn filling(&self) -> Option<TokenStream> {
        let name = &self.name;
        matches!(self.passing, Passing::Caller)
            .then(|| quote!(let #name = ::core::panic::Location::caller();))
    }

    /// The type of the operation's field.
    pub fn field_type(&self, krate: &Path) -> TokenStream {
        let owned = |target: &Type| match target {
            _ if types::is_named(target, "str") => quote!(::std::string::String),
            Type::Slice(syn::TypeSlice { elem, .. })
                if !self.is_concrete || types::is_primitive(elem) =>
            {
                quote!(::std::vec::Vec<#elem>)
            }
            _ if self.is_concrete => quote! {
                #krate::__private::Kept<#target, {
                    #[allow(unused_imports)]
                    use #krate::__private::CannotCopy as _;
                    #krate::__private::Probe::<#target>::CAN_COPY
                }>
            },
            _ => quote!(<#target as ::std::borrow::ToOwned>::Owned),
        };
        match &self.passing {
            Passing::Moved | Passing::Lent => self.ty.to_token_stream(),
            Passing::Caller => quote!(&'static ::core::panic::Location<'static>),
            Passing::Copied(target) => owned(target),
            Passing::CopiedIfSome(target) => {
                let owned = owned(target);
                quote!(::core::option::Option<#owned>)
            }
        }
    }

    /// What a delayed call keeps of the argument. `copy` is the method of `Probe` that makes it.
    pub fn kept(&self, copy: &TokenStream, krate: &Path) -> TokenStream {
        self.converted(
            self.name.to_token_stream(),
            quote!(),
            |target, value| quote!(#krate::__private::Probe::<#target>::NEW.#copy(#value)),
        )
    }

    /// The argument again, from what was [`kept`](Self::kept) under the same name.
    pub fn restored(&self) -> TokenStream {
        let name = &self.name;
        let kept = if self.is_borrowed() { quote!(&#name) } else { quote!(#name) };
        self.converted(
            kept,
            quote!(::core::option::Option::as_ref),
            |target, value| quote!(::std::borrow::Borrow::<#target>::borrow(#value)),
        )
    }

    /// Converts what is copied, inside the `Option` that `open` gives if there is one.
    pub fn converted(
        &self,
        value: TokenStream,
        open: TokenStream,
        convert: impl Fn(&Type, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        match &self.passing {
            Passing::Copied(target) => convert(target, &value),
            Passing::CopiedIfSome(target) => {
                let inner = local("inner").to_token_stream();
                let converted = convert(target, &inner);
                quote!(::core::option::Option::map(#open(#value), |#inner| #converted))
            }
            Passing::Moved | Passing::Lent | Passing::Caller => value,
        }
    }
}

pub fn check_is_stateless(annotation: TokenStream) -> Result<()> {
    types::find_self_value(annotation).map_or(Ok(()), |word| {
        refuse(
            word,
            "an annotation cannot see the state, which may be out of date: use only the arguments",
        )
    })
}

impl Passing {
    fn of(ty: &Type, generics: &Generics) -> Self {
        let copied = |ty: &Type| {
            let Type::Reference(reference) = types::ungrouped(ty) else { return None };
            let target = types::ungrouped(&reference.elem);
            let is_copied = reference.mutability.is_none()
                && reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident == "_")
                && !types::has_elided_lifetime(target)
                && !types::is_parameter_without_clone(target, generics);
            is_copied.then(|| Box::new(target.clone()))
        };
        let optional = types::type_arguments(ty).pop().filter(|_| types::is_named(ty, "Option"));
        if let Some(target) = copied(ty) {
            Self::Copied(target)
        } else if let Some(target) = optional.and_then(copied) {
            Self::CopiedIfSome(target)
        } else if types::has_elided_lifetime(ty) || types::is_mutable_borrow(ty) {
            Self::Lent
        } else {
            Self::Moved
        }
    }
}
