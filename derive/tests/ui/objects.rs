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

struct S7;

#[lazify(Lazy7, objects)]
impl S7 {
    fn call(&self, #[reified(each)] _others: &[Self]) {}
}

struct S8;

#[lazify(Lazy8, objects)]
impl S8 {
    #[reified(borrows(self))]
    fn call(&self) -> u8 { 8 }
}

struct S9;

#[lazify(Lazy9, objects)]
impl S9 {
    #[reified(borrows(_name))]
    fn call(&self, _name: &str) -> Self { Self }
}

struct S10;

#[lazify(Lazy10, objects)]
impl S10 {
    #[reified(mutates)]
    fn call(&mut self) {}
}

struct S11;

#[lazify(Lazy11, objects)]
impl S11 {
    #[reified(later)]
    fn call(&self) {}
}

struct S12;

struct View<'a>(&'a u8);

#[lazify(Lazy12, objects)]
impl S12 {
    fn call(&self) -> Option<View<'_>> { None }
}

#[lazify(LazyView, objects)]
impl<'a> View<'a> {
    fn call(&self) -> u8 { *self.0 }
}

struct S13;

#[lazify(Lazy13, objects)]
impl S13 {
    fn call<'a>(&'a self) -> View<'a> { View(&13) }
}

struct S14;

#[lazify(Lazy14)]
impl S14 {
    fn call(&self, #[reified(each)] _others: &[&Self]) {}
}

fn main() {}
