//! Running the contenders in turns, and checking that they agree.

use std::time::Instant;

use lazy_effects::Footprint;
use redis::Client;

use crate::cache::{Cache, LazyCache};
use crate::keys::Keys;
use crate::link::Link;
use crate::store::Outcome;
use crate::work::{SENDERS, Work};

pub struct Score {
    pub name: &'static str,
    pub trips: usize,
    /// For each round.
    pub seconds: Vec<f64>,
}

/// Does the work once, and returns what it read and its trips so far.
type Contender<'a> = Box<dyn FnMut(&Keys) -> Outcome<(Vec<u8>, usize)> + 'a>;

/// The wrapper's score comes last. It is an error if any reads, or leaves on the server, something
/// else than direct calls do.
pub fn hold(work: Work, client: &Client, rounds: usize) -> Outcome<Vec<Score>> {
    let mut keys = Keys::create(client)?;
    let (mut contenders, mut expected) = (contenders(work, client)?, None);
    let new_score = |&(name, _): &(_, _)| Score { name, trips: 0, seconds: Vec::new() };
    let mut scores: Vec<_> = contenders.iter().map(new_score).collect();
    for round in 1..=rounds {
        for ((name, contender), score) in contenders.iter_mut().zip(&mut scores) {
            keys.reset()?;
            let start = Instant::now();
            let (text, trips) = contender(&keys)?;
            score.seconds.push(start.elapsed().as_secs_f64());
            score.trips = trips.div_ceil(round);
            let answer = (text, keys.values()?);
            if *expected.get_or_insert_with(|| answer.clone()) != answer {
                return Err(format!("{}: the {name} gave a wrong answer", work.title()).into());
            }
        }
    }
    Ok(scores)
}

fn contenders(work: Work, client: &Client) -> Outcome<Vec<(&'static str, Contender<'static>)>> {
    let mut link = Link::open(client)?;
    let direct = move |keys: &Keys| Ok((work.in_plain_calls(&mut link, keys)?, link.trips));
    let mut all: Vec<(_, Contender<'_>)> = vec![("direct calls", Box::new(direct))];

    if let Some(by_hand) = work.by_hand() {
        for (name, send) in SENDERS {
            let mut link = Link::open(client)?;
            all.push((
                name,
                Box::new(move |keys| Ok((by_hand(&mut link, keys, send)?, link.trips))),
            ));
        }
    }

    let mut cache = LazyCache::new(Cache(Link::open(client)?));
    let wrapped = move |keys: &Keys| {
        let text = work.in_plain_calls(&mut cache, keys)?;
        cache.flush()?;
        Ok((text, cache.runtime_mut().state_for(&Footprint::none())?.0.trips))
    };
    all.push(("wrapper", Box::new(wrapped)));
    Ok(all)
}
