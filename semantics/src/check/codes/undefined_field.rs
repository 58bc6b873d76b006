//! `undefined-field`: a selector or index that finds nothing. An error where `cue` rejects it, else a warning.

use crate::check::finding::Quotation;
use crate::check::finding::{Aim, Finding, Mark, Remedy};
use crate::check::labels;
use crate::check::marks::{Scene, reference_text, subject};
use crate::diagnostics::{Code, Severity, nearest};
use crate::eval::sought_name;
use crate::eval::{Fault, FaultKind, Label, Value, shorten};
use crate::ir::{Expr, Site};
use crate::ir::{ExprKind, Name};
use cue_syntax::literal::quote;

pub(in crate::check) fn error<'a>(
    scene: Scene<'a, '_>,
    anchor: Value<'a>,
    fault: &'a Fault<'a>,
    base: Value<'a>,
    label: Label<'a>,
) -> Finding {
    let expr = fault.origin.expr;
    // A name that is a slip away from the right one is wrong for every user of its template.
    let is_slip =
        matches!(label, Label::Name(name) if meant(&[base], name).is_some_and(|it| !is_data_only(scene, base, it)));
    let is_in_module = scene
        .db
        .file_by_id(expr.site.file)
        .is_some_and(|it| crate::check::fixes::is_editable(scene.db, scene.instance, it));
    let mark = match scene.blame(anchor, fault.origin) {
        Mark { aim: Aim::Nearby, .. } if !(is_slip && is_in_module) => scene.nearby(anchor, expr.site),
        _ => Mark::exact(name_site(expr, label)),
    };
    Finding { severity: Severity::Error, ..worded(scene, expr, &[base], label, mark) }
}

/// Whether only data declares the field, which may then be the one that is misspelt.
fn is_data_only<'a>(scene: Scene<'a, '_>, base: Value<'a>, name: &Name) -> bool {
    let mut is_data = true;
    scene.eval.declarations(base, name, |declaration| is_data &= !declaration.value.context.is_schema);
    is_data && !base.in_definition
}

fn name_site(expr: &Expr, label: Label<'_>) -> Site {
    match (&expr.kind, label) {
        (ExprKind::Select(select), _) => select.name_site,
        (ExprKind::Index(pair), Label::Name(_)) => pair.1.site,
        _ => expr.site,
    }
}

fn meant<'a>(owners: &[Value<'a>], name: &Name) -> Option<&'a Name> {
    let mut names = Vec::new();
    owners.iter().for_each(|owner| owner.all_declarations(|declaration| names.push(declaration.name)));
    let better = nearest(name.text(), names.iter().map(|name| name.text()))?;
    names.into_iter().find(|name| name.text() == better)
}

/// The only name that begins as this one does, but for its last letter: `staging` for `stage`.
fn with_same_stem<'a>(owners: &[Value<'a>], name: &Name) -> Option<&'a Name> {
    let stem =
        name.text().char_indices().last().filter(|last| last.0 >= 4).and_then(|last| name.text().get(..last.0))?;
    let mut names = Vec::new();
    owners.iter().for_each(|owner| {
        owner.all_declarations(|it| names.extend(Some(it.name).filter(|it| it.text().starts_with(stem))))
    });
    names.dedup();
    names.first().copied().filter(|only| names.len() == 1 && *only != name)
}

