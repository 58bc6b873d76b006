//! The commands that rewrite files. They take long, so they show progress, and the user can cancel them there.

use std::sync::Arc;

use cue_semantics::source::Version;
use lsp_types::{Url, WorkspaceEdit};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::{Error, Result};

use super::client::Client;
use super::convert;
use super::queue::{Lane, Queue};
use super::snapshot::Snapshot;
use crate::ide::migration::{self, Migration};

const NOT_CUE: &str = "this is not a CUE file";
const INSIST: &str = "Upgrade Anyway";

#[derive(Clone, serde::Deserialize)]
pub(super) struct Request {
    uri: Url,
    #[serde(default)]
    force: bool,
}

struct Job {
    request: Request,
    cancelled: Arc<Notify>,
}

enum Refusal {
    Plain(String),
    /// With `force` it would be done.
    Obstacles(String),
}

type Answer = std::result::Result<WorkspaceEdit, Refusal>;

pub(super) async fn explicit_open(queue: &Queue, client: &Client, request: Request) -> Result<()> {
    match run(queue, request, find_explicit_open).await? {
        Ok(edit) => client.apply_edit(edit),
        Err(Refusal::Plain(reason) | Refusal::Obstacles(reason)) => {
            client.warn(format!("Cannot move to explicitopen: {reason}"));
        }
    }
    Ok(())
}

/// The command ends before the user has answered what it asks.
pub(super) async fn upgrade(queue: &Queue, client: &Client, request: Request) -> Result<()> {
    let said = |reason| format!("Not upgraded to {}: {reason}", Version::CURRENT);
    match run(queue, request.clone(), find_upgrade).await? {
        Ok(edit) => client.apply_edit(edit),
        Err(Refusal::Plain(reason)) => client.warn(said(reason)),
        Err(Refusal::Obstacles(reason)) => {
            let (queue, client, message) = (queue.clone(), client.clone(), said(reason));
            tokio::spawn(async move {
                if client.confirm(message, INSIST).await
                    && let Ok(Ok(edit)) = run(&queue, Request { force: true, ..request }, find_upgrade).await
                {
                    client.apply_edit(edit);
                }
            });
        }
    }
    Ok(())
}

async fn run(queue: &Queue, request: Request, find: fn(&Snapshot, &Job) -> Answer) -> Result<Answer> {
    let cancelled = Arc::new(Notify::new());
    tokio::select! {
        biased;
        answer = queue.read(Lane::Slow, None, Job { request, cancelled: cancelled.clone() }, find) => answer,
        () = cancelled.notified() => Err(Error::request_cancelled()),
    }
}

fn find_explicit_open(snapshot: &Snapshot, job: &Job) -> Answer {
    let (instance, file) = snapshot.cue_file(&job.request.uri).ok_or_else(|| Refusal::Plain(NOT_CUE.into()))?;
    let progress = snapshot.progress("Moving to explicitopen", Some(job.cancelled.clone()));
    let edits = migration::explicit_open(&snapshot.db, instance, file, &progress).map_err(Refusal::Plain)?;
    to_edit(snapshot, Migration { edits, obstacles: None })
}

fn find_upgrade(snapshot: &Snapshot, job: &Job) -> Answer {
    let (instance, file) = snapshot.cue_file(&job.request.uri).ok_or_else(|| Refusal::Plain(NOT_CUE.into()))?;
    let progress = snapshot.progress("Upgrading CUE", Some(job.cancelled.clone()));
    let found = migration::upgrade(&snapshot.db, instance, file, &progress).map_err(Refusal::Plain)?;
    to_edit(snapshot, Migration { obstacles: found.obstacles.filter(|_| !job.request.force), ..found })
}

fn to_edit(snapshot: &Snapshot, found: Migration) -> Answer {
    if let Some(obstacles) = found.obstacles {
        return Err(Refusal::Obstacles(obstacles));
    }
    convert::workspace_edit(snapshot, &found.edits).ok_or_else(|| Refusal::Plain("a file cannot be edited".into()))
}
