//! The pipelines of Kiselyov, Peyton Jones and Sabry.

#[path = "../support/heap.rs"]
mod heap;

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use lazy_effects::Inspect;
use lazy_effects::array::LazyVec;
use lazy_effects::fs::LazyFs;
use lazy_effects::generator::{
    self, Flow, Halt, Producer, Transducer, from_fn, from_iter, repeat_with,
};

fn counted<P: Producer>(
    producer: P,
    count: &Cell<usize>,
) -> impl Producer<Item = P::Item, Error = P::Error> {
    producer.map(|item| {
        count.set(count.get() + 1);
        item
    })
}

fn lines(text: &[u8]) -> io::Result<Vec<String>> {
    generator::bytes(text).chars().lines().collect()
}

#[test]
fn any_stops_at_the_first_match() {
    let produced = Cell::new(0);
    assert_eq!(
        (counted(from_iter(1..), &produced).any(|n| n > 10), produced.get()),
        (Ok(true), 11)
    );
}

#[test]
fn a_file_is_read_no_further_than_needed_and_closed_at_once() {
    struct Watched(
        &'static [u8],
        #[expect(dead_code, reason = "it is there to be dropped")] Rc<()>,
    );
    impl Read for Watched {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }
    let above = |limit| {
        let (open, characters) = (Rc::new(()), Cell::new(0));
        let file = generator::bytes(Watched(b"2\n3\n5\n7\n11\n13\nINVALID\n", Rc::clone(&open)));
        let numbers = counted(file.chars(), &characters)
            .lines()
            .try_map(|line| line.parse::<u32>().map_err(io::Error::other));
        (numbers.any(|n| n > limit).ok(), characters.get(), Rc::strong_count(&open) == 1)
    };
    assert_eq!(above(10), (Some(true), 11, true));
    assert_eq!(above(20), (None, 22, true));
}

#[test]
fn lines_need_no_final_newline_and_may_end_in_crlf() {
    assert_eq!(lines(b"a\n\nb").unwrap(), ["a", "", "b"]);
    assert_eq!(lines(b"a\n").unwrap(), ["a"]);
    assert_eq!(lines(b"").unwrap(), [""; 0]);
    assert_eq!(lines("α\r\n\r\n😀\rb\r".as_bytes()).unwrap(), ["α", "", "😀\rb\r"]);
}

#[test]
fn text_that_is_not_utf8_is_an_error_with_its_offset() {
    for text in [&b"\xCE\xB1\xFF"[..], b"ab\xCE", b"ab\xCEc"] {
        assert_eq!(lines(text).unwrap_err().to_string(), "the text is not UTF-8 at byte 2");
    }
}

#[test]
fn effects_happen_in_the_order_of_demand() {
    let draws = &Cell::new(0);
    let draw_forever = |base| {
        repeat_with(move || {
            from_fn(move |emit| emit(base + (draws.replace(draws.get() + 1) + 1) % 10))
        })
    };
    let drawn: Result<Vec<u32>, ()> = draw_forever(0).flat_map(draw_forever).take(10).collect();
    assert_eq!((drawn.unwrap(), draws.get()), (vec![3, 4, 5, 6, 7, 8, 9, 10, 1, 2], 11));
}

#[test]
fn take_ends_its_own_input_and_not_what_follows() {
    let produced = Cell::new(0);
    let first = |count| counted(from_iter(0..), &produced).take(count);
    assert_eq!(
        (first(2).chain(first(0)).chain(first(9)).take(3).collect(), produced.get()),
        (Ok(vec![0, 1, 0]), 3)
    );
    assert_eq!(
        from_iter("a\nbc".chars()).take(3).lines().collect(),
        Ok(vec!["a".to_owned(), "b".to_owned()])
    );
}

#[test]
fn a_state_carries_over_and_re_yielding_changes_nothing() {
    struct Same;
    impl<T, E> Transducer<T, E> for Same {
        type Out = T;
        fn step(&mut self, item: T, emit: &mut impl FnMut(T) -> Flow<E>) -> Flow<E> {
            emit(item)
        }
    }
    let sums = from_iter(1..).through(Same).scan(0, |sum, n| std::mem::replace(sum, *sum + n));
    assert_eq!(sums.through(Same).take(4).collect(), Ok(vec![0, 1, 3, 6]));
}

#[test]
fn errors_pass_from_either_side_of_a_conversion() {
    let source = || from_fn(|emit| emit(1).and(Err(Halt::Fail(7_u8)))).map_err(u32::from);
    assert_eq!(source().for_each(drop), Err(7));
    assert_eq!(source().try_map(|_| Err::<(), _>(9)).for_each(drop), Err(9));
}

#[test]
fn a_procedure_that_ignores_a_halt_yields_no_more_and_loses_no_error() {
    let deaf = || from_fn(|emit| (1..5).try_for_each(|n| emit(n).or(Ok(()))));
    assert_eq!(deaf().find(|&n| n > 1), Ok::<_, u8>(Some(2)));
    assert_eq!(deaf().try_map(Err::<(), u8>).for_each(drop), Err(1));
}

#[test]
fn a_pipeline_allocates_nothing() {
    let sum = || from_iter(0..1000).map(|n| n * 3).filter(|n| n % 2 == 0).fold(0, |sum, n| sum + n);
    assert_eq!(heap::usage(|| assert_eq!(sum(), Ok(748_500))).allocations, 0);
}

#[test]
fn real_files_go_from_reader_to_writer() {
    let (dir, mut copy) = (tempfile::tempdir().unwrap(), Vec::new());
    let path = dir.path().join("input");
    assert!(generator::file(&path).for_each(drop).unwrap_err().to_string().contains("input"));
    std::fs::write(&path, "a\r\nb").unwrap();
    generator::file(&path).chars().lines().write_to(&mut copy).unwrap();
    assert_eq!(copy, b"ab");
}

#[test]
fn a_lazy_array_is_sorted_only_as_far_as_it_is_consumed() {
    let mut v: LazyVec<u64> = (0..50_000).map(|i| i * 7919 % 50_000).collect();
    v.sort(..);
    assert_eq!(v.producer().map(|&n| n).take(3).collect(), Ok(vec![0, 1, 2]));
    assert_eq!(v.explain_read(5000..).len(), 1);
}

#[test]
fn a_lazy_file_forces_only_itself_and_only_when_consumed() {
    let dir = tempfile::tempdir().unwrap();
    let mut fs = LazyFs::at(&dir).unwrap();
    ["a", "b"].into_iter().for_each(|name| fs.write(name, "one\ntwo\n").unwrap());
    fs.producer("a").take(0).for_each(drop).unwrap();
    assert_eq!(fs.stats().pending, 2);
    assert_eq!(fs.producer("a").chars().lines().find(|_| true).unwrap().unwrap(), "one");
    assert_eq!(fs.stats().pending, 1);
}
