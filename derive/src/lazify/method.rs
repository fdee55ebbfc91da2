//! One method of the block, checked.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, ImplItemFn, Meta, Result};

use super::options::Options;
use super::parameter::{Parameter, Passing, check_is_stateless};
use super::signature::{self, Block, Receiver, Signature};
use super::types::replace_self;
use super::{awaiting, bounds, clip, context};
use crate::annotation::{self, Rules, name_of, refuse};

/// The annotations that only a method takes.
const FLAGS: [&str; 4] = ["dedupe", "later", "skip", "unbatched"];

pub struct Method {
    pub signature: Signature,
    pub variant: Ident,
    /// If it has bounds that the block lacks: the type of a pointer to it. Only the wrapper's method may
    /// name it then, so its operation carries that pointer.
    pub pointer: Option<TokenStream>,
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
        block: Block<'_>,
        is_block_async: bool,
    ) -> Result<Option<Self>> {
        let Block { ty: state, options, .. } = block;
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
        let takes_context = context::takes_context(function, options);
        if function.sig.receiver().is_none() && !takes_context {
            let message = "only a method can be an operation: take `&self`, `&mut self` or `cx: &mut Context<'_, Op>` first";
            return if items.is_empty() && flags.is_empty() {
                Ok(None)
            } else {
                refuse(&function.sig.ident, message)
            };
        }
        let signature = checked_signature(function, block, takes_context, is_block_async)?;
        let Signature { parameters, value, .. } = &signature;
        if let Some(later) = flag("later").filter(|_| is_block_async) {
            return refuse(
                later,
                "an async call's future is its handle: remove `later`, and join the futures that should share a batch",
            );
        }
        if let (Some(later), None) = (flag("later"), value) {
            return refuse(
                later,
                "a method that returns no value is delayed already: remove `later`",
            );
        }
        if let (Some(pure), None) = (items.iter().find(|item| name_of(item) == "pure"), value) {
            return refuse(
                pure,
                "a pure method that returns no value would never run: remove `pure`",
            );
        }
        let is_strict = value.is_some() && flag("later").is_none();
        check_rules(&items, is_strict)?;
        if let Some(word) = flag("dedupe") {
            check_dedupe(word, &items, parameters)?;
        }
        let batch = items.iter().find(|item| name_of(item) == "batch");
        check_batching(batch, flag("unbatched"), parameters, options)?;
        let is_annotated = !items.is_empty() || !flags.is_empty();
        if options.sender.is_some() && is_annotated && batch.or(flag("unbatched")).is_none() {
            items.push(syn::parse_quote!(batch));
        }
        clip::spell_out(&mut items, parameters, options)?;
        let items: Vec<Meta> = (items.iter())
            .map(|item| syn::parse2(replace_self(item.to_token_stream(), state)))
            .collect::<Result<_>>()?;
        let forwarded = items.iter().filter(|item| name_of(item) != "strict");
        Ok(Some(Self {
            variant: camel_case(&signature.name),
            pointer: pointer_type(function, &signature, block, is_block_async)?,
            is_strict,
            is_deduped: flag("dedupe").is_some(),
            rules: Rules::parse(&items, "")?,
            forwarded: forwarded.map(ToTokens::to_token_stream).collect(),
            signature,
        }))
    }

    /// A pattern for its variant, which binds each argument by its name.
    pub fn pattern(&self) -> TokenStream {
        let variant = &self.variant;
        let fields = self.signature.parameters.iter().map(|parameter| &parameter.name);
        let pointer = self.pointer.as_ref().map(|_| pointer_field());
        quote!(Self::#variant { #(#fields,)* #pointer })
    }

    /// Whether an operation can stand for it, which takes a field for each argument.
    pub fn has_variant(&self) -> bool {
        !self
            .signature
            .parameters
            .iter()
            .any(|parameter| matches!(parameter.passing, Passing::Lent))
    }
}

/// The field of an operation that has its method's [`pointer`](Method::pointer).
pub fn pointer_field() -> Ident {
    format_ident!("_lazy_effects_method")
}

fn checked_signature(
    function: &ImplItemFn,
    block: Block<'_>,
    takes_context: bool,
    is_block_async: bool,
) -> Result<Signature> {
    if let Some(receiver) = (function.sig.receiver())
        .filter(|receiver| !matches!(receiver.kind, syn::ReceiverKind::Reference(..)))
    {
        return refuse(
            receiver,
            "the runtime keeps the state: take `&self` or `&mut self`, or mark it `#[reified(skip)]`",
        );
    }
    let signature = Signature::parse(function, block, takes_context)?;
    signature::check_result_is_owned(&function.sig.output, block)?;
    if let Some(word) = signature.parameters.iter().find_map(|parameter| parameter.each.as_ref()) {
        return refuse(
            word,
            "this is for a wrapper of objects: remove it, or add `objects` to `#[lazify]`",
        );
    }
    if is_block_async {
        awaiting::check_receiver(function)?;
        awaiting::check_method(function, &signature)?;
    } else {
        signature::check_blocks(&function.sig)?;
    }
    Ok(signature)
}

fn pointer_type(
    function: &ImplItemFn,
    signature: &Signature,
    block: Block<'_>,
    is_block_async: bool,
) -> Result<Option<TokenStream>> {
    let Some(bounds) = signature.bounds.as_ref().filter(|own| bounds::narrow(own, block.generics))
    else {
        return Ok(None);
    };
    if is_block_async {
        return refuse(
            bounds,
            "the methods of an async wrapper share their bounds: move these to the `impl`",
        );
    }
    let state = block.ty;
    let receiver = match signature.receiver {
        Receiver::Shared => quote!(&#state),
        Receiver::Context => {
            replace_self(context::named_context(&function.sig).to_token_stream(), state)
        }
        _ => quote!(&mut #state),
    };
    let parameters = signature.parameters.iter().map(|parameter| &parameter.ty);
    let returned = &signature.returned;
    Ok(Some(quote!(fn(#receiver, #(#parameters),*) -> #returned)))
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
    items.iter().try_for_each(|item| check_is_stateless(item.to_token_stream()))?;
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
