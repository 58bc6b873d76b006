//! `incomplete`: an exported field has no concrete value.

use super::missing_field::additions;
use crate::check::finding::Mark;
use crate::check::finding::{Aim, Finding};
use crate::check::gaps::Gap;
use crate::check::marks::{Scene, subject};
use crate::diagnostics::{Code, Severity};
use crate::eval::Shown;
use crate::eval::{Declaration, Fault, FaultKind, Label, Split, Value, join_some, shorten};
use crate::ir::{Expr, ExprKind};
use crate::ir::{Presence, Site};

pub(in crate::check) fn finding<'a>(scene: Scene<'a, '_>, gap: &Gap<'a>, is_error: bool) -> Finding {
    let eval = scene.eval;
    let value = eval.evaluate(gap.field);
    let reason = match (value.incomplete(), value.arms()) {
        (Some(fault), _) => cause(scene, fault),
        (None, Some(split)) if split.defaults_cancel => {
            format!("its defaults cancel out, leaving {}", eval.render(value, 0))
        }
        (None, Some(split)) if split.arms.iter().all(|arm| arm.0.is_struct()) => undecided(scene, split),
        _ => format!("it is only known to be {}", eval.render(eval.default_of(value).unwrap_or(value), 0)),
    };
    let reason = shorten(&reason, 200);
    let message = if gap.holder.is(gap.field) {
        format!("{} has no concrete value: {reason}", subject(gap.field))
    } else {
        format!("{} gives no value for `{}`: {reason}", subject(gap.holder), gap.relative_path())
    };
    let mut finding = Finding::new(Code::Incomplete, gap.mark, message);
    if let Some(declared) = declaration(scene, gap.field) {
        finding = Finding { mistake: declared.key, ..finding.relate(declared, "declared here") };
    }
    if let Some(fault) = value.incomplete() {
        finding = finding.relate(fault.origin.expr.site, "this cannot be evaluated yet");
        // It is said only if the field that it waits for is not.
        if let FaultKind::Unfilled(source) | FaultKind::NotConcrete(source) = fault.kind
            && let Some(declared) = declaration(scene, source)
        {
            (finding.mistake, finding.mark.aim) = (declared.key, Aim::Nearby);
        }
    }
    finding.severity = if is_error { Severity::Error } else { Severity::Warning };
    finding.remedies = additions(scene, gap);
    finding.awaited = (!is_error).then(|| gap.field.label.key());
    finding
}

pub(in crate::check) fn unset_optional<'a>(scene: Scene<'a, '_>, reference: &Expr, field: Value<'a>) -> Finding {
    let site = if let ExprKind::Select(select) = &reference.kind { select.name_site } else { reference.site };
    let message =
        format!("{} is optional and not given, but is used here; give it, or test it with `!= _|_`", subject(field));
    let finding =
        Finding { awaited: Some(field.label.key()), ..Finding::new(Code::Incomplete, Mark::exact(site), message) };
    declaration(scene, field).into_iter().fold(finding, |finding, site| finding.relate(site, "declared here"))
}

/// The label that asks for the field: with a `!` if one has it, and else in a schema.
fn declaration<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<Site> {
    let rank =
        |declared: &Declaration<'a>| (declared.presence != Presence::Required, !declared.value.context.is_schema);
    scene.declarations(field).into_iter().min_by_key(rank).map(|declared| declared.site)
}

/// Names the fields that would tell the arms apart.
fn undecided<'a>(scene: Scene<'a, '_>, split: &Split<'a>) -> String {
    let eval = scene.eval;
    let is_unwritten = |field: &Value<'a>| field.label.is_data() && scene.data_label(field).is_none();
    let is_telling =
        |field: &Value<'a>| field.presence() == Presence::Required || eval.evaluate(field).arms().is_none();
    let mut names: Vec<String> = Vec::new();
    for field in split
        .arms
        .iter()
        .take(16)
        .flat_map(|arm| eval.fields_as_declared(arm.0))
        .filter(is_unwritten)
        .filter(is_telling)
    {
        if !names.contains(&subject(field)) && names.len() < 16 {
            names.push(subject(field));
        }
    }
    let hint =
        if names.is_empty() { String::new() } else { format!("; one of {} would decide", join_some(names, ", ", 8)) };
    format!("it fits {} alternatives of a disjunction{hint}", split.arms.len())
}

