//! Diagnostics as the commands and the server both give them.

use std::collections::HashSet;

use cue_semantics::check;
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::load::{self, Instance};

/// Told how many parts of a check are done, and of how many.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// All that the checks of these instances find, by file and position, and each finding once.
pub fn of_instances(
    db: &Database,
    instances: &[Instance],
    options: &check::Options,
    progress: Progress<'_>,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for &instance in instances {
        found.extend(check::diagnostics_with_progress(db, instance, options, progress));
    }
    sorted(db, found)
}

/// What can be said of a file without waiting for the rest of its package.
pub fn first_of_file(db: &Database, instance: Instance, file: File, options: &check::Options) -> Vec<Diagnostic> {
    let mut found = check::own_diagnostics(db, instance, file, options);
    found.retain(|diagnostic| diagnostic.file == file);
    sorted(db, found)
}

fn sorted(db: &Database, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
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
