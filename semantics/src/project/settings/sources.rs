//! Where settings come from. The editor's are kept as unsaved JSON files, so that they are inputs like any other.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cue_library::Data;
use cue_library::document::Format;

use super::FILE_NAME;
use crate::check::{self, Budget};
use crate::db::{COMMAND_LINE_FILE_NAME, EDITOR_FILE_NAME};
use crate::db::{Database, Db, File, Status, built_in_path};
use crate::eval::{Access, Arena, Label, Reader, Value};
use crate::ir::{Expr, ExprKind, Name, Select};
use crate::load::{self, Instance};
use crate::lower;
use crate::source;

pub(crate) const SCHEMA: &str = include_str!("schema.cue");
const DEFINITION: &str = "#Settings";
/// Settings are a few lines of data, and are read before anything else can be answered.
const STEPS: u64 = 200_000;
/// So little that this evaluation, which others wait for, never waits for a heavy one.
const MEMORY: u64 = 16 << 20;

pub(super) struct Source {
    pub file: File,
    /// What its paths are relative to.
    pub base: PathBuf,
}

pub(crate) fn schema_path() -> PathBuf {
    built_in_path("cue-analyzer-settings.cue")
}

fn schema_instance(db: &dyn Db) -> Instance {
    load::instance_of_files(db, vec![db.file(&schema_path())], &[])
}

fn editor_path(scope: Option<&Path>) -> PathBuf {
    scope.map_or_else(|| built_in_path(EDITOR_FILE_NAME), |folder| folder.join(EDITOR_FILE_NAME))
}

/// Takes an editor's settings, as a JSON object, for a workspace folder or, with no `scope`, for all other files.
pub fn set_from_editor(db: &mut Database, scope: Option<&Path>, json: Option<&str>) {
    db.set_unsaved(&editor_path(scope), json.map(Arc::from));
}

/// What is wrong with the settings that the editor has sent for a scope.
pub fn editor_problems(db: &dyn Db, scope: Option<&Path>) -> Vec<String> {
    let file = db.file(&editor_path(scope));
    if *file.status(db) == Status::Missing {
        return Vec::new();
    }
    let found = check::document_diagnostics(db, schema_instance(db), Some(DEFINITION), file, Budget::default());
    found.into_iter().map(|diagnostic| diagnostic.message).collect()
}

/// The editor's settings for a folder, then those of the nearest settings file, then those of the command line.
pub(super) fn around(db: &dyn Db, folder: &Path) -> impl Iterator<Item = Source> {
    let source = |path: PathBuf, base: &Path| {
        let file = db.file(&path);
        (*file.status(db) != Status::Missing).then(|| Source { file, base: base.to_owned() })
    };
    let nearest = |name: &str| folder.ancestors().find_map(|level| source(level.join(name), level));
    let unscoped = || source(editor_path(None), load::module_root(db, folder).as_deref().unwrap_or(folder));
    nearest(EDITOR_FILE_NAME)
        .or_else(unscoped)
        .into_iter()
        .chain(nearest(FILE_NAME))
        .chain(source(built_in_path(COMMAND_LINE_FILE_NAME), folder))
}

/// A settings file's literal, unified with the definition.
pub(crate) fn constrained(db: &dyn Db, literal: &Expr) -> Expr {
    let schema = lower::file_ir(db, schema_instance(db), db.file(&schema_path()));
    let name = Name::identifier(DEFINITION, 0);
    let ExprKind::Struct(definitions) = &schema.kind else { return literal.clone() };
    let site = definitions.fields_named(&name).next().map_or(schema.site, |field| field.site);
    let select = Select { operand: schema.clone(), name, name_site: site };
    let definition = Expr { site, kind: ExprKind::Select(Arc::new(select)) };
    Expr { site: site.child(literal.site.key), kind: ExprKind::Unify([definition, literal.clone()].into()) }
}

/// The keys of a source that fit the definition.
#[salsa::tracked(returns(deref))]
pub(super) fn entries(db: &dyn Db, file: File) -> Vec<(String, Data)> {
    let instance = load::instance_of_files(db, vec![file], &[]);
    let literal = match source::data_format(file.path(db)) {
        Some(_) => lower::data::documents(db, file, Format::Json).iter().flatten().next().map(|it| constrained(db, it)),
        None => Some(lower::file_ir(db, instance, file).clone()),
    };
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, Budget { steps: STEPS, memory: MEMORY, ..Budget::default() });
    let Some(literal) = &literal else { return Vec::new() };
    let root = eval.evaluate(eval.document(instance, &[], literal));
    eval.fields(root).filter_map(|field| entry(&eval, field)).collect()
}

fn entry<'a>(eval: &Reader<'a>, field: Value<'a>) -> Option<(String, Data)> {
    let Label::Name(name) = field.label else { return None };
    let value = eval.export(eval.admitted(field)).ok().filter(|_| name.is_regular())?;
    Some((name.text().to_owned(), value))
}
