use std::io;

use lazy_effects::{Context, Eval, Resource};

pub const CELLS: Resource = Resource::new(0);

/// Each operation names one cell. `Fail` is a write that always goes wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Set(usize, i64),
    Add(usize, i64),
    Get(usize),
    Fail(usize),
}
pub use Op::{Add, Fail, Get, Set};

/// Four cells, and a log of what has run.
#[derive(Debug, Default)]
pub struct Sheet {
    pub cells: [i64; 4],
    pub ran: Vec<Op>,
}

impl Sheet {
    pub fn apply(&mut self, op: Op) -> io::Result<i64> {
        self.ran.push(op);
        match op {
            Set(at, value) => self.cells[at] = value,
            Add(at, amount) => {
                let sum = self.cells[at].checked_add(amount);
                self.cells[at] = sum.ok_or_else(|| io::Error::other("overflow"))?;
            }
            Get(at) => return Ok(self.cells[at]),
            Fail(_) => return Err(io::Error::other("broken")),
        }
        Ok(0)
    }
}

impl Eval for Op {
    type State = Sheet;
    type Output = i64;
    type Error = io::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> io::Result<i64> {
        cx.state().apply(self)
    }
}
