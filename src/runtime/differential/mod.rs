//! The one test in which every feature of the runtime can meet every other.
//!
//! A seed gives a program, a mode, limits and a few faults: a failure or a panic at some call into
//! user code. `driver` runs the program and checks the invariants after each call. `judge` then
//! compares what it saw with `model`, which shares no code with the runtime. `asynchronous` runs
//! the same programs as tasks, and `objects` and `bindings` have their own for the `object` module.
//!
//! `LAZY_EFFECTS_PROGRAMS` sets the number of programs, and `LAZY_EFFECTS_SEED` the first seed:
//!
//! ```sh
//! LAZY_EFFECTS_PROGRAMS=10000000 cargo test --release --all-features --lib differential
//! ```

mod asynchronous;
mod bindings;
mod driver;
mod instructions;
mod judge;
mod model;
mod objects;
mod program;
mod running;
mod state;
mod transcript;
mod world;

use std::env;
use std::panic::{self, AssertUnwindSafe};

use self::program::Program;
use self::world::{HOOKS, World};

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect("a setting is a number"))
}

fn run_programs() {
    let (first, count) =
        (setting("LAZY_EFFECTS_SEED", 0), setting("LAZY_EFFECTS_PROGRAMS", 10_000));
    let world = World::get();
    #[cfg(feature = "tracing")]
    let _subscription = tracing::subscriber::set_default(world::Subscriber(world));
    for seed in first..first + count {
        let program = Program::from_seed(seed);
        let check = || judge::judge(&program, &driver::run(&program, world));
        if panic::catch_unwind(AssertUnwindSafe(check)).is_err() {
            panic!("LAZY_EFFECTS_SEED={seed} fails:\n{program}");
        }
        let check = || judge::judge(&program, &asynchronous::run(&program, seed, world));
        if seed % 2 == 1 && panic::catch_unwind(AssertUnwindSafe(check)).is_err() {
            panic!("LAZY_EFFECTS_SEED={seed} fails on an async runtime:\n{program}");
        }
        if seed % 4 == 0 && panic::catch_unwind(|| objects::check(seed, program.mode)).is_err() {
            panic!("LAZY_EFFECTS_SEED={seed} fails on objects");
        }
        if seed % 4 == 2 && panic::catch_unwind(|| bindings::check(seed, program.mode)).is_err() {
            panic!("LAZY_EFFECTS_SEED={seed} fails on the objects of a binding");
        }
    }
    for hook in HOOKS.iter().copied().filter(|hook| hook.is_built() && count >= 10_000) {
        assert!(world.has_ever_fired(hook), "no fault was ever injected into {hook:?}");
    }
}

#[test]
fn every_program_agrees_with_the_model() {
    #[cfg(feature = "parallel")]
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(run_programs);
    #[cfg(not(feature = "parallel"))]
    run_programs();
}
