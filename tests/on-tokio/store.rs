//! A store that notes its trips, and executors to run it on.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};
use std::time::Duration;
use std::{fmt, thread};

use futures::channel::oneshot;
use lazy_effects::{Resource, lazify};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Semaphore;

pub const KEYS: Resource = Resource::new(0);

/// A trip with this key in it waits until the server is `open`.
pub const SLOW: u32 = 1_000_000;
/// A call on this key fails.
pub const BROKEN: u32 = 1_000_001;
/// A trip with this key in it panics.
pub const FATAL: u32 = 1_000_002;

#[derive(Debug, PartialEq)]
pub struct Refused;

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("refused")
    }
}

impl std::error::Error for Refused {}

pub struct Server {
    /// A key that is not here has the value one higher than itself.
    pub values: Mutex<HashMap<u32, u32>>,
    trips: Mutex<Vec<Vec<u32>>>,
    gate: Semaphore,
    connections: Semaphore,
}

impl Server {
    pub fn open(&self) {
        self.gate.close();
    }

    /// The keys of the calls in each trip that has begun.
    pub fn trips(&self) -> Vec<Vec<u32>> {
        self.trips.lock().unwrap().clone()
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.trips().iter().map(Vec::len).collect()
    }

    pub fn value(&self, key: u32) -> u32 {
        self.values.lock().unwrap().get(&key).copied().unwrap_or(key + 1)
    }

    fn answer(&self, call: &StoreOp) -> Result<StoreOutput, Refused> {
        let write = |key, value| self.values.lock().unwrap().insert(key, value);
        match *call {
            _ if call.key() == BROKEN => return Err(Refused),
            StoreOp::Get { key } => return Ok(StoreOutput::Get(self.value(key))),
            StoreOp::Set { key, value } => write(key, value),
            StoreOp::Add { key } => write(key, self.value(key) + 1),
            StoreOp::Swap { key, value } => {
                let old = self.value(key);
                write(key, value);
                return Ok(StoreOutput::Swap(old));
            }
        };
        Ok(StoreOutput::NoValue)
    }
}

pub struct Store(pub Arc<Server>);

#[lazify(pub LazyStore, batch = send_many, check)]
impl Store {
    #[reified(reads_key(KEYS, key), pure, dedupe)]
    pub async fn get(&self, key: u32) -> Result<u32, Refused> {
        self.send_one(StoreOp::Get { key }).await
    }

    #[reified(overwrites_key(KEYS, key))]
    pub async fn set(&self, key: u32, value: u32) -> Result<(), Refused> {
        self.send_one(StoreOp::Set { key, value }).await.map(drop)
    }

    #[reified(writes_key(KEYS, key))]
    pub async fn add(&self, key: u32) -> Result<(), Refused> {
        self.send_one(StoreOp::Add { key }).await.map(drop)
    }

    #[reified(overwrites_key(KEYS, key))]
    pub async fn swap(&self, key: u32, value: u32) -> Result<u32, Refused> {
        self.send_one(StoreOp::Swap { key, value }).await
    }

    async fn send_many(&self, calls: Vec<StoreOp>) -> Vec<Result<StoreOutput, Refused>> {
        let server = &self.0;
        let _connection = server.connections.acquire().await;
        let keys: Vec<_> = calls.iter().map(StoreOp::key).collect();
        server.trips.lock().unwrap().push(keys.clone());
        yield_now().await;
        if keys.contains(&SLOW) {
            drop(server.gate.acquire().await);
        }
        assert!(!keys.contains(&FATAL), "the sender has a bug");
        calls.iter().map(|call| server.answer(call)).collect()
    }
}

impl Store {
    pub fn with_connections(connections: usize) -> Self {
        Self(Arc::new(Server {
            values: Mutex::default(),
            trips: Mutex::default(),
            gate: Semaphore::new(0),
            connections: Semaphore::new(connections),
        }))
    }

    async fn send_one(&self, call: StoreOp) -> Result<u32, Refused> {
        match self.send_many(vec![call]).await.remove(0)? {
            StoreOutput::Get(value) | StoreOutput::Swap(value) => Ok(value),
            StoreOutput::NoValue => Ok(0),
        }
    }
}

impl StoreOp {
    fn key(&self) -> u32 {
        let (Self::Get { key }
        | Self::Set { key, .. }
        | Self::Add { key }
        | Self::Swap { key, .. }) = *self;
        key
    }
}

pub fn store() -> (LazyStore, Arc<Server>) {
    let store = Store::with_connections(1000);
    let server = Arc::clone(&store.0);
    (LazyStore::new(store), server)
}

pub async fn yield_now() {
    let mut has_yielded = false;
    std::future::poll_fn(|cx| {
        cx.waker().wake_by_ref();
        if std::mem::replace(&mut has_yielded, true) { ().into() } else { std::task::Poll::Pending }
    })
    .await;
}

/// Polls a call until it has been sent as far as it can go, and hands it back.
pub fn begun<F: Future>(call: F) -> Pin<Box<F>> {
    let mut call = Box::pin(call);
    for _ in 0..20 {
        assert!(call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    }
    call
}

pub fn tokio_runtimes() -> [Runtime; 2] {
    [Builder::new_current_thread(), Builder::new_multi_thread()]
        .map(|mut builder| builder.worker_threads(2).enable_time().build().unwrap())
}

/// Runs a test under each executor.
pub fn everywhere(test: impl AsyncFn()) {
    without_hanging(test());
    for runtime in tokio_runtimes() {
        runtime.block_on(or_fail(test()));
    }
}

pub fn without_hanging<T>(work: impl Future<Output = T>) -> T {
    futures::executor::block_on(or_fail(work))
}

/// A timer that needs no executor. It is looked at first, so that its waking cannot hide a lost one.
pub async fn or_fail<T>(work: impl Future<Output = T>) -> T {
    let (alarm, rung) = oneshot::channel::<()>();
    let (_alive, ended) = std::sync::mpsc::channel::<()>();
    thread::spawn(move || {
        let _ = ended.recv_timeout(Duration::from_secs(50));
        drop(alarm);
    });
    match futures::future::select(rung, std::pin::pin!(work)).await {
        futures::future::Either::Left(_) => panic!("it hangs"),
        futures::future::Either::Right((output, _)) => output,
    }
}
