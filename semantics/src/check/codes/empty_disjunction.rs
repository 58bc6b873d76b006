//! `empty-disjunction`: no arm of a disjunction, or of `matchN`, fits.
//!
//! The message is about the arm that was meant: the one whose literal tags agree with the data, or else the one that
//! fits best. Where the value's kind leaves only one arm, that arm's errors keep their own codes.

use cue_library::Kinds;

use super::{Failure, failures};
use crate::check::finding::{Aim, Finding, Mark, Remedy};
use crate::check::marks::{Scene, reference_text, subject};
use crate::diagnostics::{Code, nearest};
use crate::eval::{
    Atom, Class, Fault, FaultKind, Label, Link, Rejected, Shown, Side, Value, atom_text, join_some, shorten,
};
use crate::ir::{Expr, ExprKind, Name};

const MOST_CHOICES: usize = 10;
/// No more arms than this are weighed.
const MOST_CANDIDATES: usize = 64;

/// An arm that the value's kind does not rule out.
struct Candidate<'a> {
    expr: &'a Expr,
    value: Value<'a>,
    failures: Vec<Failure<'a>>,
}

/// A field of the data whose literal differs from the one that an arm gives it.
struct Tag<'a> {
    field: Value<'a>,
    data: Side<'a>,
    wanted: Vec<String>,
}

fn is_ruled_out_by_kind(rejected: &Rejected<'_>) -> bool {
    let kinds = |shown: Shown<'_>| match shown {
        Shown::Atom(atom) => atom.kinds(),
        Shown::Kinds(kinds) => kinds,
        _ => Kinds::ANY,
    };
    rejected.trial.is_none_or(|(arm, fault)| {
        let is_own = fault.vertex.key == arm.key;
        match fault.kind {
            FaultKind::Conflict(left, right) => {
                is_own
                    && (!kinds(left.shown).intersects(kinds(right.shown))
                        || !arm.kinds().intersects(kinds(right.shown))
                        || matches!(right.shown, Shown::Constraint(_)) && arm.is_struct())
            }
            FaultKind::NoArm(inner) => is_own && inner.iter().all(is_ruled_out_by_kind),
            _ => false,
        }
    })
}

/// Whether the vertex's one arm was chosen over others by more than its kind.
pub(in crate::check) fn had_rivals(vertex: Value<'_>) -> bool {
    vertex.split().is_some_and(|split| !split.rejected.iter().all(is_ruled_out_by_kind))
}

pub(super) fn last_arm<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, vertex: Value<'a>) -> Vec<Finding> {
    let (Link::Arm(arm), Some(split)) = (vertex.link(), vertex.split()) else { return Vec::new() };
    let (Some(fault), Some((expr, disjunction))) = (scene.eval.validate(arm).error, split.last_choice) else {
        return Vec::new();
    };
    let rejected = [split.rejected, &[Rejected { arm: expr, trial: Some((arm, fault)) }]].concat();
    explain(scene, anchor, vertex, disjunction, &rejected)
}

pub(super) fn no_arm<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    rejected: &[Rejected<'a>],
) -> Vec<Finding> {
    explain(scene, anchor, fault.vertex, fault.origin.expr, rejected)
}

pub(super) fn wrong_matches<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, fault: &'a Fault<'a>) -> Vec<Finding> {
    let FaultKind::WrongMatches { matched, wanted, rejected, .. } = fault.kind else { return Vec::new() };
    let (eval, vertex) = (scene.eval, fault.vertex);
    let is_too_few = matched == 0 && !rejected.is_empty();
    let found = if is_too_few { explain(scene, anchor, vertex, fault.origin.expr, rejected) } else { Vec::new() };
    if !found.is_empty() {
        return found.into_iter().map(|finding| Finding { code: Code::EmptyDisjunction, ..finding }).collect();
    }
    let message = match eval.render(wanted, 0).as_str() {
        "0" => format!("{} matches a schema that `matchN(0, …)` forbids", subject(vertex)),
        wanted => format!("{} matches {matched} of the schemas of `matchN`, but must match {wanted}", subject(vertex)),
    };
    vec![whole_value(scene, anchor, vertex, fault.origin.expr, message)]
}

