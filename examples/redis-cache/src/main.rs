//! Redis, wrapped: trips and time against direct calls and a pipeline written by hand.

mod cache;
mod contest;
mod keys;
mod link;
mod page;
mod server;
mod store;
#[cfg(test)]
mod tests;
mod wire;
mod work;

use std::io::{self, Write};
use std::process::ExitCode;

use redis::Client;

use crate::contest::Score;
use crate::server::Server;
use crate::store::Outcome;
use crate::work::Work;

const USAGE: &str = "usage: redis-cache [--url URL]

Starts a redis-server of its own, unless URL names one, as redis://HOST or redis+unix://PATH does.
It touches only keys that start with `lazy:` and a random number, and deletes them at the end.";

/// The contenders take turns this many times, so that a busy moment slows them all.
const ROUNDS: usize = 21;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = match arguments.iter().map(|argument| argument.to_str()).collect::<Vec<_>>()[..] {
        [] => on_own_server(),
        [Some("--url"), Some(url)] => on_server_at(url),
        [Some("--help" | "-h")] => writeln!(io::stdout(), "{USAGE}").map_err(Into::into),
        _ => Err(USAGE.into()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn on_own_server() -> Outcome<()> {
    let server = Server::start()?;
    report(&server.client()?, ROUNDS, &mut io::stdout())
}

fn on_server_at(url: &str) -> Outcome<()> {
    report(&Client::open(url)?, ROUNDS, &mut io::stdout())
}

/// Writes a line for each contender, with the wrapper's speed as a multiple of its own.
fn report(client: &Client, rounds: usize, out: &mut impl Write) -> Outcome<()> {
    writeln!(out, "{:44}{:>6}{:>11}{:>17}", "", "trips", "time", "wrapper's speed")?;
    for work in Work::ALL {
        let (scores, mut title) = (contest::hold(work, client, rounds)?, work.title());
        let wrapper = scores.last().expect("the wrapper always takes part");
        for Score { name, trips, seconds } in &scores {
            let milliseconds = median(seconds.iter().copied()) * 1e3;
            write!(
                out,
                "{:30}{name:14}{trips:>6}{milliseconds:>8.2} ms",
                std::mem::take(&mut title)
            )?;
            if *name != wrapper.name {
                let ratios = seconds.iter().zip(&wrapper.seconds).map(|(own, lazy)| own / lazy);
                write!(out, "{:>16.2}×", median(ratios))?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
