//! What runtimes on two threads pay for sharing the table of keys.

mod support;

use std::convert::Infallible;
use std::thread;

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};

use self::support::Board;
use self::support::Target::Time;

const CALLS: usize = 200_000;
const STORE: Resource = Resource::new(0);

#[derive(Debug)]
struct Touch<'k>(&'k str);

impl Reified for Touch<'_> {
    fn effect(&self) -> Footprint {
        Footprint::none().writes_key(STORE, self.0)
    }
}

impl Eval for Touch<'_> {
    type State = ();
    type Output = ();
    type Error = Infallible;

    fn eval(self, _: &mut Context<'_, Self>) -> Result<(), Infallible> {
        Ok(())
    }
}

fn touch_all(keys: &[String], pending: usize) {
    let mut rt = LazyRuntime::new(());
    for batch in keys.chunks(pending) {
        for key in batch {
            rt.submit(Touch(key)).unwrap();
        }
        rt.flush().unwrap();
    }
}

fn on_a_thread_each(key_lists: &[Vec<String>], pending: usize) {
    thread::scope(|scope| {
        for keys in key_lists {
            scope.spawn(move || touch_all(keys, pending));
        }
    });
}

fn main() {
    let mut board = Board::new();
    for (distinct, pending) in [(100, 100), (CALLS, 100), (1000, 1000), (CALLS, 1000)] {
        let key_lists = ["left", "right"]
            .map(|owner| (0..CALLS).map(|at| format!("{owner}:{}", at % distinct)).collect());
        let name = format!("two threads with {distinct} keys each, {pending} pending at once");
        board
            .race(&name, || (), |()| on_a_thread_each(&key_lists, pending))
            .against(
                "one thread",
                Time(1.25),
                || (),
                |()| on_a_thread_each(&key_lists[..1], pending),
            )
            .run();
    }
    board.finish();
}
