//! Turning a `clip` parameter into the annotations that the derive knows.

use quote::{ToTokens, quote_spanned};
use syn::punctuated::Punctuated;
use syn::{Expr, Meta, Result, Token};

use super::options::Options;
use super::parameter::Parameter;
use super::types;
use crate::annotation::{name_of, refuse};

/// Gives the clip's rows and columns to each access that names it, and splits along it.
pub fn spell_out(items: &mut Vec<Meta>, parameters: &[Parameter], options: &Options) -> Result<()> {
    let mut clips = parameters.iter().filter(|parameter| parameter.clip().is_some());
    let Some(Parameter { name, .. }) = clips.next() else { return Ok(()) };
    if let Some(second) = clips.next() {
        return refuse(&second.name, "a call is cut along one rectangle: keep one `clip`");
    }
    if let Some(split) = items.iter().find(|item| name_of(item) == "split") {
        return refuse(split, &format!("the call is cut along `{name}` already: remove this"));
    }
    if !items.iter().any(|item| types::mentions(item.to_token_stream(), name)) {
        let message =
            format!("no footprint has this clip: add one, such as `writes(RESOURCE, {name})`");
        return refuse(name, &message);
    }
    for item in items.iter_mut() {
        let is_access = ["reads", "writes", "overwrites"].contains(&&*name_of(item));
        let (Meta::List(list), true) = (item, is_access) else { continue };
        let arguments = list.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
        if let [resource, Expr::Path(cells)] = Vec::from_iter(&arguments)[..]
            && cells.path.is_ident(name)
        {
            let clone = quote_spanned!(name.span()=> ::core::clone::Clone::clone);
            list.tokens =
                quote_spanned!(name.span()=> #resource, #clone(&#name.0), #clone(&#name.1));
        }
    }
    if !options.has("split") {
        items.push(syn::parse_quote!(split(#name)));
    }
    Ok(())
}
