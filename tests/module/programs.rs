//! Nakata's programs under the five strategies.

use std::fmt::Debug;
use std::rc::Rc;

use lazy_effects::module::{Builder, Field, InitError, Module, Program, Strategy};

use crate::{saying, transcript};

type Outcome<T> = Result<Rc<T>, InitError>;

/// One row of the table: call-by-value, call-by-need, lazy-field, modest-field, fully lazy.
#[track_caller]
fn assert_row<T: Debug>(program: impl Fn(&Program) -> Result<T, InitError>, expected: [&str; 5]) {
    let found: Vec<_> = Strategy::ALL[..5]
        .iter()
        .map(|&strategy| transcript(program(&Program::new(strategy))))
        .collect();
    assert_eq!(found, expected);
}

/// A program whose signature is just its field `r`.
fn main<T: 'static>(
    p: &Program,
    body: impl FnOnce(&mut Builder<'_, Field<T>>) -> Field<T> + 'static,
) -> Outcome<T> {
    p.structure("Main", body)?.field(p, |&r| r)
}

/// A field that accesses the only, or the picked, field of `module`.
fn read<S: 'static, M: 'static, T: Clone + 'static>(
    s: &mut Builder<'_, S>,
    name: &str,
    module: Module<M>,
    pick: fn(&M) -> Field<T>,
) -> Field<T> {
    s.field(name, move |p| Ok(T::clone(&*module.field(p, pick)?)))
}

#[test]
fn p1_an_unused_argument() {
    let p1 = |p: &Program| {
        main(p, |s| {
            let argument = s.structure("Y", |s| s.field("c", saying("hello")));
            let a = s.apply("A", |s, _| s.field("c", saying("bye")), argument);
            read(s, "r", a, |&c| c)
        })
    };
    assert_row(p1, ["hello bye", "bye", "bye", "bye", "bye"]);
}

#[test]
fn p2_a_used_argument() {
    let p2 = |p: &Program| {
        main(p, |s| {
            let argument = s.structure("Y", |s| s.field("c", saying("hello")));
            let a = s.apply(
                "A",
                |s, y| (read(s, "a", y, |&c| c), s.field("b", saying("bye"))),
                argument,
            );
            read(s, "r", a, |a| a.1)
        })
    };
    assert_row(p2, ["hello bye", "hello bye", "hello bye", "hello bye", "bye"]);
}

#[test]
fn p3_and_p4_sub_structures() {
    let with = |words: &'static [&'static str]| {
        move |p: &Program| {
            main(p, move |s| {
                let a = s.structure("A", move |s| {
                    words.iter().map(|word| s.field(word, saying(word))).collect::<Vec<_>>()
                });
                let _ = s.field("h", saying("hello"));
                read(s, "r", a, |a| a[0])
            })
        }
    };
    assert_row(with(&["bye"]), ["bye hello", "hello bye", "hello bye", "hello bye", "bye"]);
    assert_row(
        with(&["good", "bye"]),
        ["good bye hello", "hello good bye", "hello good bye", "hello good", "good"],
    );
}

#[test]
fn p5_a_forward_reference() {
    struct A {
        b: Module<Field<()>>,
        c: Module<Field<()>>,
    }
    let p5 = |p: &Program| {
        main(p, |s| {
            let a = s.structure("A", |s: &mut Builder<'_, A>| {
                let (x, _) = (s.this(), s.field("a", saying("1")));
                let b = s.structure("B", move |s| {
                    let _ = s.field("a", saying("2"));
                    let _ = s.field("b", move |p| Ok(x.module(p, |x| x.c)?.field(p, |&c| c)?));
                    s.field("c", saying("3"))
                });
                let _ = s.field("b", saying("4"));
                let c = s.structure("C", |s| s.field("c", saying("5")));
                let _ = s.field("c", saying("6"));
                A { b, c }
            });
            s.field("r", move |p| Ok(a.module(p, |a| a.b)?.field(p, |&c| c)?))
        })
    };
    assert_row(p5, ["1 2 error", "1 4 6 2 5 3", "1 4 6 2 5 3", "1 2 4 5 3", "3"]);
}

#[test]
fn p6_the_order_of_first_access() {
    type Pair = [Field<i32>; 2];
    let b_of = |which: usize| {
        move |p: &Program| {
            let x = p.structure("X", |s: &mut Builder<'_, [Module<Pair>; 2]>| {
                let x = s.this();
                let a = s.structure("A", move |s| {
                    [
                        s.field("a", |_| Ok(1)),
                        s.field("b", move |p| Ok(*x.module(p, |x| x[1])?.field(p, |b| b[1])?)),
                    ]
                });
                [a, s.structure("B", move |s| [read(s, "a", a, |a| a[0]), s.field("b", |_| Ok(2))])]
            })?;
            x.module(p, |x| x[which])?.field(p, |pair| pair[1])
        }
    };
    assert_row(b_of(0), ["error", "error", "2", "2", "2"]);
    assert_row(b_of(1), ["error", "error", "error", "2", "2"]);
}

type Function<A, R> = Box<dyn Fn(&Program, A) -> Result<R, InitError>>;

