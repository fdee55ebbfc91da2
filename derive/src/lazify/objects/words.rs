//! The annotations of a function on objects.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Ident, Meta, Path, Result, Token};

use crate::annotation::{self, name_of, refuse};

#[derive(Default)]
pub struct Words {
    pub strict: Option<Path>,
    pub later: Option<Path>,
    pub each: Option<Path>,
    /// The arguments that these name. `self` is among them as an identifier.
    pub mutates: Vec<Ident>,
    pub borrows: Vec<Ident>,
}

impl Words {
    pub fn parse(attributes: &[Attribute]) -> Result<Self> {
        let mut words = Self::default();
        for item in annotation::items(attributes)? {
            match (name_of(&item).as_str(), &item) {
                ("strict", Meta::Path(word)) => words.strict = Some(word.clone()),
                ("later", Meta::Path(word)) => words.later = Some(word.clone()),
                ("each", Meta::Path(word)) => words.each = Some(word.clone()),
                ("mutates", Meta::Path(word)) => {
                    words.mutates.push(Ident::new("self", word.require_ident()?.span()))
                }
                ("mutates", _) => words.mutates.extend(arguments(&item)?),
                ("borrows", _) => words.borrows.extend(arguments(&item)?),
                _ => {
                    let message = "a call on objects needs no footprint: remove this, or write `later`, `mutates`, \
                                   `borrows(self)`, `each`, `strict` or `skip`";
                    return refuse(item, message);
                }
            }
        }
        match (&words.later, words.strict.as_ref().or(words.each.as_ref())) {
            (Some(_), Some(word)) => {
                refuse(word, "this makes the call run at once: remove it, or `later`")
            }
            _ => Ok(words),
        }
    }

    /// Whether one of them asks for the function to be wrapped, whatever its signature.
    pub fn ask_for_wrapping(&self) -> bool {
        self.later.is_some()
            || self.each.is_some()
            || !self.mutates.is_empty()
            || !self.borrows.is_empty()
    }
}

fn arguments(item: &Meta) -> Result<Vec<Ident>> {
    let names = |input: ParseStream<'_>| input.parse_terminated(Ident::parse_any, Token![,]);
    match item.require_list().and_then(|list| list.parse_args_with(names)) {
        Ok(names) if !names.is_empty() => Ok(Vec::from_iter(names)),
        _ => refuse(
            item,
            &format!("write `{}(self)`, or name other arguments that are objects", name_of(item)),
        ),
    }
}
