//! Messages to the editor, from any thread.
//!
//! Each request has a task of its own that is never aborted: tower-lsp panics at a reply that nobody awaits.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    ConfigurationItem, MessageType, NumberOrString, ProgressParams, ProgressParamsValue, PublishDiagnosticsParams,
    Registration, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressCreateParams, WorkDoneProgressReport,
    WorkspaceEdit, notification,
};
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, watch};

use super::configuration::{SECTION, Scope};
use super::paths;

/// Shorter work shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub(super) struct Client {
    inner: tower_lsp::Client,
    runtime: Handle,
    /// One queue, so that a newer list never arrives before an older one.
    diagnostics: mpsc::UnboundedSender<PublishDiagnosticsParams>,
    reported_panics: Arc<Mutex<HashSet<String>>>,
    next_token: Arc<AtomicU32>,
}

/// Long work, which ends when this is dropped.
pub(super) struct Progress(watch::Sender<(usize, usize)>);

impl Progress {
    pub fn report(&self, done: usize, total: usize) {
        self.0.send_replace((done, total));
    }
}

impl Client {
    pub fn new(inner: tower_lsp::Client) -> Client {
        let (diagnostics, mut queue) = mpsc::unbounded_channel();
        let publisher = inner.clone();
        tokio::spawn(async move {
            while let Some(params) = queue.recv().await {
                publisher.send_notification::<notification::PublishDiagnostics>(params).await;
            }
        });
        Client {
            inner,
            runtime: Handle::current(),
            diagnostics,
            reported_panics: Arc::default(),
            next_token: Arc::default(),
        }
    }

    pub fn publish(&self, params: PublishDiagnosticsParams) {
        let _ = self.diagnostics.send(params);
    }

    pub fn refresh_diagnostics(&self) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
    }

    pub fn refresh_hints(&self) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.inlay_hint_refresh().await });
    }

    pub fn watch_files(&self) {
        const CREATE_AND_DELETE: u8 = 5;
        // A folder that is moved or removed shows only under a pattern for any name.
        let watchers = json!({"watchers": [
            {"globPattern": "**/*.{cue,json,jsonl,ndjson,yaml,yml,toml,txt}"},
            {"globPattern": "**/*", "kind": CREATE_AND_DELETE},
        ]});
        self.register("workspace/didChangeWatchedFiles", watchers);
    }

    pub fn watch_settings(&self) {
        self.register("workspace/didChangeConfiguration", json!({"section": SECTION}));
    }

    fn register(&self, method: &str, options: Value) {
        let registration = Registration { id: method.into(), method: method.into(), register_options: Some(options) };
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.register_capability(vec![registration]).await });
    }

    /// Asks for the settings of each scope, and passes them on unless the client fails.
    pub fn ask_settings(&self, scopes: Vec<Scope>, then: impl FnOnce(Vec<(Scope, Value)>) + Send + 'static) {
        let item = |scope: &Scope| ConfigurationItem {
            scope_uri: scope.as_ref().and_then(|folder| paths::uri(folder)),
            section: Some(SECTION.into()),
        };
        let (client, items) = (self.inner.clone(), scopes.iter().map(item).collect());
        self.runtime.spawn(async move {
            client.configuration(items).await.map(|values| then(scopes.into_iter().zip(values).collect()))
        });
    }

    pub fn apply_edit(&self, edit: WorkspaceEdit) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.apply_edit(edit).await });
    }

    pub fn warn(&self, message: String) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.show_message(MessageType::WARNING, message).await });
    }

    /// Tells the user of each kind of panic once.
    pub fn report_panic(&self, cause: &str) {
        if self.reported_panics.lock().is_ok_and(|mut reported| reported.insert(cause.replace(char::is_numeric, ""))) {
            let client = self.inner.clone();
            let message = format!("cue-analyzer met an internal error, so some results may be missing: {cause}");
            self.runtime.spawn(async move { client.show_message(MessageType::ERROR, message).await });
        }
    }

    pub fn progress(&self, title: &'static str) -> Progress {
        let (sender, receiver) = watch::channel((0, 0));
        let token = NumberOrString::String(format!("check-{}", self.next_token.fetch_add(1, Ordering::Relaxed)));
        self.runtime.spawn(show_progress(self.inner.clone(), token, title, receiver));
        Progress(sender)
    }
}

async fn show_progress(
    client: tower_lsp::Client,
    token: NumberOrString,
    title: &str,
    mut state: watch::Receiver<(usize, usize)>,
) {
    tokio::time::sleep(PROGRESS_DELAY).await;
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if state.has_changed().is_err() || client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |value| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        client.send_notification::<notification::Progress>(params)
    };
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title: title.into(),
        percentage: Some(0),
        ..Default::default()
    }))
    .await;
    let mut highest = 0;
    while state.changed().await.is_ok() {
        let (done, total) = *state.borrow_and_update();
        highest = highest.max((100 * done / total.max(1)).min(100) as u32);
        let report = WorkDoneProgressReport {
            message: Some(format!("{done}/{total}")),
            percentage: Some(highest),
            cancellable: None,
        };
        send(WorkDoneProgress::Report(report)).await;
        tokio::time::sleep(PROGRESS_INTERVAL).await;
    }
    send(WorkDoneProgress::End(Default::default())).await;
}
