//! The reference by which `cue` places a literal when it orders exported fields.
//!
//! That is the first reference on the way to the literal, except that `cue` forgets the way when an optional field, a
//! pattern or an arm leads to a value that it has been through already.

use super::FieldOrder;
use crate::eval::model::{Conjunct, Placement, Source, V};
use crate::ir::{Expr, ExprKind};

pub(super) fn is_user_call(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(call) if !matches!(call.callee.kind, ExprKind::Builtin(_)))
}

impl<'a> FieldOrder<'a> {
    /// The placement of an expression that is evaluated apart from the vertex that has this placement.
    pub fn inline_placement(&self, placement: Option<&'a Placement<'a>>) -> Option<&'a Placement<'a>> {
        placement.map(|old| if old.is_repeat { self.arena.alloc(Placement { is_repeat: false, ..*old }) } else { old })
    }

    /// The placement after an optional field, a pattern, a list's tail or an arm.
    pub fn optional_placement(&self, placement: Option<&'a Placement<'a>>) -> Option<&'a Placement<'a>> {
        let old = placement.copied().unwrap_or_default();
        let is_unchanged = old.is_optional || old.is_forgotten;
        if is_unchanged { placement } else { Some(self.arena.alloc(Placement { is_optional: true, ..old })) }
    }

    /// The placement after `vertex` has followed a reference.
    pub fn longer_placement(&self, vertex: V<'a>, reference: Conjunct<'a>, target: V<'a>) -> Option<&'a Placement<'a>> {
        let placement = reference.context.placement;

        // The result of a built-in function is not a reference that anyone wrote. A user's stands where it is called.
        let is_argument = reference.context.closedness.is_some_and(|node| node.closes_argument(reference.expr));
        let written = ((is_user_call(reference.expr) || matches!(reference.source, Source::Expr)) && !is_argument)
            .then_some(reference.expr);
        let old = placement.copied().unwrap_or_default();
        let has_fresh = || {
            vertex
                .conjuncts
                .iter()
                .any(|conjunct| !conjunct.context.placement.is_some_and(|placement| placement.is_forgotten))
        };
        let old = Placement { is_repeat: old.is_repeat || vertex.targets().any(|other| other.is(target)), ..old };
        let mut steps = std::iter::successors(placement, |step| step.earlier);
        Some(self.arena.alloc(match old.is_optional && steps.any(|step| step.target == Some(target.key)) {
            _ if old.is_forgotten && has_fresh() => old,
            true => Placement { is_forgotten: true, is_repeat: old.is_repeat, ..Placement::default() },
            false => Placement { first: old.first.or(written), target: Some(target.key), earlier: placement, ..old },
        }))
    }
}
