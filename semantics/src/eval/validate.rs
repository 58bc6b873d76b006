//! Evaluates a value all the way down, to learn whether anything in it fails.

use super::feeders::stronger;
use super::tasks::Task;
use super::vertex::Flag;
use super::{Class, Evaluator, Fault, FaultKind, Label, Link, V, deeper};
use crate::ir::Presence;

/// How far below a refused field a contradiction is looked for.
const CONTRADICTION_DEPTH: u32 = 2;

/// The first fault of each class in a value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary<'a> {
    pub(crate) error: Option<&'a Fault<'a>>,
    pub(crate) incomplete: Option<&'a Fault<'a>>,
    /// An exported `!` field that nothing fills.
    pub(crate) unfilled: Option<V<'a>>,
    /// A running task that may still change the value.
    pub(super) blocker: Option<&'a Task<'a>>,
}

impl<'a> Evaluator<'a> {
    /// Evaluates a vertex and applies its validators, and returns the vertex that stands for it.
    pub(crate) fn finish(&self, vertex: V<'a>) -> V<'a> {
        let value = self.evaluate(vertex);
        if value.extra.get().is_some() {
            self.run_validators(value);
        }
        value
    }

    /// Whether the vertex shares a value that is being worked on. That value may contain the vertex, and only a copy
    /// brings such a cycle to light.
    pub(super) fn is_shared_with_busy(&self, vertex: V<'a>) -> bool {
        if matches!(vertex.label, Label::Inline) && !vertex.has(Flag::IsArm) {
            return false;
        }
        let mut link = vertex.link.get();
        if matches!(link, Link::Shared(_)) && vertex.has(Flag::BeingValidated) {
            return true;
        }
        while let Link::Shared(target) = link {
            if target.has(Flag::BeingValidated) || self.is_busy(target) {
                return true;
            }
            link = target.link.get();
        }
        false
    }

    /// Whether the running task can have this vertex validated without getting in its own way.
    pub(super) fn is_outside(&self, vertex: V<'a>) -> bool {
        self.running.get().is_none_or(|task| !task.vertex.is_within(vertex))
            && !vertex.has(Flag::BeingValidated)
            && !self.is_busy(vertex)
    }

    /// Stops at the first error.
    pub(crate) fn validate(&self, vertex: V<'a>) -> Summary<'a> {
        if let Some(summary) = vertex.summary.get() {
            return *summary;
        }
        self.evaluate(vertex);
        if self.is_shared_with_busy(vertex) {
            self.unshare(vertex);
            self.evaluate(vertex);
        }
        let was_validating = vertex.has(Flag::BeingValidated);
        vertex.set(Flag::BeingValidated, true);
        let summary = match (vertex.error.get(), vertex.link.get()) {
            (Some(error), _) => Summary { error: Some(error), ..Summary::default() },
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

    /// Like an optional field, a `!` field that is refused or contradicts itself is no error until data fills it;
    /// except within an arm of a disjunction or a value that has a validator, and where `is_final` asks for data.
    pub(crate) fn requirement_error(&self, field: V<'a>, is_final: bool) -> Option<&'a Fault<'a>> {
        let own = || field.error.get().or_else(|| self.evaluate(field).error.get());
        if is_final {
            return own().or_else(|| self.validate(field).error).or_else(|| self.failed_requirement(field, true));
        }
        if field.parent.is_some_and(|parent| self.is_judged_whole(parent)) {
            own().or_else(|| self.validate(field).error)
        } else {
            None
        }
    }

    /// Whether the vertex stands in a value that has a disjunction or a validator.
    fn is_judged_whole(&self, vertex: V<'a>) -> bool {
        let mut outer =
            std::iter::successors(Some(vertex), |inner| inner.parent.filter(|_| !matches!(inner.label, Label::Inline)));
        outer.any(|outer| self.choices(outer).next().is_some() || outer.constraints().next().is_some())
    }

    /// A `!` field that contradicts itself is not reported, but `cue` checks the structs around it no further.
    pub(super) fn fails_silently(&self, vertex: V<'a>) -> bool {
        !self.is_judged_whole(vertex)
            && !self.is_busy(vertex)
            && self.has_contradiction(vertex, false, CONTRADICTION_DEPTH)
    }

    fn has_contradiction(&self, vertex: V<'a>, is_required: bool, depth: u32) -> bool {
        let is_conflict = |fault: &Fault<'a>| matches!(fault.kind, FaultKind::Conflict(..));
        let has_one = |child: V<'a>| {
            let is_required = is_required || !child.is_regular();
            let value = if is_required || depth > 0 { self.evaluate(child) } else { child };
            is_required && value.error.get().is_some_and(is_conflict)
                || depth > 0 && value.is(child) && self.has_contradiction(child, is_required, depth - 1)
        };
        self.fields(vertex).chain(self.elements(vertex)).any(has_one)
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

    fn validate_own(&self, vertex: V<'a>) -> Summary<'a> {
        let mut summary = Summary { blocker: self.blocker(vertex), ..Summary::default() };
        if let (Err(limit), Some(conjunct)) = (self.spend(1), vertex.conjuncts.first()) {
            return Summary { incomplete: Some(self.fault(vertex, conjunct.origin(), limit)), ..summary };
        }
        if vertex.arms().is_some() {
            let default = self.default_of(vertex).map(|default| self.validate(default)).unwrap_or_default();
            return Summary { error: None, blocker: summary.blocker, ..default };
        }
        let is_decided = self.undecided(vertex) == 0 || vertex.has(Flag::IsArm);
        for child in self.fields(vertex).chain(self.elements(vertex)).take_while(|_| is_decided) {
            self.admit(vertex, child);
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
            self.finish(vertex);
        }
        Summary { error: vertex.error.get(), incomplete: graver(vertex.incomplete(), summary.incomplete), ..summary }
    }
}

fn graver<'a>(first: Option<&'a Fault<'a>>, second: Option<&'a Fault<'a>>) -> Option<&'a Fault<'a>> {
    let weight = |fault: &Fault<'a>| (fault.class() == Class::Unknown, matches!(fault.kind, FaultKind::Limit(_)));
    match (first, second) {
        (Some(first), Some(second)) if weight(second) > weight(first) => Some(second),
        _ => first.or(second),
    }
}
