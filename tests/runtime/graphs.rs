//! The order in which threads take operations.

use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use lazy_effects::object::Objects;
use lazy_effects::share::Share;
use lazy_effects::{Footprint, Inspect, Mode};

use crate::cells::{reads, writes};
use crate::threads::{eager, in_pool, task};

#[test]
fn a_long_operation_holds_up_only_what_depends_on_it() {
    for is_flush in [true, false] {
        in_pool(2, || {
            let (sender, receiver) = mpsc::channel();
            let mut rt = eager(());
            let wait = move |(): &mut ()| receiver.recv_timeout(Duration::from_secs(60)).unwrap();
            rt.submit(task(writes(0..1), wait)).unwrap();
            for _ in 0..3000 {
                rt.submit(task(writes(1..2), |()| ())).unwrap();
            }
            rt.submit(task(writes(1..2), move |()| sender.send(()).unwrap())).unwrap();
            match is_flush {
                true => rt.par_flush().unwrap(),
                false => rt.par_state_for(&reads(0..2)).map(drop).unwrap(),
            }
            assert_eq!(rt.stats().ran(), 3002);
        });
    }
}

#[test]
fn temporaries_die_young() {
    in_pool(2, || {
        let objects = Objects::parallel(Mode::Lazy);
        objects.set_parallel_threshold(Duration::ZERO);
        let (token, most) = (Arc::new(()), Arc::new(AtomicUsize::new(0)));
        let convert = |layer: usize| {
            let (token, most) = (Arc::downgrade(&token), Arc::clone(&most));
            let temporary = objects.call((), move |()| {
                most.fetch_max(token.strong_count(), SeqCst);
                (layer, token.upgrade())
            });
            objects.call(&temporary, |temporary| temporary.0)
        };
        let layers = Vec::from_iter((0..3000).map(convert));
        objects.flush();
        assert!(layers.into_iter().map(|layer| layer.into_inner()).eq(0..3000));
        assert!(most.load(SeqCst) <= 4, "{most:?} were alive at once");
    });
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_caller_works_alone_if_no_thread_can_start() {
    // No address space has room for such a stack.
    crate::process::in_own_process("export RUST_MIN_STACK=1000000000000000000", || {
        assert!(std::thread::Builder::new().spawn(|| ()).is_err());
        let mut rt = eager(());
        (0..4).for_each(|at| rt.submit(task(writes(at..at + 1), |()| ())).unwrap());
        rt.par_flush().unwrap();
        assert_eq!(rt.stats().ran(), 4);
    });
}

#[test]
fn a_panic_whose_payload_panics_when_dropped_hangs_nobody() {
    struct Bomb;

    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("dropped");
        }
    }

    in_pool(2, || {
        let mut rt = eager(());
        for at in 0..8 {
            rt.submit(task(writes(at..at + 1), |()| panic_any(Bomb))).unwrap();
        }
        let payload = catch_unwind(AssertUnwindSafe(|| rt.par_flush())).unwrap_err();
        assert!(Box::leak(payload).is::<Bomb>());
        assert_eq!(rt.clear_failures().len(), 8);
    });
}

#[test]
fn a_state_that_refuses_every_other_loan_has_few_graphs_built() {
    struct Picky(Arc<AtomicUsize>);

    impl Share for Picky {
        fn can_lend(&self, footprint: &Footprint) -> bool {
            self.0.fetch_add(1, SeqCst);
            !footprint.conflicts_with(&reads(1..2))
        }

        fn lend(&mut self, _: &Footprint) -> Self {
            Self(Arc::clone(&self.0))
        }

        fn reclaim(&mut self, _: Self) {}
    }

    in_pool(2, || {
        let asked = Arc::new(AtomicUsize::new(0));
        let mut rt = eager(Picky(Arc::clone(&asked)));
        (0..2000).for_each(|at| rt.submit(task(writes(0..1 + at % 2), |_| ())).unwrap());
        rt.par_state_for(&reads(0..1)).unwrap();
        // It is asked about twice for each graph that is built.
        assert!(rt.stats().ran() == 2000 && asked.load(SeqCst) < 400, "{asked:?}");
    });
}
