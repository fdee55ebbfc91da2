//! Answers, trips and faults, each against a real server of its own.

use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::process::Command;
use std::thread;

use lazy_effects::{Cause, Failure, Footprint, Inspect};
use redis::{Client, Commands, Connection, cmd};

use crate::cache::{Cache, LazyCache};
use crate::link::{CallError, Link};
use crate::server::Server;
use crate::work::Work;
use crate::{contest, report};

/// A server, the wrapper, and another client of the same server.
fn start() -> (Server, LazyCache, Connection) {
    let server = Server::start().unwrap();
    let client = server.client().unwrap();
    let cache = LazyCache::new(Cache(Link::open(&client).unwrap()));
    (server, cache, client.get_connection().unwrap())
}

fn link(cache: &mut LazyCache) -> &mut Link {
    &mut cache.runtime_mut().state_for(&Footprint::none()).unwrap().0
}

fn value(text: &str) -> Option<Vec<u8>> {
    Some(text.into())
}

/// The operation, and what became of it.
fn fate(failure: &Failure<CallError>) -> (&str, &str) {
    let fate = match failure.cause() {
        Cause::Eval(CallError::Refused(error)) => error.code().unwrap(),
        Cause::Eval(CallError::FateUnknown(_)) => "unknown",
        Cause::Eval(CallError::NotSent) => "not sent",
        other => panic!("{other:?}"),
    };
    (failure.operation(), fate)
}

fn fates(failures: &[Failure<CallError>]) -> Vec<(&str, &str)> {
    failures.iter().map(fate).collect()
}

#[test]
fn the_wrapper_agrees_with_direct_calls_in_the_trips_of_a_pipeline() {
    let server = Server::start().unwrap();
    let trips = Work::ALL.map(|work| {
        let scores = contest::hold(work, &server.client().unwrap(), 2).unwrap();
        scores.iter().map(|score| score.trips).collect::<Vec<_>>()
    });
    let one_by_one = &[1000, 1000][..];
    assert_eq!(
        trips,
        [&[1251, 2, 2, 2], &[1001, 1, 1, 1], &[1000, 1, 1, 1], one_by_one, one_by_one]
    );
}

#[test]
fn a_server_named_by_its_url_keeps_its_own_keys_and_gains_none() {
    let (server, _, mut other) = start();
    let theirs = ["item:1", "lazy:0:item:1", "page:0"];
    theirs.iter().for_each(|key| other.set(key, "theirs").unwrap());
    let client = Client::open(format!("redis+unix://{}", server.socket().display())).unwrap();
    report(&client, 1, &mut Vec::new()).unwrap();
    assert_eq!(other.mget::<_, Vec<String>>(&theirs).unwrap(), ["theirs"; 3]);
    assert_eq!(cmd("DBSIZE").query(&mut other), Ok(3));
}

#[test]
fn the_server_has_no_port_and_stops_after_a_panic() {
    let (server, _, mut other) = start();
    assert_eq!(cmd("CONFIG").arg("GET").arg("port").query(&mut other), Ok(("port".to_owned(), 0)));
    let socket = server.socket();
    let work = AssertUnwindSafe(move || {
        let _server = server;
        panic::resume_unwind(Box::new(()))
    });
    assert!(panic::catch_unwind(work).is_err());
    assert!(cmd("PING").exec(&mut other).is_err());
    assert!(UnixStream::connect(&socket).is_err() && !socket.parent().unwrap().exists());
}

#[test]
fn other_clients_see_a_write_only_once_it_is_sent() {
    let (_server, mut cache, mut other) = start();
    cache.set(b"state", b"draft").unwrap();
    cache.set(b"state", b"final").unwrap();
    assert_eq!(other.get("state"), Ok(None::<String>));
    cache.flush().unwrap();
    assert_eq!(other.get("state"), Ok(value("final")));
    let counts: String = cmd("INFO").arg("commandstats").query(&mut other).unwrap();
    assert!(counts.contains("cmdstat_set:calls=1,"), "{counts}");
}

#[test]
fn keys_are_any_bytes() {
    let (_server, mut cache, mut other) = start();
    // The last three are all the same once decoded lossily.
    let keys: [&[u8]; 9] =
        [b"a", b"a b", b"a\nb", b"a\r\nDEL a\r\n", b"", b"a\0", b"\xff", b"\xfe", b"\xef\xbf\xbd"];
    keys.iter().for_each(|key| cache.set(key, key).unwrap());
    for (fetched, key) in keys.map(|key| (cache.fetch(key).unwrap(), key)) {
        assert_eq!(cache.force(fetched).unwrap().as_deref(), Some(key));
        assert_eq!(other.get(key), Ok(Some(key.to_vec())));
    }
    assert_eq!(link(&mut cache).trips, 1);
}

#[test]
fn a_wrong_type_in_mid_batch_fails_only_its_own_call() {
    let (_server, mut cache, mut other) = start();
    other.rpush::<_, _, ()>("list", "item").unwrap();
    cache.set(b"before", b"1").unwrap();
    let before = cache.fetch(b"before").unwrap();
    let wrong = cache.fetch(b"list").unwrap();
    cache.increment(b"list").unwrap();
    cache.set(b"after", b"2").unwrap();

    assert_eq!(cache.get(b"after").unwrap(), value("2"));
    assert_eq!(cache.force(before).unwrap(), value("1"));
    assert_eq!(fate(cache.force(wrong).unwrap_err().first()), ("Fetch", "WRONGTYPE"));
    assert_eq!(fates(cache.flush().unwrap_err().failures()), [("Increment", "WRONGTYPE")]);
    assert_eq!((cache.clear_failures().len(), link(&mut cache).trips), (1, 1));
    assert_eq!(cache.get(b"before").unwrap(), value("1"));
}

