//! The thread that owns the database and the open documents.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use cue_semantics::db::{Database, Db, File, OsFileSystem};
use cue_semantics::source::data_format;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::capabilities::Abilities;
use super::checker::Checker;
use super::client::Client;
use super::configuration::{Configuration, Scope};
use super::convert;
use super::paths;
use super::snapshot::Snapshot;
use super::workers::{Interruption, Pool, attempt};
use crate::ide::lines::Lines;

/// Documents that are not files seem to lie here, each in a folder of its own.
const NOWHERE: &str = "/<not on disk>";

pub(super) type Message = Box<dyn FnOnce(&mut State) + Send>;

#[derive(Clone)]
pub(super) struct Document {
    pub file: File,
    pub version: i32,
    /// A data file is only read where CUE refers to it.
    pub is_cue: bool,
}

pub(super) struct State {
    db: Database,
    documents: Arc<BTreeMap<Url, Document>>,
    roots: Arc<[PathBuf]>,
    configuration: Configuration,
    pub abilities: Abilities,
    pub client: Client,
    /// For requests that must not wait behind a check.
    pub quick: Pool,
    pub slow: Pool,
    checker: Checker,
    /// The document that was last opened or edited.
    focus: Option<Url>,
    needs_check: bool,
}

impl State {
    pub fn spawn(client: Client) -> Sender<Message> {
        let (sender, receiver) = channel::<Message>();
        std::thread::spawn(move || {
            let mut state = State {
                db: Database::new(Arc::new(OsFileSystem)),
                documents: Arc::default(),
                roots: Arc::default(),
                configuration: Configuration::default(),
                abilities: Abilities::of(&Default::default()),
                client,
                quick: Pool::new("request", 3),
                slow: Pool::new("diagnostics", 2),
                checker: Checker::new(),
                focus: None,
                needs_check: false,
            };
            while let Ok(first) = receiver.recv() {
                // A check begins as soon as nothing is waiting; the next edit cancels it, so no timer is needed.
                for message in std::iter::once(first).chain(receiver.try_iter()) {
                    if let Err(Interruption::Panic(cause)) = attempt(|| message(&mut state)) {
                        state.client.report_panic(&cause);
                    }
                }
                if std::mem::take(&mut state.needs_check) {
                    state.checker.start(state.snapshot(), state.focus.clone());
                }
            }
        });
        sender
    }

    /// The next edit waits until this is dropped, so it must go straight to a worker.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.db.clone(), self.documents.clone(), self.roots.clone(), self.abilities, self.client.clone())
    }

    pub fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let path = paths::path(&item.uri).unwrap_or_else(|| path_nowhere(&item.uri));
        self.db.set_unsaved(&path, Some(item.text.into()));
        let has_cue_name = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cue"));
        let is_cue =
            data_format(&path).is_none() && (item.language_id == "cue" || has_cue_name && item.uri.scheme() == "file");
        let document = Document { file: self.db.file(&path), version: item.version, is_cue };
        Arc::make_mut(&mut self.documents).insert(item.uri.clone(), document);
        if !self.abilities.watches_files {
            self.reread(&path);
        }
        (self.focus, self.needs_check) = (Some(item.uri), true);
    }

    /// A change to a document that is not open has no text to apply to, and is dropped.
    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&params.text_document.uri) else { return };
        document.version = params.text_document.version;
        let mut text = document.file.text(&self.db).clone();
        for change in params.content_changes {
            text = match change.range {
                None => change.text.into(),
                Some(range) => {
                    let range = convert::text_range(&Lines::new(text.clone()), range, self.abilities.unit);
                    let (before, after) = (text.get(..range.start().into()), text.get(range.end().into()..));
                    [before.unwrap_or_default(), &change.text, after.unwrap_or_default()].concat().into()
                }
            };
        }
        let path = document.file.path(&self.db).to_owned();
        self.db.set_unsaved(&path, Some(text));
        (self.focus, self.needs_check) = (Some(params.text_document.uri), true);
    }

    pub fn close(&mut self, uri: &Url) {
        let Some(closed) = Arc::make_mut(&mut self.documents).remove(uri) else { return };
        if self.documents.values().all(|other| other.file != closed.file) {
            let path = closed.file.path(&self.db).to_owned();
            self.db.set_unsaved(&path, None);
        }
        (self.focus, self.needs_check) = (None, true);
    }

    /// Each file finds its own module, so the roots only say where to search, and what the client watches.
    pub fn change_roots(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        self.roots = self.roots.iter().filter(|root| !removed.contains(root)).chain(&added).cloned().collect();
        self.changed_on_disk(added);
        self.configure(|_| {});
    }

    pub fn scopes(&self) -> Vec<Scope> {
        self.roots.iter().cloned().map(Some).chain([None]).collect()
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut Configuration)) {
        change(&mut self.configuration);
        let scopes = self.scopes();
        let Some(problems) = self.configuration.apply(&mut self.db, scopes) else { return };
        if !problems.is_empty() {
            self.client.warn(format!("cue-analyzer's settings are wrong: {}", problems.join("; ")));
        }
        (self.focus, self.needs_check) = (None, true);
    }

    /// A save is the moment to notice what no watcher has told us.
    pub fn saved(&mut self, uri: &Url) {
        if let Some(path) = paths::path(uri) {
            self.reread(&path);
        }
    }

    /// Reads again all that we know on the disk of this path.
    fn reread(&mut self, path: &Path) {
        self.db.refresh(path.ancestors().last().unwrap_or(path));
        (self.focus, self.needs_check) = (None, true);
    }

    pub fn changed_on_disk(&mut self, mut paths: Vec<PathBuf>) {
        // Beyond this many, as after a switch of branches, one pass over everything is cheaper.
        const MOST_SINGLE_CHANGES: usize = 50;
        paths.sort();
        paths.dedup();
        paths.retain(|path| self.db.has_read(path));
        // `cue mod tidy` also fills the module cache, which nobody watches.
        let is_in_module_folder = |path: &&PathBuf| path.parent().is_some_and(|parent| parent.ends_with("cue.mod"));
        if let Some(path) = paths.get(MOST_SINGLE_CHANGES).or_else(|| paths.iter().find(is_in_module_folder)) {
            return self.reread(path);
        }
        for path in &paths {
            self.db.refresh(path);
            (self.focus, self.needs_check) = (None, true);
        }
    }

    pub fn stop(&mut self) {
        self.needs_check = false;
    }
}

fn path_nowhere(uri: &Url) -> PathBuf {
    let folder: String = uri.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
    Path::new(NOWHERE).join(folder).join("untitled.cue")
}
