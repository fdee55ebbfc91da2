use lazy_effects::lazify;

struct S0;

#[lazify]
impl S0 {
    fn call(&self) {}
}

struct S1;

#[lazify(merge = join)]
impl S1 {
    fn call(&self) {}
}

struct S2;

#[lazify(Lazy2, eror = E)]
impl S2 {
    fn call(&self) {}
}

struct S3;

#[lazify(Lazy3, op = "Name")]
impl S3 {
    fn call(&self) {}
}

struct S4;

#[lazify(Lazy4)]
impl Drop for S4 {
    fn drop(&mut self) {}
}

struct S5;

#[lazify(Lazy5)]
impl S5 {
    fn new() {}
}

#[lazify(Lazy6)]
struct S6;

struct S7;

#[lazify(Lazy7)]
impl S7 {
    fn call(&self) -> std::thread::Result<()> { Ok(()) }
}

struct S8;

#[lazify(Lazy8)]
impl S8 {
    fn one(&self) -> Result<(), u8> { Ok(()) }
    fn other(&self) -> Result<(), u16> { Ok(()) }
}

struct S9<'a>(&'a u8);

#[lazify(Lazy9)]
impl S9<'_> {
    fn call(&self) {}
}

fn main() {}
