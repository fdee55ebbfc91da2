//! An instruction set of your own: an enum, its rules and its work.

use std::error::Error;
use std::fmt;

use lazy_effects::{Context, Eval, Inspect, LazyRuntime, Merge, Reified, Resource};

const BALANCES: Resource = Resource::new(0);

#[derive(Debug, Reified)]
#[reified(merge = merge_deposits)]
enum Entry {
    #[reified(writes(BALANCES, *account..=*account))]
    Deposit { account: usize, cents: u64 },
    #[reified(writes(BALANCES, *from..=*from), writes(BALANCES, *to..=*to))]
    Transfer { from: usize, to: usize, cents: u64 },
    #[reified(reads(BALANCES, *account..=*account), strict)]
    Balance { account: usize },
}

fn merge_deposits(older: &mut Entry, newer: Entry) -> Merge<Entry> {
    match (older, newer) {
        (Entry::Deposit { account, cents }, Entry::Deposit { account: same, cents: more })
            if *account == same =>
        {
            *cents += more;
            Merge::Absorbed
        }
        (_, newer) => Merge::Separate(newer),
    }
}

#[derive(Debug)]
struct Overdrawn(usize);

impl fmt::Display for Overdrawn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "account {} would be overdrawn", self.0)
    }
}

impl Error for Overdrawn {}

impl Eval for Entry {
    type State = [u64; 4];
    type Output = u64;
    type Error = Overdrawn;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<u64, Overdrawn> {
        println!("  running {self:?}");
        let balances = cx.state();
        match self {
            Self::Deposit { account, cents } => balances[account] += cents,
            Self::Transfer { from, to, cents } => {
                balances[from] = balances[from].checked_sub(cents).ok_or(Overdrawn(from))?;
                balances[to] += cents;
            }
            Self::Balance { account } => return Ok(balances[account]),
        }
        Ok(0)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut ledger = LazyRuntime::new([0; 4]);
    for day in 0..300 {
        ledger.submit(Entry::Deposit { account: day % 3, cents: 10 })?;
    }
    ledger.submit(Entry::Transfer { from: 0, to: 1, cents: 250 })?;
    ledger.submit(Entry::Transfer { from: 3, to: 2, cents: 1 })?;

    println!("Account 1 needs two merged deposits and a transfer:");
    println!("It holds {} cents.", ledger.run(Entry::Balance { account: 1 })?);
    println!("{}\n\nThe mistake in the other transfer is not lost:", ledger.stats());
    if let Err(error) = ledger.finish() {
        println!("{error}");
        println!("The balances are {:?}.", error.into_state());
    }
    Ok(())
}
