//! Forcing objects, on one thread or on several.
//!
//! Making calls is generic, so a program that uses objects compiles their runtime itself. What is not
//! generic is `#[inline]`, here and in `Objects`, so that the library does not compile it as well.

use super::shared::{Outcome, Runtime};
#[cfg(feature = "parallel")]
use super::threads::Parallel;
use super::threads::{Keeping, Local};
use crate::Footprint;

/// How objects of a kind are forced: on this thread, or on several.
pub trait Forcing: Keeping {
    /// Runs what conflicts with `footprint`, or else everything.
    #[track_caller]
    fn force(runtime: &mut Runtime<Self>, footprint: Option<&Footprint>) -> Outcome<()>;
}

/// [`Local`], or `Parallel` with the feature `parallel`.
pub trait Threads: Forcing {}

impl Threads for Local {}

impl Forcing for Local {
    #[inline]
    fn force(runtime: &mut Runtime<Self>, footprint: Option<&Footprint>) -> Outcome<()> {
        match footprint {
            Some(footprint) => runtime.state_for(footprint).map(drop),
            None => runtime.flush(),
        }
    }
}

#[cfg(feature = "parallel")]
impl Threads for Parallel {}

#[cfg(feature = "parallel")]
impl Forcing for Parallel {
    #[inline]
    fn force(runtime: &mut Runtime<Self>, footprint: Option<&Footprint>) -> Outcome<()> {
        match footprint {
            Some(footprint) => runtime.par_state_for(footprint).map(drop),
            None => runtime.par_flush(),
        }
    }
}
