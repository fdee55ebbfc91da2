//! Each kind of work, in plain calls and as a pipeline written by hand.

use redis::pipe;

use crate::keys::{ITEMS, Keys};
use crate::link::Link;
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

type ByHand = fn(&mut Link, &Keys) -> Outcome<Vec<u8>>;

fn page_by_hand(link: &mut Link, keys: &Keys) -> Outcome<Vec<u8>> {
    let mut commands = pipe();
    for post in page::listed(link.get(&keys.front_page)?, keys)? {
        commands.get(&post.title).get(&post.author);
        commands.incr(&post.views, 1).ignore().get(&post.likes).get(&post.views);
    }
    Ok(labelled(&["\n# ", "\nby ", "\nlikes: ", ", views: "], commands.query(link.trip())?))
}

fn sets_by_hand(link: &mut Link, keys: &Keys) -> Outcome<Vec<u8>> {
    let mut commands = pipe();
    for key in &keys.items {
        commands.set(key, b"new").ignore();
    }
    Ok(labelled(&["\n"], commands.get(&keys.items[ITEMS / 2]).query(link.trip())?))
}

fn gets_by_hand(link: &mut Link, keys: &Keys) -> Outcome<Vec<u8>> {
    let mut commands = pipe();
    for key in &keys.items {
        commands.get(key);
    }
    Ok(labelled(&["\n"], commands.query(link.trip())?))
}

fn labelled(labels: &[&str], values: Vec<Bytes>) -> Vec<u8> {
    let mut text = Vec::new();
    labels.iter().cycle().zip(values).for_each(|(label, value)| print(&mut text, label, value));
    text
}
