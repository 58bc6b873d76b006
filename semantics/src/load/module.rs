//! `cue.mod/module.cue`: a module's path, language version and dependencies.

use std::path::{Path, PathBuf};

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, TextSize};

use super::dependencies::{self, Dependencies};
use crate::db::{Db, File, Folder, Status};
use crate::layout::line_break;
use crate::source::Version;

pub(super) const FILE_NAME: &str = "module.cue";
pub(super) const LOCAL_FILE_NAME: &str = "local-module.cue";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    pub root: PathBuf,
    /// Without the major version; empty if the module has no path.
    pub path: String,
    pub major: String,
    pub language: Option<Version>,
    /// A `cue.mod` without a `module.cue` only holds vendored packages.
    pub has_file: bool,
    /// As its users see them.
    pub(super) published: Dependencies,
    /// Those that count when it is the main module. A `local-module.cue` replaces the published ones.
    pub(super) dependencies: Dependencies,
}

impl Module {
    pub fn file(&self, db: &dyn Db) -> File {
        module_file(db, &self.root, FILE_NAME)
    }

    /// The change to its file that gives it a language version.
    pub(crate) fn language_change(&self, db: &dyn Db, version: Version) -> (TextRange, String) {
        let (text, quoted) = (self.file(db).text(db), format!("\"{version}\""));
        if let Some((_, range)) = value_at(&entries(text), &["language", "version"]) {
            return (range, quoted);
        }
        let end = line_break(text);
        let start = if text.is_empty() || text.ends_with('\n') { "" } else { end };
        (TextRange::empty(TextSize::of(&**text)), format!("{start}language: version: {quoted}{end}"))
    }
}

/// The nearest folder, from this one up, that holds a `cue.mod`.
pub fn module_root(db: &dyn Db, folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find(|level| db.folder(&level.join("cue.mod")).exists(db)).map(Path::to_owned)
}

/// The module that a folder lies in.
pub fn module_of<'db>(db: &'db dyn Db, folder: &Path) -> Option<&'db Module> {
    Some(module(db, db.folder(&module_root(db, folder)?)))
}

pub(super) fn module_file(db: &dyn Db, root: &Path, name: &str) -> File {
    db.file(&root.join("cue.mod").join(name))
}

#[salsa::tracked]
pub(super) fn module(db: &dyn Db, root: Folder) -> Module {
    let root = root.path(db).to_owned();
    let read = |name| {
        let file = module_file(db, &root, name);
        (*file.status(db) != Status::Missing).then(|| entries(file.text(db)))
    };
    let (own, local) = (read(FILE_NAME), read(LOCAL_FILE_NAME));
    let (has_file, own) = (own.is_some(), own.unwrap_or_default());
    let (path, major) = value_at(&own, &["module"]).map(|found| split_major(found.0)).unwrap_or_default();
    let published = dependencies::listed(&own);
    Module {
        path: path.to_owned(),
        major: major.to_owned(),
        language: value_at(&own, &["language", "version"]).and_then(|found| Version::parse(found.0)),
        has_file,
        dependencies: local.map_or_else(|| published.clone(), |local| dependencies::local(&local, &published)),
        published,
        root,
    }
}

pub(super) fn split_major(module: &str) -> (&str, &str) {
    module.split_once('@').unwrap_or((module, "v0"))
}

/// A field of a module file, which is plain data.
pub(super) struct Entry {
    /// From the top of the file.
    pub labels: Vec<String>,
    pub label_range: TextRange,
    /// If it is a literal.
    pub value: Option<(String, TextRange)>,
}

impl Entry {
    pub fn path(&self) -> Vec<&str> {
        self.labels.iter().map(String::as_str).collect()
    }
}

pub(super) fn entries(text: &str) -> Vec<Entry> {
    let entry = |field: ast::Field| {
        let lineage = field.syntax().ancestors().filter_map(ast::Field::cast);
        let mut labels: Vec<String> = lineage.map(|field| field.label()?.name()).collect::<Option<_>>()?;
        labels.reverse();
        let value = field.syntax().children().find_map(ast::Literal::cast).map(|literal| {
            let text = literal.syntax().to_string();
            (cue_syntax::literal::unquote(&text).unwrap_or(text), literal.range())
        });
        Some(Entry { labels, label_range: field.label()?.range(), value })
    };
    cue_syntax::parse(text).syntax().descendants().filter_map(ast::Field::cast).filter_map(entry).collect()
}

pub(super) fn value_at<'a>(entries: &'a [Entry], path: &[&str]) -> Option<(&'a str, TextRange)> {
    let mut values = entries.iter().filter(|entry| entry.labels == path).filter_map(|entry| entry.value.as_ref());
    values.next().map(|(text, range)| (text.as_str(), *range))
}
