//! Objects that point into others.

use std::cell::RefCell;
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
