//! Checks the dormant code of each file, in a query and an arena of its own.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::codes::dormant;
use super::finding::Finding;
use super::marks::Scene;
use crate::db::{Budget, Cancelled, Database, Db, File, in_parallel};
use crate::eval::{Access, Arena, Reader};
use crate::ir::Logic;
use crate::load::{self, Instance};
use crate::lower;

/// These are only warnings, so each file gets a small part of the budget.
const BUDGET_PARTS: u64 = 16;

/// A panic costs only the findings of its own file.
pub(super) fn findings(db: &Database, instance: Instance, budget: Budget) -> Vec<&Finding> {
    let mut files = load::instance_files(db, instance).to_vec();
    files.retain(|&file| has_dormant_code(db, instance, file));
    fn attempt(db: &Database, instance: Instance, budget: Budget, file: File) -> &[Finding] {
        catch_unwind(AssertUnwindSafe(|| survey_file(db, instance, budget, file)))
            .unwrap_or_else(|cause| if cause.is::<Cancelled>() { resume_unwind(cause) } else { &[] })
    }
    in_parallel(db, &files, 1, |db, &file| _ = attempt(db, instance, budget, file));
    files.into_iter().flat_map(|file| attempt(db, instance, budget, file)).collect()
}

#[salsa::tracked(returns(copy))]
fn has_dormant_code(db: &dyn Db, instance: Instance, file: File) -> bool {
    lower::file_ir(db, instance, file).logic() == Logic::Hidden
}

#[salsa::tracked(returns(deref))]
fn survey_file(db: &dyn Db, instance: Instance, budget: Budget, file: File) -> Vec<Finding> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, budget.share(BUDGET_PARTS));
    let suspicions = eval.survey(instance, lower::file_ir(db, instance, file));
    eval.refill();
    suspicions.into_iter().filter_map(|it| dormant::finding(Scene { db, eval: &eval, instance }, it)).collect()
}
