//! Arguments that say what a borrow does not show.

use super::arguments::Arguments;
use super::forcing::Threads;
use super::objects::Objects;
use super::uses::Naming;

/// Says that a call changes these objects although it takes them by `&`, as the setters of most C
/// bindings do. Their earlier readers then run first, and later ones see the change.
///
/// ```
/// use std::cell::Cell;
/// use lazy_effects::object::{Mutates, Objects};
///
/// let objects = Objects::new();
/// let grey = objects.insert(Cell::new(1));
/// let before = objects.call(&grey, Cell::get);
/// objects.update(Mutates(&grey), |grey| grey.set(2));
/// assert_eq!((grey.with(Cell::get), before.into_inner()), (2, 1));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Mutates<A>(pub A);

/// Says that the objects which a call makes point into these, their *parents*, as a node does into its
/// document.
///
/// A parent outlives its children and their pending calls. A call on a child counts as reading its
/// parents too, and as changing them if it changes the child.
///
/// ```
/// use std::rc::Rc;
/// use lazy_effects::object::{Borrows, Objects};
///
/// let objects = Objects::new();
/// let document = objects.insert(Rc::new("text"));
/// let node = objects.call(Borrows(&document), Rc::downgrade);
/// drop(document);
/// assert!(node.with(|node| node.upgrade().is_some()));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Borrows<A>(pub A);

/// For generated code only: [`Mutates`], if the flag is set.
pub struct MutatesIf<A>(pub bool, pub A);

/// For generated code only: the call holds this much heap memory.
pub struct Weighs<A>(pub usize, pub A);

#[track_caller]
fn name_mutated<K: Threads, A: Arguments<K>>(
    arguments: &A,
    objects: &Objects<K>,
    naming: &mut Naming,
) -> A::Held {
    let first = naming.named.len();
    let held = arguments.name(objects, naming);
    naming.mutated.extend(naming.named[first..].iter().map(|used| used.id()));
    naming.has_change |= naming.named.len() > first;
    held
}

impl<K: Threads, A: Arguments<K>> Arguments<K> for Mutates<A> {
    type Held = A::Held;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> A::Held {
        name_mutated(&self.0, objects, naming)
    }
}

#[doc(hidden)]
impl<K: Threads, A: Arguments<K>> Arguments<K> for MutatesIf<A> {
    type Held = A::Held;

    #[inline]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> A::Held {
        if self.0 { name_mutated(&self.1, objects, naming) } else { self.1.name(objects, naming) }
    }
}

impl<K: Threads, A: Arguments<K>> Arguments<K> for Borrows<A> {
    type Held = A::Held;

    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> A::Held {
        let first = naming.named.len();
        let held = self.0.name(objects, naming);
        naming.parents.extend(naming.named[first..].iter().map(|used| used.id()));
        held
    }
}

#[doc(hidden)]
impl<K: Threads, A: Arguments<K>> Arguments<K> for Weighs<A> {
    type Held = A::Held;

    #[inline]
    fn name(&self, objects: &Objects<K>, naming: &mut Naming) -> A::Held {
        naming.bytes = naming.bytes.saturating_add(self.0);
        self.1.name(objects, naming)
    }
}
