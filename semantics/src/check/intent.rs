//! Whether a field was left without a value on purpose. Plain CUE cannot say so, but a package that is meant for a
//! host program or for its importers shows it in other ways. None of this excuses a `!` field.

use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::{Finding, Report};
use super::gaps::{gives_value, has_data};
use super::labels;
use super::marks::Scene;
use crate::eval::{ClosednessKind, Conjunct, Declaration, Label, Value, deeper};
use crate::ir::{Expr, ExprKind, Field, Name, Presence, Site, StructLit};
use cue_library::Kinds;

/// So many structs do not all forget the same field.
const A_HABIT: usize = 3;

/// What is needed to weigh a gap against the others of its package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Omission {
    /// The key of the struct that should have given the field.
    holder: u64,
    /// The struct's template leaves its own work unfinished, so no data makes it fit for export.
    is_of_template: bool,
    /// Another package asks for the field, and this one never gives it.
    is_foreign: bool,
}

impl Omission {
    pub fn of<'a>(scene: Scene<'a, '_>, holder: Value<'a>, field: Value<'a>) -> Omission {
        let is_spelt = match (field.label, field.parent.filter(|parent| !parent.is(holder))) {
            (Label::Name(name), Some(parent)) => {
                labels::is_spelt_within(scene.db, scene.instance, parent.label.key(), name)
            }
            (label, _) => labels::has_key(scene.db, scene.instance, label.key()),
        };
        let is_imported = scene.declarations(field).iter().all(|it| !scene.is_own(it.site));
        let is_deep = field.depth > holder.depth + 2;
        let is_of_template = is_imported && is_deep && field.parent.is_some_and(is_filled_instance);
        Omission { holder: holder.key, is_of_template, is_foreign: is_imported && !is_spelt }
    }
}

/// Whether the struct is an instance of a definition, to which a template gives the data.
fn is_filled_instance(vertex: Value<'_>) -> bool {
    let frames = || vertex.literals();
    let mut nodes = frames().filter_map(|frame| frame.context.closedness).flat_map(|node| node.chain());
    nodes.any(|node| node.kind == ClosednessKind::Definition && node.at.is(vertex))
        && frames().filter_map(|frame| frame.literal()).any(|it| has_data(it.1))
}

/// Drops the gaps that others show to be meant.
pub(super) fn drop_deliberate(reports: &[&Report], findings: &mut Vec<&Finding>) {
    let mut unfit = FxHashSet::default();
    let mut places: FxHashMap<u64, FxHashSet<Site>> = FxHashMap::default();
    for finding in reports.iter().flat_map(|report| &report.findings) {
        let Some(omission) = finding.omission else { continue };
        unfit.extend(omission.is_of_template.then_some(omission.holder));
        places.entry(finding.mistake).or_default().extend(omission.is_foreign.then_some(finding.mark.site));
    }
    let is_habit = |finding: &Finding| places.get(&finding.mistake).is_some_and(|all| all.len() >= A_HABIT);
    findings.retain(|finding| finding.omission.is_none_or(|it| !unfit.contains(&it.holder) && !is_habit(finding)));
}

/// A field that is only `_` asks for nothing: it is a place for additions.
pub(super) fn is_hook(value: Value<'_>) -> bool {
    value.kinds() == Kinds::ANY && value.arms().is_none() && value.incomplete().is_none()
}

/// Whether an imported schema marks the struct with a field such as `$id`, by which some program knows its tasks.
pub(super) fn is_task<'a>(scene: Scene<'a, '_>, vertex: Value<'a>) -> bool {
    let mut is_marked = false;
    vertex.all_declarations(|it| {
        let is_sigil = it.presence == Presence::Regular && it.name.text().starts_with('$');
        is_marked |= is_sigil && !scene.is_own(it.site);
    });
    is_marked
}

/// Where schemas are written without `#`, a capital at the top of a package names one.
pub(super) fn is_named_like_a_schema<'a>(scene: Scene<'a, '_>, holder: Value<'a>, field: Value<'a>) -> bool {
    matches!(holder.label, Label::Name(name) if name.text().starts_with(char::is_uppercase))
        && holder.parent.is_some_and(|parent| matches!(parent.label, Label::Package) && !parent.is_document())
        && scene.declarations(field).iter().all(|it| !it.value.context.is_schema)
}

/// Whether a literal declares a field of its own and leaves the value to others, which data never does.
pub(super) fn is_template<'a>(scene: Scene<'a, '_>, vertex: Value<'a>, literal: &StructLit) -> bool {
    let is_open = |field: &&Field| {
        let is_constraint = |expr: &Expr| !gives_value(expr) && !matches!(expr.kind, ExprKind::List(_));
        let is_scalar = !matches!(field.value.kind, ExprKind::Struct(_));
        field.name.is_regular() && (field.presence != Presence::Regular || is_scalar && is_constraint(&field.value))
    };
    literal.fields.iter().filter(is_open).any(|field| {
        let mut count = 0;
        scene.eval.declarations(vertex, &field.name, |_| count += 1);
        count == 1
    })
}

