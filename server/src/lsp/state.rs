//! The thread that owns the database and the open documents. It neither evaluates nor searches the disk.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use cue_semantics::db::{Database, OsFileSystem};
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::capabilities::Abilities;
use super::checker::Checker;
use super::client::Client;
use super::configuration::{self, Configuration, Scope};
use super::documents::Documents;
use super::queue::Queue;
use super::snapshot::Snapshot;
use super::watcher::{Findings, Watcher};
use super::workers::{Interruption, Pool, attempt};

/// A client that pulls and cannot be prompted has its own request answered before we check the rest for it.
const HEAD_START: Duration = Duration::from_millis(200);

pub(super) type Message = Box<dyn FnOnce(&mut State) + Send>;

pub(super) struct State {
    db: Database,
    documents: Documents,
    roots: Arc<[PathBuf]>,
    configuration: Configuration,
    queue: Queue,
    pub abilities: Abilities,
    pub client: Client,
    /// For requests that must not wait behind a check.
    pub quick: Pool,
    pub slow: Pool,
    pub idle: Pool,
    pub watcher: Watcher,
    checker: Checker,
    /// The document that was last opened or edited, unless something else has changed since.
    focus: Option<Url>,
    next_check: Option<Instant>,
}

impl State {
    pub fn new(client: Client, queue: Queue) -> State {
        let db = Database::new(Arc::new(OsFileSystem));
        State {
            watcher: Watcher::new(db.disk(), queue.clone()),
            db,
            documents: Documents::default(),
            roots: Arc::default(),
            configuration: Configuration::default(),
            queue,
            abilities: Abilities::of(&Default::default()),
            client,
            quick: Pool::new("request", 3),
            slow: Pool::new("diagnostics", 2),
            idle: Pool::new("instances", 1),
            checker: Checker::new(),
            focus: None,
            next_check: None,
        }
    }

    pub fn serve(mut self, receiver: &Receiver<Message>) {
        self.idle.run(cue_semantics::check::warm_up);
        loop {
            let next_look = self.watcher.next_look.filter(|_| !self.documents.is_empty());
            let alarm = next_look.into_iter().chain(self.next_check).min();
            let patience = alarm.map_or(Duration::MAX, |alarm| alarm.saturating_duration_since(Instant::now()));
            let first = match receiver.recv_timeout(patience) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            for message in first.into_iter().chain(receiver.try_iter()) {
                if let Err(Interruption::Panic(cause)) = attempt(|| message(&mut self)) {
                    self.client.report_panic(&cause);
                }
            }
            // A check begins as soon as nothing is waiting, and the next edit cancels it.
            let now = Instant::now();
            if self.next_check.take_if(|time| *time <= now).is_some() {
                self.checker.start(self.snapshot(), self.focus.clone());
            }
            if next_look.is_some_and(|time| time <= now) {
                self.watcher.look(&self.documents);
            }
        }
    }

    /// The next edit waits until this is dropped, so it must go straight to a worker.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.db.clone(), self.documents.clone(), self.roots.clone(), self.abilities, self.client.clone())
    }

    pub fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        self.check_soon(Some(item.uri.clone()));
        self.documents.open(&mut self.db, item);
        self.survey_disk();
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        self.check_soon(Some(params.text_document.uri.clone()));
        self.documents.change(&mut self.db, params, self.abilities.unit);
    }

    pub fn close(&mut self, uri: &Url) {
        self.documents.close(&mut self.db, uri);
        self.check_soon(None);
    }

    /// Each file finds its own module, so the roots only say where to search, and what the client watches.
    pub fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        added.iter().for_each(|root| self.db.note_project_folder(root));
        self.roots = self.roots.iter().filter(|root| !removed.contains(root)).chain(&added).cloned().collect();
        self.survey_disk();
        self.configure(|_| {});
    }

    pub fn scopes(&self) -> Vec<Scope> {
        self.roots.iter().cloned().map(Some).chain([None]).collect()
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut Configuration)) {
        change(&mut self.configuration);
        let scopes = self.scopes();
        let changed = self.configuration.apply(&mut self.db, scopes);
        if !changed.is_empty() {
            self.client.spawn(configuration::report_problems(self.queue.clone(), self.client.clone(), changed));
            self.check_soon(None);
        }
    }

    pub fn survey_disk(&mut self) {
        self.watcher.survey_all(&self.documents);
    }

    pub fn changed_on_disk(&mut self, uris: Vec<Url>) {
        self.watcher.survey_at(uris, &self.documents);
    }

    pub fn take_in(&mut self, findings: Findings) {
        let mut has_changed = self.db.take_in(findings.survey);
        for (uri, exists) in findings.documents {
            has_changed |= self.documents.follow_disk(&mut self.db, &uri, exists);
        }
        if has_changed {
            self.check_soon(None);
        }
    }

    /// The client has asked about unopened files, so what was pushed for them must be taken back.
    pub fn note_workspace_pull(&mut self) {
        if std::mem::take(&mut self.abilities.needs_unopened_pushed) {
            self.check_soon(None);
        }
    }

    pub fn stop(&mut self) {
        self.next_check = None;
    }

    fn check_soon(&mut self, focus: Option<Url>) {
        let waits = self.abilities.pulls_diagnostics && !self.abilities.refreshes_diagnostics;
        (self.focus, self.next_check) = (focus, Some(Instant::now() + if waits { HEAD_START } else { Duration::ZERO }));
    }
}
