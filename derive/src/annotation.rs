//! Reading `#[reified(...)]`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, Ident, Meta, MetaNameValue, Path, Result, Token};

/// The items of every `#[reified(...)]` among `attributes`.
pub fn items(attributes: &[Attribute]) -> Result<Vec<Meta>> {
    let mut items = Vec::new();
    for attribute in attributes.iter().filter(|attribute| is_ours(attribute)) {
        let Meta::List(list) = &attribute.meta else {
            return Err(Error::new_spanned(
                attribute,
                "write `#[reified(...)]`, such as `#[reified(reads(RESOURCE))]`",
            ));
        };
        items.extend(list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)?);
    }
    Ok(items)
}

/// Whether one of the items has this name. Malformed ones are left for whoever reads them all.
pub fn has(attributes: &[Attribute], word: &str) -> bool {
    items(attributes).is_ok_and(|items| items.iter().any(|item| name_of(item) == word))
}

pub fn refuse<T>(tokens: impl ToTokens, message: &str) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().is_ident("reified")
}

/// An item's name, or nothing if it is a longer path.
pub fn name_of(item: &Meta) -> String {
    item.path().get_ident().map(Ident::to_string).unwrap_or_default()
}

/// A variable that no name of the user's can hide or be hidden by. Hygiene alone would still
/// let a constant of that name turn it into a pattern.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("lazy_effects_{name}"), Span::mixed_site())
}

/// Fills `slot`, which must be empty.
pub fn set_once<T>(slot: &mut Option<T>, value: T, item: &Meta) -> Result<()> {
    match slot.replace(value) {
        Some(_) => {
            Err(Error::new_spanned(item, format!("`{}` is given twice: keep one", name_of(item))))
        }
        None => Ok(()),
    }
}

/// The path in `name = path`.
pub fn path_value(item: &Meta, example: &str) -> Result<Path> {
    match item {
        Meta::NameValue(MetaNameValue { value: Expr::Path(value), .. }) => Ok(value.path.clone()),
        _ => Err(Error::new_spanned(
            item,
            format!("write `{} = {example}`, without quotes", name_of(item)),
        )),
    }
}

/// What applies to a whole instruction set.
#[derive(Default)]
pub struct Hooks {
    pub merge: Option<Path>,
    pub commute: Option<Path>,
    pub split: Option<Path>,
    krate: Option<Path>,
}

impl Hooks {
    pub fn claims(item: &Meta) -> bool {
        match name_of(item).as_str() {
            "merge" | "commute" | "crate" => true,
            "split" => matches!(item, Meta::NameValue(_)),
            _ => false,
        }
    }

    /// Takes an item that it [`claims`](Self::claims).
    pub fn add(&mut self, item: &Meta) -> Result<()> {
        let (slot, example) = match name_of(item).as_str() {
            "merge" => (&mut self.merge, "my_function"),
            "commute" => (&mut self.commute, "my_function"),
            "split" => (&mut self.split, "my_function"),
            _ => (&mut self.krate, "path::to::lazy_effects"),
        };
        set_once(slot, path_value(item, example)?, item)
    }

    pub fn krate(&self) -> Path {
        self.krate.clone().unwrap_or_else(|| syn::parse_quote!(::lazy_effects))
    }
}

pub struct Access {
    /// The method of `Footprint` that adds it.
    pub kind: Ident,
    pub resource: Expr,
    /// What that method takes after the resource.
    pub cells: Vec<Expr>,
}

/// What applies to one kind of operation.
#[derive(Default)]
pub struct Rules {
    pub accesses: Vec<Access>,
    pub effect: Option<Expr>,
    pub strict: Option<Expr>,
    pub pure: Option<Path>,
    pub bytes: Option<Expr>,
    pub batch: Option<Expr>,
    /// The field to cut along, or those of the rows and of the columns.
    pub split: Option<Vec<Ident>>,
    pub delegate: Option<Path>,
}

impl Rules {
    /// `also` lists, for the error, any further annotations that the caller has taken out.
    pub fn parse(items: &[Meta], also: &str) -> Result<Self> {
        let mut rules = Self::default();
        for item in items {
            rules.add(item, also)?;
        }
        match items.iter().find(|item| name_of(item) != "delegate") {
            Some(other) if rules.delegate.is_some() => Err(Error::new_spanned(
                other,
                "`delegate` takes every rule from the field: remove this, or `delegate`",
            )),
            _ => Ok(rules),
        }
    }

