//! From a package to its diagnostics.
//!
//! Each job, such as a unit of the outline, is checked by a query in a fresh arena, and only its findings are kept.
//! They hold sites, not ranges, so they outlast edits that only move text. `assemble` merges the jobs' findings, drops
//! those that repeat one mistake, and places the rest.

mod assemble;
mod batches;
mod codes;
mod documents;
mod dormant;
mod finding;
mod fixes;
mod gaps;
mod halves;
mod home;
mod hosts;
mod intent;
mod labels;
mod marks;
mod newest;
#[cfg(test)]
mod panic_tests;
mod profile;
mod records;
mod schedule;
mod walk;

pub use crate::db::{Budget, Options};
pub(crate) use assemble::locate;
pub(crate) use codes::incomplete::cause;
pub(crate) use codes::not_allowed::closing;
pub use documents::{document_diagnostics, schema_problem};
pub use hosts::without_repeated_advice;
pub(crate) use marks::{Scene, reference_text};

use crate::db::{Database, Db, File};
use crate::diagnostics::{Code, Diagnostic, Severity};
use crate::eval::{Reader, Value};
use crate::load::{self, Instance};
use crate::{lower, outline};

/// Readies memory for the checks to come, which a server has the time for while it starts.
pub fn warm_up() {
    crate::eval::Arena::warm_up();
}

/// Everything that is wrong with a package, in the order of the files.
pub fn diagnostics(db: &Database, instance: Instance, options: &Options) -> Vec<Diagnostic> {
    diagnostics_with_progress(db, instance, options, &|_, _| {})
}

/// The same; `progress` is told how many units are done, and of how many.
pub fn diagnostics_with_progress(
    db: &Database,
    instance: Instance,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Vec<Diagnostic> {
    lower::preload(db, instance);
    let mut found = dormant::beside_evaluation(db, instance, options.budget, || {
        let mut found = of_all_units(db, instance, options, progress);
        found.extend(newest::notices(db, instance, &found, |newest| of_all_units(db, newest, options, &|_, _| {})));
        found
    });
    hosts::advise(db, instance, &mut found);
    found
}

fn of_all_units(
    db: &Database,
    instance: Instance,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Vec<Diagnostic> {
    let mut found = lower::instance_diagnostics(db, instance);
    for &file in load::instance_files(db, instance) {
        found.extend(assemble::lints(db, instance, file));
    }
    let units: Vec<u64> = outline::outline(db, instance).schedule.iter().map(|unit| unit.0).collect();
    with_findings(db, instance, options, &units, progress, found)
}

/// What would be wrong in the files that `@if` leaves out of a package, under tags that include them. `cue` accepts the
/// package as it is, so these are warnings.
pub fn left_out_diagnostics(db: &Database, instance: Instance, options: &Options) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for file in load::files_left_out(db, instance) {
        let all = diagnostics(db, load::instance_of(db, file), &Options { concrete: false, ..*options });
        // The tags that fill it are not known.
        let own =
            all.into_iter().filter(|it| it.file == file && !matches!(it.code, Code::Incomplete | Code::MissingField));
        found.extend(own.map(|it| {
            let message = format!("under the tags that include this file, {}", it.message);
            Diagnostic { severity: it.severity.max(Severity::Warning), message, ..it }
        }));
    }
    found
}

/// A quick first answer for one file: what needs no evaluation, and the units that the file spells out.
pub fn own_diagnostics(db: &Database, instance: Instance, file: File, options: &Options) -> Vec<Diagnostic> {
    lower::preload(db, instance);
    let mut found = lower::static_diagnostics(db, instance, file).to_vec();
    found.extend(assemble::lints(db, instance, file));
    let outline = outline::outline(db, instance);
    let units = outline.units_of.get(&file.id(db)).map_or(&[][..], Vec::as_slice);
    let mut found = with_findings(db, instance, options, units, &|_, _| {}, found);
    found.retain(|diagnostic| diagnostic.file == file);
    hosts::advise(db, instance, &mut found);
    found
}

/// What keeps one value from being exported.
pub(crate) fn export_diagnostics<'a>(
    db: &'a dyn Db,
    evaluator: &Reader<'a>,
    instance: Instance,
    value: Value<'a>,
) -> Vec<Diagnostic> {
    let report = walk::Walker::new(db, evaluator, instance, true).value(value);
    let mut found = assemble::assemble(db, instance, &[&report], Vec::new());
    if let (true, Some(&file)) = (found.is_empty(), load::instance_files(db, instance).first()) {
        let message = "some value is not concrete: it depends on itself, or cannot be computed here";
        let unplaced = Diagnostic::new(file, cue_syntax::TextRange::default(), Code::Incomplete, message);
        found.push(Diagnostic { severity: Severity::Error, ..unplaced });
    }
    found
}

fn with_findings(
    db: &Database,
    instance: Instance,
    options: &Options,
    units: &[u64],
    progress: &(dyn Fn(usize, usize) + Sync),
    mut found: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let reports = schedule::run(db, instance, options, units, progress);
    if let (true, Some(&file)) = (reports.contains(&None), load::instance_files(db, instance).first()) {
        let message = "part of this package was not checked, because of a fault in cue-analyzer itself";
        found.push(Diagnostic::new(file, cue_syntax::TextRange::default(), Code::Limit, message));
    }
    assemble::assemble(db, instance, &reports.into_iter().flatten().collect::<Vec<_>>(), found)
}
