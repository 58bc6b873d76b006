//! Finds, among the many tasks of one vertex, those that may feed a label.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Scheduler;
use crate::eval::model::{Agenda, Stage, Task, Work, address, bodies};
use crate::ir::{Comprehension, DeclKind, ExprKind, Name};

/// Fewer open tasks are gone through one by one.
const INDEXED_FROM: usize = 32;

#[derive(Default)]
pub struct TaskIndex<'a> {
    /// The agenda as it was last seen. The others hold positions in it.
    tasks: Vec<&'a Task<'a>>,
    /// Those that may feed any label.
    wild: Vec<usize>,
    by_label: FxHashMap<u64, SmallVec<[usize; 2]>>,
}

fn each_label(comprehension: &Comprehension, visit: &mut dyn FnMut(&Name)) {
    for body in bodies(comprehension) {
        let ExprKind::Struct(literal) = &body.kind else { continue };
        literal.fields.iter().for_each(|field| visit(&field.name));
        for decl in &literal.decls {
            if let DeclKind::Comprehension(inner) = &decl.kind {
                each_label(inner, visit);
            }
        }
    }
}

impl<'a> TaskIndex<'a> {
    /// A loop takes its finished tasks off the agenda again, so positions are reused. A stale one does no harm.
    fn update(&mut self, agenda: &Agenda<'a>) {
        let is_gone = |tasks: &[&Task<'a>]| {
            tasks.last().is_some_and(|last| agenda.tasks.get(tasks.len() - 1).is_none_or(|it| !std::ptr::eq(it, *last)))
        };
        while is_gone(&self.tasks) {
            self.tasks.pop();
        }
        self.wild.retain(|&position| self.tasks.get(position).is_some_and(|task| !task.is_done()));
        for task in agenda.tasks.iter_from(self.tasks.len()) {
            let position = self.tasks.len();
            self.tasks.push(task);
            match (task.work, task.stage) {
                _ if task.is_done() => {}
                (Work::Comprehension(it), Stage::Named) => {
                    each_label(it, &mut |name| self.by_label.entry(name.key()).or_default().push(position))
                }
                _ => self.wild.push(position),
            }
        }
    }
}

impl<'a> Scheduler<'a> {
    /// The tasks that may feed the label, in their order, and how many of the agenda that covers. Nothing if it is short.
    pub(super) fn tasks_for(&self, agenda: &'a Agenda<'a>, name: &Name) -> Option<(Vec<&'a Task<'a>>, usize)> {
        if agenda.tasks.len().saturating_sub(agenda.first_open.get() as usize) < INDEXED_FROM {
            return None;
        }
        let mut indexes = self.state().task_indexes.borrow_mut();
        let index = indexes.entry(address(agenda)).or_default();
        self.arena.charge(64 * agenda.tasks.len().saturating_sub(index.tasks.len()));
        index.update(agenda);
        let mut positions =
            Vec::from_iter(index.wild.iter().chain(index.by_label.get(&name.key()).into_iter().flatten()));
        positions.sort();
        positions.dedup();
        Some((positions.into_iter().filter_map(|&it| index.tasks.get(it).copied()).collect(), index.tasks.len()))
    }
}
