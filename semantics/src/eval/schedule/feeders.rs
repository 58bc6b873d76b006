//! Which unfinished tasks may still add to a value, and so must run before it is read, or block the read.
//!
//! A task may *feed* fields: a comprehension feeds the paths that its body spells out; an embedded value or a computed
//! label might feed any. Those that cannot finish yet are handed down to the children that they may reach, as
//! [`Feeder`]s, so that reading `spec.a` does not wait for a task that only writes `spec.b`.

use super::Scheduler;
use crate::eval::model::{
    Atom, Eval, Feeder, Label, State, Stop, Task, V, Work, bodies, deeper, is_at_rest, is_wild, shapes_at,
};
use crate::ir::Expr;

impl<'a> Scheduler<'a> {
    pub fn run_feeders(&self, vertex: V<'a>, wanted: impl Fn(Option<&'a Expr>) -> bool) {
        while vertex.agenda.get().is_some_and(|agenda| !agenda.feeders.is_empty()) {
            self.tally(self.agenda(vertex).feeders.len() / 8);
            for feeder in vertex.feeders() {
                if feeder.task.is_runnable() && wanted(feeder.shape) {
                    self.run(feeder.task);
                }
            }
            if !self.renew_feeders(vertex) {
                return;
            }
        }
    }

    /// Replaces the feeders that are done by the tasks that they left behind, and says whether there were any.
    pub fn renew_feeders(&self, vertex: V<'a>) -> bool {
        let Some(agenda) =
            vertex.agenda.get().filter(|agenda| agenda.feeders.so_far().any(|feeder| feeder.task.is_done()))
        else {
            return false;
        };
        let open: Vec<_> = agenda.feeders.iter().filter(|feeder| !feeder.task.is_done()).collect();
        agenda.feeders.truncate(0);
        open.into_iter().for_each(|feeder| agenda.feeders.push(self.arena, feeder));
        if let Some(parent) = vertex.parent.filter(|_| !matches!(vertex.label, Label::Inline)) {
            deeper(|| self.renew_feeders(parent));
            self.hand_down_feeders(parent, vertex);
        }
        true
    }

    /// Visits the unfinished tasks that may feed the field `label` of `vertex`, with what they would add to it.
    /// A task of the vertex itself that only might feed it is *weak*.
    pub fn feeders_of(&self, vertex: V<'a>, label: Label<'a>, mut visit: impl FnMut(Feeder<'a>, bool)) {
        let Some(agenda) = vertex.agenda.get().filter(|_| !is_at_rest(vertex) || vertex.undecided() > 0) else {
            return;
        };
        let indexed = if let Label::Name(name) = label { self.tasks_for(agenda, name) } else { None };
        let (picked, covered) = indexed.unwrap_or_default();
        let rest = covered.max(agenda.first_open.get() as usize);
        self.tally((picked.len() + agenda.tasks.len().saturating_sub(rest) + agenda.feeders.len()) / 4);
        let mut descend = |task: &'a Task<'a>, shape: Option<&'a Expr>, is_weak: bool| {
            if let (Some(shape), Label::Name(name)) = (shape, label) {
                shapes_at(shape, name, &mut |shape| visit(Feeder { task, shape: Some(shape) }, false));
            }
            if shape.is_none_or(|shape| Atom::of_literal(&shape.kind).is_none() && is_wild(shape)) {
                visit(Feeder { task, shape: None }, is_weak);
            }
        };
        for feeder in vertex.feeders().filter(|feeder| !feeder.task.is_done()) {
            descend(feeder.task, feeder.shape, false);
        }
        for task in picked.into_iter().chain(vertex.open_tasks_from(covered)).filter(|task| !task.is_done()) {
            match task.work {
                Work::Comprehension(comprehension) => {
                    bodies(comprehension).for_each(|body| descend(task, Some(body), true))
                }
                Work::List(_) if matches!(label, Label::Index(_)) => descend(task, None, true),
                _ if task.may_add_fields() => descend(task, None, true),
                _ => {}
            }
        }
        if let Some(chooser) = vertex.extra.get().and_then(|extra| extra.chooser.get()).filter(|task| task.is_live()) {
            descend(chooser, None, false);
        }
    }

    pub fn add_feeder(&self, vertex: V<'a>, feeder: Feeder<'a>) {
        let feeders = &self.agenda(vertex).feeders;
        let shape = |feeder: Feeder<'a>| feeder.shape.map(std::ptr::from_ref);
        if let Err(limit) = self.spend(feeders.len() / 8) {
            return self.fail(vertex, feeder.task.conjunct.origin(), limit);
        }
        if !feeders.iter().any(|old| std::ptr::eq(old.task, feeder.task) && shape(old) == shape(feeder)) {
            feeders.push(self.arena, feeder);
        }
    }

    pub fn hand_down_feeders(&self, vertex: V<'a>, child: V<'a>) {
        self.feeders_of(vertex, child.label, |feeder, is_weak| {
            // Were a task that only might feed it to count while it runs, it would block all its own reads.
            if !is_weak || matches!(feeder.task.state.get(), State::Blocked { .. } | State::Unknown) {
                self.add_feeder(child, feeder);
            }
        });
    }

    /// Whether the task and the running one are rounds of one loop, and it still lacks the field that it waited for.
    /// Were each round to start all the others, a loop that builds on its own results would take cubic time.
    pub fn is_waiting_round(&self, task: &'a Task<'a>) -> bool {
        let is_twin = |other: &Task<'a>| std::ptr::eq(other.conjunct.expr, task.conjunct.expr);
        task.vertex.task_under_way().is_some_and(is_twin)
            && task.awaits.get().is_some_and(|name| self.unifier().child(task.vertex, name).is_none())
    }

    /// Guards a read that later conjuncts could overturn.
    pub fn require_settled(&self, vertex: V<'a>) -> Eval<'a, ()> {
        match vertex.blocker() {
            Some(task) if !task.forced.get() => Err(Stop::Blocked(task)),
            _ => Ok(()),
        }
    }
}
