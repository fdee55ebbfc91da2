//! What real bindings have: lists, tuples, parents, setters and calls that consume.
#![allow(clippy::needless_pass_by_value)]

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

use lazy_effects::object::{Object, Objects};
use lazy_effects::{Mode, lazify};

fn in_each_mode(program: impl Fn(&Objects)) {
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        program(&Objects::with_mode(mode));
    }
}

/// Neither `Default` nor `Clone`.
struct Shape(u32);

#[lazify(LazyShape, objects)]
impl Shape {
    fn new(area: u32) -> Self {
        Self(area)
    }

    fn union(
        &self,
        #[reified(each)] others: &[&Self],
        #[reified(each)] hole: Option<&Self>,
    ) -> Self {
        Self(others.iter().fold(self.0, |sum, other| sum + other.0) - hole.map_or(0, |hole| hole.0))
    }

    fn collect(#[reified(each)] parts: Vec<Self>) -> Self {
        Self(parts.iter().map(|part| part.0).sum())
    }

    fn grow_all(by: u32, #[reified(each)] shapes: &mut [&mut Self]) {
        for shape in shapes {
            shape.0 += by;
        }
    }

    #[reified(later)]
    fn halves(&self) -> (Self, Self) {
        (Self(self.0 / 2), Self(self.0 - self.0 / 2))
    }

    #[reified(later)]
    fn cut(&self, by: u32) -> Result<(Self, u32), fmt::Error> {
        Ok((Self(self.0.checked_div(by).ok_or(fmt::Error)?), self.0 % by))
    }

    #[reified(later)]
    fn bounds(&self) -> (u32, u32) {
        (0, self.0)
    }

    #[reified(later)]
    fn into_double(self) -> Self {
        Self(self.0 * 2)
    }

    #[reified(later)]
    fn trim(&mut self, log: &mut Vec<u32>) -> (Self, u32) {
        log.push(self.0);
        self.0 -= 1;
        (Self(1), self.0)
    }

    #[reified(each)]
    fn units(&self) -> Vec<Self> {
        (0..self.0).map(|_| Self(1)).collect()
    }

    fn area(&self) -> u32 {
        self.0
    }
}

#[test]
fn a_call_takes_lists_of_objects() {
    in_each_mode(|objects| {
        let [mut a, mut b, c] = [1, 2, 4].map(|area| LazyShape::new(objects, area));
        let before = c.union(&[&a, &b, &a], Some(&b));
        LazyShape::grow_all(objects, 10, &mut [&mut a, &mut b]);
        let all = LazyShape::collect(objects, vec![a, b, c.union(&[], None)]);
        assert!([0, 7].contains(&objects.stats().pending));
        assert_eq!((all.area(), before.area()), (27, 6));
        assert_eq!(LazyShape::collect(objects, Vec::new()).area(), 0);
    });
}

#[test]
fn later_gives_a_handle_for_each_part_and_runs_nothing() {
    let objects = Objects::new();
    let shape = LazyShape::new(&objects, 17);
    let (low, high) = shape.halves();
    let (fifth, rest): (LazyShape, Object<u32>) = shape.cut(5).unwrap();
    let bounds: Object<(u32, u32)> = shape.bounds();
    let double = shape.into_double();
    assert_eq!(objects.stats().ran(), 0);

    drop((low, bounds));
    assert_eq!((high.area(), objects.stats().forced, objects.stats().dropped), (9, 2, 1));
    assert_eq!((double.area(), fifth.area(), rest.into_inner()), (34, 3, 2));
}

#[test]
fn a_call_that_runs_at_once_gives_the_same_handles() {
    in_each_mode(|objects| {
        let mut shape = LazyShape::new(objects, 3);
        let mut log = Vec::new();
        let (piece, left) = shape.trim(&mut log);
        assert_eq!((log, piece.area(), left.into_inner()), (vec![3], 1, 2));
        assert_eq!(LazyShape::collect(objects, shape.units()).area(), 2);
    });
}

#[derive(Clone)]
struct Tensor(Rc<u32>);

#[lazify(LazyTensor, objects)]
impl Tensor {
    fn double(mut self) -> Self {
        *Rc::get_mut(&mut self.0).expect("it is unique") *= 2;
        self
    }

    #[reified(later)]
    fn sum(&self) -> u32 {
        *self.0
    }
}

