//! Finds mistakes in code that nothing runs yet: under an `if` that is off, in a loop over nothing, below `?`, `!` or
//! a pattern, in a function, or in a template that waits for its input.
//!
//! `survey` walks a file's text beside the values that it is unified into. To enter a comprehension it makes a scratch
//! copy of the struct, in which that comprehension is *assumed* to yield once and the others not at all. Its loop
//! variables are `_` to evaluation, so that no data can clash, and stand for the source's members to a selector
//! (`shapes`). Nothing refers to a scratch copy, so nothing leaks into real values.
//!
//! Only what holds however the code comes to run is a [`Suspicion`] (`judge`).

mod judge;
mod shapes;
mod survey;

use std::cell::RefCell;

use cue_library::Kinds;
use rustc_hash::FxHashMap;

use crate::eval::concern;
use crate::eval::model::{Binding, ClosednessNode, Env, Label, V, address};
use crate::ir::{BinaryOp, Clause, Comprehension, Expr, LibraryMember, Site};
use shapes::Shapes;

concern!(Dormancy, dormancy);

/// What would make dormant code run.
#[derive(Clone, Copy)]
pub enum Trigger<'a> {
    Holds(&'a Expr),
    HasMember(&'a Expr),
    /// By the label of an optional field or a pattern.
    IsGiven(Site),
    /// Some condition that has no short description.
    Runs,
    /// It is a default, which fails without a word.
    IsDefault,
}

#[derive(Clone, Copy)]
pub enum Suspicion<'a> {
    /// The label at a site is refused.
    Label {
        site: Site,
        field: V<'a>,
        closer: &'a ClosednessNode<'a>,
        trigger: Trigger<'a>,
    },
    /// An expression of these kinds can never fit what constrains its field.
    Value {
        expr: &'a Expr,
        kinds: Kinds,
        field: V<'a>,
        constraint: V<'a>,
        trigger: Trigger<'a>,
    },
    /// An argument of the wrong kind or, without an index, a wrong number of them.
    Call {
        expr: &'a Expr,
        member: LibraryMember,
        index: Option<usize>,
        trigger: Trigger<'a>,
    },
    Operator {
        expr: &'a Expr,
        op: BinaryOp,
        kinds: [Kinds; 2],
        trigger: Trigger<'a>,
    },
    /// A field is compared with a literal that it can never be.
    Comparison {
        subject: &'a Expr,
        literal: &'a Expr,
        constraint: V<'a>,
    },
    /// None of these structs has the field. If they are sealed, none can ever get it.
    Selector {
        expr: &'a Expr,
        owners: &'a [V<'a>],
        is_sealed: bool,
    },
}

#[derive(Default)]
pub struct DormancyState<'a> {
    /// The comprehensions that yield in each scratch copy, by its key, which its arms share.
    assumed: RefCell<FxHashMap<u64, &'a [&'a Comprehension]>>,
    /// What each loop variable stands for, by its address.
    variables: RefCell<FxHashMap<usize, Shapes<'a>>>,
}

impl<'a> Dormancy<'a> {
    fn state(&self) -> &DormancyState<'a> {
        &self.0.dormancy
    }

    /// The comprehensions that yield in a scratch copy; nothing for any other vertex.
    pub fn assumed_in(&self, vertex: V<'a>) -> Option<&'a [&'a Comprehension]> {
        self.state().assumed.borrow().get(&vertex.key).copied()
    }

    /// What a comprehension yields in a scratch copy; nothing for any other vertex.
    pub fn assumed_yields(
        &self,
        vertex: V<'a>,
        comprehension: &'a Comprehension,
        env: Env<'a>,
    ) -> Option<Vec<(&'a Expr, Env<'a>)>> {
        let is_assumed = self.assumed_in(vertex)?.iter().any(|it| std::ptr::eq(*it, comprehension));
        let past_clauses = || comprehension.clauses.iter().fold(env, |env, clause| self.past(clause, env));
        Some(Vec::from_iter(is_assumed.then(|| (&comprehension.body, past_clauses()))))
    }

    /// A copy of `host` in which this comprehension yields, and those that `host` assumes already.
    fn assuming(&self, host: V<'a>, comprehension: &'a Comprehension) -> V<'a> {
        let scratch = self.locator().stand_in(host, host.conjuncts.iter());
        let all = [self.assumed_in(host).unwrap_or_default(), &[comprehension]].concat();
        self.state().assumed.borrow_mut().insert(scratch.key, self.arena.slice(&all));
        scratch
    }

    /// The frame after a clause that is assumed to pass.
    fn past(&self, clause: &'a Clause, env: Env<'a>) -> Env<'a> {
        let value = match clause {
            Clause::If(_) | Clause::Try => return env,
            Clause::Let(value) | Clause::TryLet(value) => self.references().inline(value, env),
            Clause::For(source) => self.variable(self.members(source, env), env),
        };
        self.open_frame(env, env.vertex, Binding::Value(value, Label::Inline), env.context)
    }

    fn variable(&self, shapes: Option<Shapes<'a>>, env: Env<'a>) -> V<'a> {
        let variable = self.references().blank_trial(env);
        self.state().variables.borrow_mut().extend(shapes.map(|shapes| (address(variable), shapes)));
        variable
    }
}
