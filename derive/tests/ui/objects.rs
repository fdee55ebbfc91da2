use lazy_effects::lazify;

struct S0;

#[lazify(Lazy0, objects)]
impl S0 {
    #[reified(writes(CELLS))]
    fn call(&mut self) {}
}

struct S1;

#[lazify(Lazy1, objects, merge = join)]
impl S1 {
    fn call(&mut self) {}
}

struct S2;

#[lazify(Lazy2, parallel)]
impl S2 {
    fn call(&mut self) {}
}

struct S3;

#[lazify(Lazy3, objects(S2))]
impl S3 {
    fn call(&mut self) {}
}

struct S4;

#[lazify(Lazy4, objects)]
impl S4 {
    fn call(self: Box<Self>) {}
}

struct S5;

#[lazify(Lazy5, objects)]
impl S5 {
    fn call(&mut self) -> &mut Self { self }
}

struct S6;

#[lazify(Lazy6, objects)]
impl S6 {
    fn version() -> u8 { 6 }
}

fn main() {}
