//! What an async wrapper costs, on a store that answers at once.

mod support;

use std::convert::Infallible;
use std::hint::black_box;

use futures::executor::block_on;
use futures::future::join_all;
use lazy_effects::{Resource, lazify};

use self::support::Board;
use self::support::Target::{self, Time};

const KEYS: Resource = Resource::new(0);

struct Store;

#[lazify(LazyStore, batch = send_many)]
impl Store {
    #[reified(reads_key(KEYS, key), pure, dedupe)]
    async fn get(&self, key: u32) -> u32 {
        black_box(key + 1_000_000)
    }

    #[reified(writes_key(KEYS, key), unbatched)]
    async fn add(&self, key: u32) {
        black_box(key);
    }

    async fn send_many(&self, calls: Vec<StoreOp>) -> Vec<Result<StoreOutput, Infallible>> {
        let answer = |call| match call {
            StoreOp::Get { key } => Ok(StoreOutput::Get(key + 1_000_000)),
            StoreOp::Add { .. } => unreachable!("it is unbatched"),
        };
        calls.into_iter().map(answer).collect()
    }
}

fn read_three_deep(items: u32, get: impl AsyncFn(u32) -> u32) -> Vec<u32> {
    block_on(join_all((0..items).map(async |item| get(get(get(item).await).await).await)))
}

fn read_lazily(items: u32) -> Vec<u32> {
    let store = LazyStore::new(Store);
    read_three_deep(items, async |key| store.get(key).await)
}

/// Each write depends on the last, and goes by itself.
fn read_behind_writes(writes: u32) -> u32 {
    let store = LazyStore::new(Store);
    block_on(async {
        for _ in 0..writes {
            store.add(0).await;
        }
        store.get(0).await
    })
}

fn main() {
    let mut board = Board::new();
    let make = |()| (0..1000).for_each(|_| drop(black_box(LazyStore::new(Store))));
    let allocate = |()| (0..1000).for_each(|_| drop(black_box(Box::new([0_u8; 1024]))));
    board
        .race("making and dropping 1,000 wrappers", || (), make)
        .against("a `Box` of 1 KB", Target::None, || (), allocate)
        .run();

    board
        .race("900 items, three reads each", || 900, read_lazily)
        .against(
            "direct calls",
            Target::None,
            || 900,
            |items| read_three_deep(items, async |key| Store.get(key).await),
        )
        .run();
    board
        .race("9,000 items, three reads each", || 9000, read_lazily)
        .against("900", Time(20.0), || 900, read_lazily)
        .run();
    board
        .race("a read behind 10,000 unbatched writes", || 10_000, read_behind_writes)
        .against("1,000", Time(20.0), || 1000, read_behind_writes)
        .run();
    board.finish();
}
