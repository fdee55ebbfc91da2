use lazy_effects::{Reified, lazify};

struct Store;

#[lazify(NotPure)]
impl Store {
    #[reified(later, dedupe)]
    fn next(&mut self) -> u32 {
        0
    }
}

#[lazify(Borrowing)]
impl Store {
    #[reified(later, pure, dedupe)]
    fn count(&self, words: &[&str]) -> usize {
        words.len()
    }
}

#[derive(Reified)]
enum ByHand {
    #[reified(pure, dedupe)]
    Get,
}

fn main() {}
