//! One file for each diagnostic code: its wording, its remedies and its tests.

mod call;
pub(super) mod conflict;
pub(super) mod cycle;
pub(super) mod dormant;
pub(super) mod empty_disjunction;
pub(super) mod incomplete;
pub(super) mod invalid;
pub(super) mod limit;
pub(super) mod missing_field;
pub(super) mod not_allowed;
pub(super) mod self_reference;
pub(super) mod undefined_field;

use super::finding::Finding;
use super::marks::Scene;
use crate::eval::{Fault, FaultKind, Link, Value, address, deeper, path_text};

/// More failures than this within one value are not looked for.
const MOST_FAILURES: usize = 20;

#[derive(Clone, Copy)]
pub(super) enum Failure<'a> {
    Fault(&'a Fault<'a>),
    /// The last arm of this vertex's disjunction fails too.
    LastArm(Value<'a>),
}

impl<'a> Failure<'a> {
    pub fn vertex(self) -> Value<'a> {
        match self {
            Failure::Fault(fault) => fault.vertex,
            Failure::LastArm(vertex) => vertex,
        }
    }
}

/// The independent failures in a value.
pub(super) fn failures<'a>(scene: Scene<'a, '_>, vertex: Value<'a>) -> Vec<Failure<'a>> {
    let mut found = Vec::new();
    gather(scene, vertex, &mut found);
    found
}

fn gather<'a>(scene: Scene<'a, '_>, vertex: Value<'a>, found: &mut Vec<Failure<'a>>) {
    let eval = scene.eval;
    let Some(first) = eval.validate(vertex).error.filter(|_| found.len() < MOST_FAILURES) else { return };
    let count = found.len();
    found.extend(vertex.errors().map(Failure::Fault));
    match vertex.link() {
        _ if found.len() > count => {}
        Link::Arm(_) if empty_disjunction::had_rivals(vertex) => found.push(Failure::LastArm(vertex)),
        // A cycle may lead back here.
        Link::Shared(_) if matches!(first.kind, FaultKind::StructuralCycle) => {}
        Link::Arm(other) | Link::Shared(other) => deeper(|| gather(scene, other, found)),
        Link::None if let Some(original) = eval.original_of(vertex) => deeper(|| gather(scene, original, found)),
        Link::None => {
            for child in eval.fields(vertex).filter(|field| field.is_regular()).chain(eval.elements(vertex)) {
                eval.admit(vertex, child);
                deeper(|| gather(scene, child, found));
            }
        }
    }
    if found.len() == count {
        found.push(Failure::Fault(first));
    }
}

/// The findings for a failure that shows at `field`, which may only inherit it.
pub(super) fn findings<'a>(scene: Scene<'a, '_>, field: Value<'a>, failure: Failure<'a>) -> Vec<Finding> {
    let traced = super::home::trace(scene, failure).map(|(scene, there)| (scene, there.vertex(), there));
    let (scene, field, failure) = traced.unwrap_or((scene, field, failure));
    // A value that is no field of the package has no path, and no label to mark.
    let failed = failure.vertex();
    let is_inner = failed.is_rooted() && failed.is_within(field);
    let anchor = if is_inner { failed } else { field };
    let explain = || match failure {
        Failure::LastArm(vertex) => empty_disjunction::last_arm(scene, anchor, vertex),
        Failure::Fault(fault) => match fault.kind {
            FaultKind::Conflict(left, right) => conflict::findings(scene, anchor, fault, left, right),
            FaultKind::NotAllowed(closer) => not_allowed::findings(scene, anchor, fault.vertex, closer),
            FaultKind::NoArm(rejected) => empty_disjunction::no_arm(scene, anchor, fault, rejected),
            FaultKind::WrongMatches { .. } => empty_disjunction::wrong_matches(scene, anchor, fault),
            FaultKind::Violation(constraint, violation) => {
                vec![conflict::violation(scene, anchor, fault, constraint, violation)]
            }
            FaultKind::BadCall(problem) => vec![call::finding(scene, anchor, fault, problem)],
            FaultKind::StructuralCycle => vec![cycle::finding(scene, anchor, fault)],
            FaultKind::Undefined { base, label, .. } => vec![undefined_field::error(scene, anchor, fault, base, label)],
            FaultKind::Invalid(message) | FaultKind::Raised(message) => {
                vec![invalid::finding(scene, anchor, fault, message)]
            }
            _ => Vec::new(),
        },
    };
    // The arms of a failed disjunction may refer to that very failure.
    let identity = match failure {
        Failure::Fault(fault) => address(fault),
        Failure::LastArm(vertex) => address(vertex),
    };
    let found = scene.eval.unless_under_way(identity, explain).unwrap_or_default();
    let path = || Some(path_text(anchor)).filter(|path| anchor.is_rooted() && !path.is_empty());
    found
        .into_iter()
        .map(|finding| Finding {
            path: finding.path.clone().or_else(path),
            is_echo: finding.is_echo || !is_inner,
            ..finding
        })
        .collect()
}
