//! From syntax to IR: names are resolved, experiments are spent, and what `cue` rejects before evaluating is found.
//!
//! A file is first lowered knowing nothing of its siblings: a name that it does not declare is taken for a predeclared
//! one, or else for a field of the package. Nearly always that is right, and the file is parsed just once. Where the
//! package's names prove it wrong, a second pass has them at hand. No syntax tree is kept, only the range of each
//! site, so that the first error that points into a large imported file does not have it parsed again.

pub mod bindings;
mod comprehensions;
pub(crate) mod data;
mod embed;
mod expressions;
mod functions;
mod header;
mod injections;
mod lowerer;
mod names;
mod package;
mod positions;
mod predeclared;
mod scopes;
mod structs;
#[cfg(test)]
mod tests;
mod translated;
mod unresolved;

use cue_syntax::TextRange;
use rustc_hash::FxHashSet;

pub use embed::embedded_files;
pub use embed::embedded_schemas;
pub(crate) use embed::{Embedder, embedders};
pub(crate) use header::experiment_edit;
pub use header::{import_edit, standard_package_named};
use injections::InjectionError;
pub(crate) use injections::{Injected, injected};
pub use package::{instance_diagnostics, is_slow_to_load, preload, text_size};
pub(crate) use positions::text_order;
pub use positions::{SourceMap, source_map};
pub use predeclared::PREDECLARED;

