//! The order of evaluation, which must never show in the result.
//!
//! Whatever needs evaluation is a *task* of its vertex. Before a value is read, the tasks that may add to it are run
//! (`feeders`).
//!
//! A read that later conjuncts could overturn (a default, an absence, the set of fields) is *blocked* while one of
//! those is running. The blocked task is tried again once that one has ended. A task that is blocked only on itself
//! truly depends on its own result; it is run once more, *forced*, and then no longer holds up its own reads.

use super::Scheduler;
use crate::eval::model::{
    Class, Conjunct, Eval, FaultKind, Flag, Limit, Link, Source, Stage, State, Stop, Task, V, Work, deeper, is_at_rest,
    is_wild,
};

/// Chains of references may be long, but each link takes stack.
const MOST_RUNNING: u32 = 200_000;

const SHORT_CHAIN: u32 = 8;

const TWINS_SOUGHT: usize = 8;

impl<'a> Scheduler<'a> {
    pub fn schedule(&self, vertex: V<'a>, mut conjunct: Conjunct<'a>, work: Work<'a>) {
        conjunct.context.generation = conjunct.context.generation.saturating_add(1);
        if let Work::Comprehension(comprehension) = work {
            let known = &self.agenda(vertex).comprehensions;
            if !known.iter_from(known.len().saturating_sub(32)).any(|old| std::ptr::eq(old, comprehension)) {
                known.push(self.arena, comprehension);
            }
        }
        let tasks = &self.agenda(vertex).tasks;
        let earlier = vertex.task_under_way().map_or(0, |task| task.turn);
        let turn = earlier.saturating_mul(256).saturating_add(tasks.len().min(255) as u32);
        tasks.push(self.arena, self.arena.alloc(Task { turn, ..Task::new(vertex, conjunct, work) }));
    }

