//! A wrapped call means what the direct call meant.
#![allow(unsafe_code, clippy::needless_pass_by_value, clippy::unused_self)]

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use lazy_effects::{Inspect, Mode, Resource, lazify};

const SUM: Resource = Resource::new(0);
const OTHER: Resource = Resource::new(1);

type Handle = *const u32;
type Spans = Option<Vec<Span>>;
type Labelled = (String, Handle);
type Shared = Arc<Mutex<u32>>;

#[derive(Clone, Copy)]
struct Span(Handle);

#[derive(Clone, Default)]
struct Tally(Cell<u32>);

struct Unique(u32);

#[derive(Clone)]
struct Style(Rc<str>);

#[derive(Default)]
struct Gauge(u32);

#[lazify(LazyGauge)]
impl Gauge {
    #[reified(writes(SUM))]
    fn add(&mut self, amount: u32) {
        self.0 += amount;
    }

    #[reified(writes(OTHER))]
    fn unrelated(&mut self) {}

    #[reified(writes(SUM))]
    fn add_at(&mut self, at: Handle) {
        // SAFETY: the tests pass pointers that are valid during the call.
        self.0 += unsafe { *at };
    }

    #[reified(writes(SUM))]
    fn add_spelt(&mut self, at: Option<(u8, [NonNull<u32>; 1])>) {
        self.add_at(at.unwrap().1[0].as_ptr());
    }

    #[reified(writes(SUM))]
    fn add_each(&mut self, all: &[Handle]) {
        self.add_at(all[0]);
    }

    #[reified(writes(SUM))]
    fn add_spans(&mut self, spans: Spans) {
        self.add_at(spans.unwrap()[0].0);
    }

    #[reified(writes(SUM))]
    fn add_labelled(&mut self, labelled: Labelled) {
        self.add_at(labelled.1);
    }

    #[reified(writes(SUM))]
    fn add_unique(&mut self, one: &Unique, more: &[Unique], last: Option<&Unique>) {
        self.0 += one.0 + more[0].0 + last.map_or(0, |last| last.0);
    }

    #[reified(writes(SUM))]
    fn add_styled(&mut self, style: &Style, name: Rc<str>, hook: Rc<dyn Fn(&u32) -> u32>) {
        self.0 += hook(&u32::from(style.0 == name));
    }

    #[reified(reads(SUM))]
    fn tell_cell(&self, to: &Cell<u32>) {
        to.set(self.0);
    }

    #[reified(reads(SUM))]
    fn tell_tally(&self, to: Option<&Tally>) {
        to.unwrap().0.set(self.0);
    }

    #[reified(reads(SUM))]
    fn tell_atomic(&self, to: &AtomicU32) {
        to.store(self.0, Relaxed);
    }

    #[reified(reads(SUM))]
    fn tell_lock(&self, to: &Shared) {
        *to.lock().unwrap() = self.0;
    }

    #[reified(reads(SUM))]
    fn tell_counted(&self, to: Rc<RefCell<u32>>) {
        to.replace(self.0);
    }

    #[reified(reads(SUM, ..to.len()))]
    fn tell_slice(&self, to: &mut [u32]) {
        to.fill(self.0);
    }

    #[reified(reads(SUM))]
    fn tell_closure(&self, to: &dyn Fn(u32)) {
        to(self.0);
    }

    #[reified(reads(SUM), later)]
    fn swap(&self, with: &Cell<u32>) -> u32 {
        with.replace(self.0)
    }

    #[reified(reads(SUM, ..bytes.len()))]
    fn address(&self, bytes: &[u8]) -> usize {
        bytes.as_ptr().addr()
    }

    #[reified(writes(SUM), strict = bytes.len() > 2)]
    fn compare_address(&mut self, bytes: &[u8], address: usize) {
        self.0 = u32::from(bytes.as_ptr().addr() == address);
    }
}

#[test]
fn a_raw_pointer_is_used_before_the_call_returns() {
    let calls: [fn(&mut LazyGauge, *mut u32); 5] = [
        |gauge, at| gauge.add_at(at),
        |gauge, at| gauge.add_spelt(Some((0, [NonNull::new(at).unwrap()]))),
        |gauge, at| gauge.add_each(&[at]),
        |gauge, at| gauge.add_spans(Some(vec![Span(at)])),
        |gauge, at| gauge.add_labelled((String::new(), at)),
    ];
    for call in calls {
        let (mut gauge, amount) = (LazyGauge::new(Gauge(0)), Cell::new(3));
        call(&mut gauge, amount.as_ptr());
        amount.set(50);
        assert!(gauge.pending_trace().to_string().contains("may hold a raw pointer."));
        assert_eq!(gauge.finish().0, 3);
    }
}