fn worded<'a>(scene: Scene<'a, '_>, expr: &'a Expr, owners: &[Value<'a>], label: Label<'a>, mark: Mark) -> Finding {
    let (base, own_site) = (owners.first().copied(), name_site(expr, label));
    let operand = match &expr.kind {
        ExprKind::Select(select) => Some(&select.operand),
        ExprKind::Index(pair) => Some(&pair.0),
        _ => None,
    };
    let mut remedy = None;
    let predicate = match (label, base.filter(|base| base.is_list())) {
        (Label::Name(name), _) => {
            let is_other = |better: &&Name| {
                let mut is_own = false;
                for owner in owners {
                    scene.eval.declarations(owner, better, |it| is_own |= it.value.expr.site == expr.site);
                }
                !is_own
            };
            let better = meant(owners, name).or_else(|| with_same_stem(owners, name)).filter(is_other);
            let spelt = |better: &Name| match &expr.kind {
                ExprKind::Index(pair) => matches!(pair.1.kind, ExprKind::String(_)).then(|| quote(better.text())),
                _ => Some(better.to_string()),
            };
            remedy = better
                .and_then(spelt)
                .filter(|_| mark.site == own_site)
                .map(|text| Remedy::Replace { site: own_site, text });
            let advice =
                better.map_or(String::new(), |it| format!("; did you mean `{}`?", shorten(&it.to_string(), 60)));
            format!("has no field `{}`{advice}", shorten(&name.to_string(), 60))
        }
        (Label::Index(index), Some(list)) => {
            format!("has a length of {}, so index {index} is out of range", list.list_len())
        }
        _ => "is not a list, so it has no elements".to_owned(),
    };
    let lead = operand.filter(|it| it.weight() < 4).map(|it| Quotation { before: "", site: it.site, after: " " });
    let unified = operand.filter(|it| matches!(it.kind, ExprKind::Unify(_))).and_then(reference_text);
    let owner = unified.map(|name| format!("`{name} & …`")).or(base.map(subject)).unwrap_or("it".into());
    let message = if lead.is_some() { predicate } else { format!("{owner} {predicate}") };
    let finding = Finding::new(Code::UndefinedField, mark, message).relate(own_site, "selected here");
    let declared = base.and_then(|base| Some(scene.declarations(base).first()?.site));
    let finding = declared.into_iter().fold(finding, |finding, site| finding.relate(site, "declared here"));
    Finding { lead, mistake: expr.site.key, remedies: Vec::from_iter(remedy), ..finding }
}

/// For a selector that none of the structs which it may look into has a field for. One that is not sealed may still
/// get it, so there the name must be a slip away from a real one, and be spelt nowhere else.
pub(super) fn never_found<'a>(
    scene: Scene<'a, '_>,
    expr: &'a Expr,
    owners: &[Value<'a>],
    is_sealed: bool,
) -> Option<Finding> {
    let (db, instance) = (scene.db, scene.instance);
    let name = sought_name(expr)?;
    let read_as = match &expr.kind {
        ExprKind::Select(select) => sought_name(&select.operand).map(|name| name.key()),
        _ => None,
    };
    // An embedding may add to a closed struct.
    let mut parents = owners.iter().map(|owner| owner.label.key()).chain(read_as);
    let is_wrong = match is_sealed {
        true => !parents.any(|parent| labels::is_spelt_within(db, instance, parent, &name)),
        false => {
            !owners.iter().any(|owner| crate::check::gaps::is_filled_by_host(owner))
                && meant(owners, &name).is_some()
                && !labels::is_spelt(db, instance, name.key())
        }
    };
    let label = Label::Name(scene.eval.name(name));
    is_wrong.then(|| worded(scene, expr, owners, label, Mark::exact(name_site(expr, label))))
}

/// For a selector that `cue` only calls incomplete, though nothing can add its field: see `eval::absence`.
pub(in crate::check) fn sealed<'a>(scene: Scene<'a, '_>, field: Value<'a>, fault: &'a Fault<'a>) -> Option<Finding> {
    let FaultKind::Undefined { base, label: label @ Label::Name(name), .. } = fault.kind else { return None };
    let is_imported = matches!(&fault.origin.expr.kind, ExprKind::Select(select) if matches!(select.operand.kind, ExprKind::Import { .. }))
        && !base.may_lack_parts()
        && scene.eval.child(base, name).is_none();
    // Part of an expression is no field, so the field that uses it has to tell.
    let is_own = (fault.vertex.key == field.key || !fault.vertex.is_rooted()) && scene.is_own(fault.origin.expr.site);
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
    let is_spelt_out =
        !matches!(fault.origin.expr.kind, ExprKind::Field { .. }) && sought_name(fault.origin.expr).is_some();
    if !is_settled || !scene.is_data(fault.origin) || !is_spelt_out || crate::check::gaps::is_filled_by_host(base) {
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
    fn each_selector_of_an_expression_is_marked_and_so_is_an_index() {
        check("a: {port: 1, host: 2}\nb: a.prot + a.hots //! undefined-field prot //! undefined-field hots");
        fix("a: {staging: 1}\nb: a[\"stage\"]", "Change", "a[\"staging\"]");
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
