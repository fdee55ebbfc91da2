//! Where faults are injected, and where operations say what became of them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{panic, thread};

use super::model::CellSet;

/// A bit for each call of a program that has an operation.
pub type CallSet = u32;

macro_rules! hooks {
    ($($(#[$doc:meta])* $hook:ident,)*) => {
        /// A kind of user code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Hook {
            $($(#[$doc])* $hook,)*
        }

        pub const HOOKS: &[Hook] = &[$(Hook::$hook),*];
    };
}

hooks! {
    Effect,
    IsStrict,
    IsPure,
    Batch,
    Miscount,
    Commute,
    Dedupe,
    BeforeMerge,
    AfterMerge,
    Split,
    HeapBytes,
    Name,
    Debug,
    Clone,
    Drop,
    DropOutput,
    BeforeAmend,
    AfterAmend,
    ChooseFailure,
    Subscriber,
    Lend,
    Reclaim,
    EvalPanics,
    EvalFails,
    EvalPanicsLate,
    EvalFailsLate,
    /// It fails halfway, and leaves the rest to `retry_with`.
    EvalRetries,
    EvalEscapes,
    /// From some member of a batch on, none is begun, and each leaves itself to `retry_with`.
    Outage,
}

impl Hook {
    pub fn is_built(self) -> bool {
        match self {
            Self::Subscriber => cfg!(feature = "tracing"),
            Self::Lend | Self::Reclaim => cfg!(feature = "parallel"),
            _ => true,
        }
    }
}

/// Lets so many calls of a hook pass, and then fires so many times.
#[derive(Clone, Copy, Debug)]
pub struct Fuse {
    pub hook: Hook,
    pub passes: u32,
    pub shots: u32,
}

/// The payload of an injected panic.
pub struct Injected;

/// What has happened in one program.
#[derive(Clone, Default)]
pub struct Diary {
    fuses: Vec<Fuse>,
    pub faults: u32,
    pub panics: u32,
    pub live_ops: i32,
    /// Whether a batch has gone on past a fault.
    pub has_gone_on: bool,
    /// Those of which some operation was evaluated, merged away, or dropped.
    pub evaluated: CallSet,
    pub absorbed: CallSet,
    pub dropped: CallSet,
    /// For each injected failure of an `eval`: whose it was, and what it would have written.
    pub failed: Vec<(CallSet, CellSet)>,
    /// Cells that a failure has spoilt, until it is cleared; and those that were used meanwhile.
    pub spoilt: CellSet,
    pub trespassed: CellSet,
}

impl Diary {
    /// An operation of these calls is about to use these cells.
    pub fn note_eval(&mut self, calls: CallSet, cells: CellSet) {
        self.evaluated |= calls;
        self.trespassed |= if self.has_gone_on { 0 } else { self.spoilt & cells };
    }
}

#[derive(Default)]
pub struct World {
    /// Faults fire only while the runtime is being called.
    is_armed: AtomicBool,
    /// A bit for each hook that has a fuse in this program, and that has ever fired.
    fused: AtomicU32,
    fired: AtomicU32,
    /// Whether each resource is a square, whose cells are counted column by column.
    pub is_square: AtomicBool,
    /// Whether the cells have keys in place of numbers.
    pub is_keyed: AtomicBool,
    /// A bit for each kind of shape that goes in batches.
    pub batched: AtomicU32,
    diary: Mutex<Diary>,
}

impl World {
    /// A subscriber must be `'static`.
    pub fn get() -> &'static Self {
        static WORLD: std::sync::OnceLock<World> = std::sync::OnceLock::new();
        WORLD.get_or_init(Self::default)
    }

    pub fn diary(&self) -> MutexGuard<'_, Diary> {
        self.diary.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn reset(&self, fuses: &[Fuse]) {
        *self.diary() = Diary { fuses: fuses.to_vec(), ..Diary::default() };
        self.fused.store(fuses.iter().fold(0, |set, fuse| set | 1 << fuse.hook as u32), Relaxed);
    }

    pub fn arm(&self, is_armed: bool) {
        self.is_armed.store(is_armed, Relaxed);
    }

    pub fn has_ever_fired(&self, hook: Hook) -> bool {
        self.fired.load(Relaxed) & 1 << hook as u32 != 0
    }

    pub fn fires(&self, hook: Hook) -> bool {
        let is_live =
            self.fused.load(Relaxed) & 1 << hook as u32 != 0 && self.is_armed.load(Relaxed);
        // A destructor that panics during a panic aborts the process.
        if !is_live || thread::panicking() {
            return false;
        }
        let mut diary = self.diary();
        let Some(fuse) = diary.fuses.iter_mut().find(|fuse| fuse.hook == hook && fuse.shots > 0)
        else {
            return false;
        };
        if let Some(passes) = fuse.passes.checked_sub(1) {
            fuse.passes = passes;
            return false;
        }
        fuse.shots -= 1;
        diary.faults += 1;
        self.fired.fetch_or(1 << hook as u32, Relaxed);
        true
    }

    pub fn panic(&self) -> ! {
        self.diary().panics += 1;
        // Unlike `panic!`, this prints nothing.
        panic::resume_unwind(Box::new(Injected))
    }

    /// Panics if a fuse says so.
    pub fn pass(&self, hook: Hook) {
        if self.fires(hook) {
            self.panic();
        }
    }
}

#[cfg(feature = "tracing")]
pub struct Subscriber(pub &'static World);

#[cfg(feature = "tracing")]
impl tracing::Subscriber for Subscriber {
    fn enabled(&self, _: &tracing::Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, _: &tracing::span::Attributes<'_>) -> tracing::span::Id {
        self.0.pass(Hook::Subscriber);
        tracing::span::Id::from_u64(1)
    }

    fn event(&self, _: &tracing::Event<'_>) {
        self.0.pass(Hook::Subscriber);
    }

    fn enter(&self, _: &tracing::span::Id) {
        self.0.pass(Hook::Subscriber);
    }

    fn exit(&self, _: &tracing::span::Id) {
        self.0.pass(Hook::Subscriber);
    }

    fn record(&self, _: &tracing::span::Id, _: &tracing::span::Record<'_>) {}

    fn record_follows_from(&self, _: &tracing::span::Id, _: &tracing::span::Id) {}
}
