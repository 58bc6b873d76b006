//! The evaluator: a lazy, pure function from IR to values, with an arena of its own.
//!
//! A vertex is a field with its *conjuncts*: expressions, each with its environment and its context (closedness,
//! cycle trail, provenance). Unifying a reference adds the target's conjuncts, not its value, which is what makes
//! templates late-bound. Work happens in three steps, each only on demand:
//!
//! 1. **Expand** (`unify`): fold in the conjuncts that need no evaluation. A struct literal is only noted; its fields
//!    become vertices when someone asks for them, so unused optional fields cost nothing.
//! 2. **Advance** (`schedule`): run what needs evaluation: references, operators, computed labels, comprehensions,
//!    and at last the choice among disjunctions.
//! 3. **Validate** (`validate`): check closedness and validators, and descend.
//!
//! Each step ends in a value or a `Stop`: a fault (an error, or incomplete), or blocked on a running task.
//!
//! `model` is the data. Each other folder is one concern, with a type and a state of its own; only its `pub` methods
//! are entry points for the others. The layers above see none of them, but only `value`.

mod base;
mod closedness;
mod compute;
mod disjunction;
mod dormant;
mod function;
mod locate;
mod meter;
mod model;
mod order;
mod program;
mod reference;
mod render;
mod schedule;
mod unify;
mod validate;
mod value;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;

use crate::db::{Budget, Db};
use closedness::ClosednessState;
pub(crate) use closedness::Refusal;
use compute::CalculatorState;
pub(crate) use compute::{Gap, operator_symbol};
use disjunction::DisjunctionsState;
use dormant::DormancyState;
pub(crate) use dormant::{Suspicion, Trigger};
use function::FunctionsState;
use locate::LocatorState;
pub(crate) use locate::{ANY_LABEL, ChainLink, each_route, route, sought_name};
pub use locate::{FunctionPieces, LinkKind};
use meter::Meter;
use model::Task;
pub(crate) use model::{
    Arena, Atom, CallProblem, Class, ClosednessKind, ClosednessNode, Conjunct, Constraint, Declaration, Fault,
    FaultKind, Label, Limit, Link, OpenerKind, Origin, Rejected, Shown, Side, Split, Violation, address, deeper,
};
use program::ProgramState;
pub(crate) use program::{Access, Health};
use reference::ReferencesState;
pub(crate) use render::{atom_text, join_some, label_text, path_text, shorten};
use schedule::SchedulerState;
use unify::UnifierState;
use validate::ValidatorState;
pub(crate) use value::{Reader, Value};

/// What all concerns share, and the state of each, which only that concern sees.
struct Evaluator<'a> {
    db: &'a dyn Db,
    arena: &'a Arena,
    access: Access,
    meter: Meter,
    /// The innermost running task.
    running: Cell<Option<&'a Task<'a>>>,
    /// How many vertices were made to try a unification; it keeps their keys apart.
    trials: Cell<u64>,
    /// See `unless_under_way`.
    under_way: RefCell<FxHashSet<usize>>,
    program: ProgramState<'a>,
    unifier: UnifierState<'a>,
    references: ReferencesState<'a>,
    scheduler: SchedulerState<'a>,
    closedness: ClosednessState,
    disjunctions: DisjunctionsState<'a>,
    calculator: CalculatorState<'a>,
    validator: ValidatorState<'a>,
    functions: FunctionsState<'a>,
    locator: LocatorState<'a>,
    dormancy: DormancyState<'a>,
}

impl<'a> Evaluator<'a> {
    fn new(db: &'a dyn Db, arena: &'a Arena, access: Access, budget: Budget) -> Self {
        Evaluator {
            db,
            arena,
            access,
            meter: Meter::new(budget),
            running: Cell::new(None),
            trials: Cell::new(0),
            under_way: RefCell::default(),
            program: Default::default(),
            unifier: Default::default(),
            references: Default::default(),
            scheduler: Default::default(),
            closedness: Default::default(),
            disjunctions: Default::default(),
            calculator: Default::default(),
            validator: Default::default(),
            functions: Default::default(),
            locator: Default::default(),
            dormancy: Default::default(),
        }
    }
}

/// Declares a concern: a view of the evaluator that has that concern's methods, and reaches the others by name.
macro_rules! concern {
    ($name:ident, $accessor:ident) => {
        #[derive(ref_cast::RefCast)]
        #[repr(transparent)]
        pub(in crate::eval) struct $name<'a>(crate::eval::Evaluator<'a>);

        impl<'a> std::ops::Deref for $name<'a> {
            type Target = crate::eval::Evaluator<'a>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<'a> crate::eval::Evaluator<'a> {
            pub fn $accessor(&self) -> &$name<'a> {
                ref_cast::RefCast::ref_cast(self)
            }
        }
    };
}
use concern;
