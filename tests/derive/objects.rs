//! `#[lazify]` on a library's own types.
#![allow(clippy::needless_pass_by_value)]

use std::cell::Cell;
use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::object::{Object, Objects};
use lazy_effects::{Limits, Mode, lazify};

#[derive(Debug, Default, PartialEq)]
struct Int(u64);

#[lazify(LazyInt, objects(Row = LazyRow))]
impl Int {
    fn new(value: u64) -> Self {
        Self(value)
    }

    fn parse(text: &str) -> Result<Self, ParseIntError> {
        text.parse().map(Self)
    }

    fn max(a: &Int, b: &Int) -> Int {
        Self(a.0.max(b.0))
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0 * other.0)
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    fn swap(&mut self, other: &mut Self) {
        std::mem::swap(self, other);
    }

    fn shrink(&mut self, by: &Self) -> Result<(), &'static str> {
        self.0 = self.0.checked_sub(by.0).ok_or("negative")?;
        Ok(())
    }

    fn drain(&mut self, from: &mut u64) -> Result<(), &'static str> {
        self.0 += std::mem::take(from).checked_sub(1).ok_or("empty")?;
        Ok(())
    }

    fn trade(&mut self, with: &Cell<u64>) {
        self.0 = with.replace(self.0);
    }

    fn repeat(&self, #[cfg(not(test))] gone: Missing, count: usize) -> Row {
        Row(vec![self.0; count])
    }

    fn get(&self) -> u64 {
        self.0
    }

    fn is_between(&self, low: &Self, high: &Self) -> bool {
        (low.0..high.0).contains(&self.0)
    }

    fn report(&self, to: &Cell<u64>) {
        to.set(self.0);
    }

    fn base<T: From<u8>>() -> T {
        10.into()
    }
}

/// Neither `Default` nor `Clone`.
struct Row(Vec<u64>);

#[lazify(LazyRow, objects(Int = LazyInt))]
impl Row {
    fn extend(&mut self, more: Vec<u64>) {
        self.0.extend(more);
    }

    fn pop(&mut self) -> u64 {
        self.0.pop().unwrap()
    }

    fn add_to(&self, total: &mut Int) {
        total.0 += self.0.iter().sum::<u64>();
    }

    fn into_len(self) -> Int {
        Int(self.0.len() as u64)
    }

    #[reified(strict)]
    fn clear(&mut self) {
        self.0.clear();
    }

    #[reified(skip)]
    fn all(&self) -> &[u64] {
        &self.0
    }
}

#[test]
fn signatures_become_calls_in_every_mode() {
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        let objects = Objects::with_mode(mode);
        let mut a = LazyInt::new(&objects, Int::base());
        let mut b = LazyInt::parse(&objects, &String::from("3")).unwrap();
        let square = a.times(&a);
        a.swap(&mut b);
        let mut sum = LazyInt::max(&a, &b).plus(square);
        a.repeat(2).add_to(&mut sum);
        sum.shrink(&b).unwrap();
        assert_eq!(objects.stats().pending, if mode == Mode::Strict { 0 } else { 9 });
        assert_eq!((sum.get(), b.is_between(&a, &sum), a.into_inner()), (106, true, Int(3)));
    }
}

#[test]
fn only_what_is_read_runs_and_calls_have_their_methods_names() {
    let objects = Objects::new();
    let two = LazyInt::from_inner(&objects, Int(2));
    let (four, unread) = (two.times(&two), two.repeat(9));
    let explanation = four.as_ref().explain();
    let step = &explanation.steps()[0];
    assert!(step.name().ends_with("LazyInt::times"), "{explanation}");
    assert_eq!((four.get(), objects.stats().pending), (4, 1));
    drop(unread);
    assert_eq!((objects.stats().forced, objects.stats().dropped), (1, 1));
}

#[test]
fn a_handle_converts_to_its_object_and_back_without_forcing() {
    let objects = Objects::new();
    let mut five = LazyInt::from(objects.call((), |()| Int(5)));
    objects.update(five.as_mut(), |five| five.0 += 1);
    let six = Object::from(five);
    assert_eq!((objects.stats().pending, six.into_inner()), (2, Int(6)));
}

#[test]
fn errors_name_the_users_line_whether_delayed_or_not() {
    let objects = Objects::new();
    let (line, bad) = (line!(), LazyInt::parse(&objects, "x").unwrap());
    let error = bad.as_ref().try_with(|_| ()).unwrap_err();
    assert_eq!(
        (error.first().issued_at().file(), error.first().issued_at().line()),
        (file!(), line)
    );

    let mut total = LazyInt::new(&objects, 1);
    total.drain(&mut 3).unwrap();
    let (line, error) = (line!(), total.drain(&mut 0).unwrap_err());
    assert_eq!(error.first().issued_at().line(), line);
    assert!(error.to_string().ends_with("empty"), "{error}");
    assert!(total.drain(&mut 1).is_err());
    objects.clear_failures();
    assert_eq!(total.get(), 3);
}

#[test]
fn what_cannot_wait_runs_at_once_after_the_earlier_readers() {
    let (objects, cell) = (Objects::new(), Cell::new(7));
    let mut two = LazyInt::new(&objects, 2);
    let (four, mut row) = (two.times(&two), two.repeat(3));
    two.trade(&cell);
    assert_eq!((cell.get(), two.get()), (2, 7));
    assert!(objects.pending_trace().to_string().contains("`trade` ran at once, because `with`"));
    four.report(&cell);
    assert_eq!((cell.get(), row.pop()), (4, 2));
    let len = row.into_len();
    assert_eq!((objects.stats().pending, len.get()), (0, 2));
}

#[test]
fn a_panic_in_a_call_that_runs_at_once_loses_no_object() {
    let objects = Objects::new();
    let mut row = LazyRow::from_inner(&objects, Row(vec![1]));
    row.clear();
    assert_eq!(objects.stats().pending, 0);
    assert!(catch_unwind(AssertUnwindSafe(|| row.pop())).is_err());
    row.extend(vec![4]);
    assert_eq!(row.into_inner().all(), [4]);
}

#[test]
fn other_arguments_count_against_the_byte_limit() {
    let objects = Objects::new();
    objects.set_limits(Limits::new().bytes(4 * 8000));
    let mut row = LazyRow::from_inner(&objects, Row(Vec::new()));
    (0..16).for_each(|_| row.extend(vec![0; 1000]));
    assert!((1..=4).contains(&objects.stats().pending));
}

#[cfg(feature = "parallel")]
#[test]
fn a_generic_type_with_parallel_calls() {
    #[derive(Clone)]
    struct List<T>(Vec<T>);

    #[lazify(LazyList, objects, parallel)]
    impl<T: Clone + Send + Sync + 'static> List<T> {
        fn of(items: &[T]) -> Self {
            Self(items.to_vec())
        }

        fn with(mut self, item: T) -> Self {
            self.0.push(item);
            self
        }

        fn pop(&mut self) -> Option<T> {
            self.0.pop()
        }
    }

    let objects = Objects::parallel(Mode::Lazy);
    let mut list = LazyList::of(&objects, &['a']).with('b');
    assert_eq!((objects.stats().pending, list.pop(), list.pop()), (2, Some('b'), Some('a')));
}
