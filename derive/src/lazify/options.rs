//! Reading the arguments of `#[lazify(...)]`.

use proc_macro2::{Span, TokenStream};
use quote::format_ident;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Meta, Path, Result, Token, Type, Visibility};

use crate::annotation::{Hooks, name_of, path_value, set_once};

const USAGE: &str = "name the wrapper first, as in `#[lazify(pub LazyThing)]`";

pub struct Options {
    pub visibility: Visibility,
    pub wrapper: Ident,
    pub op: Ident,
    pub output: Ident,
    pub error: Option<Type>,
    pub check: bool,
    /// To be passed on to the derive.
    pub hooks: Vec<Meta>,
    pub krate: Path,
}

impl Options {
    pub fn parse(tokens: TokenStream, state: &Type) -> Result<Self> {
        if tokens.is_empty() {
            return Err(Error::new(Span::call_site(), USAGE));
        }
        (|input: ParseStream<'_>| Self::parse_from(input, state)).parse2(tokens)
    }

    /// Whether this hook was given.
    pub fn has(&self, hook: &str) -> bool {
        self.hooks.iter().any(|item| name_of(item) == hook)
    }

    fn parse_from(input: ParseStream<'_>, state: &Type) -> Result<Self> {
        let visibility = input.parse()?;
        let wrapper: Ident = input.parse().map_err(|error| Error::new(error.span(), USAGE))?;
        if !input.is_empty() && !input.peek(Token![,]) {
            return Err(Error::new_spanned(wrapper, USAGE));
        }
        let (mut op, mut output, mut error, mut check) = (None, None, None, None);
        let (mut hooks, mut checked_hooks) = (Vec::new(), Hooks::default());
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            // A type is not always an expression, so it cannot be read as a `Meta`.
            if input.peek2(Token![=])
                && input.fork().parse::<Ident>().is_ok_and(|word| word == "error")
            {
                let (word, _): (Ident, Token![=]) = (input.parse()?, input.parse()?);
                set_once(&mut error, input.parse()?, &Meta::Path(word.into()))?;
                continue;
            }
            let item: Meta = input.parse()?;
            let name = |item| path_value(item, "Name")?.require_ident().cloned();
            match (name_of(&item).as_str(), &item) {
                ("op", _) => set_once(&mut op, name(&item)?, &item)?,
                ("output", _) => set_once(&mut output, name(&item)?, &item)?,
                ("check", Meta::Path(_)) => set_once(&mut check, (), &item)?,
                _ if Hooks::claims(&item) => {
                    checked_hooks.add(&item)?;
                    hooks.push(item);
                }
                _ => {
                    let message = "unknown option: write `error = Type`, `merge = path`, `commute = path`, `split = path`, \
                                   `op = Name`, `output = Name`, `crate = path` or `check`";
                    return Err(Error::new_spanned(item, message));
                }
            }
        }
        let stem = super::types::last_segment(state).map_or(&wrapper, |segment| &segment.ident);
        let op = op.unwrap_or_else(|| format_ident!("{stem}Op", span = wrapper.span()));
        let output = output.unwrap_or_else(|| format_ident!("{stem}Output", span = wrapper.span()));
        Ok(Self {
            visibility,
            op,
            output,
            error,
            check: check.is_some(),
            hooks,
            krate: checked_hooks.krate(),
            wrapper,
        })
    }
}
