use lazy_effects::{Context, lazify};

struct Client;

#[lazify(Exclusive)]
impl Client {
    async fn a(&mut self) {}
}

#[lazify(ExclusiveSender, batch = send_many)]
impl Client {
    async fn b(&self) {}

    async fn send_many(&mut self, _: Vec<()>) -> Vec<()> {
        Vec::new()
    }
}

#[lazify(Nesting)]
impl Client {
    async fn c(&self) {}

    fn d(_: &mut Context<'_, lazy_effects::fs::FsOp>) {}
}

#[lazify(Borrowing)]
impl Client {
    async fn e(&self, _keys: &[&str]) {}
}

#[lazify(WithHandle)]
impl Client {
    #[reified(later)]
    async fn f(&self) -> u32 {
        0
    }
}

#[lazify(WithModalState)]
impl Client {
    async fn g(&self, #[reified(modal)] _pen: &u32) {}
}

#[lazify(AsObjects, objects)]
impl Client {
    async fn h(&self) {}
}

type ClientResult<T> = std::io::Result<T>;

#[lazify(Aliased)]
impl Client {
    async fn i(&self) -> ClientResult<()> {
        Ok(())
    }
}

#[lazify(Boxing)]
impl Client {
    async fn j(&self) {}

    fn k(&self) -> std::pin::Pin<Box<dyn Future<Output = ()> + Send>> {
        Box::pin(async {})
    }
}

fn main() {}
