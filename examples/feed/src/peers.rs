//! The other ways to make few queries: stages written by hand, and the `dataloader` crate.

use std::collections::HashMap;

use dataloader::BatchFn;
use dataloader::cached::Loader;

use crate::page::{Card, Outcome, Store, posts_on};
use crate::rows::{Avatar, Post, User};
use crate::sql::{Query, Reply, Sql, row_of};

/// The page in three trips, with the write in the first.
pub async fn by_hand(sql: &Sql, page: u16) -> Outcome<Vec<Card>> {
    let ids = Vec::from_iter(posts_on(page));
    let found = sql.trip(&[(Query::CountViews, &ids), (Query::Posts, &ids)]).await;
    found[0].as_ref().map_err(Clone::clone)?;
    let posts: Vec<Post> =
        ids.iter().map(|&id| row_of(&found[1], id).map(Post::from)).collect::<Reply<_>>()?;
    let authors: Vec<User> =
        fetch(sql, Query::Users, posts.iter().map(|post| post.author).collect()).await?;
    let avatars =
        fetch(sql, Query::Avatars, authors.iter().map(|user| user.avatar).collect()).await?;
    let card = |((post, author), avatar)| Card { post, author, avatar };
    Ok(posts.into_iter().zip(authors).zip(avatars).map(card).collect())
}

/// A row for each id. Each is asked for once.
async fn fetch<T: From<tokio_postgres::Row>>(
    sql: &Sql,
    query: Query,
    ids: Vec<i32>,
) -> Reply<Vec<T>> {
    let mut distinct = ids.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let rows = sql.bulk(query, &distinct).await;
    ids.into_iter().map(|id| row_of(&rows, id).map(T::from)).collect()
}

struct Bulk(Sql, Query);

impl BatchFn<i32, Reply> for Bulk {
    async fn load(&mut self, ids: &[i32]) -> HashMap<i32, Reply> {
        let rows = self.0.bulk(self.1, ids).await;
        ids.iter().map(|&id| (id, row_of(&rows, id))).collect()
    }
}

/// The loaders of one request. The write has one too, which is sound only because a page counts each
/// post once, and before it reads that post.
pub struct Loaders([Loader<i32, Reply, Bulk>; 4]);

impl Loaders {
    pub fn new(sql: &Sql) -> Self {
        Self(Query::ALL.map(|query| Loader::new(Bulk(sql.clone(), query))))
    }

    async fn load(&self, query: Query, id: i32) -> Reply {
        self.0[query as usize].load(id).await
    }
}

impl Store for Loaders {
    async fn count_view(&self, id: i32) -> Outcome<()> {
        Ok(self.load(Query::CountViews, id).await.map(drop)?)
    }

    async fn post(&self, id: i32) -> Outcome<Post> {
        Ok(self.load(Query::Posts, id).await?.into())
    }

    async fn user(&self, id: i32) -> Outcome<User> {
        Ok(self.load(Query::Users, id).await?.into())
    }

    async fn avatar(&self, id: i32) -> Outcome<Avatar> {
        Ok(self.load(Query::Avatars, id).await?.into())
    }
}
