//! Four queries that each take a list of ids, and a count of their trips. Nothing here is lazy.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use deadpool_postgres::{Object, Pool, PoolError};
use futures_util::future::join_all;
use tokio_postgres::error::Severity;
use tokio_postgres::{Row, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    CountViews,
    Posts,
    Users,
    Avatars,
}

impl Query {
    /// The write comes first, so that the reads of its trip see it.
    pub const ALL: [Self; 4] = [Self::CountViews, Self::Posts, Self::Users, Self::Avatars];

    /// Each gives the id of a row first.
    fn text(self) -> &'static str {
        match self {
            Self::CountViews => {
                "UPDATE posts SET views = views + cardinality(array_positions($1, id))
                 WHERE id = ANY($1) RETURNING id"
            }
            Self::Posts => "SELECT id, author, title, views FROM posts WHERE id = ANY($1)",
            Self::Users => "SELECT id, name, avatar FROM users WHERE id = ANY($1)",
            Self::Avatars => "SELECT id, url FROM avatars WHERE id = ANY($1)",
        }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum DbError {
    #[error("no row has the id {0}")]
    NotFound(i32),
    #[error("the server refused the query, which changed nothing: {0}")]
    Refused(Arc<tokio_postgres::error::DbError>),
    /// Sending it again could do it twice, so that is left to the caller.
    #[error("the connection was lost, so the query may or may not have taken effect: {0}")]
    FateUnknown(Arc<tokio_postgres::Error>),
    #[error("the query was not sent: {0}")]
    NotSent(Arc<PoolError>),
}

impl From<tokio_postgres::Error> for DbError {
    fn from(error: tokio_postgres::Error) -> Self {
        match error.as_db_error() {
            Some(refusal) if refusal.parsed_severity() == Some(Severity::Error) => {
                Self::Refused(Arc::new(refusal.clone()))
            }
            _ => Self::FateUnknown(Arc::new(error)),
        }
    }
}

pub type Reply<T = Row> = Result<T, DbError>;

pub type RowsById = HashMap<i32, Row>;

pub fn row_of(rows: &Reply<RowsById>, id: i32) -> Reply {
    rows.as_ref().map_err(Clone::clone)?.get(&id).cloned().ok_or(DbError::NotFound(id))
}

#[derive(Default)]
pub struct Counts {
    pub queries: AtomicUsize,
    pub trips: AtomicUsize,
}

#[derive(Clone)]
pub struct Sql {
    pub pool: Pool,
    pub counts: Arc<Counts>,
}

impl Sql {
    pub async fn one(&self, query: Query, id: i32) -> Reply {
        row_of(&self.bulk(query, &[id]).await, id)
    }

    pub async fn bulk(&self, query: Query, ids: &[i32]) -> Reply<RowsById> {
        self.trip(&[(query, ids)]).await.remove(0)
    }

    /// Sends the queries together on one connection. The server runs them in order.
    pub async fn trip(&self, queries: &[(Query, &[i32])]) -> Vec<Reply<RowsById>> {
        let (client, statements) = match self.prepare(queries).await {
            Ok(prepared) => prepared,
            Err(error) => return vec![Err(DbError::NotSent(Arc::new(error))); queries.len()],
        };
        self.counts.trips.fetch_add(1, Relaxed);
        self.counts.queries.fetch_add(queries.len(), Relaxed);
        let client = &client;
        let send = |at: usize| {
            let (statement, ids) = (&statements[at], queries[at].1);
            async move {
                let rows = client.query(statement, &[&ids]).await?;
                Ok(rows.into_iter().map(|row| (row.get(0), row)).collect())
            }
        };
        join_all((0..queries.len()).map(send)).await
    }

    /// Each connection prepares a statement once.
    async fn prepare(
        &self,
        queries: &[(Query, &[i32])],
    ) -> Result<(Object, Vec<Statement>), PoolError> {
        let client = self.pool.get().await?;
        let mut statements = Vec::new();
        for (query, _) in queries {
            statements.push(client.prepare_cached(query.text()).await?);
        }
        Ok((client, statements))
    }

    /// What `one` on each request in turn would give, in one trip if that is possible.
    pub async fn many(&self, mut requests: &[(Query, i32)]) -> Vec<Reply> {
        let mut replies = Vec::with_capacity(requests.len());
        while !requests.is_empty() {
            let (now, later) = requests.split_at(groupable(requests));
            replies.append(&mut self.grouped(now).await);
            requests = later;
        }
        replies
    }

    /// Makes one query of each kind.
    async fn grouped(&self, requests: &[(Query, i32)]) -> Vec<Reply> {
        let mut ids = Query::ALL.map(|_| Vec::new());
        for &(query, id) in requests {
            ids[query as usize].push(id);
        }
        let all = Query::ALL.map(|query| (query, &ids[query as usize][..]));
        let queries = Vec::from_iter(all.into_iter().filter(|(_, ids)| !ids.is_empty()));
        let found = self.trip(&queries).await;

        let mut replies = Vec::with_capacity(requests.len());
        if queries[0].0 == Query::CountViews && matches!(found[0], Err(DbError::Refused(_))) {
            // One row has undone the write of all. Alone, each fails only for its own fault.
            for &(query, id) in requests {
                replies.push(self.one(query, id).await);
            }
            return replies;
        }
        for &(query, id) in requests {
            let place = queries.iter().position(|&(own, _)| own == query).expect("it was sent");
            replies.push(row_of(&found[place], id));
        }
        replies
    }
}

/// How many of the first requests may be grouped by kind. A write must not pass a read of its row.
fn groupable(requests: &[(Query, i32)]) -> usize {
    let mut read = HashSet::new();
    let follows_read = |&(query, id): &(Query, i32)| {
        if query == Query::Posts {
            read.insert(id);
        }
        query == Query::CountViews && read.contains(&id)
    };
    requests.iter().position(follows_read).unwrap_or(requests.len())
}
