use lazy_effects::{Footprint, Merge, Reified};

impl Reified for Op {
    fn effect(&self) -> Footprint {
        match *self {
            Set(at, _) | Fail(at) => Footprint::none().overwrites(CELLS, at..=at),
            Add(at, _) => Footprint::none().writes(CELLS, at..=at),
            Get(at) => Footprint::none().reads(CELLS, at..=at),
        }
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match (self, newer) {
            (Add(at, total), Add(cell, amount)) if *at == cell => *total += amount,
            _ => return Merge::Separate(newer),
        }
        Merge::Absorbed
    }

    fn name(&self) -> &'static str {
        match self {
            Set(..) => "Set",
            Add(..) => "Add",
            Get(_) => "Get",
            Fail(_) => "Fail",
        }
    }
}