    /// Evaluates the vertex itself, not its children, and returns the vertex that stands for it.
    #[inline]
    pub fn evaluate(&self, vertex: V<'a>) -> V<'a> {
        if is_at_rest(vertex) && matches!(vertex.link.get(), Link::None) {
            vertex
        } else {
            self.follow(vertex, Stage::Named)
        }
    }

    /// Does just enough that fields can be looked up in the result.
    #[inline]
    pub fn open(&self, vertex: V<'a>) -> V<'a> {
        if is_at_rest(vertex) && matches!(vertex.link.get(), Link::None) {
            vertex
        } else {
            self.follow(vertex, Stage::Wild)
        }
    }

    fn follow(&self, start: V<'a>, reach: Stage) -> V<'a> {
        let (mut vertex, mut hops) = (start, 0);
        let mut is_shared = true;
        loop {
            if !is_at_rest(vertex) {
                self.advance(vertex, reach);
            }
            match vertex.link.get() {
                Link::None => return self.disjunctions().arm_in_view(vertex).unwrap_or(vertex),
                Link::Shared(target) => {
                    // A long chain of references is walked only once.
                    if is_shared {
                        start.link.set(Link::Shared(target));
                    }
                    if let (true, Link::Shared(next)) = (hops > SHORT_CHAIN, target.link.get()) {
                        vertex.link.set(Link::Shared(next));
                    }
                    (vertex, hops) = (target, hops + 1);
                }
                Link::Arm(arm) => (vertex, is_shared) = (arm, false),
            }
        }
    }

    pub fn advance(&self, vertex: V<'a>, reach: Stage) {
        self.run_feeders(vertex, |shape| reach == Stage::Named || shape.is_none_or(is_wild));
        if !vertex.has(Flag::Expanded) {
            self.unifier().expand(vertex);
        }
        if vertex.agenda.get().is_none() && vertex.extra.get().is_none() {
            return;
        }
        // A lookup from within one of the vertex's own tasks must not start others that are unlikely to matter.
        let reach = if reach == Stage::Wild && vertex.is_busy() { Stage::Eager } else { reach };
        while self.disjunctions().decide(vertex) && self.run_stages(vertex, 0, reach) {}
    }

    /// Runs the tasks from index `start` on, and says whether any ended. It stops early at a new disjunction.
    pub fn run_stages(&self, vertex: V<'a>, start: usize, reach: Stage) -> bool {
        let Some(agenda) = vertex.agenda.get() else { return false };
        let undecided = vertex.undecided();
        let mut any_ended = false;
        for stage in [Stage::Eager, Stage::Wild, Stage::Named].into_iter().filter(|&stage| stage <= reach) {
            if vertex.open_tasks().next().is_none() {
                break;
            }
            let is_past = |task: &Task<'a>| task.stage != Stage::Eager || task.is_done();
            while stage == Stage::Eager && agenda.tasks.get(agenda.first_eager.get() as usize).is_some_and(is_past) {
                agenda.first_eager.set(agenda.first_eager.get() + 1);
            }
            let first = agenda.first_open.get().max(if stage == Stage::Eager { agenda.first_eager.get() } else { 0 });
            self.tally(agenda.tasks.len().saturating_sub(start.max(first as usize)) / 8);
            for task in agenda.tasks.iter_from(start.max(first as usize)) {
                if task.stage <= stage && task.is_runnable() {
                    self.run(task);
                    any_ended |= !task.is_live();
                    if vertex.undecided() > undecided {
                        return true;
                    }
                    // Once the budget is spent, one pass over the tasks is enough: the outermost.
                    if self.exhausted().is_some() && vertex.is_busy() {
                        return false;
                    }
                }
            }
        }
        any_ended
    }

    pub fn run(&self, task: &'a Task<'a>) {
        if matches!(task.work, Work::Choose) {
            return self.advance(task.vertex, Stage::Named);
        }
        if self.is_done_by_twin(task) {
            return task.state.set(State::Done);
        }
        let outcome = self.while_running(task, || match self.state().level.get() > MOST_RUNNING {
            true => Err(self.stop(task.conjunct.expr, task.conjunct.env, FaultKind::Limit(Limit::Nesting))),
            false => self.perform(task),
        });
        if let Err(Stop::Fault(fault)) = outcome {
            self.record(task.vertex, fault);
        }
    }

    /// Whether a scalar has taken in the same expression already. Only its closedness could differ.
    fn is_done_by_twin(&self, task: &'a Task<'a>) -> bool {
        let (vertex, own) = (task.vertex, task.conjunct);
        let is_twin = |other: &'a Task<'a>| {
            std::ptr::eq(other.conjunct.expr, own.expr)
                && other.conjunct.env.identity == own.env.identity
                && other.conjunct.context.within == own.context.within
                && matches!((other.conjunct.source, own.source), (Source::Expr, Source::Expr))
                && other.is_done()
                // What it shared has been forgotten since.
                && !matches!(other.work, Work::Reference { is_sole: true })
        };
        matches!(task.work, Work::Reference { .. } | Work::Compute)
            && vertex.is_scalar()
            && vertex.agenda.get().is_some_and(|agenda| agenda.tasks.so_far().take(TWINS_SOUGHT).any(is_twin))
    }

    /// Does `work` as the given task, forcing it if it blocks on itself, and leaves the task in its new state.
    pub fn while_running(&self, task: &'a Task<'a>, work: impl Fn() -> Eval<'a, ()>) -> Eval<'a, ()> {
        let running = &self.agenda(task.vertex).running;
        let outer = self.running.replace(Some(task));
        self.state().level.set(self.state().level.get() + 1);
        let own_outer = running.replace(Some(task));
        task.level.set(self.state().level.get());
        task.outer.set(outer);
        task.state.set(State::Running);
        task.forced.set(false);
        let outcome = loop {
            task.run.set(task.run.get().wrapping_add(1));
            task.awaits.set(None);
            task.tested.set(None);
            match deeper(&work) {
                Err(Stop::Blocked(on)) if on.level.get() >= task.level.get() => {
                    if task.forced.replace(true) {
                        break Err(self.stop(task.conjunct.expr, task.conjunct.env, FaultKind::Circular));
                    }
                }
                outcome => break outcome,
            }
        };
        task.state.set(match outcome {
            Err(Stop::Fault(fault)) if fault.class() == Class::Unknown => State::Unknown,
            Ok(()) | Err(Stop::Fault(_)) => State::Done,
            Err(Stop::Blocked(on)) => State::Blocked { on, run: on.run.get() },
        });
        running.set(own_outer);
        self.state().level.set(self.state().level.get() - 1);
        self.running.set(outer);
        outcome
    }

    fn perform(&self, task: &'a Task<'a>) -> Eval<'a, ()> {
        let (vertex, conjunct) = (task.vertex, task.conjunct);
        self.spend(1).map_err(|limit| self.stop(conjunct.expr, conjunct.env, limit))?;
        match task.work {
            Work::Reference { is_sole } => self.references().add_reference(vertex, conjunct, is_sole),
            Work::Recur(target) => self.references().add_recurrence(vertex, conjunct, target),
            Work::Compute => self.calculator().add_computed(vertex, conjunct),
            Work::Pattern(pattern) => self.unifier().add_computed_pattern(vertex, conjunct, pattern),
            Work::Dynamic(field) => self.unifier().add_dynamic_field(vertex, conjunct, field),
            Work::Comprehension(comprehension) => self.add_comprehension(task, comprehension),
            Work::List(list) => self.unifier().add_computed_list(task, list),
            Work::Choose => Ok(()),
        }
    }
}
