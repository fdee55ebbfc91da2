//! The operations as calls on a server, which answers when the executor lets it.

use std::future::poll_fn;
use std::hash::Hash;
use std::panic;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Poll, Waker};

use crate::runtime::differential::instructions::{Op, bytes};
use crate::runtime::differential::model::{CellSet, LEN, Row, first_row};
use crate::runtime::differential::running::{Broken, Output, RUBBLE};
use crate::runtime::differential::world::{Hook, Injected, World};
use crate::{AsyncEval, Dedupe, Eval};

pub struct Server(Mutex<Inside>);

pub struct Inside {
    pub row: Row,
    /// What each request under way only reads, and what it writes.
    requests: Vec<(CellSet, CellSet)>,
    pub has_overlapped: bool,
    /// The requests that are waiting, each with the flag that lets it go on.
    pub waiting: Vec<(Arc<AtomicBool>, Waker)>,
    /// The largest `batch_bytes` since the oldest request was made, and whether a batch passed it.
    pub most_bytes: usize,
    pub was_too_large: bool,
}

/// A request, until it ends or is cancelled.
struct Request<'a>(&'a Server, (CellSet, CellSet));

impl Drop for Request<'_> {
    fn drop(&mut self) {
        let requests = &mut self.0.inside().requests;
        requests.remove(requests.iter().position(|&cells| cells == self.1).unwrap());
    }
}

impl Server {
    pub fn new() -> Self {
        Self(Mutex::new(Inside {
            row: first_row().map(Some),
            requests: Vec::new(),
            has_overlapped: false,
            waiting: Vec::new(),
            most_bytes: usize::MAX,
            was_too_large: false,
        }))
    }

    pub fn inside(&self) -> MutexGuard<'_, Inside> {
        self.0.lock().unwrap()
    }

    fn begin(&self, ops: &[Op]) -> Request<'_> {
        let cells = ops.iter().map(|op| op.shape.cells());
        let (read, written) = cells.fold((0, 0), |all, own| (all.0 | own.0, all.1 | own.1));
        let mut inside = self.inside();
        let conflicts = |&(other_read, other_written): &(CellSet, CellSet)| {
            written & (other_read | other_written) != 0 || read & other_written != 0
        };
        inside.has_overlapped |= inside.requests.iter().any(conflicts);
        let size: usize = ops.iter().map(|op| bytes(&op.shape)).sum();
        inside.was_too_large |= ops.len() > 1 && size > inside.most_bytes;
        inside.requests.push((read, written));
        Request(self, (read, written))
    }

    async fn pause(&self) {
        let may_go_on = Arc::new(AtomicBool::new(false));
        poll_fn(|cx| {
            if may_go_on.load(Relaxed) {
                return Poll::Ready(());
            }
            self.inside().waiting.push((Arc::clone(&may_go_on), cx.waker().clone()));
            Poll::Pending
        })
        .await;
    }

    async fn serve(&self, ops: Vec<Op>) -> Vec<Result<Output, Broken>> {
        let _request = self.begin(&ops);
        // Some are answered at once, and the others wait before their work, after it, or both.
        let pauses = ops[0].tag.0.trailing_zeros();
        if pauses & 1 != 0 {
            self.pause().await;
        }
        let mut results = Vec::new();
        for op in &ops {
            World::get().diary().has_gone_on |= results.iter().any(Result::is_err);
            results.push(self.perform(op));
        }
        if pauses & 2 != 0 {
            self.pause().await;
        }
        // An output that a panic here dropped would be one panic too many.
        drop(ops);
        results.into_iter().map(|result| result.map(Output::new)).collect()
    }

    fn perform(&self, op: &Op) -> Result<i64, Broken> {
        let world = World::get();
        let (read, written) = op.shape.cells();
        world.diary().note_eval(op.tag.0, read | written);
        let is_panic = world.fires(Hook::EvalPanics);
        if !is_panic && !world.fires(Hook::EvalFails) {
            return Ok(op.shape.apply(&mut self.inside().row).unwrap());
        }
        for at in (0..LEN).filter(|at| written & 1 << at != 0) {
            self.inside().row[at] = Some(RUBBLE);
        }
        // A read that has lost its caller fails unseen.
        if written != 0 {
            world.diary().spoilt |= written;
            world.diary().failed.push((op.tag.0, written));
        }
        if is_panic {
            panic::resume_unwind(Box::new(Injected));
        }
        Err(Broken { loses_nothing: false })
    }
}

impl AsyncEval for Op {
    type State = Arc<Server>;
    type Output = Output;
    type Error = Broken;

    async fn eval(self, server: &Arc<Server>) -> Result<Output, Broken> {
        server.serve(vec![self]).await.remove(0)
    }

    async fn eval_batch(ops: Vec<Self>, server: &Arc<Server>) -> Vec<Result<Output, Broken>> {
        let mut results = server.serve(ops).await;
        if World::get().fires(Hook::Miscount) {
            results.push(Err(Broken { loses_nothing: false }));
        }
        results
    }

    fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, Output>> {
        Eval::dedupe(self)
    }
}
