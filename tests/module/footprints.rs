//! The sixth strategy.

use lazy_effects::module::{Builder, Field, Program, Strategy};
use lazy_effects::{Footprint, Resource};

use crate::{saying, transcript};

const LOG: Resource = Resource::new(0);
const STORE: Resource = Resource::new(1);

fn fields(s: &mut Builder<'_, Vec<Field<()>>>) -> Vec<Field<()>> {
    let none = Footprint::none;
    let declared = [
        ("log", none().writes(LOG, ..)),
        ("unrelated", none()),
        ("reset", none().overwrites(LOG, ..)),
        ("store", none().writes(STORE, ..).writes(LOG, ..)),
        ("report", none().reads(STORE, ..)),
        ("cache", none().reads(STORE, ..)),
    ];
    let mut fields: Vec<_> = declared
        .into_iter()
        .map(|(name, footprint)| s.field_with(name, footprint, saying(name)))
        .collect();
    fields.push(s.field("undeclared", saying("undeclared")));
    fields
}

#[test]
fn an_access_runs_the_earlier_fields_that_conflict_and_theirs() {
    let p = &Program::new(Strategy::ByFootprint);
    let main = p.structure("Main", fields).unwrap();
    let access = |at: usize| transcript(main.field(p, |fields| fields[at]));
    assert_eq!(
        [5, 5, 6, 1].map(access),
        ["log reset store cache", "", "report undeclared", "unrelated"]
    );
}

#[test]
fn a_reference_from_an_initializer_keeps_the_order_too() {
    let p = &Program::new(Strategy::ByFootprint);
    let main = p.structure("Main", |s: &mut Builder<'_, [Field<()>; 3]>| {
        let (this, log) = (s.this(), || Footprint::none().writes(LOG, ..));
        let forward = s.field_with("forward", Footprint::none(), move |p| {
            Ok(this.field(p, |main| main[2]).map(drop)?)
        });
        [
            forward,
            s.field_with("first", log(), saying("first")),
            s.field_with("second", log(), saying("second")),
        ]
    });
    assert_eq!(transcript(main.unwrap().field(p, |main| main[0])), "first second");
}
