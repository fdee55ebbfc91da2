//! Recognising the keys whose order can be read from their bits: integers, strings and the like.
//!
//! Stable Rust cannot specialise on a type, so this compares type ids, which ignore lifetimes. That is
//! too late to keep code from being compiled. So each such test has a constant one in front of it,
//! which rules out most types by their layout.

mod integer;
mod text;
mod types;
mod wide;

pub(super) use self::integer::IntegerKey;
pub(super) use self::text::TextKey;
pub(in crate::array) use self::types::is_plain_number;
pub(super) use self::types::may_be;
pub(super) use self::wide::WideKey;
