//! `dormant`: a mistake in code that nothing runs yet. A selector there is `undefined-field`, as anywhere.

use cue_library::Kinds;

use super::{not_allowed, undefined_field};
use crate::check::finding::{Finding, Mark, Quotation, Remedy};
use crate::check::marks::{Scene, subject};
use crate::diagnostics::{Code, Severity, nearest};
use crate::eval::{ANY_LABEL, Atom, Label, Shown, Suspicion, Trigger, Value, atom_text, operator_symbol, shorten};
use crate::ir::{BinaryOp, Expr, ExprKind};

pub(in crate::check) fn finding<'a>(scene: Scene<'a, '_>, suspicion: Suspicion<'a>) -> Option<Finding> {
    let new = |expr: &Expr, message: String| {
        let is_long = matches!(expr.kind, ExprKind::Struct(_) | ExprKind::List(_)) && expr.weight() > 4;
        Finding::new(Code::Dormant, Mark { is_opening: is_long, ..Mark::exact(expr.site) }, message)
    };
    let kinds_text = |kinds: Kinds| scene.eval.show(Shown::Kinds(kinds));
    let (finding, trigger) = match suspicion {
        Suspicion::Selector { expr, owners, is_sealed } => {
            return undefined_field::never_found(scene, expr, owners, is_sealed);
        }
        Suspicion::Comparison { subject, literal, constraint } => {
            let given = atom_text(Atom::of_literal(&literal.kind)?, 60);
            let finding = new(literal, format!("can never be {given}, as it is {}", described(scene, constraint)));
            let lead = Some(Quotation { before: "", site: subject.site, after: " " });
            return Some(Finding { lead, ..with_suggestion(finding, literal, constraint) });
        }
        Suspicion::Label { site, field, closer, trigger } => {
            let finding =
                not_allowed::findings(scene, field, field, closer).into_iter().find(|it| it.mark.site == site)?;
            // An arm may be meant to fail. A slip shows that it is not.
            let is_slip = matches!(finding.remedies.first(), Some(Remedy::Replace { .. }));
            (Some(finding).filter(|_| is_slip || !matches!(trigger, Trigger::IsDefault))?, trigger)
        }
        Suspicion::Value { expr, kinds, field, constraint, trigger } => {
            let given = Atom::of_literal(&expr.kind).map_or_else(|| kinds_text(kinds), |atom| atom_text(atom, 60));
            let is_named = matches!(field.label, Label::Name(name) if name.text() != ANY_LABEL);
            let field = if is_named { subject(field) } else { "this value".to_owned() };
            let mut finding = new(expr, format!("{field} must be {}, but is {given}", described(scene, constraint)));
            if let Some(first) = constraint.conjuncts.first() {
                finding = finding.relate(first.expr.site, "the constraint");
            }
            (with_suggestion(finding, expr, constraint), trigger)
        }
        Suspicion::Call { expr, member, index, trigger } => {
            let params = member.member.params;
            let message = match index.and_then(|index| params.get(index)) {
                Some(param) => format!("the argument `{}` of {member:?} must be {}", param.name, param.kinds),
                None => {
                    format!("{member:?} takes {} argument{}", params.len(), if params.len() == 1 { "" } else { "s" })
                }
            };
            (new(expr, message), trigger)
        }
        Suspicion::Operator { expr, op, kinds: [left, right], trigger } => {
            let hint = if op == BinaryOp::Add && left == Kinds::LIST { "; use list.Concat to join lists" } else { "" };
            let (symbol, left, right) = (operator_symbol(op), kinds_text(left), kinds_text(right));
            (new(expr, format!("`{symbol}` cannot combine {left} and {right}{hint}")), trigger)
        }
    };
    Some(triggered(Finding { code: Code::Dormant, severity: Severity::Warning, ..finding }, trigger))
}

fn described<'a>(scene: Scene<'a, '_>, constraint: Value<'a>) -> String {
    match constraint {
        _ if constraint.is_struct() || constraint.is_list() => scene.eval.show(Shown::Kinds(constraint.kinds())),
        _ => shorten(&scene.eval.render(constraint, 0), 200),
    }
}

/// Says when the mistake will bite.
fn triggered(finding: Finding, trigger: Trigger<'_>) -> Finding {
    let (site, after) = match trigger {
        Trigger::Holds(condition) => (condition.site, " holds, "),
        Trigger::HasMember(source) => (source.site, " is not empty, "),
        Trigger::IsGiven(label) => (label, " is given, "),
        Trigger::Runs => return Finding { message: format!("once this runs, {}", finding.message), ..finding },
        Trigger::IsDefault => {
            return Finding { message: format!("this default is lost, as {}", finding.message), ..finding };
        }
    };
    Finding { lead: Some(Quotation { before: "once ", site, after }), ..finding }
}

