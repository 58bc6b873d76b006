//! Work on a vertex that needs evaluation; `schedule` runs it.

use std::cell::Cell;

use super::{Agenda, Conjunct, Extra, Flag, V, bodies, is_wild};
use crate::ir::{Comprehension, DynamicField, Expr, ExprKind, ListLit, Name, Pattern};

pub struct Task<'a> {
    pub vertex: V<'a>,
    pub conjunct: Conjunct<'a>,
    pub work: Work<'a>,
    pub stage: Stage,
    /// Orders the tasks of one generation: a byte for its place in the agenda, after those of the tasks that led to it.
    pub turn: u32,
    pub state: Cell<State<'a>>,
    /// Its place among the running tasks; lower is further out.
    pub level: Cell<u32>,
    /// While it runs, the task on whose behalf it does.
    pub outer: Cell<Option<&'a Task<'a>>>,
    /// Counts its runs, so that those who wait on it can tell when to try again.
    pub run: Cell<u32>,
    pub forced: Cell<bool>,
    /// In this run it took a field for absent that a forced task spells out.
    pub assumes_absence: Cell<bool>,
    /// The value that its condition found to be no `_|_`, and so finished.
    pub tested: Cell<Option<V<'a>>>,
    /// The field of its own vertex that its last run had to wait for.
    pub awaits: Cell<Option<&'a Name>>,
}

impl<'a> Task<'a> {
    pub fn new(vertex: V<'a>, conjunct: Conjunct<'a>, work: Work<'a>) -> Task<'a> {
        let stage = match work {
            Work::Reference { .. } | Work::Compute | Work::Pattern(_) | Work::Choose => Stage::Eager,
            Work::Comprehension(comprehension) if !bodies(comprehension).any(is_wild) => Stage::Named,
            _ => Stage::Wild,
        };
        let (state, level, run, forced) = (Cell::new(State::Pending), Cell::new(0), Cell::new(0), Cell::new(false));
        let (assumes_absence, tested, awaits) = (Cell::new(false), Cell::new(None), Cell::new(None));
        Task {
            vertex,
            conjunct,
            work,
            stage,
            turn: 0,
            state,
            level,
            outer: Cell::new(None),
            run,
            forced,
            assumes_absence,
            tested,
            awaits,
        }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.state.get(), State::Done)
    }

    /// Whether it may still add something.
    pub fn is_live(&self) -> bool {
        !matches!(self.state.get(), State::Done | State::Unknown)
    }

    pub fn is_runnable(&'a self) -> bool {
        match self.state.get() {
            State::Pending => true,
            State::Blocked { .. } => self.blocker().is_none(),
            _ => false,
        }
    }

    /// The running task that keeps this one from ending, which may be itself.
    pub fn blocker(&'a self) -> Option<&'a Task<'a>> {
        match self.state.get() {
            State::Running => Some(self),
            State::Blocked { on, run } if matches!(on.state.get(), State::Running) && on.run.get() == run => Some(on),
            _ => None,
        }
    }

    /// Whether it can give its vertex fields.
    pub fn may_add_fields(&self) -> bool {
        match self.work {
            Work::Compute => matches!(self.conjunct.expr.kind, ExprKind::Call(_)),
            Work::List(_) => false,
            _ => true,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Work<'a> {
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
pub enum Stage {
    /// References, patterns and computed values. They run even while disjunctions are undecided.
    Eager,
    /// It may declare any label.
    Wild,
    /// It spells out its labels, so a lookup of another need not run it.
    Named,
}

#[derive(Clone, Copy)]
pub enum State<'a> {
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

/// Whether there is surely nothing to do for the vertex.
#[inline]
pub fn is_at_rest(vertex: V<'_>) -> bool {
    let is_chosen = |extra: &Extra<'_>| extra.undecided.get() > 0 && extra.chooser.get().is_some_and(Task::is_done);
    let is_idle = |agenda: &Agenda<'_>| agenda.first_open.get() as usize >= agenda.tasks.len();
    let (agenda, extra) = (vertex.agenda.get(), vertex.extra.get());
    vertex.has(Flag::Expanded)
        && agenda.is_none_or(|agenda| agenda.feeders.is_empty())
        && (extra.is_some_and(is_chosen)
            || agenda.is_none_or(is_idle) && extra.is_none_or(|extra| extra.undecided.get() == 0))
}

/// A task of another vertex that may add to this one.
#[derive(Clone, Copy)]
pub struct Feeder<'a> {
    pub task: &'a Task<'a>,
    /// What it would add; `None` for anything.
    pub shape: Option<&'a Expr>,
}

/// Of two blockers, the one to wait for: one that is not forced, and then the one further out.
pub fn stronger<'a>(left: Option<&'a Task<'a>>, right: Option<&'a Task<'a>>) -> Option<&'a Task<'a>> {
    left.into_iter().chain(right).min_by_key(|task| (task.forced.get(), task.level.get()))
}
