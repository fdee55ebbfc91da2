//! Made-up tables, in a schema of their own, and what a page of them must show.

use deadpool_postgres::{Manager, Pool};
use tokio_postgres::{Config, NoTls};

use crate::page::{Card, Outcome, POSTS_PER_PAGE, posts_on};
use crate::rows::{Avatar, Post, User};
use crate::sql::Sql;

pub const PAGES: u16 = 200;
const USERS: i32 = 997;
const AVATARS: i32 = 401;
const CONNECTIONS: usize = 8;

const TABLES: &str = "
    CREATE TABLE avatars (id int PRIMARY KEY, url text NOT NULL);
    CREATE TABLE users (id int PRIMARY KEY, name text NOT NULL, avatar int NOT NULL REFERENCES avatars);
    CREATE TABLE posts (
        id int PRIMARY KEY,
        author int NOT NULL REFERENCES users,
        title text NOT NULL,
        views int NOT NULL DEFAULT 0,
        view_limit int,
        CHECK (views <= view_limit)
    ) WITH (fillfactor = 50);";

/// Two posts in a row have one author.
fn author_of(post: i32) -> i32 {
    post / 2 * 31 % USERS
}

fn user(id: i32) -> User {
    User { name: format!("O'User {id}"), avatar: id * 7 % AVATARS }
}

fn avatar(id: i32) -> Avatar {
    Avatar { url: format!("/avatars/{id}.png") }
}

fn title(post: i32) -> String {
    format!("Post {post}")
}

/// The page at its `views`th showing.
pub fn expected(page: u16, views: i32) -> Vec<Card> {
    let card = |id| {
        let post = Post { author: author_of(id), title: title(id), views };
        let author = user(post.author);
        Card { avatar: avatar(author.avatar), post, author }
    };
    posts_on(page).map(card).collect()
}

pub struct Schema {
    pub sql: Sql,
    /// It is made here, and so is safe to put in SQL, which takes no name as a parameter.
    name: String,
}

impl Schema {
    /// Connections that see only a new schema, which does not exist yet.
    pub fn new(mut config: Config) -> Outcome<Self> {
        let name = format!("lazy_feed_{}", rand::random::<u64>());
        config.options(format!("{} -c search_path={name}", config.get_options().unwrap_or("")));
        let pool = Pool::builder(Manager::new(config, NoTls)).max_size(CONNECTIONS).build()?;
        Ok(Self { sql: Sql { pool, counts: Default::default() }, name })
    }

    pub async fn fill(&self) -> Outcome<()> {
        let client = self.sql.pool.get().await?;
        client.batch_execute(&format!("CREATE SCHEMA {}; {TABLES}", self.name)).await?;

        let (ids, urls): (Vec<_>, Vec<_>) = (0..AVATARS).map(|id| (id, avatar(id).url)).unzip();
        let insert = "INSERT INTO avatars SELECT * FROM unnest($1::int[], $2::text[])";
        client.execute(insert, &[&ids, &urls]).await?;

        let users = (0..USERS).map(|id| (id, user(id).name, user(id).avatar));
        let (ids, names, avatars): (Vec<_>, Vec<_>, Vec<_>) = users.collect();
        let insert = "INSERT INTO users SELECT * FROM unnest($1::int[], $2::text[], $3::int[])";
        client.execute(insert, &[&ids, &names, &avatars]).await?;

        let posts = (0..i32::from(PAGES) * POSTS_PER_PAGE).map(|id| (id, author_of(id), title(id)));
        let (ids, authors, titles): (Vec<_>, Vec<_>, Vec<_>) = posts.collect();
        let insert = "INSERT INTO posts SELECT * FROM unnest($1::int[], $2::int[], $3::text[])";
        client.execute(insert, &[&ids, &authors, &titles]).await?;
        Ok(client.batch_execute("ANALYZE avatars, users, posts").await?)
    }

    pub async fn remove(self) -> Outcome<()> {
        let client = self.sql.pool.get().await?;
        Ok(client.batch_execute(&format!("DROP SCHEMA IF EXISTS {} CASCADE", self.name)).await?)
    }
}
