//! An imported field that uses up a budget by itself does so once, and not again in each importer.

use super::{Access, Program};
use crate::db::{Budget, Db};
use crate::eval::Evaluator;
use crate::eval::model::{Arena, Limit, V};
use crate::ir::Name;
use crate::load::Instance;

impl<'a> Program<'a> {
    /// The limit that awaits the outermost imported field which is being worked out.
    pub fn imported_runaway(&self) -> Option<Limit> {
        let mut running = Vec::from_iter(std::iter::successors(self.running.get(), |task| task.outer.get()));
        running.reverse();
        let is_foreign = |field: &V<'a>| self.is_imported(field);
        let field = running.iter().take(MOST_TASKS_SOUGHT).map(|task| task.vertex).find(is_foreign)?;
        limit_of(self.db, self.package_of(field)?, field.label_path()?, self.meter.budget)
    }
}

const MOST_TASKS_SOUGHT: usize = 64;

#[salsa::tracked(returns(copy))]
fn limit_of(db: &dyn Db, instance: Instance, path: Vec<Name>, budget: Budget) -> Option<Limit> {
    let arena = Arena::default();
    let eval = Evaluator::new(db, &arena, Access::Outline, budget);
    // Imports may lead in a circle.
    eval.meter.never_ask();
    eval.scheduler().evaluate(eval.program().reach(instance, &path)?);
    eval.exhausted()
}
