//! What a handle's documentation says about each method.

use syn::ext::IdentExt;

use super::function::Function;
use super::library::Library;
use super::outcome::Outcome;
use crate::lazify::hazards::Hazards;
use crate::lazify::notes::{MARKED_STRICT, about_arguments, returns_value};

pub fn of(function: &Function, library: &Library<'_>) -> Vec<String> {
    let mut notes = about_timing(function, library);
    for parameter in function.plain().filter(|parameter| library.is_within(&parameter.ty)) {
        let name = parameter.name.unraw();
        notes.push(format!(
            "`{name}` takes plain values. With `#[reified(each)]` on it, it would take handles."
        ));
    }
    if matches!(function.outcome, Outcome::Answers) {
        if library.is_within(&function.signature.returned) {
            notes.push(
                "It gives plain values. With `#[reified(each)]` on it, it would give handles."
                    .to_owned(),
            );
        }
        if function.signature.result.is_some() && library.options.error.is_none() {
            notes.push(
                "It panics if an earlier call has failed. With `error = Type` in `#[lazify]`, it would return that error."
                    .to_owned(),
            );
        }
    }
    notes
}

fn about_timing(function: &Function, library: &Library<'_>) -> Vec<String> {
    let hazards = Hazards::of(function.plain(), &library.options.krate);
    match (&function.outcome, &function.signature.value) {
        _ if function.words.strict.is_some() => vec![MARKED_STRICT.to_owned()],
        (Outcome::Answers, None) => vec![
            "It runs at once, since it is not known to change any object. If it changes `self` through `&`, \
             `#[reified(mutates)]` would delay it."
                .to_owned(),
        ],
        (_, Some(value)) if !function.has_handles_only() => vec![returns_value(value)],
        _ => {
            let consumed = function.consumed_unasked().next().map(|_| {
                "It runs at once if what it consumes is neither `Default` nor `Clone`. `#[reified(later)]` would delay it."
                    .to_owned()
            });
            consumed.into_iter().chain(about_arguments(&hazards)).collect()
        }
    }
}
