//! Initializers that wait on each other, on the platforms where the stack grows.
#![cfg(all(
    any(target_os = "linux", target_os = "macos", windows),
    any(target_arch = "x86_64", all(unix, target_arch = "aarch64"))
))]

use std::hint::black_box;
use std::rc::Rc;
use std::thread;

use lazy_effects::module::{Builder, Field, InitError, Program, Strategy};

use crate::heap;
use crate::process::on_small_stack;

/// The first of `len` fields, each one more than the next. In a ring the last needs the first.
fn first_of(len: usize, is_ring: bool) -> Result<Rc<usize>, InitError> {
    let p = &Program::new(Strategy::FullyLazy);
    let main = p.structure("Main", move |s: &mut Builder<'_, Vec<Field<usize>>>| {
        let this = s.this();
        let field = |at: usize| {
            s.field(&at.to_string(), move |p| match (at + 1) % len {
                0 if !is_ring => Ok(1),
                next => Ok(*this.field(p, |main| main[next])? + 1),
            })
        };
        (0..len).map(field).collect()
    });
    main?.field(p, |main| main[0])
}

#[test]
fn a_chain_works_up_to_the_limit_which_the_error_names() {
    on_small_stack(|| {
        assert_eq!(*first_of(100_000, false).unwrap(), 100_000);
        assert_eq!(
            first_of(100_001, false).unwrap_err().to_string(),
            "more than 100000 initializers wait on each other, the last on Main.100000"
        );
    });
}

#[test]
fn an_initializer_keeps_the_stack_that_its_thread_was_given() {
    #[inline(never)]
    fn hungry() -> usize {
        black_box(&mut [0_u8; 24 << 20]).len()
    }
    let run = |len| {
        let p = &Program::new(Strategy::FullyLazy);
        let main = p.structure("Main", move |s| {
            let first = s.field("first", |_| Ok(hungry()));
            (0..len).fold(first, |earlier, _| s.field("next", move |p| Ok(*earlier.get(p)?)))
        });
        assert_eq!(*main.unwrap().field(p, |&last| last).unwrap(), 24 << 20);
    };
    let thread = thread::Builder::new().stack_size(64 << 20);
    thread.spawn(move || [1000, 50_000].map(run)).unwrap().join().unwrap();
}

#[test]
fn a_chain_of_aliases_works_under_every_strategy() {
    on_small_stack(|| {
        for &strategy in Strategy::ALL {
            let p = &Program::new(strategy);
            let main = p.structure("Main", |s| {
                let first = s.structure("First", |s| s.field("answer", |_| Ok(42)));
                (0..50_000).fold(first, |earlier, _| s.alias("Alias", move |_| Ok(earlier)))
            });
            let last = main.unwrap().module(p, |&last| last).unwrap();
            assert_eq!(*last.field(p, |&answer| answer).unwrap(), 42, "{strategy}");
        }
    });
}

#[test]
fn a_long_cycle_shows_its_whole_path_in_linear_memory() {
    let [short, long] = [500, 2000].map(|len| {
        heap::usage(|| match first_of(len, true) {
            Err(InitError::Unsound { cycle, .. }) => assert_eq!(cycle.len(), len + 1),
            other => panic!("{other:?}"),
        })
    });
    assert!(long.peak < 5 * short.peak, "{} against {}", long.peak, short.peak);
}
