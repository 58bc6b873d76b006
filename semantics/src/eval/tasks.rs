//! The order of evaluation, which must never show in the result.
//!
//! Whatever needs evaluation is a *task* of its vertex. Before a value is read, the tasks that may add to it are run
//! (`feeders`).
//!
//! A read that later conjuncts could overturn (a default, an absence, the set of fields) is *blocked* while one of
//! those is running. The blocked task is tried again once that one has ended. A task that is blocked only on itself
//! truly depends on its own result; it is run once more, *forced*, and then no longer holds up its own reads.

use std::cell::Cell;

use super::feeders::is_wild;
use super::frame::Source;
use super::vertex::{Agenda, Extra, Flag};
use super::{Class, Conjunct, Eval, Evaluator, FaultKind, Limit, Link, Stop, V, deeper};
use crate::ir::{Comprehension, DynamicField, Expr, ExprKind, ListLit, Name, Pattern};

/// Chains of references may be long, but each link takes stack.
const MOST_RUNNING: u32 = 200_000;
const SHORT_CHAIN: u32 = 8;
const TWINS_SOUGHT: usize = 8;

pub(crate) struct Task<'a> {
    pub(super) vertex: V<'a>,
    pub(super) conjunct: Conjunct<'a>,
    pub(super) work: Work<'a>,
    pub(super) stage: Stage,
    /// Orders the tasks of one generation: a byte for its place in the agenda, after those of the tasks that led to it.
    pub(super) turn: u32,
    pub(super) state: Cell<State<'a>>,
    /// Its place among the running tasks; lower is further out.
    pub(super) level: Cell<u32>,
    /// Counts its runs, so that those who wait on it can tell when to try again.
    run: Cell<u32>,
    pub(super) forced: Cell<bool>,
    /// In this run it took a field for absent that a forced task spells out.
    pub(super) assumes_absence: Cell<bool>,
    /// The value that its condition found to be no `_|_`, and so finished.
    pub(super) tested: Cell<Option<V<'a>>>,
    /// The field of its own vertex that its last run had to wait for.
    pub(super) awaits: Cell<Option<&'a Name>>,
}

