//! Random programs.

use std::fmt::{self, Debug};

use super::dice::Dice;

/// Strips must be shorter than the ranges in a small state, or nothing is cut.
pub(super) const MAX_STRIP_LEN: usize = 3;

/// One call on a runtime. A call on a handle that was never made, or is gone, does nothing.
#[derive(Clone)]
pub(super) enum Call<Op> {
    Submit(Op),
    Run(Op),
    Delay(usize, Op),
    Force(usize),
    Release(usize),
    SetStripLen(usize),
    LimitBatches(usize),
}

impl<Op> Call<Op> {
    pub fn op(&self) -> Option<&Op> {
        match self {
            Self::Submit(op) | Self::Run(op) | Self::Delay(_, op) => Some(op),
            Self::Force(_) | Self::Release(_) | Self::SetStripLen(_) | Self::LimitBatches(_) => {
                None
            }
        }
    }
}

pub(super) fn operations<Op>(program: &[Call<Op>]) -> impl Iterator<Item = &Op> {
    program.iter().filter_map(Call::op)
}

pub(super) fn generate<Op>(
    dice: &mut Dice,
    max_operations: usize,
    new_op: impl Fn(&mut Dice) -> Op,
) -> Vec<Call<Op>> {
    // Only submissions merge and only handles force out of order, so programs vary in their mix.
    let submit_tenths = dice.pick(&[2, 6, 9]);
    let mut program = Vec::new();
    let mut handles = Vec::new();
    for handle in 0..2 + dice.below(max_operations - 1) {
        let op = new_op(dice);
        program.push(match (dice.below(10) < submit_tenths, dice.below(3)) {
            (true, _) => Call::Submit(op),
            (false, 0) => Call::Run(op),
            (false, _) => {
                handles.push(handle);
                Call::Delay(handle, op)
            }
        });
        if !handles.is_empty() && dice.below(4) == 0 {
            let handle = handles.swap_remove(dice.below(handles.len()));
            program.push(if dice.below(4) == 0 {
                Call::Release(handle)
            } else {
                Call::Force(handle)
            });
        }
    }
    while !handles.is_empty() {
        program.push(Call::Force(handles.swap_remove(dice.below(handles.len()))));
    }
    if dice.below(4) == 0 {
        program.insert(0, Call::SetStripLen(1 + dice.below(MAX_STRIP_LEN)));
    }
    // A full batch leaves some behind, and a limit of 1 runs each alone.
    if dice.below(4) == 0 {
        program.insert(0, Call::LimitBatches(1 + dice.below(3)));
    }
    program
}

/// As Rust, to be pasted into a test.
impl<Op: Debug> fmt::Display for Call<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Submit(op) => write!(f, "rt.submit({op:?})?;"),
            Self::Run(op) => write!(f, "rt.run({op:?})?;"),
            Self::Delay(handle, op) => write!(f, "let h{handle} = rt.delay({op:?})?;"),
            Self::Force(handle) => write!(f, "rt.force(h{handle})?;"),
            Self::Release(handle) => write!(f, "drop(h{handle});"),
            Self::SetStripLen(len) => write!(f, "rt.set_strip_len({len});"),
            Self::LimitBatches(len) => write!(f, "rt.set_limits(Limits::new().batch({len}));"),
        }
    }
}
