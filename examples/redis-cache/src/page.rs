//! A page whose parts each fetch their own keys, and know nothing of one another.

use crate::keys::{Keys, Post};
use crate::store::{Bytes, Outcome, Store};

/// A label, and the value that follows it.
type Field<S> = (&'static str, <S as Store>::Fetched);

pub fn render<S: Store>(store: &mut S, keys: &Keys) -> Outcome<Vec<u8>> {
    let mut fields = Vec::new();
    for post in listed(store.get(&keys.front_page)?, keys)? {
        fields.extend(heading(store, post)?);
        fields.extend(footer(store, post)?);
    }
    let mut page = Vec::new();
    for (label, value) in fields {
        print(&mut page, label, store.force(value)?);
    }
    Ok(page)
}

fn heading<S: Store>(store: &mut S, post: &Post) -> Outcome<[Field<S>; 2]> {
    Ok([("\n# ", store.fetch(&post.title)?), ("\nby ", store.fetch(&post.author)?)])
}

fn footer<S: Store>(store: &mut S, post: &Post) -> Outcome<[Field<S>; 2]> {
    store.increment(&post.views)?;
    Ok([("\nlikes: ", store.fetch(&post.likes)?), (", views: ", store.fetch(&post.views)?)])
}

/// The posts that a front page names.
pub fn listed(numbers: Bytes, keys: &Keys) -> Outcome<Vec<&Post>> {
    let numbers = String::from_utf8(numbers.unwrap_or_default())?;
    let post = |number: &str| Ok(keys.posts.get(number.parse::<usize>()?).ok_or("no such post")?);
    numbers.split_whitespace().map(post).collect()
}

pub fn print(page: &mut Vec<u8>, label: &str, value: Bytes) {
    page.extend_from_slice(label.as_bytes());
    page.extend_from_slice(value.as_deref().unwrap_or(b"?"));
}
