//! The keys of one run, which stay clear of whatever else the server holds.

use std::hash::{BuildHasher, RandomState};

use redis::{Client, Commands, RedisResult};

use crate::link::Link;

pub const POSTS: usize = 250;
pub const ITEMS: usize = 1000;

pub struct Post {
    pub title: Vec<u8>,
    pub author: Vec<u8>,
    pub likes: Vec<u8>,
    pub views: Vec<u8>,
}

/// Every key starts with a random prefix. Dropping this deletes them, each by its name.
pub struct Keys {
    /// Holds the numbers of the posts to show, with spaces between.
    pub front_page: Vec<u8>,
    pub posts: Vec<Post>,
    pub items: Vec<Vec<u8>>,
    link: Link,
}

impl Keys {
    pub fn create(client: &Client) -> RedisResult<Self> {
        let run = RandomState::new().hash_one(());
        let key = |name: &str, number: usize| format!("lazy:{run:x}:{name}:{number}").into_bytes();
        let post = |number| Post {
            title: key("title", number),
            author: key("author", number),
            likes: key("likes", number),
            views: key("views", number),
        };
        Ok(Self {
            front_page: key("page", 0),
            posts: (0..POSTS).map(post).collect(),
            items: (0..ITEMS).map(|number| key("item", number)).collect(),
            link: Link::open(client)?,
        })
    }

    /// Gives every key its starting value.
    pub fn reset(&mut self) -> RedisResult<()> {
        let newest_first: Vec<_> = (0..POSTS).rev().map(|number| number.to_string()).collect();
        let mut values = vec![(&self.front_page, newest_first.join(" "))];
        for (number, post) in self.posts.iter().enumerate() {
            values.extend([
                (&post.title, format!("Post {number}")),
                (&post.author, format!("author {}", number % 17)),
                (&post.likes, (number * 7 % 100).to_string()),
                (&post.views, number.to_string()),
            ]);
        }
        values
            .extend(self.items.iter().zip(0..).map(|(key, number)| (key, format!("old {number}"))));
        self.link.trip().mset(&values)
    }

    /// What the server holds under every key.
    pub fn values(&mut self) -> RedisResult<Vec<Option<Vec<u8>>>> {
        let all = self.all();
        self.link.trip().mget(all)
    }

    fn all(&self) -> Vec<Vec<u8>> {
        let posts = self.posts.iter();
        let parts = posts.flat_map(|post| [&post.title, &post.author, &post.likes, &post.views]);
        parts.chain(&self.items).chain([&self.front_page]).cloned().collect()
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        let all = self.all();
        if let Err(error) = self.link.trip().del::<_, ()>(all) {
            let example = String::from_utf8_lossy(&self.front_page);
            eprintln!("could not delete this run's keys, such as {example}: {error}");
        }
    }
}
