//! An instruction set as the derive sees it, checked.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Fields, Ident, Member, Meta, Result, Type};

use crate::annotation::{self, Hooks, Rules};

pub struct Set {
    pub hooks: Hooks,
    pub variants: Vec<Variant>,
}

/// A variant of the enum, or the struct.
pub struct Variant {
    pub name: String,
    pub path: TokenStream,
    /// Each field, and the name by which annotations know it.
    pub fields: Vec<(Member, Ident)>,
    pub rules: Rules,
    /// The type of the one field, if the variant delegates to it.
    pub delegate: Option<Type>,
}

impl Set {
    pub fn parse(input: &DeriveInput) -> Result<Self> {
        let (own, others): (Vec<_>, Vec<_>) =
            annotation::items(&input.attrs)?.into_iter().partition(Hooks::claims);
        let mut hooks = Hooks::default();
        own.iter().try_for_each(|item| hooks.add(item))?;
        let variants = match (&input.data, others.first()) {
            (Data::Struct(data), _) => {
                vec![Variant::parse(&input.ident, quote!(Self), &data.fields, &others)?]
            }
            (Data::Enum(_), Some(item)) => {
                let message = "an enum takes only `merge = path`, `commute = path`, `split = path` and `crate = path`: \
                               put other annotations on its variants";
                return Err(Error::new_spanned(item, message));
            }
            (Data::Enum(data), None) => (data.variants.iter())
                .map(|syn::Variant { ident, fields, attrs, .. }| {
                    Variant::parse(ident, quote!(Self::#ident), fields, &annotation::items(attrs)?)
                })
                .collect::<Result<_>>()?,
            (Data::Union(data), _) => {
                return Err(Error::new_spanned(
                    data.union_token,
                    "a union cannot be an instruction set: write an enum",
                ));
            }
        };
        match variants.iter().find_map(|variant| variant.rules.split.as_ref()?.first()) {
            Some(field) if hooks.split.is_some() => Err(Error::new_spanned(
                field,
                "`split = path` on the type replaces this: keep one of the two",
            )),
            _ => Ok(Self { hooks, variants }),
        }
    }
}

impl Variant {
    fn parse(name: &Ident, path: TokenStream, fields: &Fields, items: &[Meta]) -> Result<Self> {
        if let Some(misplaced) = fields
            .iter()
            .flat_map(|field| &field.attrs)
            .find(|attribute| annotation::is_ours(attribute))
        {
            return Err(Error::new_spanned(
                misplaced,
                format!("fields take no annotations: put this on `{name}`"),
            ));
        }
        let rules = Rules::parse(items, " or `delegate`")?;
        let delegate = match (&rules.delegate, fields.len()) {
            (None, _) => None,
            (Some(_), 1) => fields.iter().next().map(|field| field.ty.clone()),
            (Some(word), _) => {
                let message =
                    format!("`delegate` needs exactly one field: write `{name}(OtherOp)`");
                return Err(Error::new_spanned(word, message));
            }
        };
        // The span of an annotation, so that `_0` resolves there even inside another macro.
        let span = items.first().and_then(|item| item.path().get_ident()).unwrap_or(name).span();
        let binding = |member: &Member| match member {
            Member::Named(field) => field.clone(),
            Member::Unnamed(at) => format_ident!("_{}", at.index, span = span),
        };
        let fields: Vec<_> =
            fields.members().map(|member| (member.clone(), binding(&member))).collect();
        let mut cut = rules.split.iter().flatten();
        if let Some(field) = cut.clone().find(|field| !fields.iter().any(|(_, own)| own == *field))
        {
            let message = format!("`{name}` has no `{field}`: name its `Range<usize>`");
            return Err(Error::new_spanned(field, message));
        }
        match cut.next() {
            Some(field) if rules.accesses.is_empty() && rules.effect.is_none() => {
                let message = format!(
                    "splitting needs a footprint: add one, such as `writes(RESOURCE, {field}.clone())`"
                );
                Err(Error::new_spanned(field, message))
            }
            _ => Ok(Self { name: name.unraw().to_string(), path, fields, rules, delegate }),
        }
    }
}
