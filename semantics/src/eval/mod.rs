//! The evaluator: a lazy, pure function from IR to values, with an arena of its own.
//!
//! A [`Vertex`] is a field with its *conjuncts*: expressions, each with its environment and its context (closedness,
//! cycle trail, provenance). Unifying a reference adds the target's conjuncts, not its value, which is what makes
//! templates late-bound. Work happens in three steps, each only on demand:
//!
//! 1. **Expand** (`unify`): fold in the conjuncts that need no evaluation. A struct literal is only noted; its fields
//!    become vertices when someone asks for them (`fields`), so unused optional fields cost nothing.
//! 2. **Advance** (`tasks`): run what needs evaluation: references, operators, computed labels, comprehensions,
//!    and at last the choice among disjunctions (`disjunction`).
//! 3. **Validate** (`validate`): check closedness and validators, and descend.
//!
//! Each step ends in a value or a [`Stop`]: a fault (an error, or incomplete), or blocked on a running task.

mod absence;
mod arena;
mod arrival;
mod bottom;
mod budget;
mod builtins;
mod closedness;
mod closer;
mod comprehension;
mod constraints;
mod copying;
mod data;
mod defaults;
mod disjunction;
mod document;
mod equality;
mod fault;
mod feeders;
mod fields;

mod frame;
mod guides;
mod library;
mod lists;
mod matching;
mod operands;
mod operators;
mod order;
mod originals;
mod probe;
mod program;
mod references;

mod render;
mod required;
mod route;
mod selection;
mod sharing;
mod split;
mod tasks;
mod trail;

mod unify;
mod validate;
mod validators;
mod value;
mod vertex;
mod watch;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use cue_library::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use arena::Arena;
use arena::Seq;

pub(crate) use budget::Limit;
pub(crate) use closedness::{OpenerKind, Refusal};
pub(crate) use closer::{Closer, CloserKind};
pub(crate) use data::Gap;
pub(crate) use fault::{Class, Fault, FaultKind, Side, Stop};
pub(crate) use fields::Declaration;
pub(crate) use frame::{Conjunct, Origin};
pub(crate) use guides::sought_name;
pub(crate) use probe::{ANY_LABEL, each_route, route};
pub(crate) use program::Layout;
pub(crate) use render::{Shown, atom_text, join_some, label_text, path_text, shorten};
pub(crate) use split::{Rejected, Split};
pub(crate) use value::Atom;
pub(crate) use vertex::{Label, Link, V};

use crate::db::{Budget, Db};
use crate::ir::{Expr, FileId};
use crate::load::Instance;
use program::Package;
use tasks::Task;

type Eval<'a, T> = Result<T, Stop<'a>>;

pub(crate) struct Evaluator<'a> {
    db: &'a dyn Db,
    arena: &'a Arena,
    layout: Layout,

    meter: budget::Meter,
    packages: RefCell<Vec<&'a Package<'a>>>,
    imports: RefCell<FxHashMap<usize, Option<&'a Package<'a>>>>,
    owners: RefCell<FxHashMap<FileId, Option<Instance>>>,
    watch: Cell<Option<&'a watch::Watch<'a>>>,

    /// The innermost running task, and how many are running.
    running: Cell<Option<&'a Task<'a>>>,
    level: Cell<u32>,
    /// How many sources of `for` are being evaluated.
    loop_sources: Cell<u32>,
    /// How many searches for closing nodes were made.
    searches: Cell<u64>,
    /// How many vertices were made to try a unification; it keeps their keys apart.
    trials: Cell<u64>,
    /// Vertices for expressions that are not fields, by the addresses of the expression and its environment.
    inlines: RefCell<FxHashMap<(usize, usize), V<'a>>>,
    /// Results of library calls, by the expression's address and its environment's identity.
    calls: RefCell<FxHashMap<(usize, usize), &'a Expr>>,
    /// The children of wide structs, by the struct's address and the name's key.
    wide_children: RefCell<FxHashMap<(usize, u64), V<'a>>>,
    /// For structs of many parts, which of the later parts declare a name.
    wide_parts: RefCell<FxHashMap<(usize, u64), &'a Seq<'a, u32>>>,
    /// The lists whose comprehensions are running, by the addresses of the literal and its environment.
    building: RefCell<FxHashMap<(usize, usize), &'a Task<'a>>>,
    regexes: RefCell<FxHashMap<&'a str, Result<Arc<Regex>, cue_library::Error>>>,
    /// The validators under way, each with the data that it judges.
    matching: RefCell<Vec<(usize, usize)>>,
    under_way: RefCell<FxHashSet<usize>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(db: &'a dyn Db, arena: &'a Arena, layout: Layout, budget: Budget) -> Self {
        Evaluator {
            db,
            arena,
            layout,

            meter: budget::Meter::new(budget),
            packages: RefCell::default(),
            imports: RefCell::default(),
            owners: RefCell::default(),
            watch: Cell::new(None),

            loop_sources: Cell::new(0),
            searches: Cell::new(0),
            trials: Cell::new(0),
            running: Cell::new(None),
            level: Cell::new(0),
            inlines: RefCell::default(),
            calls: RefCell::default(),
            wide_children: RefCell::default(),
            wide_parts: RefCell::default(),
            building: RefCell::default(),
            regexes: RefCell::default(),
            matching: RefCell::default(),
            under_way: RefCell::default(),
        }
    }

    /// One level of a walk over values that may lead back to where it has been; nothing if it has.
    pub(crate) fn unless_under_way<T>(&self, identity: usize, work: impl FnOnce() -> T) -> Option<T> {
        let is_new = self.under_way.borrow_mut().insert(identity);
        is_new.then(|| {
            let outcome = deeper(work);
            self.under_way.borrow_mut().remove(&identity);
            outcome
        })
    }
}

/// Identity of something in the arena or the IR, for use as a key.
pub(crate) fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item) as usize
}

/// Runs one level of a recursion that the input controls, on a new piece of stack if need be.
pub(crate) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
