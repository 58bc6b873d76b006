//! From a package to its diagnostics.
//!
//! Each unit of the outline is checked by a query of its own, in a fresh arena, and only its [`Finding`]s are kept.
//! They hold sites, not ranges, so they outlast edits that only move text. `assemble` merges the units' findings, drops
//! those that repeat one mistake, and places the rest.

mod assemble;
mod codes;
mod documents;
mod finding;
mod fixes;
mod gaps;
mod marks;
#[cfg(test)]
mod panic_tests;
mod walk;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

pub use crate::eval::Budget;
pub(crate) use assemble::locate;
pub(crate) use codes::not_allowed::closing;
pub use documents::{document_diagnostics, schema_problem};
use finding::Report;
pub(crate) use marks::{Scene, reference_text};

use crate::db::{Cancelled, Database, Db, File, STACK_SIZE};
use crate::diagnostics::{Code, Diagnostic};
use crate::eval::{Arena, Evaluator, Layout, V};
use crate::load::{self, Instance};
use crate::{lower, outline};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// All that `cue vet -c` rejects is an error.
    pub concrete: bool,
    pub budget: Budget,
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
    load::preload(db, instance);
    let mut found = load::instance_diagnostics(db, instance);
    for &file in load::instance_files(db, instance) {
        found.extend(assemble::lints(db, instance, file));
    }
    let units: Vec<u64> = outline::outline(db, instance).schedule.iter().map(|unit| unit.0).collect();
    check_units(db, instance, options, &units, progress, found)
}

/// A quick first answer for one file: what needs no evaluation, and the units that the file spells out.
pub fn own_diagnostics(db: &Database, instance: Instance, file: File, options: &Options) -> Vec<Diagnostic> {
    load::preload(db, instance);
    let mut found = lower::static_diagnostics(db, instance, file).to_vec();
    found.extend(assemble::lints(db, instance, file));
    let outline = outline::outline(db, instance);
    let units = outline.units_of.get(&file.id(db)).map_or(&[][..], Vec::as_slice);
    let mut found = check_units(db, instance, options, units, &|_, _| {}, found);
    found.retain(|diagnostic| diagnostic.file == file);
    found
}

#[salsa::tracked]
fn check_unit(db: &dyn Db, instance: Instance, options: Options, key: u64) -> Report {
    let Some(unit) = outline::unit(db, instance, key) else { return Report::default() };
    let arena = Arena::default();
    let evaluator = Evaluator::new(db, &arena, Layout::Outline, options.budget);
    walk::Walker::new(db, &evaluator, instance, options.concrete).unit(unit)
}

/// What keeps one value from being exported.
pub(crate) fn export_diagnostics<'a>(
    db: &'a dyn Db,
    evaluator: &Evaluator<'a>,
    instance: Instance,
    value: V<'a>,
) -> Vec<Diagnostic> {
    let report = walk::Walker::new(db, evaluator, instance, true).value(value);
    assemble::assemble(db, instance, &[&report], Vec::new())
}

fn check_units(
    db: &Database,
    instance: Instance,
    options: &Options,
    units: &[u64],
    progress: &(dyn Fn(usize, usize) + Sync),
    mut found: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = |db: &Database| {
        while let Some(&key) = units.get(next.fetch_add(1, Ordering::Relaxed)) {
            try_unit(db, instance, options, key);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, units.len());
        }
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(units.len());
    std::thread::scope(|scope| {
        for db in (1..threads).map(|_| db.fork()) {
            // A cancellation that stops a helper stops this thread too.
            let help = move || _ = catch_unwind(AssertUnwindSafe(|| work(&db)));
            let _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, help);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| work(db)));
        next.store(units.len(), Ordering::Relaxed);
        outcome.unwrap_or_else(|cause| resume_unwind(cause));
    });
    let reports: Vec<_> = units.iter().map(|&key| try_unit(db, instance, options, key)).collect();
    if let (true, Some(&file)) = (reports.contains(&None), load::instance_files(db, instance).first()) {
        let message = "part of this package was not checked, because of a fault in cue-analyzer itself";
        found.push(Diagnostic::new(file, cue_syntax::TextRange::default(), Code::Limit, message));
    }
    assemble::assemble(db, instance, &reports.into_iter().flatten().collect::<Vec<_>>(), found)
}

/// A panic costs only its own unit.
fn try_unit<'db>(db: &'db Database, instance: Instance, options: &Options, key: u64) -> Option<&'db Report> {
    match catch_unwind(AssertUnwindSafe(|| check_unit(db, instance, *options, key))) {
        Ok(report) => Some(report),
        Err(cause) if cause.is::<Cancelled>() => resume_unwind(cause),
        Err(_) => None,
    }
}
