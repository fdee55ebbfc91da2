//! A store with keys, whose operations are honest unless their comment says otherwise.

use std::collections::BTreeMap;
use std::num::TryFromIntError;

use lazy_effects::check::{Checker, Dice, Fault};
use lazy_effects::{Context, Eval, Footprint, Merge, Reified, Resource};

const VALUES: Resource = Resource::new(0);
const KEYS: [&str; 4] = ["a", "b", "c", "d"];

type Key = &'static str;

#[derive(Clone, Debug, PartialEq, Reified)]
#[reified(merge = merge, split = split)]
pub enum Command {
    #[reified(effect = Footprint::none().reads_key(VALUES, *_0), pure)]
    Get(Key),
    #[reified(reads(VALUES), strict)]
    Total,
    #[reified(effect = Footprint::none().overwrites_key(VALUES, *_0))]
    Set(Key, i64),
    #[reified(effect = Footprint::none().writes_key(VALUES, *_0))]
    Add(Key, i64),
    #[reified(effect = _0.iter().fold(Footprint::none(), |all, key| all.writes_key(VALUES, *key)))]
    Double(Vec<Key>),
    /// Fails if the value is less than the amount.
    #[reified(effect = Footprint::none().writes_key(VALUES, *_0))]
    Take(Key, i64),
    #[reified(overwrites(VALUES))]
    Reset,

    /// Says that it reads its target, and not its source.
    #[reified(effect = Footprint::none().reads_key(VALUES, *to).overwrites_key(VALUES, *to))]
    Copy { from: Key, to: Key },
    /// Declares its key in another spelling.
    #[reified(effect = Footprint::none().reads_key(VALUES, &_0.to_uppercase()))]
    Peek(Key),
}

fn merge(older: &mut Command, newer: Command) -> Merge<Command> {
    match (older, newer) {
        (Command::Set(_, value), Command::Add(_, amount)) => *value += amount,
        (_, newer) => return Merge::Separate(newer),
    }
    Merge::Absorbed
}

fn split(command: &Command, _: &Footprint) -> Vec<Command> {
    let Command::Double(keys) = command else { return Vec::new() };
    keys.iter().map(|&key| Command::Double(vec![key])).collect()
}

pub type Values = BTreeMap<Key, i64>;
pub type Reply = Result<i64, TryFromIntError>;

impl Command {
    pub fn apply(self, values: &mut Values) -> Reply {
        let mut set = |key, to: &dyn Fn(&Values) -> i64| _ = values.insert(key, to(values));
        match self {
            Self::Get(key) | Self::Peek(key) => return Ok(values[key]),
            Self::Total => return Ok(values.values().sum()),
            Self::Set(key, value) => set(key, &|_| value),
            Self::Add(key, amount) => set(key, &|old| old[key] + amount),
            Self::Double(keys) => keys.iter().for_each(|key| set(key, &|old| old[key] * 2)),
            Self::Take(key, amount) => {
                let left = u32::try_from(values[key] - amount)?;
                values.insert(key, left.into());
            }
            Self::Reset => *values = starting_values(),
            Self::Copy { from, to } => set(to, &|old| old[from]),
        }
        Ok(0)
    }
}

impl Eval for Command {
    type State = Values;
    type Output = i64;
    type Error = TryFromIntError;

    fn eval(self, cx: &mut Context<'_, Self>) -> Reply {
        self.apply(cx.state())
    }
}

pub fn starting_values() -> Values {
    KEYS.into_iter().zip([5, 3, 8, 1]).collect()
}

pub type Roll = fn(&mut Dice) -> Command;

pub fn key(dice: &mut Dice) -> Key {
    dice.pick(&KEYS)
}

pub const HONEST: &[Roll] = &[
    |dice| Command::Get(key(dice)),
    |_| Command::Total,
    |dice| Command::Set(key(dice), dice.int(10..20)),
    |dice| Command::Add(key(dice), dice.int(1..3)),
    |dice| Command::Double(vec![key(dice), key(dice)]),
    |dice| Command::Take(key(dice), dice.int(1..12)),
    |_| Command::Reset,
];
pub const COPY: Roll = |dice| Command::Copy { from: key(dice), to: key(dice) };
pub const PEEK: Roll = |dice| Command::Peek(key(dice));

/// The faults of pairs of seeds, which are harder to blame than the smallest of many. A single
/// seed may roll only operations that fail, and then nothing is checked.
#[track_caller]
pub fn faults<Op>(checker: impl Fn() -> Checker<'static, Op>) -> Vec<Fault>
where
    Op: Eval<Output = i64> + Clone,
{
    let found = (0..2000).filter_map(|seed| checker().seed(2 * seed).programs(2).run().err());
    let found: Vec<_> = found.take(3).collect();
    assert_eq!(found.len(), 3, "too few seeds show the fault");
    found
}
