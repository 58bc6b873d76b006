//! The open documents, whose texts stand in the database for those on disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cue_semantics::db::{Database, Db};
use cue_semantics::source::data_format;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::{changes, paths};
use crate::ide::lines::Unit;
use crate::ide::session::OpenFile;

/// Documents that are not files seem to lie here, each in a folder of its own.
const NOWHERE: &str = "/<not on disk>";

#[derive(Clone)]
pub(super) struct Document {
    pub open: OpenFile,
    pub version: i32,
    path: Option<PathBuf>,
    presence: Presence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Presence {
    /// It counts as the file that it is going to be.
    Unsaved,
    OnDisk,
    /// Its tab has outlived it. It belongs to no package until it is edited, or comes back.
    Deleted,
}

#[derive(Clone, Default)]
pub(super) struct Documents(Arc<BTreeMap<Url, Document>>);

impl std::ops::Deref for Documents {
    type Target = BTreeMap<Url, Document>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Documents {
    pub fn open(&mut self, db: &mut Database, item: TextDocumentItem) {
        self.close(db, &item.uri);
        let path = paths::path(&item.uri).filter(|_| !is_unnamed(&item.uri));
        let place = path.clone().unwrap_or_else(|| path_nowhere(&item.uri));
        db.set_unsaved(&place, Some(item.text.into()));
        path.iter().filter_map(|path| path.parent()).for_each(|folder| db.note_project_folder(folder));
        let has_cue_name = path.as_ref().and_then(|it| it.extension()).is_some_and(|it| it.eq_ignore_ascii_case("cue"));
        let open = OpenFile {
            file: db.file(&place),
            is_cue: data_format(&place).is_none() && (item.language_id == "cue" || has_cue_name),
            is_apart: !matches!(item.uri.scheme(), "file" | "untitled"),
        };
        let presence = if db.disk().has(&place) { Presence::OnDisk } else { Presence::Unsaved };
        Arc::make_mut(&mut self.0).insert(item.uri, Document { open, version: item.version, path, presence });
    }

    /// A change to a document that is not open has no text to apply to, and is dropped.
    pub fn change(&mut self, db: &mut Database, params: DidChangeTextDocumentParams, unit: Unit) {
        let uri = &params.text_document.uri;
        if self.get(uri).is_some_and(|document| document.presence == Presence::Deleted) {
            self.set_presence(db, uri, Presence::Unsaved);
        }
        let Some(document) = Arc::make_mut(&mut self.0).get_mut(uri) else { return };
        document.version = params.text_document.version;
        let file = document.open.file;
        let (path, text) = (file.path(db).to_owned(), changes::apply(file.text(db), params.content_changes, unit));
        db.set_unsaved(&path, Some(text));
    }

    pub fn close(&mut self, db: &mut Database, uri: &Url) -> Option<Document> {
        let closed = Arc::make_mut(&mut self.0).remove(uri)?;
        if self.values().all(|other| other.open.file != closed.open.file) {
            let path = closed.open.file.path(db).to_owned();
            db.set_unsaved(&path, None);
        }
        Some(closed)
    }

    pub fn paths(&self) -> impl Iterator<Item = (&Url, &Path)> {
        self.iter().filter_map(|(uri, document)| Some((uri, document.path.as_deref()?)))
    }

    /// Takes note of whether a document's file exists, and gives whether that changes what counts.
    pub fn follow_disk(&mut self, db: &mut Database, uri: &Url, exists: bool) -> bool {
        match self.get(uri).map(|document| document.presence) {
            Some(Presence::OnDisk) if !exists => self.set_presence(db, uri, Presence::Deleted),
            Some(Presence::Unsaved | Presence::Deleted) if exists => self.set_presence(db, uri, Presence::OnDisk),
            _ => false,
        }
    }

    fn set_presence(&mut self, db: &mut Database, uri: &Url, presence: Presence) -> bool {
        let Some(old) = self.get(uri).cloned() else { return false };
        let (mut open, is_deleted) = (old.open, presence == Presence::Deleted);
        let moves = is_deleted != (old.presence == Presence::Deleted);
        if moves {
            let text = open.file.text(db).clone();
            self.close(db, uri);
            let place = old.path.clone().filter(|_| !is_deleted).unwrap_or_else(|| path_nowhere(uri));
            db.set_unsaved(&place, Some(text));
            (open.file, open.is_apart) = (db.file(&place), is_deleted);
        }
        Arc::make_mut(&mut self.0).insert(uri.clone(), Document { open, presence, ..old });
        moves
    }
}

/// Neovim calls a buffer without a name `file://`, and takes that URI from us for a new buffer.
pub(super) fn is_unnamed(uri: &Url) -> bool {
    uri.as_str() == "file:///"
}

fn path_nowhere(uri: &Url) -> PathBuf {
    let folder: String = uri.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
    Path::new(NOWHERE).join(folder).join("untitled.cue")
}
