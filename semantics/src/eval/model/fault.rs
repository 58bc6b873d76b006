//! Why an evaluation gave no value. Faults are data; `check` decides where to mark them and what to say.

use std::hash::Hash;

use cue_library::Kinds;

use super::CallProblem;
use super::{Atom, ClosednessNode, Constraint, Label, Origin, Rejected, Task, V};

#[derive(Clone, Copy)]
pub enum Stop<'a> {
    Fault(&'a Fault<'a>),
    /// The answer depends on this task, which is running further out.
    Blocked(&'a Task<'a>),
}

pub struct Fault<'a> {
    /// Where it arose. Other vertices may inherit it.
    pub vertex: V<'a>,
    pub origin: Origin<'a>,
    pub kind: FaultKind<'a>,
}

/// One of two values that clash.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub origin: Origin<'a>,
    pub shown: Shown<'a>,
}

#[derive(Clone, Copy)]
pub enum FaultKind<'a> {
    Conflict(Side<'a>, Side<'a>),
    /// The fault's vertex is a field that its parent refuses.
    NotAllowed(&'a ClosednessNode<'a>),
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
    BadCall(CallProblem<'a>),
    /// A validator fails, for a reason that lies within the value.
    Violation(&'a Constraint<'a>, Violation<'a>),
    /// A validator does not hold, though more data could mend that.
    Unmet(&'a Constraint<'a>),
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

#[derive(Clone, Copy)]
pub enum Violation<'a> {
    /// Two elements are equal.
    Twins(V<'a>, V<'a>),
    /// The document that a string encodes has this error.
    Encoded(&'a Fault<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// More unification could mend it. It counts as `_|_` in a comparison.
    Incomplete,
    /// Nothing follows from it: it drops no arm and decides no condition.
    Unknown,
    Error,
}

impl Fault<'_> {
    pub fn class(&self) -> Class {
        match self.kind {
            FaultKind::Undefined { is_final: false, .. }
            | FaultKind::WrongMatches { is_final: false, .. }
            | FaultKind::Skipped
            | FaultKind::Unmet(_)
            | FaultKind::Circular
            | FaultKind::Unfilled(_)
            | FaultKind::NotConcrete(_)
            | FaultKind::Incomplete(_) => Class::Incomplete,
            FaultKind::Paradox | FaultKind::Unknown | FaultKind::Limit(_) => Class::Unknown,
            _ => Class::Error,
        }
    }
}

/// The first fault of each class in a value.
#[derive(Clone, Copy, Default)]
pub struct Summary<'a> {
    pub error: Option<&'a Fault<'a>>,
    pub incomplete: Option<&'a Fault<'a>>,
    /// An exported `!` field that nothing fills.
    pub unfilled: Option<V<'a>>,
    /// A running task that may still change the value.
    pub(in crate::eval) blocker: Option<&'a Task<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    Steps,
    Memory,
    Nesting,
    Size,
}

/// A value or constraint that a fault speaks of.
#[derive(Clone, Copy)]
pub enum Shown<'a> {
    Atom(Atom<'a>),
    Kinds(Kinds),
    Constraint(&'a Constraint<'a>),
    List { len: usize, is_open: bool },
    Value(V<'a>),
}

impl Shown<'_> {
    /// Whether it is data rather than a condition on data.
    pub fn is_concrete(self) -> bool {
        match self {
            Shown::Atom(_) | Shown::Value(_) | Shown::List { .. } => true,
            Shown::Kinds(kinds) => kinds == Kinds::STRUCT || kinds == Kinds::LIST,
            Shown::Constraint(_) => false,
        }
    }
}

pub type Eval<'a, T> = Result<T, Stop<'a>>;