fn explain<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    vertex: Value<'a>,
    disjunction: &'a Expr,
    rejected: &[Rejected<'a>],
) -> Vec<Finding> {
    let tried = rejected
        .iter()
        .filter(|rejected| !is_ruled_out_by_kind(rejected))
        .filter_map(|rejected| Some((rejected.arm, rejected.trial?)));
    let candidate = |(expr, (value, fault)): (&'a Expr, (Value<'a>, &'a Fault<'a>))| {
        let failures = if fault.class() == Class::Error { failures(scene, value) } else { Vec::new() };
        Candidate { expr, value, failures: if failures.is_empty() { vec![Failure::Fault(fault)] } else { failures } }
    };
    // Those that a tag rules out come last, so the one that was meant is weighed however many there are.
    let mut tried = Vec::from_iter(tried);
    tried.sort_by_key(|(_, (arm, fault))| {
 let is_literal = |side: Side<'a>| matches!(side.shown, Shown::Atom(_));
 matches!(fault.kind, FaultKind::Conflict(left, right) if is_literal(left) && is_literal(right) && fault.vertex.depth == arm.depth + 1)
 });
    let candidates: Vec<_> = tried.into_iter().take(MOST_CANDIDATES).map(candidate).collect();
    let is_scalar = vertex.atom().is_some();
    if candidates.is_empty() || is_scalar && rejected.len() > 1 {
        return vec![list_choices(scene, anchor, vertex, disjunction, rejected)];
    }
    if let Some(finding) = unknown_tag(scene, anchor, disjunction, &candidates).filter(|_| candidates.len() > 1) {
        return vec![finding];
    }
    let Some(meant) = candidates.iter().min_by_key(|candidate| misfit(scene, candidate)) else { return Vec::new() };
    let mut found: Vec<_> =
        meant.failures.iter().flat_map(|failure| super::findings(scene, anchor, *failure)).collect();
    if let (true, Some(Failure::Fault(fault))) = (found.is_empty(), meant.failures.first()) {
        let message = format!("{} fits no alternative: {}", subject(vertex), super::incomplete::cause(scene, fault));
        return vec![whole_value(scene, anchor, vertex, disjunction, message)];
    }
    for finding in found.iter_mut().filter(|finding| candidates.len() > 1 && finding.code != Code::Cycle) {
        if finding.code != Code::EmptyDisjunction {
            let arm = reference_text(meant.expr).map_or(String::new(), |name| format!("`{name}`, "));
            finding.message += &format!(" (in {arm}the alternative that comes closest to {})", subject(vertex));
        }
        finding.code = Code::EmptyDisjunction;
        finding.severity = finding.code.default_severity();
        finding.related.truncate(3);
        *finding = finding.clone().relate(meant.expr.site, "the alternative that fits best");
    }
    found
}

/// Orders arms from the likeliest meant: tags count most, then how much of the data fails, then how near the top.
fn misfit<'a>(scene: Scene<'a, '_>, candidate: &Candidate<'a>) -> (usize, usize, usize, std::cmp::Reverse<u32>) {
    let depth = |failure: &Failure<'a>| failure.vertex().depth.saturating_sub(candidate.value.depth);
    let refused = |failure: &&Failure<'a>| {
        matches!(failure, Failure::Fault(Fault { kind: FaultKind::NotAllowed(_), .. })) && depth(failure) == 1
    };
    let is_unexplained = |failure: &&Failure<'a>| !is_misspelt(failure.vertex());
    let strangers = candidate.failures.iter().filter(refused).filter(is_unexplained).count();
    let own = candidate.failures.iter().filter(|failure| depth(failure) == 0 && candidate.value.is_struct()).count();
    let shallowest = candidate.failures.iter().map(depth).min().unwrap_or(0);
    (tags(scene, candidate).count(), strangers + own, candidate.failures.len(), std::cmp::Reverse(shallowest))
}

fn is_misspelt<'a>(field: Value<'a>) -> bool {
    let (Some(parent), Label::Name(name)) = (field.parent, field.label) else { return false };
    let mut names: Vec<&Name> = Vec::new();
    parent.all_declarations(|declaration| names.push(declaration.name));
    nearest(name.text(), names.iter().map(|name| name.text())).is_some()
}

