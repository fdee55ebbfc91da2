//! One function of the block, with its objects told from its other arguments.

use syn::{Ident, ImplItemFn, Result, Type};

use super::argument::{Access, Mutation, Object, as_object};
use super::library::Library;
use super::outcome::{Made, Outcome};
use super::words::Words;
use crate::annotation::{self, refuse};
use crate::lazify::parameter::Parameter;
use crate::lazify::signature::{self, Signature, typed_inputs};
use crate::lazify::types;

pub struct Function {
    pub signature: Signature,
    /// The receiver is first, if there is one.
    pub objects: Vec<Object>,
    pub outcome: Outcome,
    pub words: Words,
}

impl Function {
    /// `None` for one that is skipped, or has nothing to do with objects.
    pub fn parse(function: &ImplItemFn, library: &Library<'_>) -> Result<Option<Self>> {
        if annotation::has(&function.attrs, "skip") {
            return Ok(None);
        }
        let words = Words::parse(&function.attrs)?;
        if !words.ask_for_wrapping() && !touches_objects(function, library) {
            return Ok(None);
        }
        signature::check_blocks(&function.sig)?;
        let signature = Signature::parse(function, library.block(), false)?;
        signature::check_result_is_owned(&function.sig.output, library.block())?;

        let mut objects = Vec::from_iter(Object::of_receiver(signature.receiver, library));
        for parameter in &signature.parameters {
            objects.extend(Object::of_parameter(parameter, library)?);
        }
        mark(&mut objects, &words)?;
        let outcome = outcome(&signature, &objects, &words, library)?;
        if signature.value.is_none() {
            mark_likely_setter(&mut objects);
        }
        Ok(Some(Self { signature, objects, outcome, words }))
    }

    pub fn object_for(&self, parameter: &Parameter) -> Option<&Object> {
        self.objects.iter().find(|object| object.name == parameter.name)
    }

    pub fn plain(&self) -> impl Iterator<Item = &Parameter> {
        self.signature.parameters.iter().filter(|parameter| self.object_for(parameter).is_none())
    }

    /// Whether its own error fails the call, and is not just its answer.
    pub fn can_fail(&self) -> bool {
        self.signature.result.is_some() && !matches!(self.outcome, Outcome::Answers)
    }

    /// Whether what it gives can be handed out before it has run.
    pub fn has_handles_only(&self) -> bool {
        match self.outcome {
            Outcome::Changes | Outcome::Makes(Made::Handle(_)) => true,
            Outcome::Makes(_) => self.words.later.is_some(),
            Outcome::Answers => false,
        }
    }

    /// The objects whose types decide whether it is delayed. One that is neither `Default` nor `Clone`
    /// often stands for something outside, such as a transaction, and a delayed call on it might never run.
    pub fn consumed_unasked(&self) -> impl Iterator<Item = &Object> {
        let is_consumed =
            |object: &&Object| object.access == Access::Consumes && object.container.is_none();
        self.objects.iter().filter(is_consumed).filter(|_| self.words.later.is_none())
    }
}

fn find<'a>(objects: &'a mut [Object], name: &Ident) -> Result<&'a mut Object> {
    let is_meant = |object: &&mut Object| {
        if name == "self" { object.is_receiver() } else { object.name == *name }
    };
    objects.iter_mut().find(is_meant).map_or_else(
        || refuse(name, &format!("`{name}` is not an object of this call: name an argument whose type has a handle")),
        Ok,
    )
}

fn mark(objects: &mut [Object], words: &Words) -> Result<()> {
    for name in &words.mutates {
        let object = find(objects, name)?;
        if object.access != Access::Reads {
            return refuse(name, "`mutates` is for an object that is taken by `&`: remove it");
        }
        object.mutation = Mutation::Declared;
    }
    for name in &words.borrows {
        find(objects, name)?.is_parent = true;
    }
    Ok(())
}

/// A function that returns nothing is there for some effect. That may be on `&self`, or on any of its
/// objects if it is not known to change another.
fn mark_likely_setter(objects: &mut [Object]) {
    let changes_one = objects.iter().any(Object::is_changed);
    for object in objects {
        let is_shared = object.access == Access::Reads && object.mutation == Mutation::No;
        if is_shared && (object.is_receiver() || !changes_one) {
            object.mutation = Mutation::UnlessSync;
        }
    }
}

fn outcome(
    signature: &Signature,
    objects: &[Object],
    words: &Words,
    library: &Library<'_>,
) -> Result<Outcome> {
    let made = signature.value.as_ref().map(|value| Made::of(value, words, library)).transpose()?;
    if let Some(Some(made)) = made {
        return Ok(Outcome::Makes(made));
    }
    let changes = signature.value.is_none() && objects.iter().any(Object::is_changed);
    if let Some(parent) = words.borrows.first() {
        refuse(
            parent,
            "only a result with a handle can keep this alive: name its type in `objects(…)`, or add `later`",
        )
    } else if let Some(word) = &words.each {
        refuse(
            word,
            "the result is no `Vec`, `Option` or tuple of objects: remove this, or put it on a parameter",
        )
    } else if let Some(word) = words.later.as_ref().filter(|_| !changes) {
        refuse(
            word,
            "nothing would ever need this call: remove `later`, or write `mutates` if it changes `self`",
        )
    } else {
        Ok(if changes { Outcome::Changes } else { Outcome::Answers })
    }
}

fn touches_objects(ImplItemFn { sig, .. }: &ImplItemFn, library: &Library<'_>) -> bool {
    let is_object = |ty: &Type| {
        types::spelt_out(ty, library.value).is_ok_and(|ty| as_object(&ty, library).is_some())
    };
    let value =
        signature::value_and_result(&sig.output, library.block()).ok().and_then(|(value, _)| value);
    let is_owned = signature::check_result_is_owned(&sig.output, library.block()).is_ok();
    sig.receiver().is_some()
        || typed_inputs(sig)
            .any(|typed| is_object(&typed.ty) || annotation::has(&typed.attrs, "each"))
        || is_owned && value.is_some_and(|value| library.wrapped(&value).is_some())
}
