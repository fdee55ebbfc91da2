use lazy_effects::Reified;

#[derive(Reified)]
#[reified(reads(CELLS))]
enum Op0 {
    Call { at: usize },
}

#[derive(Reified)]
#[reified(merge = "join")]
enum Op1 {
    Call { at: usize },
}

#[derive(Reified)]
#[reified(commute = a, commute = b)]
enum Op2 {
    Call { at: usize },
}

#[derive(Reified)]
#[reified(split = cut)]
enum Op3 {
    #[reified(writes(CELLS), split(at))]
    Call { at: usize },
}

#[derive(Reified)]
union Both {
    bits: u8,
}

fn main() {}
