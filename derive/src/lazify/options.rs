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
    /// The aliases of `Result` that `result = …` names.
    pub result_aliases: Vec<Ident>,
    pub check: bool,
    /// The function of the block that sends a batch.
    pub sender: Option<Ident>,
    /// To be passed on to the derive.
    pub hooks: Vec<Meta>,
    pub krate: Path,
    /// With `objects`: the library's other types, each with its handle.
    pub objects: Option<Vec<(Type, Type)>>,
    pub is_parallel: bool,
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
        let mut op = None;
        let mut output = None;
        let mut error = None;
        let mut result_aliases = Vec::new();
        let mut check = None;
        let mut sender = None;
        let mut hooks = Vec::new();
        let mut checked_hooks = Hooks::default();
        let mut objects = None;
        let mut parallel = None;
        let mut for_a_state = None;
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
            if !["objects", "parallel", "crate", "result"].contains(&&*name_of(&item)) {
                for_a_state.get_or_insert(item.path().clone());
            }
            let name = |item| path_value(item, "Name")?.require_ident().cloned();
            match (name_of(&item).as_str(), &item) {
                ("op", _) => set_once(&mut op, name(&item)?, &item)?,
                ("output", _) => set_once(&mut output, name(&item)?, &item)?,
                ("batch", _) => {
                    let function = path_value(&item, "send_many")?.require_ident()?.clone();
                    set_once(&mut sender, function, &item)?;
                }
                ("result", _) => {
                    let alias = path_value(&item, "MyResult")?;
                    result_aliases.extend(alias.segments.last().map(|last| last.ident.clone()));
                }
                ("check", Meta::Path(_)) => set_once(&mut check, (), &item)?,
                ("objects", _) => set_once(&mut objects, parse_others(&item)?, &item)?,
                ("parallel", Meta::Path(word)) => set_once(&mut parallel, word.clone(), &item)?,
                _ if Hooks::claims(&item) => {
                    checked_hooks.add(&item)?;
                    hooks.push(item);
                }
                _ => {
                    let message = "unknown option: write `error = Type`, `result = Alias`, `merge = path`, `commute = path`, `split = path`, \
                                   `batch = function`, `op = Name`, `output = Name`, `crate = path`, `check`, `objects` or `parallel`";
                    return Err(Error::new_spanned(item, message));
                }
            }
        }
        if let (Some(word), Some(_)) = (for_a_state, &objects) {
            let message = "this is for a wrapper of one state: remove it, or `objects`";
            return Err(Error::new_spanned(word, message));
        }
        if let (Some(word), None) = (&parallel, &objects) {
            let message = "`parallel` goes with `objects`: for one state, implement `Share` and call `par_flush`";
            return Err(Error::new_spanned(word, message));
        }
        let stem = super::types::last_segment(state).map_or(&wrapper, |segment| &segment.ident);
        let op = op.unwrap_or_else(|| format_ident!("{stem}Op", span = wrapper.span()));
        let output = output.unwrap_or_else(|| format_ident!("{stem}Output", span = wrapper.span()));
        Ok(Self {
            visibility,
            op,
            output,
            error,
            result_aliases,
            check: check.is_some(),
            sender,
            hooks,
            krate: checked_hooks.krate(),
            wrapper,
            objects,
            is_parallel: parallel.is_some(),
        })
    }
}

fn parse_others(item: &Meta) -> Result<Vec<(Type, Type)>> {
    let pair = |input: ParseStream<'_>| {
        let (value, _, handle): (_, Token![=], _) =
            (input.parse()?, input.parse()?, input.parse()?);
        Ok((value, handle))
    };
    let pairs = |input: ParseStream<'_>| input.parse_terminated(pair, Token![,]);
    match item {
        Meta::Path(_) => Ok(Vec::new()),
        _ => item
            .require_list()
            .and_then(|list| list.parse_args_with(pairs))
            .map(Vec::from_iter)
            .map_err(|_| {
                Error::new_spanned(
                    item,
                    "write `objects`, or `objects(Other = LazyOther)` to name other types' handles",
                )
            }),
    }
}
