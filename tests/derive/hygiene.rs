//! Generated code works without the prelude, among misleading names, and inside other macros.

#[no_implicit_prelude]
#[allow(dead_code, non_upper_case_globals, non_camel_case_types)]
mod hostile {
    use ::lazy_effects as renamed;

    struct Option;
    struct Result;
    struct Vec;
    struct String;
    struct bool;
    const older: u8 = 0;
    const part: u8 = 0;
    pub const CELLS: renamed::Resource = renamed::Resource::new(0);

    macro_rules! declare {
        ($name:ident, $range:ty) => {
            #[derive(renamed::Reified)]
            #[reified(crate = renamed)]
            pub enum $name {
                #[reified(writes(CELLS, *_0..=*_0))]
                Tuple(usize),
                #[reified(writes(CELLS, demand.start..demand.end), split(demand))]
                Named { demand: $range, resource: u8, r#type: u8 },
            }
        };
    }
    declare!(Inner, ::core::ops::Range<usize>);

    #[derive(renamed::Reified)]
    pub enum Outer<T> {
        #[reified(delegate)]
        Wrapped { newer: T },
    }

    pub struct Counter(pub usize);

    #[renamed::lazify(pub LazyCounter, crate = renamed, check)]
    impl Counter {
        #[reified(writes(CELLS))]
        pub fn r#move(&mut self, cx: usize, value: &str) {
            self.0 += cx + value.len();
        }

        pub fn new_total(&self) -> usize {
            self.0
        }
    }

    #[derive(::core::fmt::Debug)]
    pub struct Word(pub usize);

    #[renamed::lazify(pub LazyWord, objects, crate = renamed)]
    impl Word {
        pub fn of(objects: &str, result: ::core::option::Option<&[u8]>) -> Self {
            Self(objects.len() + result.map_or(0, <[u8]>::len))
        }

        pub fn join(self, other: &mut Self, probe: &Self) -> ::std::io::Result<Self> {
            other.0 = other.0.checked_add(probe.0).ok_or(::std::io::ErrorKind::Other)?;
            ::core::result::Result::Ok(Self(self.0 + other.0))
        }
    }
}

#[test]
fn so_do_objects() {
    let objects = lazy_effects::object::Objects::new();
    let [a, mut b, c] = ["a", "bb", "ccc"].map(|text| hostile::LazyWord::of(&objects, text, None));
    assert_eq!(a.join(&mut b, &c).unwrap().into_inner().0, 6);
}

#[test]
fn it_all_still_works() {
    use hostile::{CELLS, Counter, Inner, LazyCounter, Outer};
    use lazy_effects::{Footprint, Reified};

    let op = Outer::Wrapped { newer: Inner::Named { demand: 0..9, resource: 0, r#type: 0 } };
    assert_eq!(op.split(&Inner::Tuple(4).effect()).len(), 3);
    assert_eq!(op.effect(), Footprint::none().writes(CELLS, 0..9));
    let mut counter = LazyCounter::new(Counter(1));
    counter.r#move(2, "abc");
    assert_eq!(counter.new_total(), 6);
}
