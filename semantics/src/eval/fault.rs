//! Why an evaluation gave no value. Faults are data; `check` decides where to mark them and what to say.

use super::frame::Env;
use super::tasks::Task;
use super::{Closer, Evaluator, Label, Limit, Origin, Rejected, Shown, V};
use crate::ir::Expr;

#[derive(Clone, Copy)]
pub(crate) enum Stop<'a> {
    Fault(&'a Fault<'a>),
    /// The answer depends on this task, which is running further out.
    Blocked(&'a Task<'a>),
}

pub(crate) struct Fault<'a> {
    /// Where it arose. Other vertices may inherit it.
    pub(crate) vertex: V<'a>,
    pub(crate) origin: Origin<'a>,
    pub(crate) kind: FaultKind<'a>,
}

/// One of two values that clash.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub(crate) origin: Origin<'a>,
    pub(crate) shown: Shown<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum FaultKind<'a> {
    Conflict(Side<'a>, Side<'a>),
    /// The fault's vertex is a field that its parent refuses.
    NotAllowed(&'a Closer<'a>),
    /// No arm of the disjunction at the fault's origin fits.
    NoArm(&'a [Rejected<'a>]),
    /// `matchN` found the wrong number of matches.
    WrongMatches {
        matched: u32,
        wanted: V<'a>,
        rejected: &'a [Rejected<'a>],
        is_final: bool,
    },
    Invalid(&'a str),
    /// A call of `error`.
    Raised(&'a str),
    StructuralCycle,
    /// A selector or index that finds nothing in `base`.
    Undefined {
        base: V<'a>,
        label: Label<'a>,
        is_final: bool,
    },
    /// The same, where `try` is there to catch it.
    Skipped,

    /// A `!` field that nothing fills.
    Unfilled(V<'a>),
    /// An operand that is not concrete.
    NotConcrete(V<'a>),
    /// An expression that needs its own value.
    Circular,
    Incomplete(&'static str),
    /// A comprehension whose result would overturn its own condition.
    Paradox,
    /// We cannot tell: the text is broken, or `cue` computes something that we do not.
    Unknown,
    Limit(Limit),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// More unification could mend it. It counts as `_|_` in a comparison.
    Incomplete,
    /// Nothing follows from it: it drops no arm and decides no condition.
    Unknown,
    Error,
}

impl Fault<'_> {
    pub(crate) fn class(&self) -> Class {
        match self.kind {
            FaultKind::Undefined { is_final: false, .. }
            | FaultKind::WrongMatches { is_final: false, .. }
            | FaultKind::Skipped
            | FaultKind::Circular
            | FaultKind::Unfilled(_)
            | FaultKind::NotConcrete(_)
            | FaultKind::Incomplete(_) => Class::Incomplete,
            FaultKind::Paradox | FaultKind::Unknown | FaultKind::Limit(_) => Class::Unknown,
            _ => Class::Error,
        }
    }
}

/// More errors than this at one field tell the user nothing new.
const MOST_ERRORS: usize = 64;

impl<'a> Evaluator<'a> {
    pub(super) fn fault(&self, vertex: V<'a>, origin: Origin<'a>, kind: FaultKind<'a>) -> &'a Fault<'a> {
        self.arena.alloc(Fault { vertex, origin, kind })
    }

    /// A fault in an expression that the running task evaluates.
    pub(super) fn stop(&self, expr: &'a Expr, env: Env<'a>, kind: FaultKind<'a>) -> Stop<'a> {
        let origin = Origin::at(expr, env);
        Stop::Fault(match self.running.get() {
            Some(task) => {
                let context = task.conjunct.context;
                self.fault(task.vertex, Origin { via: context.via, is_schema: context.is_schema, ..origin }, kind)
            }
            None => self.fault(env.vertex, origin, kind),
        })
    }

    pub(super) fn invalid(&self, expr: &'a Expr, env: Env<'a>, message: impl AsRef<str>) -> Stop<'a> {
        self.stop(expr, env, FaultKind::Invalid(self.arena.str(message.as_ref())))
    }

    pub(super) fn library_fault(&self, error: &cue_library::Error) -> FaultKind<'a> {
        match error.kind {
            cue_library::ErrorKind::Invalid => FaultKind::Invalid(self.arena.str(&error.message)),
            cue_library::ErrorKind::Incomplete => FaultKind::Unknown,
            cue_library::ErrorKind::Limit => FaultKind::Limit(Limit::Size),
        }
    }

    pub(super) fn fail(&self, vertex: V<'a>, origin: Origin<'a>, kind: FaultKind<'a>) {
        self.record(vertex, self.fault(vertex, origin, kind));
    }

    pub(super) fn record(&self, vertex: V<'a>, fault: &'a Fault<'a>) {
        if fault.class() != Class::Error {
            let slot = &self.extra(vertex).incomplete;
            let is_limit = matches!(fault.kind, FaultKind::Limit(_));
            if slot.get().is_none_or(|old| old.class() < fault.class() || is_limit && old.class() == Class::Incomplete)
            {
                slot.set(Some(fault));
            }
        } else if vertex.error.get().is_none() {
            vertex.error.set(Some(fault));
        } else if !matches!(fault.kind, FaultKind::Conflict(..))
            && !vertex.errors().any(|old| std::ptr::eq(old.origin.expr, fault.origin.expr))
        {
            // A second conflict at one field mostly repeats the first.
            let more = &self.extra(vertex).more_errors;
            if more.len() < MOST_ERRORS {
                more.push(self.arena, fault);
            }
        }
    }
}
