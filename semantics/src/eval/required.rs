//! `!` fields that nothing fills.
//!
//! One that contradicts itself or is refused is *broken*. `cue` does not report it where it stands, but the structs
//! around it have failed: they are checked no further, and whatever looks into them afterwards gets the error.

use super::frame::Env;
use super::unify::written_atoms;
use super::vertex::Flag;
use super::{Conjunct, Eval, Evaluator, Fault, FaultKind, Label, OpenerKind, Stop, V, deeper};
use crate::ir::{Expr, ExprKind};

/// How far below a struct a broken field is looked for.
const SEARCH_DEPTH: u32 = 5;

/// Where to look for a broken field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    /// Only where the text has a `!`, which leaves the rest of the value unevaluated.
    Written,
    Everywhere,
}

impl<'a> Evaluator<'a> {
    /// Like an optional field, a `!` field that is refused or contradicts itself is no error until data fills it;
    /// except within an arm of a disjunction or a value that has a validator, and where `is_final` asks for data.
    pub(crate) fn requirement_error(&self, field: V<'a>, is_final: bool) -> Option<&'a Fault<'a>> {
        let own = || field.error.get().or_else(|| self.evaluate(field).error.get());
        if is_final {
            return own().or_else(|| self.validate(field).error).or_else(|| self.failed_requirement(field, true));
        }
        let parent = field.parent.filter(|parent| self.is_judged_whole(parent))?;
        // The library's validators run before the struct's own fields are refused.
        let is_refused_later = |error: &Fault<'a>| {
            matches!(error.kind, FaultKind::NotAllowed(_))
                && error.vertex.is(field)
                && !self.has_chosen(parent)
                && self.openers(parent).all(|opener| opener.kind != OpenerKind::Validator)
                && !parent.parent.is_some_and(|outer| self.is_judged_whole(outer))
        };
        own().or_else(|| self.validate(field).error).filter(|error| !is_refused_later(error))
    }

    /// Whether the vertex stands in a value that has a disjunction or a validator.
    fn is_judged_whole(&self, vertex: V<'a>) -> bool {
        let mut outer =
            std::iter::successors(Some(vertex), |inner| inner.parent.filter(|_| !matches!(inner.label, Label::Inline)));
        outer.any(|outer| self.choices(outer).next().is_some() || outer.constraints().next().is_some())
    }

    /// The first such error at any depth of a validated value.
    pub(crate) fn failed_requirement(&self, vertex: V<'a>, with_helpers: bool) -> Option<&'a Fault<'a>> {
        let value = self.evaluate(vertex);
        let is_wanted = value.arms().is_none()
            && if with_helpers { value.is_within(vertex) } else { self.validate(value).unfilled.is_some() };
        let children = self.fields(value).chain(self.elements(value).take_while(|_| with_helpers));
        children.take_while(|_| is_wanted).find_map(|child| match child.is_regular() {
            true => deeper(|| self.failed_requirement(child, with_helpers)),
            false => deeper(|| self.requirement_error(child, true)),
        })
    }

    /// Why a `!` field cannot be read. A selector evaluates it, but a loop only comes across it.
    pub(super) fn unfilled(&self, field: V<'a>, is_selected: bool, expr: &'a Expr, env: Env<'a>) -> Stop<'a> {
        let reader = self.reader(env);
        let is_finished = field.parent.is_some_and(|it| self.is_outside(it) && self.is_finished(it, it, reader));
        let error = match is_finished {
            true => self.validate(self.admitted(field)).error,
            false if !is_selected => None,
            false => self.evaluate(field).error.get().filter(|error| matches!(error.kind, FaultKind::Conflict(..))),
        };
        let is_found = || is_selected || field.parent.is_some_and(|parent| !self.is_read_ahead(parent, reader));
        error.filter(|_| is_found()).map_or_else(|| self.stop(expr, env, FaultKind::Unfilled(field)), Stop::Fault)
    }

    /// A reference to a `!` field that nothing fills is incomplete, but it still brings that field's constraints.
    pub(super) fn unfilled_target(&self, vertex: V<'a>, reference: Conjunct<'a>, stop: Stop<'a>) -> Eval<'a, V<'a>> {
        let Stop::Fault(fault @ Fault { kind: FaultKind::Unfilled(field), origin, .. }) = stop else {
            return Err(stop);
        };
        let path = if let ExprKind::Attempt(path) = &reference.expr.kind { path } else { reference.expr };
        if !std::ptr::eq(origin.expr, path) {
            return Err(stop);
        }
        // Having failed to read the field, `cue` takes even equal atoms for a conflict.
        let is_repeat = self.targets(vertex).any(|earlier| earlier.is(field));
        let atoms = written_atoms(field).len() + usize::from(vertex.atom.get().is_some() && !self.has_chosen(vertex));
        if atoms > 1 && !is_repeat && field.key != vertex.key {
            let message = "this required field is not filled, so `cue` refuses to unify its value with another";
            return Err(self.invalid(reference.expr, reference.env, message));
        }
        // With nothing beside them they decide nothing, and they may be recursive.
        if vertex.conjuncts.len() == 1 && vertex.conjuncts.iter().all(|only| std::ptr::eq(only.expr, reference.expr)) {
            return Err(stop);
        }
        self.record(vertex, fault);
        Ok(field)
    }

    /// Fails a look into `value`, the value of `named`, if `cue` has found a broken field in it by then.
    pub(super) fn require_requirements_hold(&self, named: V<'a>, value: V<'a>, env: Env<'a>) -> Eval<'a, ()> {
        if value.has(Flag::RequirementsHold) || !value.is_rooted() {
            return Ok(());
        }
        if !self.spells_required(value) {
            // Or each index would go through all of a long list again.
            value.set(Flag::RequirementsHold, !self.may_lack_parts(value) && self.blocker(value).is_none());
            return Ok(());
        }
        let reader = self.reader(env);
        if !self.is_outside(value) || !self.is_finished(named, value, reader) {
            return Ok(());
        }
        let broken = self.broken_requirement(value, Search::Written);
        value.set(Flag::RequirementsHold, broken.is_none());
        broken.filter(|_| !self.is_read_ahead(value, reader)).map_or(Ok(()), |error| Err(Stop::Fault(error)))
    }

    /// Whether some earlier field needs `reader` ahead of its turn, before `value` is finished.
    fn is_read_ahead(&self, value: V<'a>, reader: V<'a>) -> bool {
        self.is_finished_in_rehearsal(value, reader) == Some(false)
    }

    /// Whether a contradiction in a `!` field keeps `cue` from checking the struct's closedness.
    pub(super) fn fails_silently(&self, vertex: V<'a>) -> bool {
        !self.is_judged_whole(vertex)
            && !self.is_busy(vertex)
            && self.broken_below(vertex, Search::Everywhere, false, SEARCH_DEPTH).is_some()
    }

    /// The error of the first broken field in an evaluated value.
    pub(super) fn broken_requirement(&self, value: V<'a>, search: Search) -> Option<&'a Fault<'a>> {
        self.broken_below(value, search, true, SEARCH_DEPTH)
    }

    fn broken_below(&self, value: V<'a>, search: Search, counts_refusals: bool, depth: u32) -> Option<&'a Fault<'a>> {
        let is_sought = depth > 0 && value.arms().is_none() && self.spend(1).is_ok();
        let children = self.fields(value).chain(self.elements(value));
        children.take_while(|_| is_sought).find_map(|child| {
            let is_written = || child.conjuncts.iter().any(|conjunct| conjunct.expr.spells_required());
            if child.is_regular() && search == Search::Written && !is_written() {
                return None;
            }
            let counts = |error: &&Fault<'a>| counts_refusals || !matches!(error.kind, FaultKind::NotAllowed(_));
            let own = || self.validate(if counts_refusals { self.admitted(child) } else { child }).error.filter(counts);
            let inner = || deeper(|| self.broken_below(self.evaluate(child), search, counts_refusals, depth - 1));
            (!child.is_regular()).then(own).flatten().or_else(inner)
        })
    }

    fn spells_required(&self, value: V<'a>) -> bool {
        let literals = self.literals(value).filter_map(|frame| Some(frame.literal()?.0));
        literals.chain(self.list_conjuncts(value).map(|list| list.expr)).any(|expr| expr.spells_required())
    }

    /// An unfilled field of a validated value that stands in no disjunction of several arms.
    pub(super) fn surely_unfilled(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.validate(vertex).unfilled?;
        let value = Some(self.evaluate(vertex)).filter(|value| value.arms().is_none() && self.spend(1).is_ok())?;
        self.fields(value).chain(self.elements(value)).find_map(|child| match child.is_regular() {
            true => child.label.is_data().then(|| deeper(|| self.surely_unfilled(child))).flatten(),
            false => Some(child),
        })
    }
}