fn tags<'a>(scene: Scene<'a, '_>, candidate: &Candidate<'a>) -> impl Iterator<Item = Tag<'a>> {
    candidate.failures.iter().filter_map(move |failure| {
        let Failure::Fault(fault) = failure else { return None };
        let field = Some(fault.vertex).filter(|field| field.depth == candidate.value.depth + 1)?;
        match fault.kind {
            FaultKind::Conflict(
                left @ Side { shown: Shown::Atom(one), .. },
                right @ Side { shown: Shown::Atom(other), .. },
            ) if one.kinds() == other.kinds() => {
                let is_left_data = (scene.is_data(left.origin), left.origin.via.is_none())
                    > (scene.is_data(right.origin), right.origin.via.is_none());
                let (data, wanted) = if is_left_data || !scene.is_data(right.origin) && scene.is_data(left.origin) {
                    (left, right)
                } else {
                    (right, left)
                };
                Some(Tag { field, data, wanted: vec![scene.eval.show(wanted.shown)] })
            }
            _ => None,
        }
    })
}

/// The finding for a tag that no arm knows.
fn unknown_tag<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    disjunction: &'a Expr,
    candidates: &[Candidate<'a>],
) -> Option<Finding> {
    let (first, rest) = candidates.split_first()?;
    let tag = tags(scene, first).find_map(|mut tag| {
        for other in rest {
            let key = tag.field.label.key();
            tag.wanted.extend(tags(scene, other).find(|other| other.field.label.key() == key)?.wanted);
        }
        Some(tag)
    })?;
    let inner = if tag.field.is_rooted() && tag.field.is_within(anchor) { tag.field } else { anchor };
    let mut finding = no_choice(scene, inner, tag.field, tag.data, disjunction, tag.wanted);
    finding.path = Some(crate::eval::path_text(inner)).filter(|_| inner.is_rooted());
    Some(finding)
}

fn list_choices<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    vertex: Value<'a>,
    disjunction: &'a Expr,
    rejected: &[Rejected<'a>],
) -> Finding {
    let mut choices = Vec::new();
    gather_choices(scene, rejected, &mut choices);
    let tried_value = || rejected.iter().find_map(|rejected| scene.eval.value_side(rejected.trial?.0));
    match scene.eval.value_side(vertex).or_else(tried_value) {
        Some(value) => no_choice(scene, anchor, vertex, value, disjunction, choices),
        None => whole_value(
            scene,
            anchor,
            vertex,
            disjunction,
            format!("{} fits no alternative of its disjunction", subject(vertex)),
        ),
    }
}

fn gather_choices<'a>(scene: Scene<'a, '_>, rejected: &[Rejected<'a>], choices: &mut Vec<String>) {
    for rejected in rejected.iter().take(1_000) {
        let own = rejected.trial.filter(|(arm, fault)| fault.vertex.key == arm.key).map(|trial| trial.1.kind);
        match (own, Atom::of_literal(&rejected.arm.kind), &rejected.arm.kind) {
            (_, Some(atom), _) => choices.push(atom_text(atom, 60)),
            (_, _, ExprKind::Type(kinds)) => choices.push(kinds.to_string()),
            (_, _, ExprKind::Struct(_)) => choices.push("a struct".to_owned()),
            (_, _, ExprKind::List(_)) => choices.push("a list".to_owned()),
            (Some(FaultKind::NoArm(inner)), ..) => crate::eval::deeper(|| gather_choices(scene, inner, choices)),
            (Some(FaultKind::Conflict(left, right)), ..) => {
                let is_left = matches!(right.shown, Shown::Atom(_))
                    && (!matches!(left.shown, Shown::Atom(_)) || left.origin.is_schema && !right.origin.is_schema);
                let arm = if is_left { left } else { right };
                let name = reference_text(rejected.arm).filter(|_| matches!(arm.shown, Shown::Kinds(Kinds::STRUCT)));
                choices.push(name.unwrap_or_else(|| scene.eval.show(arm.shown)));
            }
            _ => choices.extend(reference_text(rejected.arm).or_else(|| scene.eval.bound_text(rejected.arm))),
        }
    }
}

