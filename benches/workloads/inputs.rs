//! Keys and strings of the shapes that real ones have, and of those that defeat packing.

use itertools::Itertools;
use rand::RngExt;

use crate::patterns::{random, rng};

pub fn keys(len: usize) -> Vec<(&'static str, Vec<i64>)> {
    let shape = |key: fn(i64, i64, i64) -> i64| {
        (0..).zip(random(len, 1)).map(|(at, any)| key(any & i64::MAX, at, len as i64)).collect_vec()
    };
    vec![
        ("2 values", shape(|any, _, _| any % 2)),
        ("20 values", shape(|any, _, _| any % 20)),
        ("100 values", shape(|any, _, _| any % 100)),
        ("300 scattered values", shape(|any, _, _| scattered(any % 300))),
        ("10,000 scattered values", shape(|any, _, _| scattered(any % 10_000))),
        ("Zipf", shape(|any, _, len| zipf(any, len))),
        ("half zeros", shape(|any, _, _| if any % 2 == 0 { 0 } else { any })),
        (
            "small, and one outlier",
            shape(|any, at, len| if at == 7 { i64::MAX } else { any % len }),
        ),
        ("1,000 tight clusters", shape(|any, _, _| scattered(any % 1000) ^ ((any >> 40) % 4096))),
        ("every magnitude", shape(|any, _, _| any >> (any % 60))),
        ("ascending", shape(|_, at, _| at)),
        ("descending", shape(|_, at, _| -at)),
        ("ascending, with jitter", shape(|any, at, _| at + any % 100)),
        ("ascending, 1% astray", shape(|any, at, len| if any % 100 == 0 { any % len } else { at })),
        ("half ascending", shape(|any, at, len| if at < len / 2 { at } else { any % len })),
        ("16 runs", shape(|_, at, len| at % (len / 16))),
    ]
}

pub fn strings(len: usize) -> Vec<(&'static str, Vec<String>)> {
    let words = words(len);
    let shape = |text: &dyn Fn(usize, i64) -> String| {
        random(len, 1)
            .into_iter()
            .enumerate()
            .map(|(at, any)| text(at, any & i64::MAX))
            .collect_vec()
    };
    let sorted = words.iter().cloned().sorted().collect_vec();
    let pick = |nth: i64| words[nth as usize].clone();
    vec![
        ("2 values", shape(&|_, any| pick(any % 2))),
        ("20 values", shape(&|_, any| pick(any % 20))),
        ("100 values", shape(&|_, any| pick(any % 100))),
        ("1,000 values", shape(&|_, any| pick(any % 1000))),
        ("Zipf", shape(&|_, any| pick(zipf(any, len as i64 / 10)))),
        (
            "URLs",
            shape(&|at, any| format!("https://{}.example.org/wiki/{}", pick(any % 5), words[at])),
        ),
        ("200 shared bytes", shape(&|at, _| format!("{:->200}{}", "", words[at]))),
        ("padded numbers", shape(&|_, any| format!("id-{:016}", any % 10_000_000))),
        ("two letters", shape(&|_, any| format!("{any:064b}"))),
        ("each a prefix of another", shape(&|_, any| "a".repeat(any as usize % 300))),
        ("ascending", sorted.clone()),
        (
            "ascending, 1% astray",
            shape(&|at, any| if any % 100 == 0 { &words } else { &sorted }[at].clone()),
        ),
    ]
}

/// Of 3 to 12 letters, the common ones more often.
pub fn words(len: usize) -> Vec<String> {
    const LETTERS: &[u8] = b"eeeeeetttttaaaaooooiiiinnnnsssrrrhhhddllcumwfgypbvkjxqz";
    let rng = &mut rng(1);
    let mut word = |_| {
        let len = rng.random_range(3..=12);
        (0..len).map(|_| char::from(LETTERS[rng.random_range(0..LETTERS.len())])).collect()
    };
    (0..len).map(&mut word).collect()
}

fn scattered(number: i64) -> i64 {
    number.wrapping_mul(0x2545_F491_4F6C_DD1D)
}

/// The nth of `values` comes about 1/n as often as the first.
fn zipf(any: i64, values: i64) -> i64 {
    (values as f64).powf(any as f64 / i64::MAX as f64) as i64 - 1
}
