//! A closure whose type is forgotten.

use smallbox::SmallBox;

use super::error::CallError;

/// Keeps a closure in place if it captures a number or two, as most do. A `Box` for each would add
/// a fifth to the cost of a call.
pub(super) type ClosureBox<C> = SmallBox<C, [usize; 3]>;

/// A user's closure, to be run on values of type `V`.
pub trait Closure<V> {
    /// The function that it was written in, or the function itself if it is one.
    fn name(&self) -> &'static str;

    /// At most once. A `SmallBox` cannot give up a closure whose type is forgotten.
    fn run(&mut self, values: &mut [Option<V>]) -> Result<(), CallError>;
}

/// A closure, and the way to run it.
pub(super) struct Typed<F, R>(Option<(F, R)>);

impl<F, R> Typed<F, R> {
    pub fn new(closure: F, run: R) -> Self {
        Self(Some((closure, run)))
    }
}

impl<V, F, R> Closure<V> for Typed<F, R>
where
    R: FnOnce(F, &mut [Option<V>]) -> Result<(), CallError>,
{
    fn name(&self) -> &'static str {
        function_name::<F>()
    }

    fn run(&mut self, values: &mut [Option<V>]) -> Result<(), CallError> {
        let (closure, run) = self.0.take().expect("a call runs once");
        run(closure, values)
    }
}

/// The function that a closure was written in, or `F` itself if it is a function.
pub(super) fn function_name<F>() -> &'static str {
    let mut name = std::any::type_name::<F>();
    // Every call that runs is asked for its name, and unlike `trim_end_matches` this folds to a constant.
    while let Some(outer) = name.strip_suffix("::{{closure}}") {
        name = outer;
    }
    name
}
