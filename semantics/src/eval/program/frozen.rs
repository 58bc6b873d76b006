//! Finished values, kept across edits and shared by all units and importers.
//!
//! Nothing that merely reads a field can change it. So where a check reads one that is none of its own business, it
//! asks the database, which evaluates the field in an arena of its own and keeps it *frozen*: whether it is sound, and
//! its atom. The reader then depends on that and not on the text behind it, so an edit that leaves it the same ends
//! there. Three kinds of read are worth it:
//!
//! - a large struct of another package that is only shared, and so only validated;
//! - a field of another package that a call computes;
//! - a long path into another part of a large package, such as `schema.metric.type.counter.description`.
//!
//! Arenas share nothing, and many fields may need one heavy value. So a check stops asking once the answers have cost
//! far more than the dearest of them.

use std::sync::Arc;

use super::{Access, Program};
use crate::db::{Budget, Db};
use crate::eval::Evaluator;
use crate::eval::model::{Arena, Atom, Conjunct, Env, FaultKind, Flag, Label, Origin, Source, V};
use crate::ir::{Builtin, Deferred, Expr, ExprKind, Name, Select};
use crate::load::{self, Instance};

/// A struct of less text is as quickly validated as asked for.
const LEAST_WEIGHT: u64 = 24;
/// A path of fewer labels is mostly quicker followed than asked for.
const LEAST_LABELS: usize = 6;
/// Below so many running tasks, it is too dear to find out which fields they work for.
const MOST_TASKS: u32 = 16;
/// The answers may cost so many times the dearest, and so many steps more.
const MOST_REPEATS: u64 = 8;
const FREE_STEPS: u64 = 20_000;
/// A field that needs more than this part of the budget is left to its reader, which reports the limit.
const BUDGET_PARTS: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// It has no error, but something in it is incomplete or required.
    Unfinished,
    /// It has an error or meets a limit. Only evaluation can say more.
    Failing,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// Of the field that these labels lead to as they stand.
    Field(Vec<Name>),
    /// Of what they select, if it is an atom.
    Selection(Vec<Name>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Frozen {
    health: Health,
    atom: Option<FrozenAtom>,
    /// The keys of the package's own fields that it needed.
    needs: Vec<u64>,
    /// Rounded up, so that it seldom changes.
    steps: u64,
}

#[derive(Debug, PartialEq, Eq)]
struct FrozenAtom {
    literal: ExprKind,
    written: Expr,
    is_schema: bool,
}

impl Frozen {
    fn thawed(&self) -> Option<(Atom<'_>, Origin<'_>)> {
        let FrozenAtom { literal, written, is_schema } = self.atom.as_ref()?;
        Some((Atom::of_literal(literal)?, Origin { expr: written, via: None, is_schema: *is_schema }))
    }
}

/// What the answers to one evaluation have cost.
#[derive(Clone, Copy, Default)]
pub struct Spending {
    total: u64,
    dearest: u64,
}

impl<'a> Program<'a> {
    /// How an evaluated struct of another package fares; nothing if the caller must find out.
    pub fn frozen_health(&self, value: V<'a>) -> Option<Health> {
        let weight = || value.literals().filter_map(|frame| frame.literal()).map(|it| u64::from(it.0.weight())).sum();
        let is_heavy = || value.parent.is_none() || LEAST_WEIGHT <= weight();
        let is_wanted = value.error.get().is_none() && self.is_imported(value) && is_heavy();
        Some(is_wanted.then(|| self.frozen_import(value))??.health)
    }

    /// The value of a field of another package that is nothing but a call.
    pub fn frozen_result(&self, field: V<'a>) -> Option<Atom<'a>> {
        let only = field.conjuncts.first().filter(|_| field.conjuncts.len() == 1 && !field.in_definition)?;
        let may_be_call = matches!(only.expr.kind, ExprKind::Call(_) | ExprKind::Deferred(Deferred::Fragment));
        let is_wanted = may_be_call && self.is_imported(field) && self.is_computation(only);
        Some(is_wanted.then(|| self.frozen_import(field))??.thawed()?.0)
    }

    /// The atom that a long path selects from the package, if it owes nothing to the fields that are being worked out.
    pub fn frozen_selection(&self, reference: &'a Expr, env: Env<'a>) -> Option<(Atom<'a>, Origin<'a>)> {
        let operands = || {
            let operand =
                |expr: &&'a Expr| if let ExprKind::Select(it) = &expr.kind { Some(&it.operand) } else { None };
            std::iter::successors(Some(reference), operand)
        };
        let ExprKind::Field { up, name } = &operands().skip(LEAST_LABELS - 1).last()?.kind else { return None };
        let package = *self.state().packages.borrow().first()?;
        let root = Some(package.root).filter(|root| root.is(env.up(*up).vertex) && self.is_cut_into_units(root))?;
        let readers = self.fields_under_way()?;
        if root.has_chosen() || readers.contains(&name.key()) {
            return None;
        }
        let mut path = Vec::from_iter(operands().filter_map(crate::eval::sought_name));
        path.reverse();
        let frozen = self.ask(package.instance, Question::Selection(path))?;
        frozen.thawed().filter(|_| !readers.iter().any(|reader| frozen.needs.contains(reader)))
    }

    /// A package that is one unit has all its fields evaluated in one arena anyway.
    fn is_cut_into_units(&self, root: V<'a>) -> bool {
        let is_node = |first: Conjunct<'a>| matches!(first.expr.kind, ExprKind::Deferred(Deferred::Node(_)));
        !self.state().is_freezing.get() && root.conjuncts.first().is_some_and(is_node)
    }

    /// The keys of the top-level fields in which the running tasks stand; nothing if one works on a whole package.
    fn fields_under_way(&self) -> Option<Vec<u64>> {
        let innermost = self.running.get().filter(|_| self.scheduler().level() <= MOST_TASKS)?;
        let top = |vertex: V<'a>| match vertex.lineage().find(|outer| outer.depth == 1)?.label {
            Label::Name(name) => Some(name.key()),
            _ => None,
        };
        std::iter::successors(Some(innermost), |task| task.outer.get()).map(|task| top(task.vertex)).collect()
    }

    /// Whether the conjunct is a call that may do much work for an atom.
    fn is_computation(&self, conjunct: Conjunct<'a>) -> bool {
        let (Some(ExprKind::Call(call)), Source::Expr) = (self.written(conjunct).map(|it| &it.kind), conjunct.source)
        else {
            return false;
        };
        matches!(call.callee.kind, ExprKind::Builtin(Builtin::Len | Builtin::Library(_)))
            && call.args.iter().any(|argument| Atom::of_literal(&argument.kind).is_none())
    }

    fn frozen_import(&self, field: V<'a>) -> Option<&'a Frozen> {
        let (importer, instance) = (self.state().packages.borrow().first()?.instance, self.package_of(field)?);
        // Imports may lead in a circle.
        let is_apart = is_as_written(field) && !load::transitive_imports(self.db, instance).contains(&importer);
        is_apart.then(|| self.ask(instance, Question::Field(field.label_path()?)))?
    }

    fn ask(&self, instance: Instance, question: Question) -> Option<&'a Frozen> {
        let (state, key) = (self.state(), (instance, question));
        if let Some(&known) = state.frozen.borrow().get(&key) {
            return Some(known);
        }
        let Spending { total, dearest } = state.spending.get();
        if self.access != Access::Declarations || total > FREE_STEPS + MOST_REPEATS * dearest || !self.may_wait() {
            return None;
        }
        let frozen = freeze(self.db, instance, key.1.clone(), self.meter.budget);
        state.spending.set(Spending { total: total + frozen.steps, dearest: dearest.max(frozen.steps) });
        state.frozen.borrow_mut().insert(key, frozen);
        Some(frozen)
    }

    /// The field that a path of labels leads to.
    pub(super) fn reach(&self, instance: Instance, path: &'a [Name]) -> Option<V<'a>> {
        let step = |vertex, name| self.unifier().lookup(self.scheduler().open(vertex), name).ok().flatten();
        path.iter().try_fold(self.root(instance), step)
    }

    /// The scalar field that the labels select, as if they were written at the top of the package.
    fn select(&self, instance: Instance, path: &[Name]) -> Option<V<'a>> {
        let (site, (head, rest)) = (self.root(instance).conjuncts.first()?.expr.site, path.split_first()?);
        let select = |operand, name: &Name| Expr {
            site,
            kind: ExprKind::Select(Arc::new(Select { operand, name: name.clone(), name_site: site })),
        };
        let reference = rest.iter().fold(Expr { site, kind: ExprKind::Field { up: 0, name: head.clone() } }, select);
        let field =
            self.references().named_by(self.in_package(instance, self.arena.expr(reference)).conjuncts.first()?)?;
        self.scheduler().evaluate(self.calculator().admitted(field)).is_scalar().then_some(field)
    }

    fn health(&self, field: V<'a>) -> Health {
        let summary = self.validator().validate(field);
        match summary.incomplete.map(|fault| fault.kind) {
            _ if summary.error.is_some() || self.has_run_out() => Health::Failing,
            Some(FaultKind::Limit(_)) => Health::Failing,
            None if summary.unfilled.is_none() => Health::Sound,
            _ => Health::Unfinished,
        }
    }

    fn frozen_atom(&self, field: V<'a>) -> Option<FrozenAtom> {
        let value = Some(self.scheduler().evaluate(field)).filter(|it| it.is_scalar() && it.arms().is_none())?;
        let (atom, Origin { expr, is_schema, .. }) = value.atom.get()?;
        let literal = self.calculator().data_expr(&atom.to_data(), expr.site, false).kind;
        Some(FrozenAtom { literal, written: expr.clone(), is_schema })
    }
}

/// Whether a fresh evaluation finds this very vertex at its path: no arm, and no copy that was made for a reader.
fn is_as_written(field: V<'_>) -> bool {
    field.lineage().all(|outer| !outer.has(Flag::IsArm) && !outer.has(Flag::NeverShare))
        && field.lineage().skip(1).all(|outer| !outer.has_chosen() && !outer.is_busy())
}

#[salsa::tracked]
fn freeze(db: &dyn Db, instance: Instance, question: Question, budget: Budget) -> Frozen {
    let arena = Arena::small();
    let eval = Evaluator::new(db, &arena, Access::Declarations, budget.share(BUDGET_PARTS));
    let program = eval.program();
    // The fields of one package may need each other in a circle.
    program.state().is_freezing.set(true);
    let field = match &question {
        Question::Field(path) => program.reach(instance, path),
        Question::Selection(path) => program.select(instance, path),
    };
    let health = field.map_or(Health::Failing, |field| program.health(field));
    let atom = field.filter(|_| health == Health::Sound).and_then(|field| program.frozen_atom(field));
    let is_needed = atom.is_some() && matches!(question, Question::Selection(_));
    let tops =
        program.root(instance).body.get().filter(|_| is_needed).into_iter().flat_map(|body| body.children.iter());
    let mut needs = Vec::from_iter(tops.map(|top| top.label.key()));
    needs.sort_unstable();
    Frozen { health, atom, needs, steps: eval.steps().next_power_of_two() }
}
