//! The wrapper: a method for each call, and one function that sends many.

use lazy_effects::{Resource, lazify};
use tokio_postgres::Row;

use crate::rows::{Avatar, Post, User};
use crate::sql::{DbError, Query, Reply, Sql};

const POSTS: Resource = Resource::new(0);
const USERS: Resource = Resource::new(1);
const AVATARS: Resource = Resource::new(2);

pub struct Db(pub Sql);

#[lazify(pub LazyDb, batch = send_many)]
impl Db {
    #[reified(writes_key(POSTS, id))]
    pub async fn count_view(&self, id: i32) -> Result<(), DbError> {
        self.0.one(Query::CountViews, id).await.map(drop)
    }

    #[reified(reads_key(POSTS, id), pure, dedupe)]
    pub async fn post(&self, id: i32) -> Result<Post, DbError> {
        self.0.one(Query::Posts, id).await.map(Post::from)
    }

    #[reified(reads_key(USERS, id), pure, dedupe)]
    pub async fn user(&self, id: i32) -> Result<User, DbError> {
        self.0.one(Query::Users, id).await.map(User::from)
    }

    #[reified(reads_key(AVATARS, id), pure, dedupe)]
    pub async fn avatar(&self, id: i32) -> Result<Avatar, DbError> {
        self.0.one(Query::Avatars, id).await.map(Avatar::from)
    }

    async fn send_many(&self, calls: Vec<DbOp>) -> Vec<Reply<DbOutput>> {
        let plan = |call| -> (_, fn(Row) -> DbOutput) {
            match call {
                DbOp::CountView { id } => ((Query::CountViews, id), |_| DbOutput::NoValue),
                DbOp::Post { id } => ((Query::Posts, id), |row| DbOutput::Post(row.into())),
                DbOp::User { id } => ((Query::Users, id), |row| DbOutput::User(row.into())),
                DbOp::Avatar { id } => ((Query::Avatars, id), |row| DbOutput::Avatar(row.into())),
            }
        };
        let (requests, outputs): (Vec<_>, Vec<_>) = calls.into_iter().map(plan).unzip();
        let rows = self.0.many(&requests).await;
        rows.into_iter().zip(outputs).map(|(row, output)| row.map(output)).collect()
    }
}
