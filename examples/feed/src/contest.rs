//! Timing the four ways through the service. Every page is checked, after its time is taken.

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use futures_util::future::try_join_all;

use crate::data::{PAGES, expected};
use crate::page::{Card, Outcome};
use crate::sql::Sql;
use crate::visitor::Visitor;
use crate::web::{Service, Way};

const WAYS: [(Way, &str); 4] = [
    (Way::Direct, "direct calls"),
    (Way::ByHand, "ANY($1) by hand"),
    (Way::Dataloader, "dataloader"),
    (Way::Wrapper, "the wrapper"),
];

const CROWD: u16 = 32;

/// How many pages each client asks for in one round, one after another.
const PAGES_IN_A_ROW: u16 = PAGES / CROWD;

#[derive(Default)]
struct Score {
    queries: usize,
    trips: usize,
    /// For each round, the time divided by the number of pages.
    seconds: Vec<f64>,
    threads: Option<usize>,
}

struct Contest<'a> {
    sql: &'a Sql,
    service: Service,
    /// How often each page has been shown.
    views: Vec<i32>,
}

/// Writes a line for each way, with the wrapper's speed as a multiple of its own.
pub async fn report(sql: &Sql, rounds: usize, out: &mut impl Write) -> Outcome<()> {
    let service = Service::start(sql.clone())?;
    let mut contest = Contest { sql, service, views: vec![0; PAGES.into()] };
    let columns = "queries  trips  ms a page  pages a second  threads  wrapper's speed";
    for (clients, title) in [(1, "one client"), (CROWD, "32 clients at once")] {
        writeln!(out, "{title:20}{columns}")?;
        let scores = contest.hold(clients, rounds).await?;
        let [.., wrapper] = &scores;
        for ((way, name), Score { queries, trips, seconds, threads }) in
            WAYS.into_iter().zip(&scores)
        {
            let time = median(seconds.iter().copied());
            let threads = threads.map_or("?".to_owned(), |count| count.to_string());
            write!(
                out,
                "  {name:18}{queries:7}{trips:7}{:11.2}{:16.0}{threads:>9}",
                time * 1e3,
                1.0 / time
            )?;
            if way != Way::Wrapper {
                let ratios = seconds.iter().zip(&wrapper.seconds).map(|(own, lazy)| own / lazy);
                write!(out, "{:16.2}×", median(ratios))?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

impl Contest<'_> {
    async fn hold(&mut self, clients: u16, rounds: usize) -> Outcome<[Score; 4]> {
        let mut visitors =
            try_join_all((0..clients).map(|_| Visitor::connect(&self.service))).await?;
        let mut scores: [Score; 4] = Default::default();
        for round in 0..rounds {
            // Each way goes first in its turn.
            for at in (0..WAYS.len()).map(|turn| (round + turn) % WAYS.len()) {
                self.play(WAYS[at].0, &mut visitors, &mut scores[at]).await?;
            }
        }
        Ok(scores)
    }

    /// Each client has pages of its own, so that their counts of views can be checked.
    async fn play(&mut self, way: Way, visitors: &mut [Visitor], score: &mut Score) -> Outcome<()> {
        let browse = async |(client, visitor): (u16, &mut Visitor)| {
            let mut bodies = Vec::new();
            for page in client * PAGES_IN_A_ROW..(client + 1) * PAGES_IN_A_ROW {
                bodies.push((page, visitor.get(way, page).await?));
            }
            Outcome::Ok(bodies)
        };
        let start = Instant::now();
        let bodies = try_join_all((0..).zip(visitors).map(browse)).await?;
        let elapsed = start.elapsed();

        let bodies = bodies.concat();
        score.seconds.push(elapsed.as_secs_f64() / bodies.len() as f64);
        score.queries = self.sql.counts.queries.swap(0, Relaxed).div_ceil(bodies.len());
        score.trips = self.sql.counts.trips.swap(0, Relaxed).div_ceil(bodies.len());
        score.threads = score.threads.max(thread_count());
        for (page, body) in bodies {
            let views = &mut self.views[usize::from(page)];
            *views += 1;
            if serde_json::from_slice::<Vec<Card>>(&body)? != expected(page, *views) {
                return Err(format!("{way:?} gave a wrong page {page}").into());
            }
        }
        Ok(())
    }
}

/// `None` where the system does not say.
fn thread_count() -> Option<usize> {
    Some(std::fs::read_dir("/proc/self/task").ok()?.count())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
