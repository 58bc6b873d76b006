//! Messages to the editor, from any thread.
//!
//! Each request has a task of its own that is never aborted: tower-lsp panics at a reply that nobody awaits.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use lsp_types::{
    ConfigurationItem, MessageActionItem, MessageType, NumberOrString, PublishDiagnosticsParams, Registration,
    WorkspaceEdit, notification,
};
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tokio::sync::{Notify, mpsc};

use super::configuration::{SECTION, Scope};
use super::hints::ShownHints;
use super::paths;
use super::progress::{Progress, Tokens};

#[derive(Clone)]
pub(super) struct Client {
    inner: tower_lsp::Client,
    runtime: Handle,
    /// One queue, so that a newer list never arrives before an older one.
    diagnostics: mpsc::UnboundedSender<PublishDiagnosticsParams>,
    reported_panics: Arc<Mutex<HashSet<String>>>,
    tokens: Arc<Tokens>,
    follows_changes: Arc<AtomicBool>,
    pub hints: ShownHints,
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
            tokens: Arc::default(),
            follows_changes: Arc::default(),
            hints: ShownHints::default(),
        }
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.runtime.spawn(task);
    }

    pub fn publish(&self, params: PublishDiagnosticsParams) {
        let _ = self.diagnostics.send(params);
    }

    pub fn refresh_diagnostics(&self) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
    }

    /// Only a client that follows an export knows the notification.
    pub fn start_telling_changes(&self) {
        self.follows_changes.store(true, Ordering::Relaxed);
    }

    /// Some file or setting has changed, so that an export may have too.
    pub fn tell_changed(&self) {
        enum Changed {}
        impl lsp_types::notification::Notification for Changed {
            type Params = Value;
            const METHOD: &'static str = "cue-analyzer/changed";
        }
        let client = self.inner.clone();
        if self.follows_changes.load(Ordering::Relaxed) {
            self.runtime.spawn(async move { client.send_notification::<Changed>(serde_json::json!({})).await });
        }
    }

    pub fn refresh_hints(&self) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.inlay_hint_refresh().await });
    }

    pub fn refresh_lenses(&self) {
        let client = self.inner.clone();
        self.runtime.spawn(async move { client.code_lens_refresh().await });
    }

    pub fn watch_files(&self) {
        // `@embed` can read a file of any name.
        self.register("workspace/didChangeWatchedFiles", json!({"watchers": [{"globPattern": "**/*"}]}));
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

    pub fn select(&self, uri: lsp_types::Url, range: lsp_types::Range) {
        let params =
            lsp_types::ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: Some(range) };
        let inner = self.inner.clone();
        self.spawn(async move { _ = inner.show_document(params).await });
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

    /// Whether the user chooses the one action that the message offers.
    pub async fn confirm(&self, message: String, action: &str) -> bool {
        let actions = vec![MessageActionItem { title: action.into(), properties: Default::default() }];
        let client = self.inner.clone();
        let ask = async move { client.show_message_request(MessageType::WARNING, message, Some(actions)).await };
        matches!(self.runtime.spawn(ask).await, Ok(Ok(Some(chosen))) if chosen.title == action)
    }

    pub fn progress(&self, title: &'static str, cancelled: Option<Arc<Notify>>) -> Progress {
        let (progress, task) = self.tokens.clone().begin(self.inner.clone(), title, cancelled);
        self.runtime.spawn(task);
        progress
    }

    pub fn cancel_progress(&self, token: &NumberOrString) {
        self.tokens.cancel(token);
    }
}
