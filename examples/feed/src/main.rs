//! PostgreSQL behind axum, wrapped. Read `db.rs` and then `page.rs`; the rest serves and times them.

mod contest;
mod data;
mod db;
mod page;
mod peers;
mod rows;
mod server;
mod sql;
#[cfg(test)]
mod tests;
mod visitor;
mod web;

use std::error::Error;
use std::io::{self, Write};
use std::iter;
use std::process::ExitCode;

use tokio::signal::unix::{SignalKind, signal};
use tokio_postgres::Config;

use crate::data::Schema;
use crate::page::Outcome;
use crate::server::Server;

const USAGE: &str = "usage: feed [--url URL]

Starts a PostgreSQL server of its own, unless URL names one, as postgresql://USER@HOST/DATABASE does.
It connects without TLS. It touches only a new schema, `lazy_feed_` and a random number, and drops that at the end.";

/// The ways take turns this many times, so that a busy moment slows them all.
const ROUNDS: usize = 15;

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = match arguments.iter().map(|argument| argument.to_str()).collect::<Vec<_>>()[..] {
        [] => run(None).await,
        [Some("--url"), Some(url)] => run(Some(url)).await,
        [Some("--help" | "-h")] => writeln!(io::stdout(), "{USAGE}").map_err(Into::into),
        _ => Err(USAGE.into()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let causes = iter::successors(Some(&*error as &dyn Error), |&error| error.source());
    eprintln!("{}", Vec::from_iter(causes.map(ToString::to_string)).join(": "));
    ExitCode::FAILURE
}

async fn run(url: Option<&str>) -> Outcome<()> {
    // From here on a signal ends the work in good order, so that nothing is left behind.
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let stop = async {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    };
    match url {
        Some(url) => report_on(url.parse()?, ROUNDS, stop, &mut io::stdout()).await,
        None => {
            let server = Server::start().await?;
            report_on(server.config(), ROUNDS, stop, &mut io::stdout()).await
        }
    }
}

async fn report_on(
    config: Config,
    rounds: usize,
    stop: impl Future<Output = ()>,
    out: &mut impl Write,
) -> Outcome<()> {
    let schema = Schema::new(config)?;
    let work = async {
        schema.fill().await?;
        contest::report(&schema.sql, rounds, out).await
    };
    let outcome = tokio::select! {
        biased;
        () = stop => Err("stopped by a signal".into()),
        outcome = work => outcome,
    };
    outcome.and(schema.remove().await)
}
