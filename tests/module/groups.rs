//! Initialization graphs.

use lazy_effects::module::{Builder, Field, InitError, Module, Program, Strategy};

use crate::programs::{p11, p12};
use crate::{say, saying, transcript};

fn group<S: 'static>(
    p: &Program,
    bindings: fn(&mut Builder<'_, S>) -> S,
) -> Result<Module<S>, InitError> {
    p.structure("Main", move |s| s.group("G", bindings))?.module(p, |&group| group)
}

#[test]
fn a_group_is_sound_unless_a_binding_needs_itself() {
    for &strategy in Strategy::ALL {
        let p = &Program::new(strategy);
        assert_eq!(
            transcript(group(p, p12).and_then(|group| group.field(p, |group| group.p))),
            "ok"
        );
        assert_eq!(transcript(group(p, p11)), "error");
    }
}

#[test]
fn bindings_run_on_demand_and_then_in_order() {
    let bindings = |s: &mut Builder<'_, Field<()>>| {
        let this = s.this();
        let _ = s.field("a", move |p| {
            say("a1");
            this.field(p, |&c| c)?;
            saying("a2")(p)
        });
        let _ = s.field("b", saying("b"));
        s.field("c", saying("c"))
    };
    for &strategy in Strategy::ALL {
        assert_eq!(transcript(group(&Program::new(strategy), bindings).map(drop)), "a1 c a2 b");
    }
}

#[test]
fn a_group_is_swept_as_one_field() {
    let p = &Program::new(Strategy::ModestField);
    let main = p.structure("Main", |s| {
        (s.group("G", |s| s.field("g", saying("g"))), s.field("r", saying("r")))
    });
    assert_eq!(transcript(main.unwrap().field(p, |main| main.1)), "g r");
}
