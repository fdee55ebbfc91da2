use lazy_effects::{Reified, lazify};

struct Store;

#[lazify(NoSuchFunction, batch = send_many)]
impl Store {
    fn a(&mut self) {}
}

#[lazify(NoCalls, batch = send_nothing)]
impl Store {
    fn send_nothing(&mut self) {}
}

#[lazify(AnnotatedSender, batch = send_later)]
impl Store {
    #[reified(later)]
    fn send_later(&mut self, _: Vec<()>) -> Vec<()> {
        Vec::new()
    }
}

#[lazify(NoSender)]
impl Store {
    #[reified(batch)]
    fn b(&mut self) {}
}

#[lazify(Both, batch = send_both)]
impl Store {
    #[reified(batch = 1, unbatched)]
    fn c(&mut self) {}

    fn send_both(&mut self, _: Vec<()>) -> Vec<()> {
        Vec::new()
    }
}

#[lazify(Lent, batch = send_lent)]
impl Store {
    #[reified(batch)]
    fn d(&mut self, _into: &mut String) {}

    fn send_lent(&mut self, _: Vec<()>) -> Vec<()> {
        Vec::new()
    }
}

#[derive(Reified)]
#[reified(reads_key(KEYS))]
struct NoKey;

#[derive(Reified)]
#[reified(batch(1))]
struct NumberInBrackets;

fn main() {}