/// Why an expression cannot be evaluated yet.
pub(crate) fn cause<'a>(scene: Scene<'a, '_>, fault: &'a Fault<'a>) -> String {
    match fault.kind {
        FaultKind::Undefined { label: Label::Name(name), .. } => {
            format!("it needs the field `{name}`, which is not there")
        }
        FaultKind::Undefined { .. } | FaultKind::Skipped => "it needs an element that is not there".to_owned(),

        FaultKind::Unfilled(field) => format!("it needs the required field {}", subject(field)),
        FaultKind::NotConcrete(other) => {
            format!("it needs {}, which is only known to be {}", subject(other), scene.eval.render(other, 0))
        }
        FaultKind::WrongMatches { matched, wanted, .. } => {
            format!("it matches {matched} of the schemas of `matchN`, but must match {}", scene.eval.render(wanted, 0))
        }
        FaultKind::Unmet(constraint) => {
            format!("it does not satisfy {}", scene.eval.show(Shown::Constraint(constraint)))
        }
        FaultKind::Incomplete(reason) => reason.to_owned(),
        FaultKind::Paradox => "a condition depends on its own outcome".to_owned(),
        FaultKind::Circular => "it depends on itself".to_owned(),
        FaultKind::Limit(_) => "evaluation stopped at a limit".to_owned(),
        _ => "it depends on something that cannot be evaluated".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    #[test]
    fn only_written_data_lacks_values() {
        check("#A: {n: int, m: int}\na: #A & {m: 1} //! incomplete a `n` @1\nbare: #A\nown: {n: int, m: 1}");
        check("all: [1, 2]\n#A: {n: or(all), m: int}\na: #A & {m: 1} //! incomplete a `n`");
        check("#A: {n: string @tag(n), m: int}\na: #A & {m: 1}");
        check("#A: {#in: n: string, out: #in.n & !=\"\", m: int}\na: #A & {m: 1, #in: n: string @tag(n)}");
    }

    #[test]
    fn what_an_export_needs_is_marked_though_it_is_not_exported() {
        check("#A: {_in!: int, n: int, out: _in + n}\na: #A & {n: 1} //! incomplete a `_in`\nb: #A & {n: 1, _in: 2}");
        check("#A: {n: int, o?: int}\na: #A & {n: 1}\nb: a.o + 1 //! incomplete o optional");
        check("#B: m: int\n#A: {n: int, b: #B}\na: #A & {n: 1} //! incomplete a `b.m`");
        check("a: matchN(1, [{n!: int}, {m!: int}]) & {k: 1} //! incomplete a matchN");
        check("import \"list\"\na: list.UniqueItems & [{n: 1}, {n: 1}] //! incomplete a UniqueItems");
    }

    #[test]
    fn what_something_else_completes_is_left_alone() {
        check("Base: {n: int}\nSchema: {Base, m: string}");
        check("#A: {host: string, url: *\"//\\(host)\" | string}\na: #A & {host: string @tag(host)}");
        check(
            "#Get: {url: string, body: string}\nget: #Get & {url: \"u\"} @task(get)\nput: {url: \"u\"} @task(put)\nn: len(put.head)",
        );
        let below = "-- dev/a.cue --\npackage p\na: n: 1";
        check(&format!(
            "{}-- a.cue --\npackage p\n#A: {{n: int, m: int}}\na: #A & {{m: 1}}\n{below}",
            crate::testing::MODULE
        ));
    }

    #[test]
    fn a_refused_field_may_be_the_one_that_is_lacking() {
        check("#A: {n: int, m: int}\na: #A & {m: 1, count: 2} //! not-allowed count");
    }

    #[test]
    fn a_struct_that_is_being_typed_may_complete_another() {
        check("#A: {n!: int, m: int}\na: #A & {m: 1}\nb: a & {\n\tif c //! syntax c\n\tn: 1\n}\nc: true");
    }

    #[test]
    fn the_field_can_be_added() {
        fix("#A: {n: int, m: int}\na: #A & {m: 1}", "Add", "{m: 1, n: int}");
    }
}