    /// An expression for the footprint.
    pub fn footprint(&self, krate: &Path) -> TokenStream {
        let start = match &self.effect {
            Some(effect) => quote!(#effect),
            None if self.accesses.is_empty() => quote!(#krate::Footprint::everything()),
            None => quote!(#krate::Footprint::none()),
        };
        self.accesses.iter().fold(start, |footprint, Access { kind, resource, cells }| {
            quote!(#krate::Footprint::#kind(#footprint, #resource, #(#cells),*))
        })
    }

    fn add(&mut self, item: &Meta, also: &str) -> Result<()> {
        let name = name_of(item);
        let usage = |usage: &str| Error::new_spanned(item, format!("write {usage}"));
        match (name.as_str(), item) {
            _ if Hooks::claims(item) => Err(Error::new_spanned(
                item,
                format!(
                    "`{name} = …` is for the whole set: move it to the enum's `#[reified(...)]`, or to `#[lazify(...)]`"
                ),
            )),
            ("reads" | "writes" | "overwrites", _) => {
                let access = parse_access(item).ok_or_else(|| {
                    usage(&format!("`{name}(RESOURCE)`, `{name}(RESOURCE, range)` or `{name}(RESOURCE, rows, columns)`"))
                })?;
                self.accesses.push(access);
                Ok(())
            }
            ("reads_key" | "writes_key" | "overwrites_key", _) => {
                let access =
                    parse_access(item).ok_or_else(|| usage(&format!("`{name}(RESOURCE, key)`")))?;
                self.accesses.push(access);
                Ok(())
            }
            ("reads_rect" | "writes_rect" | "overwrites_rect", _) => Err(usage(&format!(
                "`{}(RESOURCE, rows, columns)`",
                name.trim_end_matches("_rect")
            ))),
            ("batch", Meta::Path(_)) => set_once(&mut self.batch, syn::parse_quote!(0), item),
            ("batch", Meta::NameValue(pair)) => set_once(&mut self.batch, pair.value.clone(), item),
            ("batch", _) => Err(usage("`batch` or `batch = number`")),
            ("effect", Meta::NameValue(pair)) => {
                set_once(&mut self.effect, pair.value.clone(), item)
            }
            ("effect", _) => {
                Err(usage("`effect = footprint`, such as `effect = Footprint::none()`"))
            }
            ("strict", Meta::Path(_)) => set_once(&mut self.strict, syn::parse_quote!(true), item),
            ("strict", Meta::NameValue(pair)) => {
                set_once(&mut self.strict, pair.value.clone(), item)
            }
            ("strict", _) => Err(usage("`strict` or `strict = condition`")),
            ("pure", Meta::Path(path)) => set_once(&mut self.pure, path.clone(), item),
            ("pure", _) => Err(usage("just `pure`")),
            ("bytes", Meta::NameValue(pair)) => set_once(&mut self.bytes, pair.value.clone(), item),
            ("bytes", _) => Err(usage("`bytes = expression`")),
            ("split", _) => match parse_split(item) {
                Some(fields) => set_once(&mut self.split, fields, item),
                None => Err(usage(
                    "`split(field)` or `split(rows, columns)`, naming fields that are a `Range<usize>`",
                )),
            },
            ("dedupe", Meta::Path(_)) => Err(Error::new_spanned(
                item,
                "sharing a result needs its type, which only `Eval` knows: implement `Eval::dedupe`",
            )),
            ("delegate", Meta::Path(path)) => set_once(&mut self.delegate, path.clone(), item),
            ("delegate", _) => Err(usage("just `delegate`")),
            _ => Err(Error::new_spanned(
                item.path(),
                format!(
                    "unknown annotation: write `reads`, `writes`, `overwrites`, one of those with `_key`, `effect`, `strict`, `pure`, `split`, `batch`, `bytes`{also}"
                ),
            )),
        }
    }
}

fn parse_split(item: &Meta) -> Option<Vec<Ident>> {
    let list = item.require_list().ok()?;
    let fields = list.parse_args_with(Punctuated::<Ident, Token![,]>::parse_terminated).ok()?;
    let is_usable = fields.len() == 1 || (fields.len() == 2 && fields[0] != fields[1]);
    is_usable.then(|| Vec::from_iter(fields))
}

fn is_variable(expression: &Expr) -> bool {
    let Expr::Path(path) = expression else { return false };
    path.path.get_ident().is_some_and(|name| !name.to_string().contains(char::is_uppercase))
}

fn parse_access(item: &Meta) -> Option<Access> {
    let Meta::List(list) = item else { return None };
    let mut arguments = Punctuated::<Expr, Token![,]>::parse_terminated
        .parse2(list.tokens.clone())
        .ok()?
        .into_iter();
    let mut kind = list.path.get_ident()?.clone();
    let resource = arguments.next().filter(|first| !matches!(first, Expr::Range(_)))?;
    let mut cells: Vec<_> = arguments.collect();
    let is_key = name_of(item).ends_with("_key");
    // A field is in scope by reference, and a reference to a range is no range.
    for field in cells.iter_mut().filter(|cells| !is_key && is_variable(cells)) {
        *field = syn::parse_quote!(#field.clone());
    }
    match (is_key, cells.len()) {
        (false, 0) => cells.push(syn::parse_quote!(..)),
        (_, 1) => {}
        // Two numbers are a range without its dots.
        (false, 2) if !cells.iter().any(|cells| matches!(cells, Expr::Lit(_))) => {
            kind = format_ident!("{kind}_rect", span = kind.span());
        }
        _ => return None,
    }
    Some(Access { kind, resource, cells })
}