/// Offers the choice that a string is a slip away from.
fn with_suggestion(mut finding: Finding, literal: &Expr, constraint: Value<'_>) -> Finding {
    let ExprKind::String(given) = &literal.kind else { return finding };
    let arms = constraint.arms().into_iter().flat_map(|split| split.arms);
    let choices = arms.filter_map(|arm| if let (Atom::String(text), _) = arm.0.atom()? { Some(text) } else { None });
    if let Some(better) = nearest(given, choices).map(cue_syntax::literal::quote) {
        finding.message += &format!("; did you mean {}?", shorten(&better, 60));
        finding.remedies.push(Remedy::Replace { site: literal.site, text: better });
    }
    finding
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check, fix};

    const LAMP: &str = "#Lamp: {watts: int, tone?: \"warm\" | \"cold\", timer?: {minutes: int}}\n";

    fn with_lamp(rest: &str) -> String {
        format!("{MODULE}-- a.cue --\n{LAMP}on: false\n{rest}")
    }

    #[test]
    fn a_body_that_is_off_is_checked_against_its_schema() {
        check(&with_lamp("a: #Lamp & {watts: 1, if on {tnoe: \"warm\"}} //! dormant tnoe once␣`on`␣holds `tone`?"));
        check(&with_lamp("a: #Lamp & {watts: 1, if on {timer: minutes: \"5\"}} //! dormant \"5\" int @1"));
        check(&with_lamp("a: [...#Lamp] & [if on {tone: \"wram\"}] //! dormant \"wram\" \"warm\"?"));
        check(&with_lamp("a: [string]: #Lamp\nfor n in [] {a: (n): wats: 1} //! dormant wats `[]`␣is␣not␣empty"));
        check(&with_lamp("#Room: lamp?: #Lamp & {wats: 1} //! dormant wats `lamp`␣is␣given"));
        check(&with_lamp("a: *(#Lamp & {wats: 1}) | null //! dormant wats default"));
        fix(&with_lamp("a: #Lamp & {watts: 1, if on {tnoe: \"warm\"}}"), "Change", "{tone: \"warm\"}}");
    }

    #[test]
    fn a_large_package_is_checked_like_a_small_one() {
        let padding: String = (0..700).map(|index| format!("f{index}: 1\n")).collect();
        check(&with_lamp(&format!("a: #Lamp & {{watts: 1, if on {{tnoe: 1}}}} //! dormant tnoe\n{padding}")));
    }

    #[test]
    fn an_absent_dependency_may_allow_anything() {
        let step = "import \"x.test/ci\" //! unresolved \"x.test/ci\"\n#Lint: ci.#Step & {with: fast: true}";
        check(&format!(
            "{MODULE}-- a.cue --\n{step}\na: [if false {{#Lint & {{with: dir: 1}}}}]\n#B: b: #Lint.with.dir != _|_"
        ));
    }

    #[test]
    fn operators_calls_and_comparisons_that_can_never_work() {
        check(&with_lamp("#A: {l: #Lamp, if on {n: l.watts + \"W\"}} //! dormant l.watts␣+␣\"W\" int"));
        check(&with_lamp("#A: {l: #Lamp, c: l.tone == \"clod\"} //! dormant \"clod\" `l.tone` \"cold\"?"));
        check("import \"strings\"\n@x()\n#A: b?: strings.Repeat(\"a\", \"2\") + \"\" //! dormant \"2\" `count`");
        check("@experiment(functions)\n_f: func(n: int) -> string: n //! dormant n string");
    }

    #[test]
    fn a_selector_is_followed_through_what_is_not_there_yet() {
        check(&with_lamp("#A: {l!: #Lamp, m: l.timer.mintues} //! undefined-field mintues `minutes`?"));
        check(&with_lamp("#A: {l: #Lamp, if l.timre != _|_ {}} //! undefined-field timre `timer`?"));
        check(&with_lamp("#A: {l: [...#Lamp], w: [for x in l let y = x {\"\\(y.wats)\"}]} //! undefined-field wats"));
        check(&with_lamp("_a: {in: {color: 1}, if in.colr != _|_ {}} //! undefined-field colr `color`?"));
    }

    #[test]
    fn what_may_be_right_is_left_alone() {
        check(&with_lamp("a: #Lamp & {watts: 1, if on {watts: 2}, if !on {tone: \"warm\"}, if on {tone: \"cold\"}}"));
        check(&with_lamp("a: #Lamp & {watts: 1, if on {watts: \"this must not be on\"}, if on {_|_}}"));
        check(&with_lamp("a: #Lamp | close({lumen: int})\na: {watts: 1, if on {lumen: 2}}\nif on {b: a.lumen}"));
        check(&with_lamp("#A: {in: {n: 1}, if in.extra != _|_ {}}\n#B: {#A, in: extra?: 1}"));
        check(&with_lamp("#A: {in: _, if in.anything != _|_ {}}\na: {#Lamp, watts: 1, if on {own: 1}}"));
        check("#All: {[string]: {n: int}, lamp?: watts: int}\nall: #All & {[_]: {n: 1} & {watts: 2}, lamp: {}}");
        check("#F: t: {{a: int, if on {c: 1}} | {b: int, if on {c: 1}}}\n#G: #F & {if on {t: a: 2}}\non: bool");
        check(&with_lamp("#A: {kind: string, if kind == \"x\" {x?: int}}\na: #A & {kind: \"y\", if on {x: 1}}"));
    }

    #[test]
    fn a_file_that_is_left_out_is_checked_under_its_tags() {
        let debug = "-- debug.cue --\n@if(debug)\npackage p\na: wats: 1 //! not-allowed wats tags `watts`?";
        crate::testing::compare(&format!("{MODULE}-- a.cue --\npackage p\n{LAMP}a: #Lamp\n{debug}"), |db| {
            let instance = crate::load::instance_of(db, db.fixture_file("a.cue"));
            let found = crate::check::left_out_diagnostics(db, instance, &Default::default());
            assert!(found.iter().all(|it| it.severity == crate::diagnostics::Severity::Warning));
            found
        });
    }
}
