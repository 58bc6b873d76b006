//! Diagnostics as the commands and the server both give them.

use std::collections::HashSet;

use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::load::{self, Instance};
use cue_semantics::{bound, check, migrate, settings, trim};

use super::workspace;

/// Told how many parts of a check are done, and of how many.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// All that the checks of these instances find, by file and position, and each finding once. `concrete` is asked of
/// all of them, whatever the settings say.
pub fn of_instances(db: &Database, instances: &[Instance], concrete: bool, progress: Progress<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for &instance in instances {
        let mut options = settings::options(db, instance);
        options.concrete |= concrete;
        found.extend(check::diagnostics_with_progress(db, instance, &options, progress));
    }
    finished(db, found)
}

/// What can be said of a file without waiting for the rest of its package.
pub fn first_of_file(db: &Database, instance: Instance, file: File) -> Vec<Diagnostic> {
    let mut found = check::own_diagnostics(db, instance, file, &settings::options(db, instance));
    found.retain(|diagnostic| diagnostic.file == file);
    finished(db, found)
}

/// What is wrong in those of these files that are bound to a schema, and with their schemas.
pub fn of_data_files(db: &Database, files: &[File]) -> Vec<Diagnostic> {
    finished(db, files.iter().flat_map(|&file| bound::diagnostics(db, file)).collect())
}

/// The hints that the settings turn on for those of these open files that are CUE.
pub fn hints(db: &Database, files: &[File]) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for &file in files.iter().filter(|file| workspace::is_cue(file.path(db))) {
        let (settings, package) = (settings::of_file(db, file), || load::instance_of(db, file));
        if settings.hints_explicit_open {
            found.extend(migrate::hints(db, package(), file));
        }
        if settings.hints_redundant && !workspace::is_dependency(db, package(), file) {
            found.extend(trim::hints(db, package(), file, || workspace::users(db, package(), file)));
        }
    }
    finished(db, found)
}

/// As the settings want them, in order, and each once.
pub fn finished(db: &Database, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    settings::apply(db, &mut found);
    sorted(db, found)
}

pub fn sorted(db: &Database, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    found.retain(|diagnostic| {
        seen.insert((diagnostic.file, diagnostic.range, diagnostic.code, diagnostic.message.clone()))
    });
    found.sort_by_key(|diagnostic| (diagnostic.file.path(db), diagnostic.range.start(), diagnostic.severity));
    found
}

/// Whether the check of an instance can place a diagnostic in this CUE file.
pub fn reaches(db: &Database, instance: Instance, file: File) -> bool {
    let mut instances = std::iter::once(&instance).chain(load::transitive_imports(db, instance));
    instances.any(|&instance| load::instance_files(db, instance).contains(&file))
}
