//! The reference by which `cue` places a literal when it orders exported fields.
//!
//! That is the first reference on the way to the literal, except that `cue` forgets the way when an optional field, a
//! pattern or an arm leads to a value that it has been through already.

use super::frame::Source;
use super::{Conjunct, Evaluator, V};
use crate::ir::Expr;

#[derive(Clone, Copy, Default)]
pub(super) struct Route<'a> {
    pub(super) first: Option<&'a Expr>,
    target: Option<u64>,
    earlier: Option<&'a Route<'a>>,
    is_optional: bool,
    is_forgotten: bool,
    /// It led to a value that the same vertex had taken in before. That matters to closedness, but not to order.
    pub(super) is_repeat: bool,
}

impl<'a> Evaluator<'a> {
    /// The route of an expression that is evaluated apart from the vertex that has this route.
    pub(super) fn inline_route(&self, route: Option<&'a Route<'a>>) -> Option<&'a Route<'a>> {
        route.map(|old| if old.is_repeat { self.arena.alloc(Route { is_repeat: false, ..*old }) } else { old })
    }

    /// The route after an optional field, a pattern, a list's tail or an arm.
    pub(super) fn optional_route(&self, route: Option<&'a Route<'a>>) -> Option<&'a Route<'a>> {
        let old = route.copied().unwrap_or_default();
        let is_unchanged = old.is_optional || old.is_forgotten;
        if is_unchanged { route } else { Some(self.arena.alloc(Route { is_optional: true, ..old })) }
    }

    /// The route after `vertex` has followed a reference.
    pub(super) fn longer_route(&self, vertex: V<'a>, reference: Conjunct<'a>, target: V<'a>) -> Option<&'a Route<'a>> {
        let route = reference.context.route;

        // The result of a function is not a reference that anyone wrote.
        let is_argument = reference.context.closer.is_some_and(|node| node.closes_argument(reference.expr));
        let written = (matches!(reference.source, Source::Expr) && !is_argument).then_some(reference.expr);
        let old = route.copied().unwrap_or_default();
        let has_fresh =
            || vertex.conjuncts.iter().any(|conjunct| !conjunct.context.route.is_some_and(|route| route.is_forgotten));
        let old = Route { is_repeat: old.is_repeat || self.targets(vertex).any(|other| other.is(target)), ..old };
        let mut steps = std::iter::successors(route, |step| step.earlier);
        Some(self.arena.alloc(match old.is_optional && steps.any(|step| step.target == Some(target.key)) {
            _ if old.is_forgotten && has_fresh() => old,
            true => Route { is_forgotten: true, is_repeat: old.is_repeat, ..Route::default() },
            false => Route { first: old.first.or(written), target: Some(target.key), earlier: route, ..old },
        }))
    }
}
