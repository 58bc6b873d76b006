//! Evaluates a value all the way down, to learn whether anything in it fails.

use super::Validator;
use crate::eval::model::{Class, Fault, FaultKind, Flag, Label, Link, Summary, V, deeper, stronger};
use crate::eval::program::Health;
use crate::ir::Presence;

fn graver<'a>(first: Option<&'a Fault<'a>>, second: Option<&'a Fault<'a>>) -> Option<&'a Fault<'a>> {
    let weight = |fault: &Fault<'a>| (fault.class() == Class::Unknown, matches!(fault.kind, FaultKind::Limit(_)));
    match (first, second) {
        (Some(first), Some(second)) if weight(second) > weight(first) => Some(second),
        _ => first.or(second),
    }
}

impl<'a> Validator<'a> {
    /// Evaluates a vertex and applies its validators, and returns the vertex that stands for it.
    pub fn run_through_validators(&self, vertex: V<'a>) -> V<'a> {
        let value = self.scheduler().evaluate(vertex);
        if value.extra.get().is_some() {
            self.run_validators(value);
        }
        value
    }

    /// Whether the vertex shares a value that is being worked on. That value may contain the vertex, and only a copy
    /// brings such a cycle to light.
    pub fn is_shared_with_busy(&self, vertex: V<'a>) -> bool {
        if matches!(vertex.label, Label::Inline) && !vertex.has(Flag::IsArm) {
            return false;
        }
        let arms = vertex.split().filter(|split| split.has_shared_arm).map_or(&[][..], |split| split.arms);
        if arms.iter().any(|arm| arm.0.key != vertex.key && arm.0.has(Flag::BeingValidated)) {
            return true;
        }
        let mut link = vertex.link.get();
        if matches!(link, Link::Shared(_)) && vertex.has(Flag::BeingValidated) {
            return true;
        }
        while let Link::Shared(target) = link {
            if target.has(Flag::BeingValidated) || target.is_busy() {
                return true;
            }
            link = target.link.get();
        }
        false
    }

    /// Whether the running task can have this vertex validated without getting in its own way.
    pub fn is_outside(&self, vertex: V<'a>) -> bool {
        self.running.get().is_none_or(|task| !task.vertex.is_within(vertex))
            && !vertex.has(Flag::BeingValidated)
            && !vertex.is_busy()
    }

    /// Stops at the first error.
    pub fn validate(&self, vertex: V<'a>) -> Summary<'a> {
        if let Some(summary) = vertex.summary.get() {
            return *summary;
        }
        self.scheduler().evaluate(vertex);
        if self.is_shared_with_busy(vertex) {
            self.references().unshare(vertex);
            self.scheduler().evaluate(vertex);
        }
        let was_validating = vertex.has(Flag::BeingValidated);
        vertex.set(Flag::BeingValidated, true);
        let summary = match (vertex.error.get(), vertex.link.get()) {
            (Some(error), _) => Summary { error: Some(error), ..Summary::default() },
            (None, Link::Shared(other)) if self.is_sound_import(vertex, other) => Summary::default(),
            (None, Link::Shared(other) | Link::Arm(other)) => deeper(|| self.validate(other)),
            (None, Link::None) => {
                deeper(|| self.original_of(vertex).map_or_else(|| self.validate_own(vertex), |it| self.validate(it)))
            }
        };
        vertex.set(Flag::BeingValidated, was_validating);
        if summary.blocker.is_none() || summary.error.is_some() {
            vertex.summary.set(Some(self.arena.alloc(summary)));
        }
        summary
    }

    /// Only where a value leads into another package is that one asked, and not again at each level within.
    fn is_sound_import(&self, vertex: V<'a>, target: V<'a>) -> bool {
        target.summary.get().is_none()
            && target.body.get().is_some()
            && !self.program().is_imported(vertex)
            && self.program().frozen_health(target) == Some(Health::Sound)
    }

    fn validate_own(&self, vertex: V<'a>) -> Summary<'a> {
        let mut summary = Summary { blocker: vertex.blocker(), ..Summary::default() };
        if let (Err(limit), Some(conjunct)) = (self.spend(1), vertex.conjuncts.first()) {
            return Summary { incomplete: Some(self.fault(vertex, conjunct.origin(), limit)), ..summary };
        }
        if vertex.arms().is_some() {
            let default =
                self.disjunctions().default_of(vertex).map(|default| self.validate(default)).unwrap_or_default();
            return Summary { error: None, blocker: summary.blocker, ..default };
        }
        if vertex.is_inert() {
            return Summary { incomplete: vertex.incomplete(), ..summary };
        }
        let is_decided = vertex.undecided() == 0 || vertex.has(Flag::IsArm);
        for child in self.unifier().fields(vertex).chain(self.unifier().elements(vertex)).take_while(|_| is_decided) {
            self.closedness().admit(vertex, child);
            if child.presence.get() == Presence::Required {
                if let Some(error) = self.requirement_error(child, false) {
                    return Summary { error: Some(error), ..Summary::default() };
                }
                summary.unfilled = summary.unfilled.or(Some(child));
                continue;
            }
            let inner = self.validate(child);
            if inner.error.is_some() {
                return Summary { error: inner.error, ..Summary::default() };
            }
            summary.incomplete = graver(summary.incomplete, inner.incomplete);
            summary.unfilled = summary.unfilled.or(inner.unfilled.filter(|_| child.label.is_data()));
            summary.blocker = stronger(summary.blocker, inner.blocker);
        }
        if summary.blocker.is_none() {
            self.run_through_validators(vertex);
        }
        Summary { error: vertex.error.get(), incomplete: graver(vertex.incomplete(), summary.incomplete), ..summary }
    }
}
