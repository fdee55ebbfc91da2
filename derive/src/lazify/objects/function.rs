//! One function of the block, with its objects told from its other arguments.

use syn::{Attribute, Ident, ImplItemFn, Meta, ReceiverKind, Result, Type, Visibility};

use super::library::{Library, Wrapped};
use crate::annotation::{self, local};
use crate::lazify::parameter::Parameter;
use crate::lazify::signature::{check_signature, docs, parse_output, refuse, typed_inputs};
use crate::lazify::types;

pub struct Function {
    pub name: Ident,
    pub visibility: Visibility,
    pub docs: Vec<Attribute>,
    /// If so, that is the first argument.
    pub has_receiver: bool,
    pub arguments: Vec<Argument>,
    pub outcome: Outcome,
    pub is_fallible: bool,
    pub is_strict: bool,
}

pub enum Argument {
    Object(Object),
    Plain(Parameter),
}

pub struct Object {
    pub name: Ident,
    pub ty: Wrapped,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Reads,
    Writes,
    Consumes,
}

pub enum Outcome {
    Makes(Wrapped),
    /// Nothing but its changes to objects.
    Changes,
    /// This type, as written, or an effect outside the objects. Nothing could force either later.
    Answers(Type),
}

impl Function {
    /// `None` for one that is skipped, or has nothing to do with objects.
    pub fn parse(function: &ImplItemFn, library: &Library<'_>) -> Result<Option<Self>> {
        let signature = &function.sig;
        let mut is_strict = false;
        for item in annotation::items(&function.attrs)? {
            match &item {
                Meta::Path(word) if word.is_ident("skip") => return Ok(None),
                Meta::Path(word) if word.is_ident("strict") => is_strict = true,
                _ => {
                    return refuse(
                        item,
                        "a call on objects is delayed if it returns an object or nothing: remove this, or write `strict` or `skip`",
                    );
                }
            }
        }
        if !touches_objects(function, library) {
            return Ok(None);
        }
        check_signature(signature)?;

        let mut arguments = Vec::new();
        if let Some(receiver) = signature.receiver() {
            let access = match &receiver.kind {
                ReceiverKind::Value => Access::Consumes,
                ReceiverKind::Reference(_, _, None) => Access::Reads,
                ReceiverKind::Reference(_, _, Some(_)) => Access::Writes,
                _ => {
                    return refuse(
                        receiver,
                        "a handle holds a plain value: take `&self`, `&mut self` or `self`, or mark it `#[reified(skip)]`",
                    );
                }
            };
            arguments.push(Argument::Object(Object {
                name: local("self"),
                ty: library.own(),
                access,
            }));
        }
        for typed in typed_inputs(signature) {
            let parameter = Parameter::parse(typed, library.value, library.generics)?;
            arguments.push(match as_object(&parameter.ty, library) {
                Some((ty, access)) => Argument::Object(Object { name: parameter.name, ty, access }),
                None => Argument::Plain(parameter),
            });
        }

        let (value, result) = parse_output(&signature.output, library.value)?;
        let writes = |argument: &Argument| {
            matches!(argument, Argument::Object(Object { access: Access::Writes, .. }))
        };
        let outcome = match value.map(|value| library.wrapped(&value)) {
            Some(Some(made)) => Outcome::Makes(made),
            None if arguments.iter().any(writes) => Outcome::Changes,
            _ => Outcome::Answers(types::returned(&signature.output, library.value)?),
        };
        Ok(Some(Self {
            name: signature.ident.clone(),
            visibility: function.vis.clone(),
            docs: docs(function),
            has_receiver: signature.receiver().is_some(),
            arguments,
            is_fallible: result.is_some() && !matches!(outcome, Outcome::Answers(_)),
            outcome,
            is_strict,
        }))
    }

    pub fn objects(&self) -> impl DoubleEndedIterator<Item = &Object> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Object(object) => Some(object),
            Argument::Plain(_) => None,
        })
    }

    pub fn plain(&self) -> impl Iterator<Item = &Parameter> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Object(_) => None,
            Argument::Plain(parameter) => Some(parameter),
        })
    }
}

fn as_object(ty: &Type, library: &Library<'_>) -> Option<(Wrapped, Access)> {
    let (ty, access) = match types::ungrouped(ty) {
        Type::Reference(reference) if reference.mutability.is_some() => {
            (&*reference.elem, Access::Writes)
        }
        Type::Reference(reference) => (&*reference.elem, Access::Reads),
        ty => (ty, Access::Consumes),
    };
    Some((library.wrapped(ty)?, access))
}

fn touches_objects(ImplItemFn { sig, .. }: &ImplItemFn, library: &Library<'_>) -> bool {
    let is_object = |ty: &Type| {
        types::spelt_out(ty, library.value).is_ok_and(|ty| as_object(&ty, library).is_some())
    };
    let made = parse_output(&sig.output, library.value).ok().and_then(|(value, _)| value);
    sig.receiver().is_some()
        || typed_inputs(sig).any(|typed| is_object(&typed.ty))
        || made.is_some_and(|made| library.wrapped(&made).is_some())
}
