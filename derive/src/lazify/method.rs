//! One method of the block, checked.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Generics, Ident, ImplItemFn, Meta, Result, Type, Visibility};

use super::options::Options;
use super::parameter::{Parameter, Passing};
use super::signature::{
    self, ResultType, check_can_wait, check_signature, docs, parse_output, refuse, typed_inputs,
};
use super::types::replace_self;
use super::{awaiting, clip};
use crate::annotation::{self, Rules, name_of};

/// The annotations that only a method takes.
const FLAGS: [&str; 4] = ["dedupe", "later", "skip", "unbatched"];

pub struct Method {
    pub name: Ident,
    pub variant: Ident,
    pub visibility: Visibility,
    pub docs: Vec<Attribute>,
    /// Whether it takes a `Context` in place of `self`.
    pub takes_context: bool,
    pub is_async: bool,
    pub parameters: Vec<Parameter>,
    /// What it returns on success, unless that is `()`.
    pub value: Option<Type>,
    pub result: Option<ResultType>,
    /// Whether its caller waits for the value.
    pub is_strict: bool,
    /// Whether equal calls share a result.
    pub is_deduped: bool,
    pub rules: Rules,
    /// Its annotations but `strict`, for the variant's `#[reified(...)]`.
    pub forwarded: Vec<TokenStream>,
}

impl Method {
    /// `None` for a function that is not to be wrapped.
    pub fn parse(
        function: &ImplItemFn,
        state: &Type,
        generics: &Generics,
        options: &Options,
        is_block_async: bool,
    ) -> Result<Option<Self>> {
        let signature = &function.sig;
        let (flags, mut items): (Vec<_>, Vec<_>) = (annotation::items(&function.attrs)?
            .into_iter())
        .partition(
            |item| matches!(item, Meta::Path(word) if FLAGS.iter().any(|flag| word.is_ident(flag))),
        );
        let flag = |name| flags.iter().find(|flag| name_of(flag) == name);
        if flag("skip").is_some() {
            let other = items.first().or(flags.iter().find(|flag| name_of(flag) != "skip"));
            return other.map_or(Ok(None), |other| {
                refuse(other, "a skipped method takes no other annotation: remove this, or `skip`")
            });
        }
        let takes_context = signature::takes_context(signature);
        if signature.receiver().is_none() && !takes_context {
            let message = "only a method can be an operation: take `&self`, `&mut self` or `cx: &mut Context<'_, Op>` first";
            return if items.is_empty() && flags.is_empty() {
                Ok(None)
            } else {
                refuse(&signature.ident, message)
            };
        }
        if let Some(receiver) = (signature.receiver())
            .filter(|receiver| !matches!(receiver.kind, syn::ReceiverKind::Reference(..)))
        {
            return refuse(
                receiver,
                "the runtime keeps the state: take `&self` or `&mut self`, or mark it `#[reified(skip)]`",
            );
        }
        if is_block_async {
            awaiting::check_receiver(function)?;
            check_can_wait(signature)?;
        } else {
            check_signature(signature)?;
        }

        let typed = typed_inputs(signature).skip(usize::from(takes_context));
        let parameters: Vec<_> =
            typed.map(|typed| Parameter::parse(typed, state, generics)).collect::<Result<_>>()?;
        if is_block_async {
            awaiting::check_parameters(function, &parameters)?;
        }
        if let Some(later) = flag("later").filter(|_| is_block_async) {
            return refuse(
                later,
                "an async call's future is its handle: remove `later`, and join the futures that should share a batch",
            );
        }
        let (value, result) = parse_output(&signature.output, state)?;
        if let (Some(later), None) = (flag("later"), &value) {
            return refuse(
                later,
                "a method that returns no value is delayed already: remove `later`",
            );
        }
        if let (Some(pure), None) = (items.iter().find(|item| name_of(item) == "pure"), &value) {
            return refuse(
                pure,
                "a pure method that returns no value would never run: remove `pure`",
            );
        }
        let is_strict = value.is_some() && flag("later").is_none();
        check_rules(&items, is_strict)?;
        if let Some(word) = flag("dedupe") {
            check_dedupe(word, &items, &parameters)?;
        }
        let batch = items.iter().find(|item| name_of(item) == "batch");
        check_batching(batch, flag("unbatched"), &parameters, options)?;
        let is_annotated = !items.is_empty() || !flags.is_empty();
        if options.sender.is_some() && is_annotated && batch.or(flag("unbatched")).is_none() {
            items.push(syn::parse_quote!(batch));
        }
        clip::spell_out(&mut items, &parameters, options)?;
        let items: Vec<Meta> = (items.iter())
            .map(|item| syn::parse2(replace_self(item.to_token_stream(), state)))
            .collect::<Result<_>>()?;
        let forwarded = items.iter().filter(|item| name_of(item) != "strict");
        Ok(Some(Self {
            name: signature.ident.clone(),
            variant: camel_case(&signature.ident),
            visibility: function.vis.clone(),
            docs: docs(function),
            takes_context,
            is_async: signature.asyncness.is_some(),
            parameters,
            value,
            result,
            is_strict,
            is_deduped: flag("dedupe").is_some(),
            rules: Rules::parse(&items, "")?,
            forwarded: forwarded.map(ToTokens::to_token_stream).collect(),
        }))
    }

