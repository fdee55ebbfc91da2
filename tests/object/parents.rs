//! Objects that point into others.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use lazy_effects::object::{Borrows, Objects};

use crate::process::{DEEP, on_small_stack};

type Log = Rc<RefCell<Vec<&'static str>>>;

/// Notes when it is dropped.
struct Named(&'static str, Log);

impl Named {
    fn beside(&self, name: &'static str) -> Self {
        Self(name, Rc::clone(&self.1))
    }
}

impl Drop for Named {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

#[test]
fn a_change_through_a_child_lives_as_long_as_any_handle_in_the_family() {
    let objects = Objects::new();
    let parent = objects.call((), |()| 1);
    let [mut child, sibling] = [(); 2].map(|()| objects.call(Borrows(&parent), |_| 2));
    objects.update(&mut child, |_| ());
    drop((child, parent));
    assert_eq!(objects.stats().pending, 4);
    drop(sibling);
    assert_eq!((objects.stats().dropped, objects.stats().ran()), (4, 0));
}

#[test]
fn what_is_made_of_a_child_keeps_its_parent_and_what_is_made_of_a_parent_is_kept_for_its_children()
{
    let (objects, log) = (Objects::new(), Log::default());
    let document = objects.insert(Named("document", Rc::clone(&log)));
    let node = objects.call(Borrows(&document), |document| document.beside("node"));
    let node = objects.call(node, |node| (node,));
    let mut wrapped = objects.call(document, |document| (document,));
    objects.update(&mut wrapped, |_| ());
    drop(wrapped);
    assert_eq!(node.explain().len(), 4);
    node.with(|_| assert!(log.borrow().is_empty()));
    drop(node);
    assert_eq!(*log.borrow(), ["node", "document"]);
}

#[test]
fn children_go_first_even_if_a_failure_holds_their_calls_up() {
    let (objects, log) = (Objects::new(), Log::default());
    let document = objects.insert(Named("document", Rc::clone(&log)));
    let node = objects.call(Borrows(&document), |document| document.beside("node"));
    let broken = objects.try_call(&node, |_| Err::<(), _>(fmt::Error)).unwrap();
    objects.update((&node, &broken), |_| ());
    objects.try_flush().unwrap_err();
    drop((document, node, broken, objects));
    assert_eq!(*log.borrow(), ["node", "document"]);
}

#[test]
fn a_long_chain_of_children_needs_no_stack() {
    on_small_stack(|| {
        let objects = Objects::new();
        let last = (0..DEEP)
            .fold(objects.insert(0), |node, _| objects.call(Borrows(&node), |depth| depth + 1));
        assert_eq!(last.into_inner(), DEEP);
    });
}

#[test]
fn an_update_that_only_consumes_is_never_dropped() {
    let (objects, log) = (Objects::new(), Log::default());
    let file = objects.insert(Named("file", Rc::clone(&log)));
    objects.update(file, |file| drop(file.beside("closed")));
    drop(objects);
    assert_eq!(*log.borrow(), ["closed", "file"]);
}

#[test]
fn a_parent_that_is_consumed_with_one_descendant_lives_on_for_the_others() {
    let (objects, log) = (Objects::new(), Log::default());
    let document = objects.insert(Named("document", Rc::clone(&log)));
    let branch = objects.call(Borrows(&document), |document| document.beside("branch"));
    let leaf = objects.call(Borrows(&branch), |branch| branch.beside("leaf"));
    drop(objects.call((document, leaf), |(document, _)| document));
    objects.flush();
    assert_eq!(*log.borrow(), ["leaf"]);
    drop(branch);
    assert_eq!(*log.borrow(), ["leaf", "branch", "document"]);
}

#[test]
fn children_come_to_point_into_what_their_consumed_parent_is_made_to_borrow() {
    let objects = Objects::new();
    let surface = objects.insert(());
    let pen = objects.call(Borrows(&surface), |()| Rc::new(RefCell::new(Rc::new(Cell::new(0)))));
    let same_pen = objects.call(Borrows(&pen), Rc::clone);
    let mut colour = objects.insert(Rc::new(Cell::new(1)));
    let _pen = objects.call((pen, Borrows(&colour)), |(pen, colour)| {
        pen.replace(Rc::clone(colour));
        pen
    });
    objects.update(&mut colour, |colour| colour.set(2));
    assert_eq!(same_pen.with(|pen| pen.borrow().get()), 2);
}

#[test]
fn the_parts_of_a_consumed_parent_do_not_keep_each_other() {
    let (objects, log) = (Objects::new(), Log::default());
    let whole = objects.insert(Named("first", Rc::clone(&log)));
    let child = objects.call(Borrows(&whole), |_| ());
    let parts = objects.call_now(whole, |whole, maker| {
        let second = whole.beside("second");
        (maker.insert(whole), maker.insert(second))
    });
    let (first, _second) = parts.unwrap();
    drop((first, child));
    assert_eq!(*log.borrow(), ["first"]);
}

#[test]
#[should_panic = "a result cannot borrow a child of an object that its call consumes"]
fn objects_that_would_keep_each_other_alive_are_refused() {
    let objects = Objects::new();
    let document = objects.insert(1);
    let node = objects.call(Borrows(&document), |_| 2);
    drop(objects.call((document, Borrows(&node)), |(document, _)| document));
}
