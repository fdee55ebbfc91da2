//! The rows of the three tables.

use serde::{Deserialize, Serialize};
use tokio_postgres::Row;

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Post {
    pub author: i32,
    pub title: String,
    pub views: i32,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct User {
    pub name: String,
    pub avatar: i32,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Avatar {
    pub url: String,
}

impl From<Row> for Post {
    fn from(row: Row) -> Self {
        Self { author: row.get("author"), title: row.get("title"), views: row.get("views") }
    }
}

impl From<Row> for User {
    fn from(row: Row) -> Self {
        Self { name: row.get("name"), avatar: row.get("avatar") }
    }
}

impl From<Row> for Avatar {
    fn from(row: Row) -> Self {
        Self { url: row.get("url") }
    }
}