/// The label of a field for which data only repeats the type that its schema gives: a value is still to be written.
/// One that its struct refers to is repeated to bring it into scope.
pub(super) fn placeholder<'a>(scene: Scene<'a, '_>, field: Value<'a>) -> Option<Site> {
    let (Label::Name(name), Some(parent)) = (field.label, field.parent) else { return None };
    let is_here = |it: &Declaration<'a>| !it.value.context.is_applied && it.value.context.via.is_none();
    let (own, others): (Vec<_>, Vec<_>) = scene.declarations(field).into_iter().partition(is_here);
    let [only] = own.as_slice() else { return None };
    let kinds = plain_kinds(only.value.expr).filter(|_| only.presence == Presence::Regular)?;
    let rest = field.conjuncts.iter().filter(|it: &Conjunct<'a>| it.expr.site != only.value.expr.site);
    let wanted = scene.eval.evaluate(scene.eval.stand_in(field, rest));
    let is_repeated = others
        .iter()
        .any(|it| it.presence == Presence::Required || it.presence == Presence::Regular && !is_hook(wanted))
        && kinds.contains(scene.eval.kinds_of(wanted));
    let mut literals = parent.literals().filter_map(|frame| frame.literal());
    let (around, _) = literals.find(|it| it.1.fields_named(name).any(|field| field.site == only.site))?;
    (is_repeated && scene.is_own(only.site) && !refers_to(around, name)).then_some(only.site)
}

fn plain_kinds(expr: &Expr) -> Option<Kinds> {
    let of = |expr: &Expr| if let ExprKind::Type(kinds) = expr.kind { Some(kinds) } else { None };
    match &expr.kind {
        ExprKind::Disjunction(arms) => arms.iter().map(|arm| of(&arm.value)).reduce(|all, next| Some(all? | next?))?,
        _ => of(expr),
    }
}

fn refers_to(expr: &Expr, wanted: &Name) -> bool {
    let mut found = matches!(&expr.kind, ExprKind::Field { name, .. } if name == wanted);
    expr.for_each_child(|inner| found = found || deeper(|| refers_to(inner, wanted)));
    found
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check};

    fn with_library(library: &str, data: &str) -> String {
        format!("{MODULE}-- lib/a.cue --\npackage lib\n{library}\n-- a.cue --\nimport \"m.test/lib\"\n{data}")
    }

    #[test]
    fn a_hook_and_a_template_lack_nothing() {
        check("#A: {n: int, patch: _}\na: #A & {n: 1}");
        check("Base: {name: string, kind: string}\nFlag: Base & {kind: \"flag\", on: *false | bool}");
        check("Base: {name: string}\nFlag: Base & {kind: 1}\nflag: Base & {kind: 1} //! incomplete flag");
        check("#N: 1 | 2\n#A: {n: #N, tags: [string]: int, tags: m: n}\na: #A & {} //! incomplete a `n`");
        check("shape: {kind: 1, side: int} | {kind: 2, radius: int}");
        check("#A: {v: {n: int}, m: int}\nv: {n: int}\n[=~\"a\"]: #A & {\"v\": v}\na: m: 1");
        check("#N: int\n_a: {n: #N, if true {m: 1}}\nall: [_a]");
    }

    #[test]
    fn a_default_that_fails_elsewhere_is_no_gap() {
        check("#A: {id: string, name: string | *id}\na: #A & {id: 1} //! conflict 1");
        check("#A: {id: string, name: \"x\" | \"y\" | *id}\na: #A & {id: 1} //! conflict 1");
    }

    #[test]
    fn what_no_struct_gives_an_imported_schema_is_for_another_program() {
        let data = |third: &str| with_library("#Step: {id: int, run: int}", &format!("[string]: lib.#Step\n{third}"));
        check(&data("a: run: 1\nb: run: 2\nc: run: 3"));
        check(&data("a: run: 1 //! incomplete a `id`\nb: run: 2 //! incomplete b"));
        check(&data(
            "a: run: 1 //! incomplete a\nb: run: 2 //! incomplete b\nc: run: 3 //! incomplete c\nd: {id: 1, run: 4}",
        ));
    }

    #[test]
    fn a_template_that_leaves_its_own_parts_unfinished_is_not_for_export() {
        let library = "#Run: {cmd: string, code: int}\n#Job: {id: int, n: int, steps: build: #Run & {cmd: \"make\"}}";
        check(&with_library(library, "a: lib.#Job & {n: 1}"));
        let library = "#Meta: {zone: string, name: string}\n#App: {n: int, meta: #Meta & {zone: \"z\"}}";
        check(&with_library(library, "a: lib.#App & {n: 1} //! incomplete a `meta.name`"));
    }

    #[test]
    fn a_task_that_data_leaves_alone_gets_its_values_when_it_runs() {
        let library = |id: &str| format!("#Plan: {{n: int, host: {{{id}: \"Host\", os: string}}}}");
        check(&with_library(&library("$task"), "a: lib.#Plan & {n: 1}"));
        check(&with_library(&library("kind"), "a: lib.#Plan & {n: 1} //! incomplete a `host.os`"));
    }

    #[test]
    fn a_repeated_type_is_not_yet_a_value() {
        check("#A: n!: >0 & int\na: #A & {n: int} //! incomplete n int");
        check("#A: {n: 1 | \"a\", m: int}\na: #A & {n: int | string} //! incomplete n\nb: #A & {n: int}");
        check("#A: {n: int, m: int}\na: #A & {n: int, m: n}\nb: #A & {n: int, m: 1}\nc: b & {n: 1}");
    }
}
