//! Answers, trips and faults, each against a real server of its own.

use std::future::pending;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use futures_util::future::{join, join_all, try_join_all};
use lazy_effects::{Cause, Failure};
use tokio::time::{sleep, timeout};
use tokio_postgres::NoTls;
use tokio_postgres::error::SqlState;

use crate::data::Schema;
use crate::db::{Db, LazyDb};
use crate::page::cards;
use crate::report_on;
use crate::server::Server;
use crate::sql::{DbError, Sql};
use crate::visitor::Visitor;
use crate::web::{Service, Way};

async fn start() -> (Server, Sql, LazyDb) {
    let server = Server::start().await.unwrap();
    let schema = Schema::new(server.config()).unwrap();
    schema.fill().await.unwrap();
    (server, schema.sql.clone(), LazyDb::new(Db(schema.sql)))
}

async fn number(sql: &Sql, query: &str) -> i64 {
    sql.pool.get().await.unwrap().query_one(query, &[]).await.unwrap().get(0)
}

async fn until(is_so: impl AsyncFn() -> bool) {
    let wait = async {
        while !is_so().await {
            sleep(Duration::from_millis(5)).await;
        }
    };
    timeout(Duration::from_secs(30), wait).await.expect("it comes about");
}

const VIEWS: &str = "SELECT sum(views) FROM posts";
const BLOCKED: &str = "SELECT count(*) FROM pg_locks WHERE NOT granted";

fn error_of(failure: &Failure<DbError>) -> &DbError {
    let Cause::Eval(error) = failure.cause() else { panic!("{failure}") };
    error
}

#[tokio::test(flavor = "multi_thread")]
async fn every_way_gives_the_right_pages_and_leaves_nothing_behind() {
    let server = Server::start().await.unwrap();
    let mut report = Vec::new();
    report_on(server.config(), 1, pending(), &mut report).await.unwrap();
    let report = String::from_utf8(report).unwrap();
    let counts = |line: &str| line[20..34].split_whitespace().collect::<Vec<_>>().join(" ");
    let rows = report.lines().filter(|line| line.starts_with(' '));
    assert!(rows.map(counts).eq(["200 200", "4 3", "4 4", "4 3"].repeat(2)), "{report}");

    let (client, connection) = server.config().connect(NoTls).await.unwrap();
    tokio::spawn(connection);
    let left = client.query("SELECT FROM pg_namespace WHERE nspname LIKE 'lazy%'", &[]).await;
    assert!(left.unwrap().is_empty());
    let listens = client.query_one("SHOW listen_addresses", &[]).await.unwrap();
    assert_eq!(listens.get::<_, &str>(0), "");
}

#[tokio::test]
async fn each_read_in_a_batch_sees_the_views_before_it() {
    let (_server, sql, db) = start().await;
    let view = async |times| {
        try_join_all((0..times).map(|_| db.count_view(7))).await?;
        db.post(7).await.map(|post| post.views)
    };
    assert_eq!(try_join_all([0, 2, 0, 1].map(view)).await.unwrap(), [0, 2, 2, 3]);
    assert_eq!((db.stats().batches, sql.counts.trips.load(Relaxed)), (1, 3));
}

#[tokio::test]
async fn a_constraint_that_fails_in_mid_batch_fails_only_its_own_call() {
    let (_server, sql, db) = start().await;
    number(&sql, "UPDATE posts SET view_limit = 0 WHERE id = 25 RETURNING 0::int8").await;
    try_join_all((0..50).map(|id| db.count_view(id))).await.unwrap();
    let (post, missing) = join(db.post(49), db.user(-1)).await;
    assert_eq!(post.unwrap().views, 1);
    assert!(matches!(error_of(missing.unwrap_err().first()), DbError::NotFound(-1)));

    let error = db.flush().await.unwrap_err();
    let [failure] = error.failures() else { panic!("{error}") };
    assert!(
        matches!(error_of(failure), DbError::Refused(refusal) if *refusal.code() == SqlState::CHECK_VIOLATION)
    );
    assert_eq!(db.post(25).await.unwrap_err().first().operation(), "CountView");
    assert_eq!((db.clear_failures().len(), number(&sql, VIEWS).await), (1, 49));
    assert_eq!(db.post(25).await.unwrap().views, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_killed_during_a_batch_leaves_every_call_accounted_for() {
    let (server, sql, db) = start().await;
    let holder = sql.pool.get().await.unwrap();
    holder.batch_execute("BEGIN; SELECT FROM posts WHERE id = 25 FOR UPDATE").await.unwrap();
    let kill = async {
        until(async || number(&sql, BLOCKED).await == 1).await;
        drop(server);
    };
    let (page, ()) = join(cards(&db, 0), kill).await;
    assert!(page.unwrap_err().to_string().contains("may or may not have taken effect"));

    let error = db.flush().await.unwrap_err();
    assert_eq!(error.failures().len(), 50);
    assert!(
        error.failures().iter().all(|failure| matches!(error_of(failure), DbError::FateUnknown(_)))
    );
    assert_eq!((db.clear_failures().len(), sql.counts.trips.load(Relaxed)), (50, 1));
    assert!(join_all([1, 2].map(|id| db.user(id))).await.iter().all(Result::is_err));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_that_hangs_up_in_mid_page_has_its_views_counted_once() {
    let (_server, sql, _) = start().await;
    let service = Service::start(sql.clone()).unwrap();
    // With every connection taken, the first batch is begun but cannot reach the server.
    let taken =
        try_join_all((0..sql.pool.status().max_size).map(|_| sql.pool.get())).await.unwrap();
    let mut visitor = Visitor::connect(&service).await.unwrap();
    visitor.ask(Way::Wrapper, 0).await.unwrap();
    until(async || sql.pool.status().waiting == 1).await;
    // The service closes its end only once it has dropped the handler.
    visitor.hang_up().await;

    drop(taken);
    until(async || number(&sql, VIEWS).await > 0).await;
    until(async || sql.pool.status().available == sql.pool.status().size).await;
    assert_eq!((number(&sql, VIEWS).await, sql.counts.trips.load(Relaxed)), (50, 1));
    assert!(Visitor::connect(&service).await.unwrap().get(Way::Wrapper, 0).await.is_ok());
}
