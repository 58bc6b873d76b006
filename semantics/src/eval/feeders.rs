//! Which unfinished tasks may still add to a value, and so must run before it is read, or block the read.
//!
//! A task may *feed* fields: a comprehension feeds the paths that its body spells out; an embedded value or a computed
//! label might feed any. Those that cannot finish yet are handed down to the children that they may reach, as
//! [`Feeder`]s, so that reading `spec.a` does not wait for a task that only writes `spec.b`.

use super::tasks::{State, Task, Work, bodies, is_at_rest};
use super::{Atom, Eval, Evaluator, Label, Stop, V, deeper};
use crate::ir::{DeclKind, Expr, ExprKind, Name, StructLit};

/// A task of another vertex that may add to this one.
#[derive(Clone, Copy)]
pub(super) struct Feeder<'a> {
    pub(super) task: &'a Task<'a>,
    /// What it would add; `None` for anything.
    pub(super) shape: Option<&'a Expr>,
}

/// Of two blockers, the one to wait for: one that is not forced, and then the one further out.
pub(super) fn stronger<'a>(left: Option<&'a Task<'a>>, right: Option<&'a Task<'a>>) -> Option<&'a Task<'a>> {
    left.into_iter().chain(right).min_by_key(|task| (task.forced.get(), task.level.get()))
}

/// Whether unifying this may touch fields that it does not spell out.
pub(super) fn is_wild(shape: &Expr) -> bool {
    let ExprKind::Struct(literal) = &shape.kind else { return true };
    literal.decls.iter().any(|decl| match &decl.kind {
        DeclKind::Comprehension(comprehension) => bodies(comprehension).any(is_wild),
        _ => true,
    })
}

/// Visits what `shape` spells out for the field `name`.
pub(super) fn shapes_at<'a>(shape: &'a Expr, name: &Name, visit: &mut dyn FnMut(&'a Expr)) {
    let ExprKind::Struct(literal) = &shape.kind else { return };
    let literal: &StructLit = literal;
    literal.fields_named(name).for_each(|field| visit(&field.value));
    for decl in &literal.decls {
        if let DeclKind::Comprehension(comprehension) = &decl.kind {
            bodies(comprehension).for_each(|body| shapes_at(body, name, visit));
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn feeders(&self, vertex: V<'a>) -> impl Iterator<Item = Feeder<'a>> + use<'a> {
        vertex.agenda.get().into_iter().flat_map(|agenda| agenda.feeders.iter())
    }

    pub(super) fn run_feeders(&self, vertex: V<'a>, wanted: impl Fn(Option<&'a Expr>) -> bool) {
        while vertex.agenda.get().is_some_and(|agenda| !agenda.feeders.is_empty()) {
            self.tally(self.agenda(vertex).feeders.len() / 8);
            for feeder in self.feeders(vertex) {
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
    pub(super) fn renew_feeders(&self, vertex: V<'a>) -> bool {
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
    pub(super) fn feeders_of(&self, vertex: V<'a>, label: Label<'a>, mut visit: impl FnMut(Feeder<'a>, bool)) {
        let Some(agenda) = vertex.agenda.get().filter(|_| !is_at_rest(vertex) || self.undecided(vertex) > 0) else {
            return;
        };
        self.tally((agenda.tasks.len().saturating_sub(agenda.first_open.get() as usize) + agenda.feeders.len()) / 4);
        let mut descend = |task: &'a Task<'a>, shape: Option<&'a Expr>, is_weak: bool| {
            if let (Some(shape), Label::Name(name)) = (shape, label) {
                shapes_at(shape, name, &mut |shape| visit(Feeder { task, shape: Some(shape) }, false));
            }
            if shape.is_none_or(|shape| Atom::of_literal(&shape.kind).is_none() && is_wild(shape)) {
                visit(Feeder { task, shape: None }, is_weak);
            }
        };
        for feeder in self.feeders(vertex).filter(|feeder| !feeder.task.is_done()) {
            descend(feeder.task, feeder.shape, false);
        }
        for task in self.open_tasks(vertex).filter(|task| !task.is_done()) {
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

    pub(super) fn add_feeder(&self, vertex: V<'a>, feeder: Feeder<'a>) {
        let feeders = &self.agenda(vertex).feeders;
        let shape = |feeder: Feeder<'a>| feeder.shape.map(std::ptr::from_ref);
        if let Err(limit) = self.spend(feeders.len() / 8) {
            return self.fail(vertex, feeder.task.conjunct.origin(), limit);
        }
        if !feeders.iter().any(|old| std::ptr::eq(old.task, feeder.task) && shape(old) == shape(feeder)) {
            feeders.push(self.arena, feeder);
        }
    }

    pub(super) fn hand_down_feeders(&self, vertex: V<'a>, child: V<'a>) {
        self.feeders_of(vertex, child.label, |feeder, is_weak| {
            // Were a task that only might feed it to count while it runs, it would block all its own reads.
            if !is_weak || matches!(feeder.task.state.get(), State::Blocked { .. } | State::Unknown) {
                self.add_feeder(child, feeder);
            }
        });
    }

    /// Whether the task and the running one are rounds of one loop, and it still lacks the field that it waited for.
    /// Were each round to start all the others, a loop that builds on its own results would take cubic time.
    pub(super) fn is_waiting_round(&self, task: &'a Task<'a>) -> bool {
        let is_twin = |other: &Task<'a>| std::ptr::eq(other.conjunct.expr, task.conjunct.expr);
        self.task_under_way(task.vertex).is_some_and(is_twin)
            && task.awaits.get().is_some_and(|name| self.child(task.vertex, name).is_none())
    }

    /// The running task, if any, that may still change an evaluated vertex.
    pub(super) fn blocker(&self, vertex: V<'a>) -> Option<&'a Task<'a>> {
        self.blocker_among(vertex, |_| true)
    }

    /// The same for the vertex's own level. A pattern only changes what is within its fields.
    pub(super) fn shape_blocker(&self, vertex: V<'a>) -> Option<&'a Task<'a>> {
        self.blocker_among(vertex, |task| !(matches!(task.work, Work::Pattern(_)) && task.vertex.is(vertex)))
    }

    fn blocker_among(&self, vertex: V<'a>, counts: impl Fn(&Task<'a>) -> bool) -> Option<&'a Task<'a>> {
        vertex.agenda.get()?;
        let chooser = vertex.extra.get().and_then(|extra| extra.chooser.get());
        // Once the vertex is split, its own tasks live on in its arms.
        let own = self.open_tasks(vertex).take_while(|_| vertex.split().is_none());
        let tasks = own.chain(chooser).chain(self.feeders(vertex).map(|feeder| feeder.task));
        tasks.filter(|task| counts(task)).fold(None, |found, task| stronger(found, task.blocker()))
    }

    /// Guards a read that later conjuncts could overturn.
    pub(super) fn require_settled(&self, vertex: V<'a>) -> Eval<'a, ()> {
        match self.blocker(vertex) {
            Some(task) if !task.forced.get() => Err(Stop::Blocked(task)),
            _ => Ok(()),
        }
    }

    /// Whether a task that might have added to the vertex has not, or not yet.
    pub(crate) fn may_lack_parts(&self, vertex: V<'a>) -> bool {
        let is_missing = |task: &Task<'a>| !task.is_done() && task.may_add_fields();
        vertex.agenda.get().is_some()
            && (self.open_tasks(vertex).any(is_missing)
                || self.feeders(vertex).any(|feeder| is_missing(feeder.task))
                || self.undecided(vertex) > 0)
            || vertex.incomplete().is_some()
    }
}
