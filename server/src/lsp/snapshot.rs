//! The database and the open documents at one moment, for a worker.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use cue_semantics::db::{Database, Db, File, is_built_in};
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::load::{self, Instance};
use cue_syntax::{TextRange, TextSize};
use lsp_types::{Position, Range, TextDocumentPositionParams, Url};
use tokio::sync::Notify;

use super::capabilities::Abilities;
use super::client::Client;
use super::convert;
use super::documents::Documents;
use super::paths;
use crate::ide::diagnostics::Progress;
use crate::ide::lines::Lines;
use crate::ide::session::Session;
use crate::ide::source::Source;

pub(super) type Lists = BTreeMap<Url, Vec<lsp_types::Diagnostic>>;

pub(super) struct Snapshot {
    pub db: Database,
    pub documents: Documents,
    /// The workspace's folders.
    pub roots: Arc<[PathBuf]>,
    pub abilities: Abilities,
    pub client: Client,
    lines: RefCell<HashMap<File, Arc<Lines>>>,
}

impl Snapshot {
    pub fn new(
        db: Database,
        documents: Documents,
        roots: Arc<[PathBuf]>,
        abilities: Abilities,
        client: Client,
    ) -> Snapshot {
        Snapshot { db, documents, roots, abilities, client, lines: RefCell::default() }
    }

    /// An open document, or else the file on disk.
    pub fn file(&self, uri: &Url) -> Option<File> {
        self.documents.get(uri).map(|document| document.open.file).or_else(|| Some(self.db.file(&paths::path(uri)?)))
    }

    /// The file at a URI, if it is CUE, with the instance in which it is checked.
    pub fn cue_file(&self, uri: &Url) -> Option<(Instance, File)> {
        let is_cue =
            self.documents.get(uri).map_or_else(|| uri.path().ends_with(".cue"), |document| document.open.is_cue);
        let file = self.file(uri).filter(|_| is_cue)?;
        Some((load::instance_of(&self.db, file), file))
    }

    pub fn source(&self, uri: &Url) -> Option<Source<'_>> {
        self.cue_file(uri)
            .map(|(instance, file)| Source::new(&self.db, instance, file).in_workspace(self.roots.clone()))
    }

    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<(Source<'_>, TextSize)> {
        let source = self.source(&at.text_document.uri)?;
        let offset = self.offset(source.file, at.position);
        Some((source, offset))
    }

    /// What a feature for CUE gives at a position or, in any other file, what its twin for data gives.
    pub fn either<T>(
        &self,
        at: &TextDocumentPositionParams,
        in_cue: impl FnOnce(&Source<'_>, TextSize) -> Option<T>,
        in_data: impl FnOnce(&Database, File, TextSize) -> Option<T>,
    ) -> Option<(File, T)> {
        let file = self.file(&at.text_document.uri)?;
        let found = match self.cursor(at) {
            Some((source, offset)) => in_cue(&source, offset),
            None => in_data(&self.db, file, self.offset(file, at.position)),
        };
        Some((file, found?))
    }

    pub fn offset(&self, file: File, position: Position) -> TextSize {
        convert::offset(&self.lines(file), position, self.abilities.unit)
    }

    pub fn text_range(&self, file: File, range: Range) -> TextRange {
        convert::text_range(&self.lines(file), range, self.abilities.unit)
    }

    /// As the client spells it, if the file is open.
    pub fn uri(&self, file: File) -> Option<Url> {
        let open = self.documents.iter().find(|(_, document)| document.open.file == file).map(|(uri, _)| uri.clone());
        let path = file.path(&self.db);
        open.or_else(|| paths::uri(path).filter(|_| !is_built_in(path)))
    }

    /// Of the names that links give a file, one that the editor has open, or else the real one if we know it.
    pub fn uri_to_edit(&self, file: File) -> Option<Url> {
        let (db, real) = (&self.db, self.db.real_path(file));
        let names = std::iter::once(file).chain(db.twins(file)).filter(|name| name.text(db) == file.text(db));
        let is_open = |name: File| self.documents.values().any(|document| document.open.file == name);
        self.uri(names.min_by_key(|&name| (!is_open(name), !is_open(name) && name.path(db) != real))?)
    }

    pub fn version(&self, uri: &Url) -> Option<i32> {
        self.documents.get(uri).map(|document| document.version)
    }

    pub fn lines(&self, file: File) -> Arc<Lines> {
        self.lines.borrow_mut().entry(file).or_insert_with(|| Arc::new(Lines::new(file.text(&self.db).clone()))).clone()
    }

    /// A file that is open under two spellings has both.
    pub fn uris(&self, file: File) -> Vec<Url> {
        let open = self.documents.iter().filter(|(_, document)| document.open.file == file);
        let open: Vec<Url> = open.map(|(uri, _)| uri.clone()).collect();
        if open.is_empty() { Vec::from_iter(self.uri(file)) } else { open }
    }

    pub fn session(&self) -> Session<'_> {
        Session { db: &self.db, open: self.documents.values().map(|document| document.open).collect() }
    }

    /// What to tell of long work. The editor shows it until this is dropped.
    pub fn progress(
        &self,
        title: &'static str,
        cancelled: Option<Arc<Notify>>,
    ) -> impl Fn(usize, usize) + Sync + use<> {
        let progress = self.abilities.progress.then(|| self.client.progress(title, cancelled));
        move |done, total| progress.iter().for_each(|progress| progress.report(done, total))
    }

    pub fn check_progress(&self) -> impl Fn(usize, usize) + Sync + use<> {
        self.progress("Checking CUE", None)
    }

    pub fn diagnostics(&self, uri: &Url) -> Vec<Diagnostic> {
        let Some(file) = self.file(uri) else { return Vec::new() };
        self.session().diagnostics_in(file, self.cue_file(uri).is_some(), &self.check_progress())
    }

    /// The diagnostics of every open instance by file, with a list for each open document even if it is empty.
    pub fn all_diagnostics(&self, first: Option<File>, progress: Progress<'_>) -> Lists {
        let found = self.session().diagnostics(first, progress);
        let mut lists: Lists = self.documents.keys().map(|uri| (uri.clone(), Vec::new())).collect();
        for of_file in found.chunk_by(|left, right| left.file == right.file) {
            let list = convert::diagnostics(self, of_file);
            let uris = of_file.first().into_iter().flat_map(|first| self.uris(first.file));
            lists.extend(uris.map(|uri| (uri, list.clone())));
        }
        lists
    }
}