    /// A pattern for its variant, which binds each argument by its name.
    pub fn pattern(&self) -> TokenStream {
        let variant = &self.variant;
        let fields = self.parameters.iter().map(|parameter| &parameter.name);
        quote!(Self::#variant { #(#fields),* })
    }

    /// Whether an operation can stand for it, which takes a field for each argument.
    pub fn has_variant(&self) -> bool {
        !self.parameters.iter().any(|parameter| matches!(parameter.passing, Passing::Lent))
    }
}

fn check_dedupe(word: &Meta, items: &[Meta], parameters: &[Parameter]) -> Result<()> {
    let lent = parameters.iter().find(|parameter| matches!(parameter.passing, Passing::Lent));
    if !items.iter().any(|item| name_of(item) == "pure") {
        refuse(
            word,
            "only a call that changes nothing can run once for two: add `pure`, if that is true",
        )
    } else if let Some(Parameter { name, .. }) = lent {
        refuse(
            word,
            &format!(
                "no operation can hold `{name}`, so this call never waits: remove `dedupe`, or pass an owned value"
            ),
        )
    } else {
        Ok(())
    }
}

fn check_batching(
    batch: Option<&Meta>,
    unbatched: Option<&Meta>,
    parameters: &[Parameter],
    options: &Options,
) -> Result<()> {
    let lent = parameters.iter().find(|parameter| matches!(parameter.passing, Passing::Lent));
    match (batch, unbatched, lent) {
        (Some(word), ..) | (_, Some(word), _) if options.sender.is_none() => refuse(
            word,
            "nothing sends a batch: name the function that does, as in `#[lazify(Wrapper, batch = send_many)]`",
        ),
        (Some(_), Some(word), _) => refuse(word, "this contradicts `batch`: keep one of the two"),
        (Some(word), _, Some(Parameter { name, .. })) => refuse(
            word,
            &format!(
                "no operation can hold `{name}`, so this call goes alone: remove `batch`, or pass an owned value"
            ),
        ),
        _ => Ok(()),
    }
}

fn check_rules(items: &[Meta], is_strict: bool) -> Result<()> {
    let rules = Rules::parse(items, ", `later`, `dedupe`, `unbatched` or `skip`")?;
    if let Some(word) = &rules.delegate {
        return refuse(
            word,
            "a method cannot delegate: give it a footprint, such as `writes(RESOURCE)`",
        );
    }
    items.iter().try_for_each(|item| signature::check_is_stateless(item.to_token_stream()))?;
    if let Some(item) = items
        .iter()
        .find(|item| is_strict && matches!(item, Meta::NameValue(_)) && name_of(item) == "strict")
    {
        return refuse(
            item,
            "a method that returns a value is always strict: remove this, or add `later`",
        );
    }
    Ok(())
}

fn camel_case(name: &Ident) -> Ident {
    let capitalize = |word: &str| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
    };
    let camel: String =
        name.unraw().to_string().split('_').map(capitalize).collect::<Vec<String>>().concat();
    let is_usable = camel != "Self" && camel.starts_with(char::is_alphabetic);
    format_ident!("{}{camel}", if is_usable { "" } else { "Call" }, span = name.span())
}
