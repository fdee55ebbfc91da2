use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use lazy_effects::module::{Builder, Field, InitError, MAX_DEPTH, Program, Strategy};

use crate::{say, saying, transcript};

#[test]
fn a_cycle_shows_its_path() {
    let p = &Program::new(Strategy::FullyLazy);
    let main = p.structure("Main", |s: &mut Builder<'_, [Field<()>; 3]>| {
        let this = s.this();
        [("start", 1), ("a", 2), ("b", 1)].map(|(name, next)| {
            s.field(name, move |p| Ok(this.field(p, |main| main[next]).map(drop)?))
        })
    });
    let error = main.unwrap().field(p, |main| main[0]).unwrap_err();
    assert_eq!(error.to_string(), "unsound initialization: Main.a -> Main.b -> Main.a");
}

#[test]
fn a_failed_initializer_runs_once_and_is_reported_to_all_that_need_it() {
    for &strategy in &Strategy::ALL[1..] {
        let p = &Program::new(strategy);
        let main = p.structure("Main", |s| {
            let port = s.field("port", |_| {
                say("parsing");
                Ok("eighty".parse::<u16>()?)
            });
            [port, s.field("next", move |p| Ok(*port.get(p)? + 1))]
        });
        for at in [1, 0, 1] {
            let error = main.clone().unwrap().field(p, |main| main[at]).unwrap_err();
            assert!(error.to_string().starts_with("initializing Main.port failed"));
            assert!(error.source().unwrap().is::<std::num::ParseIntError>());
        }
        assert_eq!(transcript(Ok(())), "parsing");
    }
}

#[test]
fn a_panic_is_a_failure_afterwards_and_runs_nothing_else() {
    let p = &Program::new(Strategy::ByFootprint);
    let main = p
        .structure("Main", |s| {
            [s.field("a", |_| panic!("no")), s.field("b", saying("b")), s.field("c", saying("c"))]
        })
        .unwrap();
    catch_unwind(AssertUnwindSafe(|| main.field(p, |main| main[2]))).unwrap_err();
    assert!(
        matches!(main.field(p, |main| main[2]), Err(InitError::Panicked { member, .. }) if member == "Main.a")
    );
    assert_eq!(transcript(Ok(())), "");
}

#[test]
fn too_long_a_chain_is_refused() {
    for strategy in [Strategy::FullyLazy, Strategy::ByFootprint] {
        let last_of = |len| {
            let p = &Program::new(strategy);
            let chain = p.structure("Main", move |s| {
                let none = lazy_effects::Footprint::none;
                (1..len).fold(s.field_with("0", none(), |_| Ok(1)), |next, _| {
                    s.field_with("n", none(), move |p| Ok(*next.get(p)? + 1))
                })
            });
            chain.unwrap().field(p, |&last| last)
        };
        assert_eq!(*last_of(MAX_DEPTH).unwrap(), MAX_DEPTH);
        assert!(matches!(last_of(MAX_DEPTH + 1), Err(InitError::TooDeep { .. })));
    }
}

#[test]
fn a_handle_works_only_with_its_own_program() {
    let [one, other] = [(); 2].map(|()| Program::new(Strategy::FullyLazy));
    let [foreign, _] =
        [&one, &other].map(|p| p.structure("Main", |s| s.field("a", |_| Ok(()))).unwrap());
    assert!(matches!(foreign.field(&other, |&a| a), Err(InitError::ForeignHandle)));
}

#[test]
fn recursive_modules_are_freed() {
    struct Main(Field<(Rc<()>, lazy_effects::module::Module<Main>)>);
    let (token, p) = (Rc::new(()), Program::new(Strategy::FullyLazy));
    let (kept, never_run) = (Rc::clone(&token), Rc::clone(&token));
    let main = p.structure("Main", |s| {
        let (this, _) = (s.this(), s.field("idle", |_| Ok(never_run)));
        Main(s.field("own", move |_| Ok((kept, this))))
    });
    main.unwrap().field(&p, |main| main.0).unwrap();
    assert_eq!(Rc::strong_count(&token), 3);
    drop(p);
    assert_eq!(Rc::strong_count(&token), 1);
}
