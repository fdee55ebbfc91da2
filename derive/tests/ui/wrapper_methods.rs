use lazy_effects::lazify;

struct S0;

#[lazify(Lazy0)]
impl S0 {
    fn call(self) {}
}

struct S2;

#[lazify(Lazy2)]
impl S2 {
    unsafe fn call(&self) {}
}

struct S3;

#[lazify(Lazy3)]
impl S3 {
    fn call<T>(&self, _value: T) {}
}

struct S4;

#[lazify(Lazy4)]
impl S4 {
    fn call(&self) -> &str { "" }
}

struct S5;

#[lazify(Lazy5)]
impl S5 {
    #[reified(pure)]
    fn call(&self) {}
}

struct S6;

#[lazify(Lazy6)]
impl S6 {
    #[cfg_attr(all(), reified(effect = self.footprint()))]
    fn call(&self, _out: &mut [u8]) {}
}

struct S7;

#[lazify(Lazy7)]
impl S7 {
    fn call(&self, _name: impl Into<String>) {}
}

struct S8;

#[lazify(Lazy8)]
impl S8 {
    fn call(&self, (_a, _b): (u8, u8)) {}
}

struct S9;

#[lazify(Lazy9)]
impl S9 {
    fn call(&self, #[reified(strict)] _at: u8) {}
}

struct S10;

#[lazify(Lazy10)]
impl S10 {
    #[reified(strict)]
    fn call() {}
}

struct S11;

#[lazify(Lazy11)]
impl S11 {
    #[reified(later)]
    fn call(&self) {}
}

struct S12;

#[lazify(Lazy12)]
impl S12 {
    #[reified(skip, strict)]
    fn call(&self) {}
}

struct S13;

#[lazify(Lazy13)]
impl S13 {
    #[reified(lazy)]
    fn call(&self) {}
}

struct S14;

#[lazify(Lazy14)]
impl S14 {
    #[reified(delegate)]
    fn call(&self) {}
}

struct S15;

#[lazify(Lazy15)]
impl S15 {
    #[reified(reads(CELLS, ..self.len))]
    fn call(&self) {}
}

struct S16;

#[lazify(Lazy16)]
impl S16 {
    #[reified(strict = false)]
    fn call(&self) -> u8 { 0 }
}

fn main() {}
