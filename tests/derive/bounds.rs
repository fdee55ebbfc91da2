//! `where` clauses, `#[deprecated]`, and a library's own type called `Context`.
#![deny(deprecated)]

use lazy_effects::object::Objects;
use lazy_effects::{Inspect, lazify};

struct Shelf<T>(Vec<T>);

#[lazify(LazyShelf)]
impl<T: Clone> Shelf<T> {
    fn push(&mut self, item: T)
    where
        T: Clone,
    {
        self.0.push(item);
    }

    fn sort(&mut self, is_reversed: bool)
    where
        T: Ord,
    {
        self.0.sort_by(|a, b| if is_reversed { b.cmp(a) } else { a.cmp(b) });
    }

    fn has(&self, item: &T) -> bool
    where
        T: PartialEq,
    {
        self.0.contains(item)
    }
}

#[test]
fn a_method_with_its_own_bounds_is_delayed_where_they_hold() {
    let mut shelf = LazyShelf::new(Shelf(vec![3, 1]));
    shelf.runtime_mut().submit(ShelfOp::Push { item: 2 }).unwrap();
    shelf.sort(true);
    assert_eq!(shelf.stats().pending, 2);
    assert_eq!(shelf.finish().0, [3, 2, 1]);

    let mut floats = LazyShelf::new(Shelf(Vec::new()));
    floats.push(0.5);
    assert!(floats.has(&0.5));
}

struct Pile<T>(Vec<T>);

#[lazify(LazyPile, objects)]
impl<T: 'static> Pile<T> {
    fn sort(&mut self)
    where
        T: Ord,
    {
        self.0.sort();
    }

    #[deprecated = "use `sort`"]
    fn turn(&mut self) {
        self.0.reverse();
    }
}

#[test]
fn so_is_one_on_objects_and_a_deprecated_one_warns_its_caller() {
    let objects = Objects::new();
    let mut pile = LazyPile::from_inner(&objects, Pile(vec![3, 1, 2]));
    pile.sort();
    #[expect(deprecated)]
    pile.turn();
    assert_eq!((objects.stats().pending, pile.into_inner().0), (2, vec![3, 2, 1]));
}

struct Context<T = u16>(T);

struct Socket(u16);

#[lazify(LazySocket)]
impl Socket {
    fn open(context: &Context) -> Self {
        Self(context.0)
    }

    fn open_next(context: &mut Context<u16>) -> Self {
        Self(Self::next_port(context))
    }

    #[reified(skip)]
    fn next_port(context: &mut Context) -> u16 {
        context.0 += 1;
        context.0
    }

    #[deprecated = "use `hop_twice`"]
    fn hop(&mut self) {
        self.0 += 1;
    }

    #[allow(deprecated)]
    fn hop_twice(cx: &mut lazy_effects::Context<'_, SocketOp>) {
        cx.submit(SocketOp::Hop);
        cx.state().hop();
    }
}

#[test]
fn only_our_own_context_makes_an_operation() {
    let mut socket = LazySocket::new(Socket::open(&Context(7)));
    socket.hop_twice();
    #[expect(deprecated)]
    socket.hop();
    assert_eq!((socket.finish().0, Socket::open_next(&mut Context(1)).0), (10, 2));
}

mod aliased {
    type Context<'a> = lazy_effects::Context<'a, LogOp>;

    struct Log(Vec<u32>);

    #[lazy_effects::lazify(LazyLog)]
    impl Log {
        fn twice(cx: &mut Context, number: u32) {
            cx.state().0.extend([number, number]);
        }
    }

    #[test]
    fn our_context_may_stand_behind_an_alias() {
        let mut log = LazyLog::new(Log(Vec::new()));
        log.twice(1);
        assert_eq!(log.finish().0, [1, 1]);
    }
}
