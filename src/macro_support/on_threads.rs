//! A wrapper's `par_flush`, which only some states allow.

use crate::Error;

#[diagnostic::on_unimplemented(
    message = "this wrapper cannot run its calls on several threads",
    note = "`par_flush` needs the feature `parallel`, a state that implements `Share`, and arguments, results and errors that are `Send`"
)]
pub trait OnThreads<E> {
    #[track_caller]
    fn flush_on_threads(&mut self) -> Result<(), Error<E>>;
}

#[cfg(feature = "parallel")]
#[doc(hidden)]
impl<Op> OnThreads<Op::Error> for crate::LazyRuntime<Op>
where
    Op: crate::Eval<State: crate::share::Share, Output: Send, Error: Send + Sync> + Send,
{
    fn flush_on_threads(&mut self) -> Result<(), Error<Op::Error>> {
        self.par_flush()
    }
}
