//! A closure whose type is forgotten, kept in place if it is small.
//!
//! Most closures capture a number or two. A box for each would cost more than the call itself.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit};

use super::error::CallError;
#[cfg(feature = "parallel")]
use super::threads::Parallel;
use super::threads::{Keeping, Local};

/// The values that a closure is run on.
pub(super) type Values<K> = [Option<<K as Keeping>::Value>];

/// Objects of this kind can be given to a closure of type `F`.
#[diagnostic::on_unimplemented(message = "a call on parallel objects must be `Send`")]
pub trait Runs<F>: Keeping {}

impl<F: 'static> Runs<F> for Local {}

#[cfg(feature = "parallel")]
impl<F: Send + 'static> Runs<F> for Parallel {}

/// A way to run closures of type `F`.
pub(super) trait Runner<K: Keeping, F> {
    fn run(closure: F, values: &mut Values<K>) -> Result<(), CallError>;
}

/// Has an `F` if that [`fits`], and otherwise a `Box<F>`.
type Room = MaybeUninit<[usize; 2]>;

const fn fits<F>() -> bool {
    size_of::<F>() <= size_of::<Room>() && align_of::<F>() <= align_of::<Room>()
}

/// What all closures of one type have in common. Both `run` and `discard` empty the room.
struct Kind<K: Keeping> {
    name: fn() -> &'static str,
    run: unsafe fn(&Room, &mut Values<K>) -> Result<(), CallError>,
    discard: unsafe fn(&Room),
}

/// `room` is full, and `kind` is that of the type in it.
pub(super) struct Closure<K: Keeping> {
    kind: &'static Kind<K>,
    room: Room,
    /// It has no more auto traits than the least of closures.
    contents: PhantomData<Box<dyn FnOnce()>>,
}

// SAFETY: only `new` makes one, and `Parallel: Runs<F>` holds only if `F` is `Send`. No other crate
// can name `Runs`, and so none can implement it.
#[cfg(feature = "parallel")]
unsafe impl Send for Closure<Parallel> {}

impl<K: Keeping> Closure<K> {
    #[inline]
    pub fn new<F: 'static, R: Runner<K, F>>(closure: F) -> Self
    where
        K: Runs<F>,
    {
        let mut room = Room::uninit();
        if fits::<F>() {
            // SAFETY: the room has the size and the alignment for an `F`.
            unsafe { room.as_mut_ptr().cast::<F>().write(closure) };
        } else {
            // SAFETY: a box of a sized type has the layout of a pointer.
            unsafe { room.as_mut_ptr().cast::<Box<F>>().write(Box::new(closure)) };
        }
        let kind = &const {
            Kind::<K> {
                name: name_of::<F>,
                // SAFETY: its caller gives up a full room of this kind.
                run: |room, values| R::run(unsafe { take::<F>(room) }, values),
                // SAFETY: the same.
                discard: |room| drop(unsafe { take::<F>(room) }),
            }
        };
        Self { kind, room, contents: PhantomData }
    }

    #[inline]
    pub fn name(&self) -> &'static str {
        (self.kind.name)()
    }

    #[inline]
    pub fn run(self, values: &mut Values<K>) -> Result<(), CallError> {
        let this = ManuallyDrop::new(self);
        // SAFETY: the room is full, and is not dropped afterwards even if the closure panics.
        unsafe { (this.kind.run)(&this.room, values) }
    }
}

impl<K: Keeping> Drop for Closure<K> {
    fn drop(&mut self) {
        // SAFETY: the room is full, since `run` does not let it come here, and is not used again.
        unsafe { (self.kind.discard)(&self.room) }
    }
}

/// # Safety
///
/// [`Closure::new`] must have filled the room with an `F`, and it counts as empty afterwards.
#[inline]
unsafe fn take<F>(room: &Room) -> F {
    // SAFETY: `new` chose between these two by the same test.
    unsafe {
        if fits::<F>() {
            room.as_ptr().cast::<F>().read()
        } else {
            *room.as_ptr().cast::<Box<F>>().read()
        }
    }
}

/// The function that a closure was written in, or the function itself if it is one.
fn name_of<F>() -> &'static str {
    let mut name = std::any::type_name::<F>();
    while let Some(outer) = name.strip_suffix("::{{closure}}") {
        name = outer;
    }
    name
}
