//! Finished values of imported fields, kept across edits and shared by all units and importers.
//!
//! No importer can change a field of another package, only a copy of it. So where a check merely reads one, it asks
//! the database, which evaluates the field in an arena of its own and keeps it *frozen*: whether it is sound, and its
//! atom. The importer then depends on that and not on the text behind it, so an edit that leaves it the same ends there.
//!
//! Arenas share nothing, and many fields may need one heavy value. So a check stops asking once the answers have cost
//! far more than the dearest of them.

use super::{Access, Program};
use crate::db::{Budget, Db};
use crate::eval::Evaluator;
use crate::eval::model::{Arena, Atom, Conjunct, FaultKind, Flag, Link, Source, V};
use crate::ir::{Builtin, ExprKind, Name};
use crate::load::{self, Instance};

/// A struct of less text is as quickly validated as asked for.
const LEAST_WEIGHT: u32 = 24;
/// The answers may cost so many steps beyond twice the dearest.
const FREE_STEPS: u64 = 20_000;
/// A field that needs more than this part of the budget is left to its importer, which reports the limit.
const BUDGET_PARTS: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// It has no error, but something in it is incomplete or required.
    Unfinished,
    /// It has an error or meets a limit. Only evaluation can say more.
    Failing,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Frozen {
    health: Health,
    atom: Option<ExprKind>,
    /// Rounded up, so that it seldom changes.
    steps: u64,
}

/// What the answers to one evaluation have cost.
#[derive(Clone, Copy, Default)]
pub struct Spending {
    total: u64,
    dearest: u64,
}

/// Whether the conjunct is a call that may do much work for an atom.
fn is_computation(conjunct: Conjunct<'_>) -> bool {
    let (ExprKind::Call(call), Source::Expr) = (&conjunct.expr.kind, conjunct.source) else { return false };
    matches!(call.callee.kind, ExprKind::Builtin(Builtin::Len | Builtin::Library(_)))
        && call.args.iter().any(|argument| Atom::of_literal(&argument.kind).is_none())
}

impl<'a> Program<'a> {
    /// How an evaluated struct of another package fares; nothing if the caller must find out.
    pub fn frozen_health(&self, value: V<'a>) -> Option<Health> {
        let weight = || value.literals().filter_map(|frame| frame.literal()).map(|it| u64::from(it.0.weight())).sum();
        let is_heavy = || value.parent.is_none() || u64::from(LEAST_WEIGHT) <= weight();
        let is_wanted = value.error.get().is_none() && self.is_imported(value) && is_heavy();
        Some(is_wanted.then(|| self.frozen(value))??.health)
    }

    /// The value of a field of another package that is nothing but this call.
    pub fn frozen_atom(&self, field: V<'a>, call: Conjunct<'a>) -> Option<Atom<'a>> {
        let is_only = || field.conjuncts.len() == 1 && field.conjuncts.iter().all(|it| it.expr.site == call.expr.site);
        let is_wanted = is_computation(call) && !field.in_definition && is_only() && self.is_imported(field);
        Atom::of_literal(is_wanted.then(|| self.frozen(field))??.atom.as_ref()?)
    }

    pub fn has_frozen_atom(&self, field: V<'a>) -> bool {
        let may_have = field.conjuncts.len() == 1 && !field.in_definition && self.is_imported(field);
        let call = field
            .conjuncts
            .first()
            .filter(|_| may_have)
            .and_then(|it| Some(Conjunct { expr: self.written(it)?, ..it }));
        call.is_some_and(|call| self.frozen_atom(field, call).is_some())
    }

    fn frozen(&self, field: V<'a>) -> Option<&'a Frozen> {
        let state = self.state();
        if let Some(&known) = state.frozen.borrow().get(&field.key).filter(|_| is_as_written(field)) {
            return Some(known);
        }
        let Spending { total, dearest } = state.spending.get();
        let may_ask = self.access == Access::Declarations && total <= FREE_STEPS + 2 * dearest && self.may_wait();
        if !may_ask || !is_as_written(field) {
            return None;
        }
        let (importer, instance) = (state.packages.borrow().first()?.instance, self.package_of(field)?);
        // Imports may lead in a circle.
        if load::transitive_imports(self.db, instance).contains(&importer) {
            return None;
        }
        let frozen = freeze(self.db, instance, field.label_path()?, self.meter.budget);
        state.spending.set(Spending { total: total + frozen.steps, dearest: dearest.max(frozen.steps) });
        state.frozen.borrow_mut().insert(field.key, frozen);
        Some(frozen)
    }

    /// The field that a path of labels leads to.
    pub(super) fn reach(&self, instance: Instance, path: &'a [Name]) -> Option<V<'a>> {
        let step = |vertex, name| self.unifier().lookup(self.scheduler().open(vertex), name).ok().flatten();
        path.iter().try_fold(self.root(instance), step)
    }
}

/// Whether a fresh evaluation finds this very vertex at its path: no arm, and no copy that was made for a reader.
fn is_as_written(field: V<'_>) -> bool {
    field.lineage().all(|outer| !outer.has(Flag::IsArm) && !outer.has(Flag::NeverShare))
        && field.lineage().skip(1).all(|outer| !outer.has_chosen() && !outer.is_busy())
}

#[salsa::tracked]
fn freeze(db: &dyn Db, instance: Instance, path: Vec<Name>, budget: Budget) -> Frozen {
    let arena = Arena::default();
    let eval = Evaluator::new(db, &arena, Access::Declarations, budget.share(BUDGET_PARTS));
    let field = eval.program().reach(instance, &path);
    let health = match field.map(|field| eval.validator().validate(field)) {
        Some(summary) if summary.error.is_none() && !eval.has_run_out() => match summary.incomplete {
            Some(fault) if matches!(fault.kind, FaultKind::Limit(_)) => Health::Failing,
            None if summary.unfilled.is_none() => Health::Sound,
            _ => Health::Unfinished,
        },
        _ => Health::Failing,
    };
    let is_bare = |it: &V<'_>| it.is_scalar() && it.extra.get().is_none() && matches!(it.link.get(), Link::None);
    let atom = field.filter(|it| health == Health::Sound && is_bare(it)).and_then(|it| it.atom.get());
    let atom = atom.map(|(atom, origin)| eval.calculator().data_expr(&atom.to_data(), origin.expr.site, false).kind);
    Frozen { health, atom, steps: eval.steps().next_power_of_two() }
}