#[test]
fn p7_and_p8_a_recursive_functor() {
    struct Parity {
        g: Field<Function<u32, bool>>,
        c: Option<Field<bool>>,
    }
    struct A(Module<Parity>);
    let declare = |s: &mut Builder<'_, A>, has_c: bool| {
        let make = move |s: &mut Builder<'_, Parity>, y: Module<Parity>| {
            let g = move |p: &Program, i: u32| {
                if i < 2 { Ok(i == 0) } else { y.field(p, |y| y.g)?(p, i - 1) }
            };
            let g = s.field("g", move |_| Ok(Box::new(g) as Function<_, _>));
            Parity { g, c: has_c.then(|| s.field("c", move |p| Ok(g.get(p)?(p, 2)?))) }
        };
        let x = s.this();
        let argument = s.alias("Y", move |p| x.module(p, |x| x.0));
        A(s.apply("B", make, argument))
    };
    let p7 = |p: &Program| {
        let top = p.structure("Main", move |s| s.structure("A", move |s| declare(s, false)))?;
        top.module(p, |&a| a)?.module(p, |a| a.0)?.field(p, |b| b.g)?(p, 2)
    };
    assert_row(p7, ["error", "false", "false", "false", "false"]);
    let p8 = |p: &Program| {
        main(p, move |s| {
            let a = s.structure("A", move |s| declare(s, true));
            s.field("r", move |p| Ok(*a.module(p, |a| a.0)?.field(p, |b| b.c.unwrap())?))
        })
    };
    assert_row(p8, ["error", "error", "false", "false", "false"]);
}

#[test]
fn p9_mutually_recursive_functions() {
    #[derive(Clone)]
    struct Tree(u32, Vec<Tree>);
    struct X {
        tree: Module<Field<Function<Tree, u32>>>,
        wood: Module<Field<Function<Vec<Tree>, u32>>>,
    }
    let p9 = |p: &Program| {
        let x = p.structure("X", |s: &mut Builder<'_, X>| {
            let x = s.this();
            let tree = s.structure("Tree", move |s| {
                let sum = move |p: &Program, Tree(label, children)| {
                    Ok(label + x.module(p, |x| x.wood)?.field(p, |&sum| sum)?(p, children)?)
                };
                s.field("sum", move |_| Ok(Box::new(sum) as Function<_, _>))
            });
            let wood =
                s.structure("Wood", move |s: &mut Builder<'_, Field<Function<Vec<Tree>, u32>>>| {
                    let z = s.this();
                    let sum = move |p: &Program, trees: Vec<Tree>| match trees.split_first() {
                        None => Ok(0),
                        Some((first, rest)) => Ok(tree.field(p, |&sum| sum)?(p, first.clone())?
                            + z.field(p, |&sum| sum)?(p, rest.to_vec())?),
                    };
                    s.field("sum", move |_| Ok(Box::new(sum) as Function<_, _>))
                });
            X { tree, wood }
        })?;
        x.module(p, |x| x.tree)?.field(p, |&sum| sum)?(
            p,
            Tree(1, vec![Tree(2, vec![]), Tree(3, vec![Tree(4, vec![])])]),
        )
    };
    assert_row(p9, ["10"; 5]);
}

#[test]
fn p10_a_serializer_for_folders() {
    struct A {
        codec: Field<Function<(), &'static str>>,
        init: Field<&'static str>,
    }
    struct X(Module<A>, Module<Field<&'static str>>);
    let x = |p: &Program| {
        p.structure("X", |s: &mut Builder<'_, X>| {
            let x = s.this();
            let a = s.structure("A", move |s| {
                let later =
                    move |p: &Program, ()| Ok(*x.module(p, |x| x.1)?.field(p, |&codec| codec)?);
                let codec = s.field("codec", move |_| Ok(Box::new(later) as Function<_, _>));
                A { codec, init: s.field("init", move |p| Ok(codec.get(p)?(p, ())?)) }
            });
            X(
                a,
                s.apply(
                    "B",
                    |s, y: Module<A>| {
                        s.field("codec", move |p| Ok(y.field(p, |y| y.codec).map(|_| "ok")?))
                    },
                    a,
                ),
            )
        })
    };
    assert_row(
        |p| x(p)?.module(p, |x| x.0)?.field(p, |a| a.init),
        ["error", "error", "ok", "ok", "ok"],
    );
    assert_row(
        |p| x(p)?.module(p, |x| x.1)?.field(p, |&codec| codec),
        ["error", "error", "error", "ok", "ok"],
    );
}

pub fn p11(s: &mut Builder<'_, Field<&'static str>>) -> Field<&'static str> {
    read(s, "p", s.this(), |&p| p)
}

pub struct P12 {
    pub p: Field<&'static str>,
    q: Field<Function<(), &'static str>>,
}

pub fn p12(s: &mut Builder<'_, P12>) -> P12 {
    let x = s.this();
    let p = s.field("p", move |program| Ok(x.field(program, |x| x.q).map(|_| "ok")?));
    P12 {
        p,
        q: s.field("q", move |_| {
            Ok(Box::new(move |program: &Program, ()| Ok(*p.get(program)?)) as Function<_, _>)
        }),
    }
}

#[test]
fn p11_and_p12_serializers_for_trees() {
    assert_row(|p| main(p, p11), ["error"; 5]);
    assert_row(
        |p| p.structure("X", p12)?.field(p, |x| x.p),
        ["error", "error", "error", "error", "ok"],
    );
}
