//! `!` fields that nothing fills.

use super::Validator;
use crate::eval::model::{Conjunct, Env, Eval, Fault, FaultKind, Label, OpenerKind, Stop, V, deeper};
use crate::ir::{Expr, ExprKind};

/// Whether the vertex stands in a value that has a disjunction.
fn is_in_choice(vertex: V<'_>) -> bool {
    let mut outer =
        std::iter::successors(Some(vertex), |inner| inner.parent.filter(|_| !matches!(inner.label, Label::Inline)));
    outer.any(|outer| outer.choices().next().is_some())
}

impl<'a> Validator<'a> {
    /// Like an optional field, a `!` field that is refused or contradicts itself is no error until data fills it;
    /// except within an arm of a disjunction, and where `is_final` asks for data. Beside `matchN` a refusal counts too.
    pub fn requirement_error(&self, field: V<'a>, is_final: bool) -> Option<&'a Fault<'a>> {
        let own = || field.error.get().or_else(|| self.scheduler().evaluate(field).error.get());
        if is_final {
            return own().or_else(|| self.validate(field).error).or_else(|| self.failed_requirement(field, true));
        }
        let parent = field.parent?;
        if is_in_choice(parent) {
            return own().or_else(|| self.validate(field).error);
        }
        let is_matched = parent.openers().any(|opener| opener.kind == OpenerKind::Validator);
        field.error.get().filter(|error| is_matched && matches!(error.kind, FaultKind::NotAllowed(_)))
    }

    /// The first such error at any depth of a validated value.
    pub fn failed_requirement(&self, vertex: V<'a>, with_helpers: bool) -> Option<&'a Fault<'a>> {
        let value = self.scheduler().evaluate(vertex);
        let is_wanted = value.arms().is_none()
            && if with_helpers { value.is_within(vertex) } else { self.validate(value).unfilled.is_some() };
        let children = self.unifier().fields(value).chain(self.unifier().elements(value).take_while(|_| with_helpers));
        children.take_while(|_| is_wanted).find_map(|child| match child.is_regular() {
            true => deeper(|| self.failed_requirement(child, with_helpers)),
            false => deeper(|| self.requirement_error(child, true)),
        })
    }

    /// Why a `!` field cannot be read: it contradicts itself, or else nothing fills it.
    pub fn unfilled(&self, field: V<'a>, expr: &'a Expr, env: Env<'a>) -> Stop<'a> {
        let error =
            self.scheduler().evaluate(field).error.get().filter(|error| matches!(error.kind, FaultKind::Conflict(..)));
        error.map_or_else(|| self.stop(expr, env, FaultKind::Unfilled(field)), Stop::Fault)
    }

    /// A reference to a `!` field that nothing fills is incomplete, but it still brings that field's constraints.
    pub fn unfilled_target(&self, vertex: V<'a>, reference: Conjunct<'a>, stop: Stop<'a>) -> Eval<'a, V<'a>> {
        let Stop::Fault(fault @ Fault { kind: FaultKind::Unfilled(field), origin, .. }) = stop else {
            return Err(stop);
        };
        let path = if let ExprKind::Attempt(path) = &reference.expr.kind { path } else { reference.expr };
        if !std::ptr::eq(origin.expr, path) {
            return Err(stop);
        }

        // With nothing beside them they decide nothing, and they may be recursive.
        if vertex.conjuncts.len() == 1 && vertex.conjuncts.iter().all(|only| std::ptr::eq(only.expr, reference.expr)) {
            return Err(stop);
        }
        self.record(vertex, fault);
        Ok(field)
    }

    /// An unfilled field of a validated value that stands in no disjunction of several arms.
    pub(super) fn surely_unfilled(&self, vertex: V<'a>) -> Option<V<'a>> {
        self.validate(vertex).unfilled?;
        let value =
            Some(self.scheduler().evaluate(vertex)).filter(|value| value.arms().is_none() && self.spend(1).is_ok())?;
        self.unifier().fields(value).chain(self.unifier().elements(value)).find_map(|child| match child.is_regular() {
            true => child.label.is_data().then(|| deeper(|| self.surely_unfilled(child))).flatten(),
            false => Some(child),
        })
    }
}