fn no_choice<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    field: Value<'a>,
    value: Side<'a>,
    disjunction: &'a Expr,
    mut choices: Vec<String>,
) -> Finding {
    let mut seen = rustc_hash::FxHashSet::default();
    choices.retain(|choice| seen.insert(choice.clone()));
    choices.retain(|choice| !types_of(choice).iter().any(|name| seen.contains(*name)));
    let given = scene.eval.show(value.shown);
    let strings =
        choices.iter().filter(|choice| choice.starts_with('"') && given.starts_with('"') && !choice.contains('…'));
    let better = nearest(&given, strings.map(String::as_str)).map(str::to_owned);
    let advice = better.as_ref().map_or(String::new(), |better| format!("; did you mean {better}?"));
    let message = format!(
        "{} must be {}, but is {given}{advice}",
        subject(field),
        shorten(&join_some(choices, " | ", MOST_CHOICES), 240)
    );
    let mark = value_mark(scene, anchor, value);
    let mut finding = Finding::new(Code::EmptyDisjunction, mark, message)
        .relate(disjunction.site, "the choices are given here")
        .relate(value.origin.expr.site, format!("{given} comes from here"));
    finding.mistake = value.origin.expr.site.key.wrapping_add(disjunction.site.key);
    let is_literal = mark.aim == Aim::Exact && matches!(value.origin.expr.kind, ExprKind::String(_));
    finding.remedies.extend(better.filter(|_| is_literal).map(|text| Remedy::Replace { site: mark.site, text }));
    finding
}

fn value_mark<'a>(scene: Scene<'a, '_>, anchor: Value<'a>, value: Side<'a>) -> Mark {
    let mark = scene.blame(anchor, value.origin);
    Mark { is_opening: mark.is_opening || mark.aim == Aim::Exact && value.origin.expr.weight() > 4, ..mark }
}

fn whole_value<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    vertex: Value<'a>,
    disjunction: &'a Expr,
    message: String,
) -> Finding {
    let value = scene.eval.value_side(vertex);
    let label = scene.data_label(vertex).filter(|_| vertex.atom().is_none());
    let mark = label
        .or(value.map(|value| value_mark(scene, anchor, value)))
        .unwrap_or_else(|| scene.nearby(anchor, disjunction.site));
    let finding =
        Finding::new(Code::EmptyDisjunction, mark, message).relate(disjunction.site, "the alternatives are given here");
    Finding {
        mistake: value.map_or(0, |value| value.origin.expr.site.key).wrapping_add(disjunction.site.key),
        ..finding
    }
}

/// The types that make a literal needless as a choice, as `bool` does the default in `*false | bool`.
fn types_of(choice: &str) -> &'static [&'static str] {
    match choice {
        "true" | "false" => &["bool"],
        _ if choice.starts_with('"') => &["string"],
        _ if choice.parse::<i64>().is_ok() => &["int", "number"],
        _ => &[],
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    const SHAPES: &str = "#C: {kind: \"circle\", radius: int}\n#S: {kind: \"square\", side: int}\n";

    #[test]
    fn a_default_is_not_listed_beside_its_type() {
        check("#A: on: *false | bool\na: #A & {on: \"yes\"} //! empty-disjunction \"yes\" be␣bool, -false");
    }

    #[test]
    fn leads_with_the_arm_that_was_meant() {
        check(&format!("{SHAPES}a: (#C | #S) & {{kind: \"square\", sied: 1}} //! empty-disjunction sied `#S` -radius"));
        check(&format!("{SHAPES}a: (#C | #S) & {{kind: \"sqare\"}} //! empty-disjunction \"sqare\" \"square\"?"));
        check(&format!("{SHAPES}a: (null | #S) & {{side: \"1\"}} //! conflict \"1\""));
        check("a: matchN(1, [int, >0]) & 1 //! empty-disjunction 1 matches␣2");
    }

    #[test]
    fn a_tag_picks_its_arm_among_any_number() {
        let arms = Vec::from_iter((0..100).map(|n| format!("close({{kind: {n}, n{n}?: 1}})"))).join(" | ");
        check(&format!("#Any: {arms}\na: #Any & {{kind: 99, m: 1}} //! empty-disjunction m"));
        let named: String = (0..100).map(|n| format!("#K{n}: {{kind: {n}, n{n}?: 1}}\n")).collect();
        let any = Vec::from_iter((0..100).map(|n| format!("#K{n}"))).join(" | ");
        check(&format!(
            "{named}#Any: {any}\na: #Any & {{kind: 99, n98: 1}} //! not-allowed n98 `n99`?\nb: #Any & {{kind: 7}}"
        ));
    }

    #[test]
    fn a_misspelt_choice_is_corrected() {
        fix("#M: \"fast\" | \"safe\"\na: #M & \"fats\"", "Change", "#M & \"fast\"");
        fix(&format!("{SHAPES}a: (#C | #S) & {{kind: \"square\", sied: 1}}"), "Change", "side: 1}");
    }
}
