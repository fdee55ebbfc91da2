//! The tutorial's program: a scoreboard, strict and lazy.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use criterion::{BatchSize, Criterion};
use lazy_effects::check::{Checker, Dice};
use lazy_effects::{Context, Eval, Footprint, Inspect, LazyRuntime};
use lazy_effects::{Merge, Mode, Reified, Resource};

#[derive(Debug, Default, PartialEq)]
struct Store {
    scores: [i64; 10],
    news: Vec<String>,
}

impl Store {
    fn add(&mut self, player: usize, points: i64) {
        wait();
        self.scores[player] += points;
    }

    fn bonus(&mut self, points: i64) {
        wait();
        self.scores.iter_mut().for_each(|score| *score += points);
    }

    fn announce(&mut self, player: usize) {
        self.news.push(format!("player {player} has {}", self.scores[player]));
    }
}

fn wait() {
    let started = Instant::now();
    while started.elapsed() < Duration::from_micros(20) {}
}

fn play_directly(store: &mut Store) -> i64 {
    for _round in 0..5 {
        (0..10).for_each(|player| store.add(player, 3));
        store.bonus(1);
    }
    store.announce(7);
    store.scores[7]
}

#[derive(Clone, Debug)]
enum Op {
    Add { player: usize, points: i64 },
    Bonus { points: i64 },
    Announce { player: usize },
    Score { player: usize },
}

impl Eval for Op {
    type State = Store;
    type Output = Option<i64>;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<i64>, Infallible> {
        let store = cx.state();
        match self {
            Op::Add { player, points } => store.add(player, points),
            Op::Bonus { points } => store.bonus(points),
            Op::Announce { player } => store.announce(player),
            Op::Score { player } => return Ok(Some(store.scores[player])),
        }
        Ok(None)
    }
}

fn play(rt: &mut LazyRuntime<Op>) -> Option<i64> {
    for _round in 0..5 {
        (0..10).for_each(|player| rt.submit(Op::Add { player, points: 3 }).unwrap());
        rt.submit(Op::Bonus { points: 1 }).unwrap();
    }
    rt.submit(Op::Announce { player: 7 }).unwrap();
    rt.run(Op::Score { player: 7 }).unwrap()
}

const SCORES: Resource = Resource::new(0);
const NEWS: Resource = Resource::new(1);

impl Reified for Op {
    fn effect(&self) -> Footprint {
        let none = Footprint::none();
        match *self {
            Op::Add { player, .. } => none.writes(SCORES, player..=player),
            Op::Bonus { .. } => none.writes(SCORES, ..),
            Op::Announce { player } => none.reads(SCORES, player..=player).writes(NEWS, ..),
            Op::Score { player } => none.reads(SCORES, player..=player),
        }
    }

    fn is_strict(&self) -> bool {
        matches!(self, Op::Announce { .. })
    }

    fn commute(&self, newer: &Self) -> bool {
        matches!(
            (self, newer),
            (Op::Add { .. }, Op::Bonus { .. }) | (Op::Bonus { .. }, Op::Add { .. })
        )
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        match (self, newer) {
            (Op::Add { player, points }, Op::Add { player: other, points: more })
                if *player == other =>
            {
                *points += more;
            }
            (Op::Bonus { points }, Op::Bonus { points: more }) => *points += more,
            (_, newer) => return Merge::Separate(newer),
        }
        Merge::Absorbed
    }

    fn name(&self) -> &'static str {
        match self {
            Op::Add { .. } => "Add",
            Op::Bonus { .. } => "Bonus",
            Op::Announce { .. } => "Announce",
            Op::Score { .. } => "Score",
        }
    }
}

fn check() {
    let random_op = |dice: &mut Dice| {
        let (player, points) = (dice.below(3), dice.int(-5..6));
        match dice.below(4) {
            0 => Op::Add { player, points },
            1 => Op::Bonus { points },
            2 => Op::Announce { player },
            _ => Op::Score { player },
        }
    };
    Checker::new(Store::default, random_op, Store::eq).programs(300).assert();

    let mut rt = LazyRuntime::new(Store::default());
    assert_eq!(play(&mut rt), Some(play_directly(&mut Store::default())));
    assert_eq!(rt.stats().forced, 2);
    assert_eq!(rt.pending(), 9, "one addition waits for each of the other players");
}

fn explain() {
    let mut rt = LazyRuntime::new(Store::default());
    play(&mut rt);
    println!("{}", rt.explain_op(&Op::Score { player: 2 }));
}

fn main() {
    check();
    explain();

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("scoreboard");
    group.measurement_time(Duration::from_secs(1)).sample_size(10);
    for mode in [Mode::Strict, Mode::Lazy] {
        let prepare = || LazyRuntime::with_mode(Store::default(), mode);
        group.bench_function(mode.to_string(), |bencher| {
            bencher.iter_batched_ref(prepare, play, BatchSize::SmallInput);
        });
    }
    group.bench_function("lazy, with its drop", |bencher| {
        bencher.iter(|| play(&mut LazyRuntime::new(Store::default())));
    });
}
