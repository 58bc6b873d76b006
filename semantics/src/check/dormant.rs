//! Checks the dormant code of each file, in a query and an arena of its own.

use super::codes::dormant;
use super::finding::Finding;
use super::marks::Scene;
use crate::db::{Budget, Database, Db, File, beside, in_parallel};
use crate::diagnostics::{Code, Diagnostic};
use crate::eval::{Access, Arena, Reader};
use crate::ir::Logic;
use crate::load::{self, Instance};
use crate::lower;
use rustc_hash::FxHashSet;

/// These are only warnings, so each file gets a small part of the budget.
const BUDGET_PARTS: u64 = 16;

/// `found` is what evaluation gave. It stops at the first bad selector of an expression, so a file that has one is
/// surveyed in its live code too. A panic costs only the findings of its own file.
pub(super) fn findings<'db>(
    db: &'db Database,
    instance: Instance,
    budget: Budget,
    found: &[Diagnostic],
) -> Vec<&'db Finding> {
    let suspect: FxHashSet<File> =
        found.iter().filter(|it| it.code == Code::UndefinedField).map(|it| it.file).collect();
    let wanted = |file: File| if suspect.contains(&file) { Logic::Plain } else { Logic::Hidden };
    let mut files = load::instance_files(db, instance).to_vec();
    files.retain(|&file| suspect.contains(&file) || has_dormant_code(db, instance, file));
    in_parallel(db, &files, 1, |db, &file| _ = attempt(db, instance, budget, file, wanted(file)));
    files.into_iter().flat_map(|file| attempt(db, instance, budget, file, wanted(file))).collect()
}

/// Does `work`, and meanwhile surveys the files that need it whatever evaluation finds.
pub(super) fn ahead_of<T>(db: &Database, instance: Instance, budget: Budget, work: impl FnOnce() -> T) -> T {
    let survey = |db: &Database, &file: &File| {
        if has_dormant_code(db, instance, file) {
            attempt(db, instance, budget, file, Logic::Hidden);
        }
    };
    beside(db, load::instance_files(db, instance), survey, work)
}

fn attempt(db: &Database, instance: Instance, budget: Budget, file: File, wanted: Logic) -> &[Finding] {
    super::schedule::unless_it_panics(|| survey_file(db, instance, budget, file, wanted)).unwrap_or_default()
}

#[salsa::tracked(returns(copy))]
fn has_dormant_code(db: &dyn Db, instance: Instance, file: File) -> bool {
    lower::file_ir(db, instance, file).logic() == Logic::Hidden
}

#[salsa::tracked(returns(deref))]
fn survey_file(db: &dyn Db, instance: Instance, budget: Budget, file: File, wanted: Logic) -> Vec<Finding> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Declarations, budget.share(BUDGET_PARTS));
    let suspicions = eval.survey(instance, lower::file_ir(db, instance, file), wanted);
    eval.refill();
    suspicions.into_iter().filter_map(|it| dormant::finding(Scene::new(db, &eval, instance), it)).collect()
}