#[test]
fn what_the_caller_can_see_is_written_at_once_and_nothing_else_runs() {
    let mut gauge = LazyGauge::new(Gauge(1));
    gauge.add(4);
    gauge.unrelated();
    let (cell, tally, atomic) = (Cell::new(0), Tally::default(), AtomicU32::new(0));
    let (lock, counted, told) = (Shared::default(), Rc::<RefCell<u32>>::default(), Cell::new(0));
    let mut slice = [0];
    gauge.tell_cell(&cell);
    gauge.tell_tally(Some(&tally));
    gauge.tell_atomic(&atomic);
    gauge.tell_lock(&lock);
    gauge.tell_counted(Rc::clone(&counted));
    gauge.tell_slice(&mut slice);
    gauge.tell_closure(&|sum| told.set(sum));
    assert_eq!([cell.get(), tally.0.get(), atomic.load(Relaxed), *lock.lock().unwrap()], [5; 4]);
    assert_eq!(([counted.take(), slice[0], told.get()], gauge.stats().pending), ([5; 3], 1));

    let explanation = gauge.pending_trace().to_string();
    for note in [
        "`TellCell` ran at once, because `to` may have interior mutability.",
        "`TellSlice` ran at once, because `to` is a mutable borrow.",
        "`TellAtomic` ran at once, because `to` is a borrow that cannot be copied.",
    ] {
        assert!(explanation.contains(note), "{explanation}");
    }
}

#[test]
fn a_later_call_that_cannot_wait_gives_a_ready_handle() {
    let (mut gauge, cell) = (LazyGauge::new(Gauge(8)), Cell::new(2));
    let old = gauge.swap(&cell);
    assert_eq!((old.is_ready(), cell.get(), gauge.force(old)), (true, 8, 2));
}

#[test]
fn a_borrow_need_not_be_clone() {
    let mut gauge = LazyGauge::new(Gauge(0));
    gauge.add_unique(&Unique(1), &[Unique(2)], Some(&Unique(4)));
    assert_eq!(gauge.discard().0, 7);
}

#[test]
fn sharing_what_cannot_change_is_still_delayed() {
    let mut gauge = LazyGauge::new(Gauge(0));
    gauge.add_styled(&Style("bold".into()), "bold".into(), Rc::new(|same| same + 1));
    assert_eq!((gauge.stats().pending, gauge.finish().0), (1, 2));
}

#[test]
fn a_call_that_runs_at_once_anyway_gets_the_callers_own_borrow() {
    let bytes = [0; 3];
    let address = bytes.as_ptr().addr();
    let mut gauge = LazyGauge::new(Gauge(0));
    assert_eq!(gauge.address(&bytes), address);
    assert!(!gauge.pending_trace().to_string().contains("at once"));
    for (mode, len, is_own) in [(Mode::Lazy, 3, 1), (Mode::Strict, 2, 1), (Mode::Lazy, 2, 0)] {
        let mut gauge = LazyGauge::with_mode(Gauge(9), mode);
        gauge.compare_address(&bytes[..len], address);
        assert_eq!(gauge.finish().0, is_own);
    }
}

struct Bag<T>(Vec<T>);

#[lazify(LazyBag)]
impl<T: PartialEq> Bag<T> {
    fn put(&mut self, item: T) {
        self.0.push(item);
    }

    fn remove(&mut self, item: &T, more: &[T]) {
        self.0.retain(|own| own != item && !more.contains(own));
    }

    fn keep(&mut self, items: &[T]) {
        self.0.retain(|own| items.contains(own));
    }

    fn pop_into(&mut self, to: Rc<Cell<Option<T>>>) {
        to.set(self.0.pop());
    }
}

#[test]
fn a_generic_argument_is_delayed_unless_its_signature_forbids() {
    let (mut bag, last) = (LazyBag::new(Bag(Vec::new())), Rc::default());
    (0..5).for_each(|item| bag.put(item));
    assert_eq!(bag.stats().pending, 5);
    bag.remove(&4, &[3]);
    bag.keep(&[0, 1, 4]);
    bag.pop_into(Rc::clone(&last));
    assert_eq!((last.get(), bag.discard().0), (Some(1), vec![0]));
}