use crate::db::{Db, File, is_settings_file};
use crate::diagnostics::{Code, Diagnostic, Related, Severity};
use crate::ir::{DeclKind, Expr, Injection, Name, Site};
use crate::load::{self, Instance, Source};
use crate::source::{data_format, is_too_large, is_unreadable, reading_diagnostic};
use lowerer::Lowerer;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Lowered {
    ir: Expr,
    diagnostics: Vec<Diagnostic>,
    /// What the file adds to its package's scope.
    exported_names: Vec<Name>,
    /// The names that it uses and does not declare, predeclared ones too.
    free_names: FxHashSet<Name>,
    imports: Vec<(String, TextRange)>,
    pub injections: Vec<InjectionUse>,
    ranges: positions::Recorder,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct InjectionUse {
    pub injection: Injection,
    pub site: Site,
    range: TextRange,
    /// What it stands in, if `@tag` is not allowed there.
    barrier: Option<&'static str>,
}

pub(crate) fn root_site(db: &dyn Db, file: File) -> Site {
    Site { file: file.id(db), key: load::hash_bytes(file.path(db).as_os_str().as_encoded_bytes()) }
}

/// The file as a struct literal. A data file embeds its documents.
#[salsa::tracked]
pub fn file_ir(db: &dyn Db, instance: Instance, file: File) -> Expr {
    let literal = &lowered(db, instance, file).ir;
    if is_settings_file(file.path(db)) { db.constrain_settings(literal) } else { literal.clone() }
}

/// The literal of one of the instance's files, or else the documents of a data file.
pub(crate) fn roots(db: &dyn Db, instance: Instance, file: File) -> &[Expr] {
    match data_format(file.path(db)).filter(|_| !load::instance_files(db, instance).contains(&file)) {
        Some(format) => data::documents(db, file, format).as_deref().unwrap_or_default(),
        None => std::slice::from_ref(file_ir(db, instance, file)),
    }
}

fn lowered(db: &dyn Db, instance: Instance, file: File) -> &Lowered {
    second_pass(db, instance, file).as_ref().unwrap_or_else(|| first_pass(db, instance, file))
}

#[salsa::tracked]
pub(crate) fn first_pass(db: &dyn Db, instance: Instance, file: File) -> Lowered {
    if let Some(part) = load::translated_part(db, instance, file) {
        return translated::lower(db, instance, part);
    }
    match data_format(file.path(db)) {
        Some(format) => data::lower_file(db, file, format),
        None => Lowerer::new(db, instance, file, None).file(),
    }
}

#[salsa::tracked]
fn second_pass(db: &dyn Db, instance: Instance, file: File) -> Option<Lowered> {
    let free_names = &first_pass(db, instance, file).free_names;
    if free_names.is_empty() || matches!(instance.source(db), Source::Library(_) | Source::Schema(..)) {
        return None;
    }
    let declared = package_names(db, instance);
    let was_misjudged = |name: &Name| declared.contains(name) == predeclared::is_predeclared(name.text());
    free_names.iter().any(was_misjudged).then(|| Lowerer::new(db, instance, file, Some(declared)).file())
}

#[salsa::tracked(returns(deref))]
fn exported_names(db: &dyn Db, instance: Instance, file: File) -> Vec<Name> {
    first_pass(db, instance, file).exported_names.clone()
}

/// The top-level fields that every file of the package can name.
#[salsa::tracked]
pub fn package_names(db: &dyn Db, instance: Instance) -> FxHashSet<Name> {
    load::instance_files(db, instance).iter().flat_map(|&file| exported_names(db, instance, file)).cloned().collect()
}

/// An expression from a command line, lowered as a field's value at the top of a file of the instance.
///
/// Standard packages need no import. Its sites lie in a file of its own, which is `None` to the source map.
pub fn lower_expression(db: &dyn Db, instance: Instance, text: &str) -> Result<Expr, String> {
    let folder = instance.folder(db).unwrap_or(std::path::Path::new("/"));
    let (mut declared, mut has_computed_fields) = (package_names(db, instance).clone(), false);
    for &file in load::instance_files(db, instance) {
        if let crate::ir::ExprKind::Struct(literal) = &file_ir(db, instance, file).kind {
            declared.extend(literal.fields.iter().map(|field| field.name.clone()));
            has_computed_fields |=
                literal.is_broken || literal.decls.iter().any(|decl| !matches!(decl.kind, DeclKind::Pattern(_)));
        }
    }
    let mut lowerer = Lowerer::new(db, instance, db.file(&folder.join("<expression>")), Some(&declared));
    lowerer.trusts_free_names |= has_computed_fields;
    lowerer.lone_expression(text)
}

/// All that `cue` rejects in this file before it evaluates, and what is wrong with the files that it embeds.
#[salsa::tracked(returns(deref))]
pub fn static_diagnostics(db: &dyn Db, instance: Instance, file: File) -> Vec<Diagnostic> {
    collect_diagnostics(db, instance, file, true)
}

/// `cue` does not look at the tags of an imported package.
pub(crate) fn diagnostics_when_imported(db: &dyn Db, instance: Instance, file: File) -> Vec<Diagnostic> {
    let mut found = collect_diagnostics(db, instance, file, false);
    found.retain(|diagnostic| diagnostic.severity == Severity::Error);
    found
}

fn collect_diagnostics(db: &dyn Db, instance: Instance, file: File, checks_tags: bool) -> Vec<Diagnostic> {
    let lowered = lowered(db, instance, file);
    let mut found = Vec::from_iter(reading_diagnostic(db, file));
    found.extend_from_slice(&lowered.diagnostics);
    for (path, range) in &lowered.imports {
        let Err(error) = load::find_import(db, instance, path.clone()) else { continue };
        if db.host(file).provides_package(path) {
            continue;
        }
        let mut diagnostic = Diagnostic::new(file, *range, Code::Unresolved, &error.message);
        if let Some(better) = error.suggestion.as_deref().map(cue_syntax::literal::quote) {
            diagnostic.add_fix(format!("Change to `{better}`"), *range, better);
        }
        found.retain(|other| other.code != Code::Unused || !other.range.contains_range(*range));
        found.push(diagnostic);
    }
    let injections =
        lowered.injections.iter().filter(|used| checks_tags || !matches!(used.injection, Injection::Tag(_)));
    found.extend(injections.filter_map(|used| injection_diagnostic(db, instance, file, used)));
    found.sort_by_key(|diagnostic| (diagnostic.file != file, diagnostic.range.start()));
    found
}

fn injection_diagnostic(db: &dyn Db, instance: Instance, file: File, used: &InjectionUse) -> Option<Diagnostic> {
    if let Some(barrier) = used.barrier {
        return Some(Diagnostic::new(file, used.range, Code::Syntax, format!("`@tag` is not allowed in {barrier}")));
    }
    let Err(error) = injections::injection_outcome(db, instance, used.site, used.injection.clone()) else {
        let Injection::Embed(body) = &used.injection else { return None };
        let warning = Diagnostic::new(file, used.range, Code::Syntax, embed::embed_warning(body)?);
        return Some(Diagnostic { severity: Severity::Warning, ..warning });
    };
    Some(match error {
        InjectionError::Attribute(message) => Diagnostic::new(file, used.range, Code::Invalid, message),
        InjectionError::Data(cause) => {
            let name = cause.file.path(db).file_name().unwrap_or_default().display();
            let message = format!("cannot embed {name}: {}", cause.message);
            let related = vec![Related { file: cause.file, range: cause.range, message: cause.message.clone() }];
            Diagnostic { related, ..Diagnostic::new(file, used.range, cause.code, message) }
        }
    })
}

/// Such a file may declare any name.
#[salsa::tracked(returns(copy))]
fn has_unread_file(db: &dyn Db, instance: Instance) -> bool {
    load::instance_files(db, instance).iter().any(|&file| is_unreadable(db, file))
}
