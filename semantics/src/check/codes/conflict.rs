//! `conflict`: values, types, bounds, validators or list lengths clash.

use cue_library::Kinds;

use crate::check::finding::{Finding, Mark, Remedy};
use crate::check::marks::{Scene, subject};
use crate::diagnostics::Code;
use crate::eval::{Atom, Fault, Shown, Side, Value, atom_text};
use crate::ir::ExprKind;

pub(super) fn findings<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    left: Side<'a>,
    right: Side<'a>,
) -> Vec<Finding> {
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
        (Shown::Atom(atom), Shown::Kinds(kinds)) => {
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

fn kind_name(atom: Atom<'_>) -> String {
    match atom.kinds() {
        Kinds::NULL => "null".to_owned(),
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
    fn the_only_value_that_fits_is_offered() {
        fix("#A: kind: \"Pod\"\na: #A & {kind: \"pod\"}", "Change", "{kind: \"Pod\"}");
    }
}
