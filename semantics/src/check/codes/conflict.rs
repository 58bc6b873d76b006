//! `conflict`: values, types, bounds, validators or list lengths clash.

use cue_library::Kinds;

use crate::check::finding::Quotation;
use crate::check::finding::{Finding, Mark, Remedy};
use crate::check::marks::{Scene, subject};
use crate::diagnostics::Code;
use crate::eval::{Atom, Fault, Shown, Side, Value, atom_text};
use crate::eval::{Conjunct, Constraint, Violation, sought_name};
use crate::ir::ExprKind;

pub(super) fn findings<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    left: Side<'a>,
    right: Side<'a>,
) -> Vec<Finding> {
    if let Some(found) =
        wrong_reference(scene, fault, left, right).or_else(|| wrong_reference(scene, fault, right, left))
    {
        return vec![found];
    }
    // Data comes before a schema's value, and a value before a condition.
    let rank = |side: Side<'a>| {
        (scene.is_data(side.origin) && side.shown.is_concrete(), side.shown.is_concrete(), scene.is_data(side.origin))
    };
    let (value, other) = if rank(left) > rank(right) { (left, right) } else { (right, left) };
    let mut found = vec![finding(scene, fault, scene.blame(anchor, value.origin), value, other)];
    if rank(other).0 && other.origin.expr.site != value.origin.expr.site {
        // Either may be the wrong one.
        found.push(finding(scene, fault, Mark::exact(other.origin.expr.site), other, value));
    }
    found
}

fn finding<'a>(scene: Scene<'a, '_>, fault: &'a Fault<'a>, mark: Mark, value: Side<'a>, other: Side<'a>) -> Finding {
    let (field, given, wanted) = (subject(fault.vertex), scene.eval.show(value.shown), scene.eval.show(other.shown));
    let message = match (value.shown, other.shown) {
        (Shown::Atom(atom), Shown::Kinds(kinds)) if atom != Atom::Null => {
            format!("{field} must be {wanted}, but {given} is {}{}", kind_name(atom), number_hint(atom, kinds))
        }
        (_, Shown::Constraint(_)) if value.shown.is_concrete() => {
            format!("{field} must satisfy {wanted}, but is {given}")
        }
        _ if !value.shown.is_concrete() => format!("{field} cannot be both {wanted} and {given}"),
        _ if scene.is_data(other.origin) && other.shown.is_concrete() => {
            format!("{field} is {given} here, but {wanted} elsewhere")
        }
        _ => format!("{field} must be {wanted}, but is {given}"),
    };
    let is_long = matches!(value.origin.expr.kind, ExprKind::Struct(_)) && value.origin.expr.weight() > 4;
    let mark = Mark { is_opening: mark.is_opening || is_long && mark.site == value.origin.expr.site, ..mark };
    let mut finding = Finding::new(Code::Conflict, mark, message)
        .relate(other.origin.expr.site, format!("{wanted} comes from here"))
        .relate(value.origin.expr.site, format!("{given} comes from here"));
    finding.mistake = value.origin.expr.site.key.wrapping_add(other.origin.expr.site.key);
    if let (Shown::Atom(only), true, Some(_)) =
        (other.shown, other.origin.is_schema, Atom::of_literal(&value.origin.expr.kind))
        && mark.site == value.origin.expr.site
    {
        finding.remedies.push(Remedy::Replace { site: mark.site, text: atom_text(only, usize::MAX) });
    }
    finding
}

/// For a value that the field only has by a reference, where neither side is data: the reference is the mistake.
fn wrong_reference<'a>(
    scene: Scene<'a, '_>,
    fault: &'a Fault<'a>,
    given: Side<'a>,
    wanted: Side<'a>,
) -> Option<Finding> {
    let is_written = |it: &Conjunct<'a>| scene.is_data(it.origin()) && it.context.via.is_none();
    let mut written = scene.eval.operands(fault.vertex).into_iter().filter(is_written).map(|it| it.expr);
    let reference = written.find(|expr| given.origin.via.is_some_and(|via| via.site == expr.site))?;
    let names_field = sought_name(reference).is_some_and(|name| !name.is_definition());
    if !names_field || !given.origin.is_schema || scene.is_data(wanted.origin) {
        return None;
    }
    let (given_text, wanted_text) = (scene.eval.show(given.shown), scene.eval.show(wanted.shown));
    let message = format!("is {given_text}, but {} must be {wanted_text}", subject(fault.vertex));
    let finding = Finding::new(Code::Conflict, Mark::exact(reference.site), message)
        .relate(wanted.origin.expr.site, format!("{wanted_text} comes from here"))
        .relate(given.origin.expr.site, format!("{given_text} comes from here"));
    let mistake = given.origin.expr.site.key.wrapping_add(wanted.origin.expr.site.key);
    Some(Finding { mistake, lead: Some(Quotation { before: "", site: reference.site, after: " " }), ..finding })
}

