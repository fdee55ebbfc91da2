//! A batch loses its connection, and its calls keep themselves with `retry_with`.

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Limits, Reified};

use crate::cells::{Broken, CELLS};

/// Appends numbers to some lists. No two of these commute if they share a list.
#[derive(Clone, Debug)]
struct Append {
    lists: Vec<usize>,
    numbers: Vec<u32>,
}

/// How `eval_batch` leaves the retries.
#[derive(Clone, Copy, Debug)]
enum Retries {
    OneEach,
    /// Only for the calls that have a number over 1. The others are lost.
    OnlySome,
    /// A single call, which does the work of all on list 0.
    Joined,
}

struct Server {
    is_down: bool,
    retries: Retries,
    lists: [Vec<u32>; 2],
}

impl Reified for Append {
    fn effect(&self) -> Footprint {
        self.lists.iter().fold(Footprint::none(), |all, list| all.writes_key(CELLS, list))
    }

    fn batch(&self) -> Option<u32> {
        Some(0)
    }
}

impl Eval for Append {
    type State = Server;
    type Output = ();
    type Error = Broken;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Broken> {
        if cx.state().is_down {
            cx.retry_with(self);
            return Err(Broken(0));
        }
        for list in self.lists {
            cx.state().lists[list].extend(&self.numbers);
        }
        Ok(())
    }

    fn eval_batch(mut calls: Vec<Self>, cx: &mut Context<'_, Self>) -> Vec<Result<(), Broken>> {
        if !cx.state().is_down {
            return calls.into_iter().map(|call| call.eval(cx)).collect();
        }
        let errors = calls.iter().map(|_| Err(Broken(0))).collect();
        match cx.state().retries {
            Retries::OneEach => {}
            Retries::OnlySome => calls.retain(|call| call.numbers[0] > 1),
            Retries::Joined => {
                let numbers = calls.iter().flat_map(|call| call.numbers.clone()).collect();
                calls = vec![Self { lists: vec![0], numbers }];
            }
        }
        calls.into_iter().for_each(|call| cx.retry_with(call));
        errors
    }
}

/// Call `n` appends `n` to the lists at place `n`. The last is made after the outage.
fn lists_after(
    outages: usize,
    retries: Retries,
    batch: usize,
    calls: &[&[usize]],
) -> [Vec<u32>; 2] {
    let mut rt = LazyRuntime::new(Server { is_down: true, retries, lists: Default::default() });
    rt.set_limits(Limits::new().batch(batch));
    let mut calls: Vec<_> = (0..)
        .zip(calls)
        .map(|(number, lists)| Append { lists: lists.to_vec(), numbers: vec![number] })
        .collect();
    let last = calls.pop().unwrap();
    calls.into_iter().for_each(|call| rt.submit(call).unwrap());
    for _ in 0..outages {
        rt.clear_failures();
        rt.flush().unwrap_err();
    }
    rt.submit(last).unwrap();
    rt.state_for(&Footprint::none()).unwrap().is_down = false;
    rt.clear_failures();
    rt.finish().ok().unwrap().lists
}

const CALLS: &[&[usize]] = &[&[0], &[0, 1], &[0], &[1], &[0, 1], &[0], &[0, 1]];

#[test]
fn retries_keep_program_order() {
    for outages in 1..4 {
        for batch in [1, 2, 3, 4096] {
            let lists = lists_after(outages, Retries::OneEach, batch, CALLS);
            assert_eq!(lists, [vec![0, 1, 2, 4, 5, 6], vec![1, 3, 4, 6]], "in batches of {batch}");
        }
    }
}

#[test]
fn so_do_the_retries_of_some_calls() {
    let lists = lists_after(2, Retries::OnlySome, 4096, CALLS);
    assert_eq!(lists, [vec![2, 4, 5, 6], vec![3, 4, 6]]);
}

#[test]
fn one_retry_for_several_calls_comes_before_what_follows_them() {
    let lists = lists_after(1, Retries::Joined, 3, &[&[0][..]; 6]);
    assert_eq!(lists, [vec![0, 1, 2, 3, 4, 5], vec![]]);
}
