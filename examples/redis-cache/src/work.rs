//! Each kind of work, in plain calls and as a pipeline written by hand.

use redis::Pipeline;

use crate::keys::{ITEMS, Keys};
use crate::link::Command::{self, Get, Increment, Set};
use crate::link::{Link, parse};
use crate::page::{self, print};
use crate::store::{Bytes, Outcome, Store};

#[derive(Clone, Copy)]
pub enum Work {
    Page,
    SetsAndGet,
    Gets,
    GetsOneByOne,
    ForcesOneByOne,
}

impl Work {
    pub const ALL: [Self; 5] =
        [Self::Page, Self::SetsAndGet, Self::Gets, Self::GetsOneByOne, Self::ForcesOneByOne];

    pub fn title(self) -> &'static str {
        match self {
            Self::Page => "a page of 250 posts",
            Self::SetsAndGet => "1,000 SETs and a GET",
            Self::Gets => "1,000 GETs",
            Self::GetsOneByOne => "get, 1,000 times",
            Self::ForcesOneByOne => "fetch and force, 1,000 times",
        }
    }

    /// Returns all that it read.
    pub fn in_plain_calls(self, store: &mut impl Store, keys: &Keys) -> Outcome<Vec<u8>> {
        let (items, mut text) = (&keys.items, Vec::new());
        let mut show = |value| print(&mut text, "\n", value);
        match self {
            Self::Page => return page::render(store, keys),
            Self::SetsAndGet => {
                items.iter().try_for_each(|key| store.set(key, b"new"))?;
                show(store.get(&items[ITEMS / 2])?);
            }
            Self::Gets => {
                let all = items.iter().map(|key| store.fetch(key)).collect::<Outcome<Vec<_>>>()?;
                all.into_iter().try_for_each(|value| store.force(value).map(&mut show))?;
            }
            Self::GetsOneByOne => items.iter().try_for_each(|key| store.get(key).map(&mut show))?,
            Self::ForcesOneByOne => {
                for key in items {
                    let value = store.fetch(key)?;
                    show(store.force(value)?);
                }
            }
        }
        Ok(text)
    }

    /// `None` if each call waits for the one before, so that there is nothing to put in a pipeline.
    pub fn by_hand(self) -> Option<ByHand> {
        match self {
            Self::Page => Some(page_by_hand),
            Self::SetsAndGet => Some(sets_by_hand),
            Self::Gets => Some(gets_by_hand),
            Self::GetsOneByOne | Self::ForcesOneByOne => None,
        }
    }
}

type ByHand = fn(&mut Link, &Keys, Sender) -> Outcome<Vec<u8>>;

/// Sends commands in one trip, and returns the values of the GETs.
pub type Sender = fn(&mut Link, &[Command<'_>]) -> Outcome<Vec<Bytes>>;

/// The `redis` crate's own pipeline, and then the sender that the wrapper uses, which shows what
/// the runtime itself costs.
pub const SENDERS: [(&str, Sender); 2] = [("pipeline", in_pipeline), ("tuned sender", exchanged)];

fn in_pipeline(link: &mut Link, commands: &[Command<'_>]) -> Outcome<Vec<Bytes>> {
    let mut pipeline = Pipeline::with_capacity(commands.len());
    for &command in commands {
        match command {
            Get(key) => pipeline.get(key),
            Set(key, value) => pipeline.set(key, value).ignore(),
            Increment(key) => pipeline.incr(key, 1).ignore(),
        };
    }
    Ok(pipeline.query(link.trip())?)
}

fn exchanged(link: &mut Link, commands: &[Command<'_>]) -> Outcome<Vec<Bytes>> {
    let mut values = Vec::new();
    for (command, reply) in commands.iter().zip(link.exchange(commands)) {
        match command {
            Get(_) => values.push(parse(reply)?),
            _ => drop(reply?),
        }
    }
    Ok(values)
}

fn page_by_hand(link: &mut Link, keys: &Keys, send: Sender) -> Outcome<Vec<u8>> {
    let mut commands = Vec::new();
    for post in page::listed(link.get(&keys.front_page)?, keys)? {
        commands.extend([Get(&post.title), Get(&post.author), Increment(&post.views)]);
        commands.extend([Get(&post.likes), Get(&post.views)]);
    }
    Ok(labelled(&["\n# ", "\nby ", "\nlikes: ", ", views: "], send(link, &commands)?))
}

fn sets_by_hand(link: &mut Link, keys: &Keys, send: Sender) -> Outcome<Vec<u8>> {
    let sets = keys.items.iter().map(|key| Set(key, b"new"));
    let commands = Vec::from_iter(sets.chain([Get(&keys.items[ITEMS / 2])]));
    Ok(labelled(&["\n"], send(link, &commands)?))
}

fn gets_by_hand(link: &mut Link, keys: &Keys, send: Sender) -> Outcome<Vec<u8>> {
    let commands = Vec::from_iter(keys.items.iter().map(|key| Get(key)));
    Ok(labelled(&["\n"], send(link, &commands)?))
}

fn labelled(labels: &[&str], values: Vec<Bytes>) -> Vec<u8> {
    let mut text = Vec::new();
    labels.iter().cycle().zip(values).for_each(|(label, value)| print(&mut text, label, value));
    text
}
