//! The handlers. Each queues its message before it awaits anything, which is what keeps messages in order.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::time::Duration;

use cue_semantics::db::CancellationToken;
use lsp_types::*;
use tokio::sync::oneshot;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::{Error, Result};

use super::capabilities::Abilities;
use super::client::Client;
use super::snapshot::Snapshot;
use super::state::{Message, State};
use super::workers::{Interruption, attempt};
use super::{Lifecycle, convert, requests};

const MOST_ABANDONED_ATTEMPTS: usize = 5;

pub(super) struct Backend {
    queue: Sender<Message>,
    lifecycle: Arc<Lifecycle>,
}

/// Which workers take a request.
#[derive(Clone, Copy)]
enum Lane {
    Quick,
    /// It may need a whole package checked.
    Slow,
}

/// Stops a worker when the client cancels, which drops the handler's future.
struct CancelOnDrop(CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Backend {
    pub fn new(client: tower_lsp::Client, lifecycle: Arc<Lifecycle>) -> Backend {
        Backend { queue: State::spawn(Client::new(client)), lifecycle }
    }

    fn send(&self, message: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.queue.send(Box::new(message));
    }

    /// Answers from a snapshot. Any edit cancels that; it is then tried again, unless the edit was to `about`, the
    /// document in which the request's positions lie.
    async fn read<P, R>(&self, lane: Lane, about: Option<Url>, params: P, answer: fn(&Snapshot, &P) -> R) -> Result<R>
    where
        P: Send + Sync + 'static,
        R: Send + 'static,
    {
        let params = Arc::new(params);
        let (mut first_version, mut abandoned) = (None, 0);
        loop {
            let ((start_sender, start), (sender, outcome)) = (oneshot::channel(), oneshot::channel());
            let (about, params) = (about.clone(), params.clone());
            self.send(move |state| {
                let (version, snapshot) = (about.and_then(|uri| state.version(&uri)), state.snapshot());
                let is_stale = first_version.is_some_and(|first| first != version);
                if is_stale || start_sender.send((version, CancelOnDrop(snapshot.db.cancellation_token()))).is_err() {
                    return;
                }
                let pool = match lane {
                    Lane::Quick => &state.quick,
                    Lane::Slow => &state.slow,
                };
                pool.run(move || {
                    let outcome = attempt(|| answer(&snapshot, &params));
                    if let Err(Interruption::Panic(cause)) = &outcome {
                        snapshot.client.report_panic(cause);
                    }
                    let _ = sender.send(outcome);
                });
            });
            let (version, _cancel) = start.await.map_err(|_| Error::content_modified())?;
            first_version = Some(version);
            match outcome.await {
                Ok(Ok(result)) => return Ok(result),
                Ok(Err(Interruption::Cancelled)) => {}
                Ok(Err(Interruption::Abandoned)) if abandoned < MOST_ABANDONED_ATTEMPTS => abandoned += 1,
                _ => return Err(Error::internal_error()),
            }
        }
    }
}

/// Ends the server when the editor dies and leaves our input open. Elsewhere than on Linux the input's end must do.
fn follow_parent(process: u32, lifecycle: Arc<Lifecycle>) {
    let entry = Path::new("/proc").join(process.to_string());
    // An editor outside our container is not to be seen at all.
    if entry.exists() {
        tokio::spawn(async move {
            while entry.exists() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            lifecycle.ending.notify_one();
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        self.send(move |state| state.abilities = abilities);
        if let Some(process) = params.process_id {
            follow_parent(process, self.lifecycle.clone());
        }
        let server_info = ServerInfo { name: "cue-analyzer".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities: abilities.offer(), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.send(|state| {
            if state.abilities.watches_files {
                state.client.watch_files();
            }
        });
    }

    async fn shutdown(&self) -> Result<()> {
        self.lifecycle.was_shut_down.store(true, Ordering::Relaxed);
        self.send(State::stop);
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.send(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.send(|state| state.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.send(move |state| state.saved(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.send(move |state| state.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let paths = params.changes.iter().filter_map(|change| convert::path(&change.uri)).collect();
        self.send(|state| state.changed_on_disk(paths));
    }

    /// Each file finds its own module, so the roots matter only in that a new one was not watched until now.
    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = params.event.added.iter().filter_map(|folder| convert::path(&folder.uri)).collect();
        self.send(|state| state.changed_on_disk(paths));
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        self.read(Lane::Slow, None, params, requests::diagnostic).await
    }

    async fn workspace_diagnostic(&self, params: WorkspaceDiagnosticParams) -> Result<WorkspaceDiagnosticReportResult> {
        self.read(Lane::Slow, None, params, requests::workspace_diagnostic).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.read(Lane::Quick, Some(at.text_document.uri.clone()), at, requests::hover).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<serde_json::Value>> {
        if params.command != requests::EXPORT_COMMAND {
            return Err(Error::invalid_params(format!("unknown command {:?}", params.command)));
        }
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        let request: requests::Export =
            serde_json::from_value(argument).map_err(|error| Error::invalid_params(error.to_string()))?;
        self.read(Lane::Slow, request.position.map(|_| request.uri.clone()), request, requests::export).await.map(Some)
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.read(Lane::Slow, Some(params.text_document.uri.clone()), params, requests::code_action).await
    }
}
