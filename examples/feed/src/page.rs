//! A page of posts, as plain code for one post. The same code runs on each kind of store.

use std::error::Error;
use std::ops::Range;

use futures_util::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::db::{Db, LazyDb};
use crate::rows::{Avatar, Post, User};

pub type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub const POSTS_PER_PAGE: i32 = 50;

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub struct Card {
    pub post: Post,
    pub author: User,
    pub avatar: Avatar,
}

/// The count that it shows includes this view.
async fn card(store: &impl Store, id: i32) -> Outcome<Card> {
    store.count_view(id).await?;
    let post = store.post(id).await?;
    let author = store.user(post.author).await?;
    let avatar = store.avatar(author.avatar).await?;
    Ok(Card { post, author, avatar })
}

pub async fn cards(store: &impl Store, page: u16) -> Outcome<Vec<Card>> {
    try_join_all(posts_on(page).map(|id| card(store, id))).await
}

pub fn posts_on(page: u16) -> Range<i32> {
    let first = i32::from(page) * POSTS_PER_PAGE;
    first..first + POSTS_PER_PAGE
}

pub trait Store {
    async fn count_view(&self, id: i32) -> Outcome<()>;
    async fn post(&self, id: i32) -> Outcome<Post>;
    async fn user(&self, id: i32) -> Outcome<User>;
    async fn avatar(&self, id: i32) -> Outcome<Avatar>;
}

/// For a type whose own methods have these names.
macro_rules! forward_store {
    ($($store:ty),*) => {$(
        impl Store for $store {
            async fn count_view(&self, id: i32) -> Outcome<()> {
                Ok(self.count_view(id).await?)
            }

            async fn post(&self, id: i32) -> Outcome<Post> {
                Ok(self.post(id).await?)
            }

            async fn user(&self, id: i32) -> Outcome<User> {
                Ok(self.user(id).await?)
            }

            async fn avatar(&self, id: i32) -> Outcome<Avatar> {
                Ok(self.avatar(id).await?)
            }
        }
    )*};
}

forward_store!(LazyDb, Db);