#[derive(Clone, Copy)]
pub(super) enum Work<'a> {
    /// `is_sole`: the vertex has nothing else, so it may share the target.
    Reference {
        is_sole: bool,
    },
    /// A reference that closes a structural cycle. It waits to see whether fresh data turns up.
    Recur(V<'a>),
    Compute,
    Pattern(&'a Pattern),
    Dynamic(&'a DynamicField),
    Comprehension(&'a Comprehension),
    List(&'a ListLit),
    Choose,
}

/// Tasks run stage by stage.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// References, patterns and computed values. They run even while disjunctions are undecided.
    Eager,
    /// It may declare any label.
    Wild,
    /// It spells out its labels, so a lookup of another need not run it.
    Named,
}

#[derive(Clone, Copy)]
pub(super) enum State<'a> {
    Pending,
    Running,
    Blocked {
        on: &'a Task<'a>,
        run: u32,
    },
    /// It ended in a fault that says nothing of what it would have added.
    Unknown,
    Done,
}

impl<'a> Task<'a> {
    pub(super) fn new(vertex: V<'a>, conjunct: Conjunct<'a>, work: Work<'a>) -> Task<'a> {
        let stage = match work {
            Work::Reference { .. } | Work::Compute | Work::Pattern(_) | Work::Choose => Stage::Eager,
            Work::Comprehension(comprehension) if !bodies(comprehension).any(is_wild) => Stage::Named,
            _ => Stage::Wild,
        };
        let (state, level, run, forced) = (Cell::new(State::Pending), Cell::new(0), Cell::new(0), Cell::new(false));
        let (assumes_absence, tested, awaits) = (Cell::new(false), Cell::new(None), Cell::new(None));
        Task { vertex, conjunct, work, stage, turn: 0, state, level, run, forced, assumes_absence, tested, awaits }
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self.state.get(), State::Done)
    }

    /// Whether it may still add something.
    pub(super) fn is_live(&self) -> bool {
        !matches!(self.state.get(), State::Done | State::Unknown)
    }

    pub(super) fn is_runnable(&'a self) -> bool {
        match self.state.get() {
            State::Pending => true,
            State::Blocked { .. } => self.blocker().is_none(),
            _ => false,
        }
    }

    /// The running task that keeps this one from ending, which may be itself.
    pub(super) fn blocker(&'a self) -> Option<&'a Task<'a>> {
        match self.state.get() {
            State::Running => Some(self),
            State::Blocked { on, run } if matches!(on.state.get(), State::Running) && on.run.get() == run => Some(on),
            _ => None,
        }
    }

    /// Whether it can give its vertex fields.
    pub(super) fn may_add_fields(&self) -> bool {
        match self.work {
            Work::Compute => matches!(self.conjunct.expr.kind, ExprKind::Call(_)),
            Work::List(_) => false,
            _ => true,
        }
    }
}

/// Whether there is surely nothing to do for the vertex.
#[inline]
pub(super) fn is_at_rest(vertex: V<'_>) -> bool {
    let is_chosen = |extra: &Extra<'_>| extra.undecided.get() > 0 && extra.chooser.get().is_some_and(Task::is_done);
    let is_idle = |agenda: &Agenda<'_>| agenda.first_open.get() as usize >= agenda.tasks.len();
    let (agenda, extra) = (vertex.agenda.get(), vertex.extra.get());
    vertex.has(Flag::Expanded)
        && agenda.is_none_or(|agenda| agenda.feeders.is_empty())
        && (extra.is_some_and(is_chosen)
            || agenda.is_none_or(is_idle) && extra.is_none_or(|extra| extra.undecided.get() == 0))
}

pub(super) fn bodies(comprehension: &Comprehension) -> impl Iterator<Item = &Expr> {
    std::iter::once(&comprehension.body).chain(&comprehension.fallback)
}

impl<'a> Evaluator<'a> {
    pub(super) fn schedule(&self, vertex: V<'a>, mut conjunct: Conjunct<'a>, work: Work<'a>) {
        conjunct.context.generation = conjunct.context.generation.saturating_add(1);
        if let Work::Comprehension(comprehension) = work {
            let known = &self.agenda(vertex).comprehensions;
            if !known.iter_from(known.len().saturating_sub(32)).any(|old| std::ptr::eq(old, comprehension)) {
                known.push(self.arena, comprehension);
            }
        }
        let tasks = &self.agenda(vertex).tasks;
        let earlier = self.task_under_way(vertex).map_or(0, |task| task.turn);
        let turn = earlier.saturating_mul(256).saturating_add(tasks.len().min(255) as u32);
        tasks.push(self.arena, self.arena.alloc(Task { turn, ..Task::new(vertex, conjunct, work) }));
    }

    /// The tasks of a vertex, less some that are done.
    pub(super) fn open_tasks(&self, vertex: V<'a>) -> impl Iterator<Item = &'a Task<'a>> + use<'a> {
        vertex.agenda.get().into_iter().flat_map(|agenda| {
            while agenda.tasks.get(agenda.first_open.get() as usize).is_some_and(Task::is_done) {
                agenda.first_open.set(agenda.first_open.get() + 1);
            }
            agenda.tasks.iter_from(agenda.first_open.get() as usize)
        })
    }

    pub(super) fn is_busy(&self, vertex: V<'a>) -> bool {
        self.task_under_way(vertex).is_some()
    }

    pub(super) fn task_under_way(&self, vertex: V<'a>) -> Option<&'a Task<'a>> {
        vertex.agenda.get()?.running.get()
    }

    /// Evaluates the vertex itself, not its children, and returns the vertex that stands for it.
    #[inline]
    pub(crate) fn evaluate(&self, vertex: V<'a>) -> V<'a> {
        if is_at_rest(vertex) && matches!(vertex.link.get(), Link::None) {
            vertex
        } else {
            self.follow(vertex, Stage::Named)
        }
    }

    /// Does just enough that fields can be looked up in the result.
    #[inline]
    pub(crate) fn open(&self, vertex: V<'a>) -> V<'a> {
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
                Link::None => return self.arm_in_view(vertex).unwrap_or(vertex),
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

    pub(super) fn advance(&self, vertex: V<'a>, reach: Stage) {
        self.run_feeders(vertex, |shape| reach == Stage::Named || shape.is_none_or(is_wild));
        if !vertex.has(Flag::Expanded) {
            self.expand(vertex);
        }
        if vertex.agenda.get().is_none() && vertex.extra.get().is_none() {
            return;
        }
        // A lookup from within one of the vertex's own tasks must not start others that are unlikely to matter.
        let reach = if reach == Stage::Wild && self.is_busy(vertex) { Stage::Eager } else { reach };
        while self.decide(vertex) && self.run_stages(vertex, 0, reach) {}
    }

    /// Runs the tasks from index `start` on, and says whether any ended. It stops early at a new disjunction.
    pub(super) fn run_stages(&self, vertex: V<'a>, start: usize, reach: Stage) -> bool {
        let Some(agenda) = vertex.agenda.get() else { return false };
        let undecided = self.undecided(vertex);
        let mut any_ended = false;
        for stage in [Stage::Eager, Stage::Wild, Stage::Named].into_iter().filter(|&stage| stage <= reach) {
            if self.open_tasks(vertex).next().is_none() {
                break;
            }
            self.tally(agenda.tasks.len().saturating_sub(start.max(agenda.first_open.get() as usize)) / 8);
            for task in agenda.tasks.iter_from(start.max(agenda.first_open.get() as usize)) {
                if task.stage <= stage && task.is_runnable() {
                    self.run(task);
                    any_ended |= !task.is_live();
                    if self.undecided(vertex) > undecided {
                        return true;
                    }
                    // Once the budget is spent, one pass over the tasks is enough: the outermost.
                    if self.exhausted().is_some() && self.is_busy(vertex) {
                        return false;
                    }
                }
            }
        }
        any_ended
    }

    pub(super) fn run(&self, task: &'a Task<'a>) {
        if matches!(task.work, Work::Choose) {
            return self.advance(task.vertex, Stage::Named);
        }
        if self.is_done_by_twin(task) {
            return task.state.set(State::Done);
        }
        let outcome = self.while_running(task, || match self.level.get() > MOST_RUNNING {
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
    pub(super) fn while_running(&self, task: &'a Task<'a>, work: impl Fn() -> Eval<'a, ()>) -> Eval<'a, ()> {
        let running = &self.agenda(task.vertex).running;
        let outer = self.running.replace(Some(task));
        self.level.set(self.level.get() + 1);
        let own_outer = running.replace(Some(task));
        task.level.set(self.level.get());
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
        self.level.set(self.level.get() - 1);
        self.running.set(outer);
        outcome
    }

    fn perform(&self, task: &'a Task<'a>) -> Eval<'a, ()> {
        let (vertex, conjunct) = (task.vertex, task.conjunct);
        self.spend(1).map_err(|limit| self.stop(conjunct.expr, conjunct.env, limit))?;
        match task.work {
            Work::Reference { is_sole } => self.add_reference(vertex, conjunct, is_sole),
            Work::Recur(target) => self.add_recurrence(vertex, conjunct, target),
            Work::Compute => self.add_computed(vertex, conjunct),
            Work::Pattern(pattern) => self.add_computed_pattern(vertex, conjunct, pattern),
            Work::Dynamic(field) => self.add_dynamic_field(vertex, conjunct, field),
            Work::Comprehension(comprehension) => self.add_comprehension(task, comprehension),
            Work::List(list) => self.add_computed_list(task, list),
            Work::Choose => Ok(()),
        }
    }
}
