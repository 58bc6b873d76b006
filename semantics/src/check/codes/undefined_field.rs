//! `undefined-field`: a selector or index that finds nothing. An error where `cue` rejects it, else a warning.

use crate::check::finding::{Aim, Finding, Mark, Remedy};
use crate::check::marks::{Scene, reference_text, subject};
use crate::diagnostics::{Code, Severity, nearest};
use crate::eval::{Fault, FaultKind, Label, Value, shorten};
use crate::ir::{ExprKind, Name};

pub(in crate::check) fn error<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    base: Value<'a>,
    label: Label<'a>,
) -> Finding {
    let expr = fault.origin.expr;
    let (operand, name_site) = match &expr.kind {
        ExprKind::Select(select) => (reference_text(&select.operand), Some(select.name_site)),
        ExprKind::Index(pair) => (reference_text(&pair.0), None),
        _ => (None, None),
    };
    let container = operand.map_or_else(|| subject(base), |text| format!("`{text}`"));
    let mark = match scene.blame(anchor, fault.origin) {
        Mark { aim: Aim::Exact, site, .. } => Mark::exact(name_site.unwrap_or(site)),
        nearby => nearby,
    };
    let mut finding = match label {
        Label::Name(name) => {
            let mut names = Vec::new();
            base.all_declarations(|declaration| names.push(declaration.name));
            let better = nearest(name.text(), names.iter().map(|name| name.text()));
            let better = names.iter().find(|name| Some(name.text()) == better).map(|name| Name::to_string(name));
            let advice =
                better.as_ref().map_or(String::new(), |better| format!("; did you mean `{}`?", shorten(better, 60)));
            let mut finding = Finding::new(
                Code::UndefinedField,
                mark,
                format!("{container} has no field `{}`{advice}", shorten(&name.to_string(), 60)),
            );
            finding.remedies.extend(
                name_site
                    .zip(better)
                    .filter(|_| mark.aim == Aim::Exact)
                    .map(|(site, text)| Remedy::Replace { site, text }),
            );
            finding
        }
        Label::Index(index) if base.is_list() => {
            let message = format!("index {index} is out of range: {container} has a length of {}", base.list_len());
            Finding::new(Code::UndefinedField, mark, message)
        }
        _ => Finding::new(Code::UndefinedField, mark, format!("{container} is not a list, so it has no elements")),
    };
    finding.severity = Severity::Error;
    finding.mistake = expr.site.key;
    let declared = scene.declarations(base).first().map(|declaration| declaration.site);
    declared.into_iter().fold(finding.relate(name_site.unwrap_or(expr.site), "selected here"), |finding, site| {
        finding.relate(site, "declared here")
    })
}

/// For a selector that `cue` only calls incomplete, though nothing can add its field: see `eval::absence`.
pub(in crate::check) fn sealed<'a>(scene: Scene<'a, '_>, field: Value<'a>, fault: &'a Fault<'a>) -> Option<Finding> {
    let FaultKind::Undefined { base, label: label @ Label::Name(name), .. } = fault.kind else { return None };
    let is_imported = matches!(&fault.origin.expr.kind, ExprKind::Select(select) if matches!(select.operand.kind, ExprKind::Import { .. }))
        && !base.may_lack_parts()
        && scene.eval.child(base, name).is_none();
    // Part of an expression is no field, so the field that uses it has to tell.
    let is_own = fault.vertex.key == field.key || !fault.vertex.is_rooted();
    let is_sealed = is_own && scene.eval.is_sealed_against(base, name);
    let severity = Severity::Warning;
    (is_sealed || is_own && is_imported).then(|| Finding { severity, ..error(scene, field, fault, base, label) })
}

/// For a selector into a struct that nothing else will fill, which `cue` only calls incomplete.
pub(in crate::check) fn warning<'a>(scene: Scene<'a, '_>, field: Value<'a>, fault: &'a Fault<'a>) -> Option<Finding> {
    let FaultKind::Undefined { base, label: Label::Name(name), .. } = fault.kind else { return None };
    let eval = scene.eval;
    let is_settled = base.is_struct()
        && !base.in_definition
        && !base.may_lack_parts()
        && eval.child(base, name).is_none()
        && base.openers().next().is_none()
        && base.patterns().next().is_none()
        && eval.fields(base).next().is_some();
    if !is_settled || !scene.is_data(fault.origin) || !matches!(fault.origin.expr.kind, ExprKind::Select(_)) {
        return None;
    }
    let unless_extended = base.lineage().filter(|outer| field.is_within(outer)).map(|outer| outer.key).collect();
    Some(Finding {
        severity: Severity::Warning,
        unless_extended,
        ..error(scene, field, fault, base, Label::Name(name))
    })
}

#[cfg(test)]
mod tests {
    use crate::db::Database;
    use crate::diagnostics::Severity;
    use crate::testing::{check, diagnostics, fix};

    #[test]
    fn is_found_within_a_call() {
        check(
            "#S: port: 1\n_get: {in: _, out: in.prot} //! undefined-field prot `port`?\nx: (_get & {in: #S & {}}).out",
        );
    }

    #[test]
    fn is_silent_where_something_may_fill_the_struct() {
        check("a: port: 1\nb: a.prot //! undefined-field prot `port`?");
        check("a: {port: 1, ...}\nb: a.prot\nc: {}\nd: c.x");
        check("a: [1]\nb: a[1] //! undefined-field a[1] range");
    }

    #[test]
    fn is_an_error_only_where_the_field_can_never_come() {
        let severities = |text: &str| {
            let db = Database::from_fixture(text);
            diagnostics(&db, db.fixture_file("a.cue")).iter().map(|it| it.severity).collect::<Vec<_>>()
        };
        assert_eq!(severities("b: #T.typo\n#T: {}"), [Severity::Error]);
        assert_eq!(severities("#T: {}\nb: #T.typo"), [Severity::Error]);
        assert_eq!(severities("#T: {}\nb: (#T & {}).typo"), [Severity::Warning]);
        assert_eq!(severities("#T: {spec: {}, b: spec.typo}"), [Severity::Warning]);
    }

    #[test]
    fn a_package_has_only_its_members() {
        check("import \"time\"\n#A: at: time.Tmie //! undefined-field Tmie `Time`?");
        fix("import \"strings\"\n#A: b: strings.Jion([], \"\")", "Change", "strings.Join([], \"\")");
    }

    #[test]
    fn a_misspelt_selector_is_corrected() {
        fix("#A: port: 1\nb: #A.prot", "Change", "#A.port");
    }
}
