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

/// Adds to `evaluate`'s diagnostics those of dormant code, which is surveyed meanwhile.
///
/// Evaluation stops at the first bad selector of an expression, so a file that has one is surveyed in its live code too.
/// A panic costs only the findings of its own file.
pub(super) fn beside_evaluation(
    db: &Database,
    instance: Instance,
    budget: Budget,
    evaluate: impl FnOnce() -> Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let all = load::instance_files(db, instance);
    let dormant = Vec::from_iter(all.iter().copied().filter(|&file| has_dormant_code(db, instance, file)));
    let survey = |db: &Database, &file: &File| _ = attempt(db, instance, budget, file, Logic::Hidden);
    let mut found = beside(db, &dormant, survey, evaluate);
    let suspect: FxHashSet<File> =
        found.iter().filter(|it| it.code == Code::UndefinedField).map(|it| it.file).collect();
    let wanted = |file: &File| match suspect.contains(file) {
        true => Some((*file, Logic::Plain)),
        false => has_dormant_code(db, instance, *file).then_some((*file, Logic::Hidden)),
    };
    let surveys = Vec::from_iter(all.iter().filter_map(wanted));
    let live = Vec::from_iter(all.iter().copied().filter(|file| suspect.contains(file)));
    in_parallel(db, &live, 1, |db, &file| _ = attempt(db, instance, budget, file, Logic::Plain));
    let findings = surveys.into_iter().flat_map(|(file, logic)| attempt(db, instance, budget, file, logic));
    super::assemble::add_dormant(db, instance, &Vec::from_iter(findings), &mut found);
    found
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
    let arena = Arena::small();
    let eval = Reader::new(db, &arena, Access::Declarations, budget.share(BUDGET_PARTS));
    let suspicions = eval.survey(instance, lower::file_ir(db, instance, file), wanted);
    eval.refill();
    suspicions.into_iter().filter_map(|it| dormant::finding(Scene::new(db, &eval, instance), it)).collect()
}