#[test]
fn a_server_killed_before_a_batch_leaves_every_call_accounted_for() {
    let (server, mut cache, _) = start();
    cache.set(b"name", b"hidden by the next").unwrap();
    cache.set(b"name", b"kept").unwrap();
    cache.increment(b"count").unwrap();
    drop(server);

    let error = cache.flush().unwrap_err();
    assert_eq!(fates(error.failures()), [("Set", "unknown"), ("Increment", "unknown")]);
    assert_eq!(error.first().dropped().count(), 1);
    assert_eq!(fate(cache.get(b"other").unwrap_err().first()), ("Get", "not sent"));
    assert_eq!((cache.clear_failures().len(), link(&mut cache).trips), (2, 1));
}

#[test]
fn a_server_killed_during_a_batch_keeps_the_replies_that_came_and_nothing_is_sent_twice() {
    let (server, mut cache, mut other) = start();
    other.set::<_, _, ()>("name", "Ada").unwrap();
    // The server now answers reads, and stops at the batch's first write.
    cmd("CLIENT").arg("PAUSE").arg(60_000).arg("WRITE").exec(&mut other).unwrap();
    let answered = cache.fetch(b"name").unwrap();
    cache.increment(b"count").unwrap();
    let unanswered = cache.fetch(b"name").unwrap();
    cache.set(b"flag", b"on").unwrap();

    let killer = thread::spawn(move || {
        let mut clients = || cmd("INFO").arg("clients").query::<String>(&mut other).unwrap();
        while !clients().contains("blocked_clients:1") {
            thread::yield_now();
        }
        // By its next reply, the server has written out those that it owed before.
        clients();
        drop(server);
    });
    assert_eq!(cache.force(answered).unwrap(), value("Ada"));
    killer.join().unwrap();
    assert_eq!(fate(cache.force(unanswered).unwrap_err().first()), ("Fetch", "unknown"));

    cache.increment(b"count").unwrap();
    let error = cache.flush().unwrap_err();
    assert_eq!(fates(error.failures()), [("Increment", "unknown"), ("Set", "unknown")]);
    assert_eq!(error.held_up().count(), 1);

    let (second_server, _, mut other) = start();
    *link(&mut cache) = Link::open(&second_server.client().unwrap()).unwrap();
    assert_eq!((cache.clear_failures().len(), cache.stats().pending), (2, 1));
    cache.flush().unwrap();
    assert_eq!(other.mget(&["count", "flag"]), Ok((value("1"), None::<String>)));
}

#[test]
fn the_replies_that_came_before_a_failed_send_are_kept() {
    let (_server, mut cache, mut other) = start();
    // The server hangs up in the middle of a longer command.
    cmd("CONFIG").arg("SET").arg("client-query-buffer-limit").arg("1mb").exec(&mut other).unwrap();
    cache.set(b"before", b"1").unwrap();
    let before = cache.fetch(b"before").unwrap();
    cache.set(b"huge", &vec![0; 16 << 20]).unwrap();
    cache.increment(b"after").unwrap();

    assert_eq!(cache.force(before).unwrap(), value("1"));
    assert_eq!(fates(&cache.clear_failures()), [("Set", "unknown"), ("Increment", "not sent")]);
}

#[test]
fn being_stopped_and_continued_loses_no_reply() {
    let (_server, mut cache, mut other) = start();
    cmd("CLIENT").arg("PAUSE").arg(60_000).arg("WRITE").exec(&mut other).unwrap();
    cache.set(b"name", b"Ada").unwrap();
    let suspender = thread::spawn(move || {
        while !cmd("INFO")
            .arg("clients")
            .query::<String>(&mut other)
            .unwrap()
            .contains("blocked_clients:1")
        {
            thread::yield_now();
        }
        let suspend = "sleep 0.1; kill -STOP $PPID; sleep 0.1; kill -CONT $PPID";
        assert!(Command::new("sh").args(["-c", suspend]).status().unwrap().success());
        cmd("CLIENT").arg("UNPAUSE").exec(&mut other).unwrap();
    });
    assert_eq!(cache.get(b"name").unwrap(), value("Ada"));
    suspender.join().unwrap();
}

#[test]
fn a_password_and_a_database_in_the_url_are_used() {
    let (server, _, mut other) = start();
    cmd("CONFIG").arg("SET").arg("requirepass").arg("secret").exec(&mut other).unwrap();
    let url = |password| format!("redis+unix://{}?db=3&pass={password}", server.socket().display());
    assert!(Link::open(&Client::open(url("wrong")).unwrap()).is_err());
    let client = Client::open(url("secret")).unwrap();
    LazyCache::new(Cache(Link::open(&client).unwrap())).set(b"name", b"Ada").unwrap();
    assert_eq!(client.get_connection().unwrap().get("name"), Ok(value("Ada")));
}