pub(super) fn violation<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    constraint: &'a Constraint<'a>,
    violation: Violation<'a>,
) -> Finding {
    let (field, rule) = (subject(fault.vertex), constraint.side());
    let validator = scene.eval.show(rule.shown);
    let validator = validator.split('(').next().unwrap_or_default();
    let (origin, reason, related) = match violation {
        Violation::Twins(first, second) => {
            let origin =
                |element| scene.eval.value_side(scene.eval.evaluate(element)).map_or(fault.origin, |it| it.origin);
            let related = vec![(origin(first).expr.site, "it is here too".to_owned())];
            (origin(second), format!("has {} twice", scene.eval.describe(second)), related)
        }
        Violation::Encoded(cause) => match super::findings(scene, cause.vertex, super::Failure::Fault(cause)).pop() {
            Some(inner) => (fault.origin, format!("in its text {}", inner.message), inner.related),
            None => (fault.origin, "its text does not".to_owned(), Vec::new()),
        },
    };
    let finding = Finding::new(
        Code::Conflict,
        scene.blame(anchor, origin),
        format!("{field} must satisfy {validator}, but {reason}"),
    );
    let related = related.into_iter().chain([(rule.origin.expr.site, format!("{validator} comes from here"))]);
    let finding = related.fold(finding, |finding, (site, message)| finding.relate(site, message));
    Finding { mistake: origin.expr.site.key.wrapping_add(rule.origin.expr.site.key), ..finding }
}

fn kind_name(atom: Atom<'_>) -> String {
    match atom.kinds() {
        Kinds::BYTES => "bytes".to_owned(),
        Kinds::INT => "an int".to_owned(),
        other => format!("a {other}"),
    }
}

fn number_hint(atom: Atom<'_>, wanted: Kinds) -> &'static str {
    if atom.kinds() == Kinds::INT && wanted == Kinds::FLOAT { "; write it with a decimal point" } else { "" }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check, fix};

    #[test]
    fn marks_the_value_and_relates_the_constraint() {
        check("#A: n: int\na: #A & {n: \"1\"} //! conflict \"1\" must␣be␣int @1");
        check("#A: n: <5\na: #A & {n: 7} //! conflict 7 <5");
        check("#A: n: float\na: #A & {n: 7} //! conflict 7 decimal");
        check("a: 1 //! conflict 1 elsewhere @2\na: 2 //! conflict 2 @1\nb: a + 1");
    }

    #[test]
    fn a_wrong_reference_is_marked_and_not_the_sound_schema() {
        check(
            "#In: n: int\n#Out: s?: string\n#T: #Out & {_in: #In, s: _in.n} //! conflict _in.n `s`␣must␣be␣string @1 @2",
        );
    }

    #[test]
    fn a_disjunction_that_inherits_a_conflict_is_not_marked() {
        let maker = "#M: {#n: int, out: ({k: 1, n: int} | {k: 2}) & close({k: 1, n: #n})}";
        check(&format!("{maker}\na: #M & {{#n: true}} //! conflict true\nb: [a.out]"));
    }

    #[test]
    fn a_validator_says_what_fails() {
        check("import \"list\"\na: list.UniqueItems & [1,\n2,\n1] //! conflict 1 twice @2");
        check(
            "import \"encoding/json\"\n#A: n: int\na: json.Validate(#A) & #\"{\"n\":true}\"# //! conflict #\"{\"n\":true}\"# `n` int @2",
        );
    }

    #[test]
    fn the_only_value_that_fits_is_offered() {
        fix("#A: kind: \"Pod\"\na: #A & {kind: \"pod\"}", "Change", "{kind: \"Pod\"}");
    }
}
