//! Handing out cell numbers.
//!
//! A thread takes a block of them at a time. So it seldom needs the lock, and the keys that it adds
//! one after another are neighbours in the index.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use slotmap::{DefaultKey, Key, SlotMap};

/// One key that stays keeps its whole block from being used again, so longer blocks could make the
/// numbers sparser. Shorter ones would take the lock oftener.
const BLOCK_LEN: usize = 64;

/// Some numbers that follow each other. They are free again when it is dropped.
struct Block(DefaultKey);

/// A cell that no other `Number` has while this one lives.
pub(super) struct Number {
    pub cell: usize,
    block: Arc<Block>,
}

thread_local! {
    /// The one that this thread hands out next.
    static NEXT: RefCell<Number> = RefCell::new(Number::first_of_a_block());
}

fn blocks() -> MutexGuard<'static, SlotMap<DefaultKey, ()>> {
    static BLOCKS: LazyLock<Mutex<SlotMap<DefaultKey, ()>>> = LazyLock::new(Mutex::default);
    BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Number {
    pub fn new() -> Self {
        // A thread that is ending may have lost its block already.
        NEXT.try_with(|next| next.replace_with(|number| number.successor()))
            .unwrap_or_else(|_| Self::first_of_a_block())
    }

    fn first_of_a_block() -> Self {
        let key = blocks().insert(());
        // The low half is the key's index, and slotmap counts those from 1.
        let index = key.data().as_ffi() as u32 - 1;
        Self { cell: index as usize * BLOCK_LEN, block: Arc::new(Block(key)) }
    }

    fn successor(&self) -> Self {
        let cell = self.cell + 1;
        if cell.is_multiple_of(BLOCK_LEN) {
            return Self::first_of_a_block();
        }
        Self { cell, block: Arc::clone(&self.block) }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        blocks().remove(self.0);
    }
}