#[test]
fn a_call_that_takes_self_gets_the_value_itself_after_its_readers() {
    in_each_mode(|objects| {
        let tensor = LazyTensor::from_inner(objects, Tensor(Rc::new(4)));
        let before = tensor.sum();
        assert_eq!((tensor.double().sum().into_inner(), before.into_inner()), (8, 4));
    });
}

struct Image(Cell<u32>);

#[lazify(LazyImage, objects)]
impl Image {
    fn fill(&self, grey: u32) {
        self.0.set(grey);
    }

    fn copy_to(from: &Self, to: &Self) {
        to.0.set(from.0.get());
    }

    #[reified(mutates)]
    fn add(&self, other: &Self) {
        self.0.set(self.0.get() + other.0.get());
    }

    #[reified(mutates(self, other))]
    fn swap(&self, other: &Self) -> u32 {
        self.0.swap(&other.0);
        self.0.get()
    }

    #[reified(later)]
    fn grey(&self) -> u32 {
        self.0.get()
    }
}

#[test]
fn a_setter_on_a_shared_borrow_comes_after_the_earlier_readers() {
    in_each_mode(|objects| {
        let [a, b] = [1, 5].map(|grey| LazyImage::from_inner(objects, Image(Cell::new(grey))));
        let mut seen = Vec::new();
        let mut look = || seen.extend([a.grey(), b.grey()]);
        look();
        a.fill(2);
        look();
        a.add(&a);
        look();
        assert_eq!(a.swap(&b), 5);
        look();
        LazyImage::copy_to(&a, &b);
        look();
        let seen = seen.into_iter().rev().map(Object::into_inner);
        assert!(seen.eq([5, 5, 4, 5, 5, 4, 5, 2, 5, 1]));
    });
}

#[test]
fn a_declared_setter_is_delayed_and_can_be_dead() {
    let objects = Objects::new();
    let image = LazyImage::from_inner(&objects, Image(Cell::new(1)));
    image.add(&image);
    drop(image);
    assert_eq!((objects.stats().ran(), objects.stats().dropped), (0, 1));
}

struct Document(Rc<RefCell<Vec<String>>>);

/// `Weak` stands for a raw pointer.
struct Node(Weak<RefCell<Vec<String>>>, usize);

impl Drop for Node {
    fn drop(&mut self) {
        assert!(
            self.0.strong_count() > 0 || std::thread::panicking(),
            "a node is freed before its document"
        );
    }
}

#[lazify(LazyDocument, objects(Node = LazyNode))]
impl Document {
    fn parse(text: &str) -> Self {
        Self(Rc::new(RefCell::new(text.split(' ').map(String::from).collect())))
    }

    #[reified(borrows(self))]
    fn first(&self) -> Node {
        Node(Rc::downgrade(&self.0), 0)
    }

    #[reified(borrows(self))]
    fn find(&self, word: &str) -> Option<Node> {
        Some(Node(Rc::downgrade(&self.0), self.0.borrow().iter().position(|own| own == word)?))
    }

    fn shout(&mut self) {
        self.0.borrow_mut().iter_mut().for_each(|word| word.make_ascii_uppercase());
    }

    #[reified(later)]
    fn text(&self) -> String {
        self.0.borrow().join(" ")
    }
}

#[lazify(LazyNode, objects)]
impl Node {
    #[reified(borrows(self))]
    fn next(&self) -> Self {
        Self(self.0.clone(), self.1 + 1)
    }

    fn set(&mut self, word: &str) {
        word.clone_into(&mut self.0.upgrade().unwrap().borrow_mut()[self.1]);
    }

    #[reified(later)]
    fn word(&self) -> String {
        self.0.upgrade().unwrap().borrow()[self.1].clone()
    }
}

#[test]
fn a_parent_outlives_its_children_and_their_calls() {
    in_each_mode(|objects| {
        let document = LazyDocument::parse(objects, "to be or");
        let words = [document.first().next().word(), document.find("or").unwrap().word()];
        assert!(document.find("not").is_none());
        drop(document);
        assert_eq!(words.map(Object::into_inner), ["be", "or"]);
    });
}

#[test]
fn calls_on_a_child_and_on_its_parent_keep_their_order() {
    in_each_mode(|objects| {
        let mut document = LazyDocument::parse(objects, "to be");
        let first = document.first();
        let mut seen = vec![document.text()];
        first.next().set("go");
        seen.extend([document.text(), first.word()]);
        document.shout();
        drop(document);
        seen.push(first.next().word());
        assert!(seen.into_iter().rev().map(Object::into_inner).eq(["GO", "to", "to go", "to be"]));
    });
}
