//! Operations that await, as ones that block. The rules are the same, so one checker tests both.

use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::pin::{Pin, pin};
use std::rc::Rc;

use crate::{AsyncEval, Context, Dedupe, Eval, Footprint, Merge, Reified, Resource};

type BlockOn<'a> = Rc<dyn Fn(Pin<&mut (dyn Future<Output = ()> + '_)>) + 'a>;

/// The operation of a checker from [`Checker::new_async`](super::Checker::new_async), which has an
/// example. Only that makes one.
#[derive(Clone)]
pub struct Blocking<'a, Op>(Op, PhantomData<BlockOn<'a>>);

/// The state of a [`Blocking`] operation.
pub struct BlockingState<'a, State> {
    inner: State,
    block_on: BlockOn<'a>,
}

impl<Op> Blocking<'_, Op> {
    pub(super) fn new(op: Op) -> Self {
        Self(op, PhantomData)
    }
}

impl<'a, State> BlockingState<'a, State> {
    pub(super) fn new(inner: State, block_on: BlockOn<'a>) -> Self {
        Self { inner, block_on }
    }

    pub(super) fn inner(&self) -> &State {
        &self.inner
    }

    fn wait_for<T>(&self, work: impl Future<Output = T>) -> T {
        let mut output = None;
        (self.block_on)(pin!(async { output = Some(work.await) }));
        output.expect("`block_on` returns only once its future has ended")
    }
}

impl<'a, Op: AsyncEval> Eval for Blocking<'a, Op> {
    type State = BlockingState<'a, Op::State>;
    type Output = Op::Output;
    type Error = Op::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Op::Output, Op::Error> {
        let state = &*cx.state();
        state.wait_for(async { self.0.eval(&state.inner).await })
    }

    fn eval_batch(
        ops: Vec<Self>,
        cx: &mut Context<'_, Self>,
    ) -> Vec<Result<Op::Output, Op::Error>> {
        let state = &*cx.state();
        let ops = ops.into_iter().map(|op| op.0).collect();
        state.wait_for(async { Op::eval_batch(ops, &state.inner).await })
    }

    fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, Op::Output>> {
        self.0.dedupe()
    }
}

impl<Op: Reified> Reified for Blocking<'_, Op> {
    fn effect(&self) -> Footprint {
        self.0.effect()
    }

    fn is_strict(&self) -> bool {
        // An async runtime may drop or share a pure read while that waits, strict or not.
        self.0.is_strict() && !self.0.is_pure()
    }

    fn is_pure(&self) -> bool {
        self.0.is_pure()
    }

    fn commute(&self, newer: &Self) -> bool {
        self.0.commute(&newer.0)
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match self.0.merge(newer.0) {
            Merge::Absorbed => Merge::Absorbed,
            Merge::Separate(newer) => Merge::Separate(Self::new(newer)),
        }
    }

    fn split(&self, demand: &Footprint) -> Vec<Self> {
        self.0.split(demand).into_iter().map(Self::new).collect()
    }

    fn batch(&self) -> Option<u32> {
        self.0.batch()
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn resource_name(&self, resource: Resource) -> Option<String> {
        self.0.resource_name(resource)
    }
}

/// Shows only the operation, so that a report reads as a program on it.
impl<Op: fmt::Debug> fmt::Debug for Blocking<'_, Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<State> fmt::Debug for BlockingState<'_, State> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockingState").finish_non_exhaustive()
    }
}
