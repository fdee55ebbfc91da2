//! The service, on a Unix socket of its own: `GET /WAY/PAGE` gives a page as JSON.

use std::path::PathBuf;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use tempfile::TempDir;
use tokio::net::UnixListener;
use tokio::task::JoinHandle;

use crate::db::{Db, LazyDb};
use crate::page::{Card, Outcome, cards};
use crate::peers::{Loaders, by_hand};
use crate::server::private_folder;
use crate::sql::Sql;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Way {
    Direct,
    ByHand,
    Dataloader,
    Wrapper,
}

async fn page(sql: Sql, way: Way, page: u16) -> Outcome<Vec<Card>> {
    match way {
        Way::Wrapper => {
            let db = LazyDb::new(Db(sql));
            let cards = cards(&db, page).await;
            // A view that could not be counted fails the page, as it does in the other ways.
            db.flush().await?;
            cards
        }
        Way::Direct => cards(&Db(sql), page).await,
        Way::ByHand => by_hand(&sql, page).await,
        Way::Dataloader => cards(&Loaders::new(&sql), page).await,
    }
}

async fn handle(
    State(sql): State<Sql>,
    Path((way, number)): Path<(Way, u16)>,
) -> Result<Json<Vec<Card>>, (StatusCode, String)> {
    let cards = page(sql, way, number).await;
    cards.map(Json).map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

/// Dropping it stops the service.
pub struct Service {
    task: JoinHandle<std::io::Result<()>>,
    pub socket: PathBuf,
    _folder: TempDir,
}

impl Service {
    pub fn start(sql: Sql) -> Outcome<Self> {
        let folder = private_folder()?;
        let socket = folder.path().join("http");
        let router = Router::new().route("/{way}/{page}", get(handle)).with_state(sql);
        let task = tokio::spawn(axum::serve(UnixListener::bind(&socket)?, router).into_future());
        Ok(Self { task, socket, _folder: folder })
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.task.abort();
    }
}
