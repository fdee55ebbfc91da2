use lazy_effects::Reified;

#[derive(Reified)]
enum Op0 {
    #[reified]
    Call { at: usize },
}

#[derive(Reified)]
enum Op1 {
    #[reified(read(CELLS))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op2 {
    #[reified(reads)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op3 {
    #[reified(writes(0..4))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op4 {
    #[reified(writes(CELLS, 0, 4))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op5 {
    #[reified(strict(true))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op6 {
    #[reified(strict, strict = false)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op7 {
    #[reified(effect)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op8 {
    #[reified(bytes(4))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op9 {
    #[reified(split)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op10 {
    #[reified(reads(CELLS), split(rows))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op11 {
    #[reified(split(at))]
    Call { at: usize },
}

#[derive(Reified)]
enum Op12 {
    #[reified(merge = join)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op13 {
    #[reified(delegate = at)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op14 {
    #[reified(delegate, strict)]
    Call { at: usize },
}

#[derive(Reified)]
enum Op20 {
    #[reified(delegate)]
    Call(u8, u8),
}

#[derive(Reified)]
struct Field(#[reified(strict)] u8);

fn main() {}
