//! All the rows, by each kind of key.

use std::cmp::Ordering;

use lazy_effects::array::{Kernel, LazyVec, Order};

use crate::rows::{self, Row, Table, doing};
use crate::support::Board;

pub fn race(board: &mut Board, table: &Table, kernel: Kernel) {
    let mut all = All { board, table, kernel };
    all.race("a float", 1.7, &rows::score(), |a, b| a.score.total_cmp(&b.score));
    all.race("an Option<u32>", 1.5, &rows::visits(), |a, b| a.visits.cmp(&b.visits));
    all.race("a borrowed string", 2.0, &rows::city(), |a, b| a.city.cmp(b.city));
    let both = rows::city().then(rows::cost().reversed());
    all.race("a string, then a number", 2.0, &both, |a, b| {
        a.city.cmp(b.city).then(b.cost.cmp(&a.cost))
    });
    let both = rows::age().then(rows::cost());
    all.race("two numbers", 0.8, &both, |a, b| (a.age, a.cost).cmp(&(b.age, b.cost)));
}

struct All<'b, 't> {
    board: &'b mut Board,
    table: &'t Table,
    kernel: Kernel,
}

impl<'t> All<'_, 't> {
    fn race(
        &mut self,
        key: &str,
        target: f64,
        order: &Order<'t, Row<'t>>,
        compare: impl Fn(&Row, &Row) -> Ordering,
    ) {
        let Self { table, kernel, .. } = *self;
        let sort = |rows: &mut LazyVec<'t, Row<'t>>| {
            rows.set_kernel(kernel);
            rows.sort_with(.., order);
            rows.flush();
        };
        let name = table.name(&format!("all by {key}, {kernel}"));
        self.board
            .race(&name, || table.lazy(), |rows| doing(rows, sort))
            .against(
                "sort_by",
                table.target(target),
                || table.rows(),
                |rows| doing(rows, |rows| rows.sort_by(&compare)),
            )
            .run();
    }
}
