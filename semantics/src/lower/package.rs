//! Lowers a whole package, and what it imports.

use crate::db::{Database, Db, File, in_parallel};
use crate::diagnostics::Diagnostic;
use crate::load::{Instance, instance_files, module_check, transitive_imports};

/// All that `cue` rejects before it evaluates, in the instance and in what it imports.
pub fn instance_diagnostics(db: &dyn Db, instance: Instance) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if let Some(root) = instance.main_module(db) {
        found.extend_from_slice(module_check::diagnostics(db, db.folder(root)));
    }
    for &file in instance_files(db, instance) {
        found.extend_from_slice(super::static_diagnostics(db, instance, file));
    }
    for file in crate::load::package::files_above(db, instance)
        .into_iter()
        .filter(|it| !instance_files(db, instance).contains(it))
    {
        found.extend(first_syntax_error(db, file).clone());
    }
    for &imported in transitive_imports(db, instance).iter().filter(|&&imported| imported != instance) {
        found.extend_from_slice(imported_diagnostics(db, imported));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|diagnostic| seen.insert((diagnostic.file, diagnostic.range, diagnostic.code, diagnostic.severity)));
    found
}

#[salsa::tracked]
fn first_syntax_error(db: &dyn Db, file: File) -> Option<Diagnostic> {
    let parsed = (!crate::source::is_unreadable(db, file)).then(|| cue_syntax::parse(file.text(db)))?;
    let error = parsed.errors().iter().find(|error| !error.is_limit)?;
    Some(Diagnostic::new(file, error.range, crate::diagnostics::Code::Syntax, &error.message))
}

#[salsa::tracked(returns(deref))]
fn imported_diagnostics(db: &dyn Db, instance: Instance) -> Vec<Diagnostic> {
    let files = instance_files(db, instance).iter();
    files.flat_map(|&file| super::diagnostics_when_imported(db, instance, file)).collect()
}

/// Parses the files of an instance and of its imports on all cores, which the queries would do one by one.
pub fn preload(db: &Database, instance: Instance) {
    // Once they have been parsed, most need only a glance, which is not worth a thread.
    let is_known = db.history().preloaded.lock().contains(&instance.key(db));
    let files_per_thread = if is_known { 128 } else { 4 };
    let instances = std::iter::once(&instance).chain(transitive_imports(db, instance));
    let work: Vec<(Instance, File)> = instances
        .flat_map(|&instance| instance_files(db, instance).iter().map(move |&file| (instance, file)))
        .collect();
    in_parallel(db, &work, files_per_thread, |db, &(instance, file)| _ = super::first_pass(db, instance, file));
    db.history().preloaded.lock().insert(instance.key(db));
}

/// Whether [`preload`] would take so long that a user would notice.
pub fn is_slow_to_load(db: &Database, instance: Instance) -> bool {
    const QUICK_BYTES: usize = 2 << 20;
    let is_known = db.history().preloaded.lock().contains(&instance.key(db));
    !is_known && text_size(db, instance) > QUICK_BYTES
}

/// The bytes in a package's own files.
pub fn text_size(db: &dyn Db, instance: Instance) -> usize {
    instance_files(db, instance).iter().map(|file| file.text(db).len()).sum()
}
