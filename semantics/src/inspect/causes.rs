//! Why an export fails: the few values that are missing, rather than the many that wait for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::why::{self, Root};
use crate::check::{Scene, locate};
use crate::diagnostics::{Code, Diagnostic, Related, Severity};
use crate::eval::{Class, Gap, Value, deeper, path_text, shorten};
use crate::ir::{Presence, Site};

const MOST_GAPS: usize = 2_000;
const MOST_RELATED: usize = 2;

/// The fields that wait for one root.
struct Waiting<'a> {
    root: Root<'a>,
    fields: Vec<(String, Value<'a>)>,
}

/// Puts errors first and root causes next, the one that most fields wait for first, and drops what follows from them.
pub(super) fn lead_with_roots<'a>(scene: Scene<'a, '_>, top: Value<'a>, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut gaps = Vec::new();
    gather(scene, top, path_text(top), &mut gaps);
    let (mut all, mut by_site) = (Vec::<Waiting<'a>>::new(), FxHashMap::<Site, usize>::default());
    for (path, field, gap) in gaps {
        let root = why::root(scene, gap);
        let Some(site) = root.site.filter(|_| root.is_news_at(field)) else { continue };
        let index = *by_site.entry(site).or_insert(all.len());
        match all.get_mut(index) {
            Some(known) => known.fields.push((path, field)),
            None => all.push(Waiting { root, fields: vec![(path, field)] }),
        }
    }
    all.sort_by_key(|waiting| std::cmp::Reverse(waiting.fields.len()));
    let (absences, mut ordered): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|it| matches!(it.code, Code::Incomplete | Code::MissingField));
    let (mut told, mut has_roots) = (FxHashSet::default(), false);
    for waiting in &all {
        // The check knows best where data should have given a field.
        let path = path_text(waiting.root.field);
        let own = absences.iter().find(|it| it.path.as_ref() == Some(&path) && it.code == Code::MissingField);
        let Some(lead) = diagnostic(scene, waiting, own.filter(|_| !waiting.root.is_tag)) else { continue };
        told.extend(waiting.fields.iter().flat_map(|(path, field)| [path.clone(), path_text(field)]).chain([path]));
        ordered.push(lead);
        has_roots = true;
    }
    ordered.extend(absences.into_iter().filter(|it| it.path.as_ref().map_or(!has_roots, |path| !told.contains(path))));
    ordered
}

fn gather<'a>(scene: Scene<'a, '_>, vertex: Value<'a>, path: String, gaps: &mut Vec<(String, Value<'a>, Gap<'a>)>) {
    let eval = scene.eval;
    if gaps.len() >= MOST_GAPS || eval.exhausted().is_some() {
        return;
    }
    let Err(gap) = eval.export(vertex) else { return };
    let (value, before) = (eval.default_of(eval.evaluate(vertex)), gaps.len());
    if let Some(value) = value.filter(|it| it.error().is_none() && vertex.presence() == Presence::Regular) {
        let fields = if value.is_struct() { eval.fields_as_declared(value) } else { Vec::new() };
        let elements = value.is_list().then(|| eval.elements(value)).into_iter().flatten();
        for child in fields.into_iter().filter(|field| field.label.is_data()).chain(elements) {
            let label = crate::eval::label_text(child);
            let inner = format!("{path}{}{}", if path.is_empty() { "" } else { "." }, label.trim_end_matches('!'));
            deeper(|| gather(scene, child, inner, gaps));
        }
    }
    let own = if gaps.len() == before { Some(gap) } else { value.and_then(|it| it.incomplete()).map(Gap::Fault) };
    let is_absence = |gap: &Gap<'a>| !matches!(gap, Gap::Fault(fault) if fault.class() != Class::Incomplete);
    gaps.extend(own.filter(is_absence).map(|gap| (path, vertex, gap)));
}

fn diagnostic<'a>(scene: Scene<'a, '_>, waiting: &Waiting<'a>, own: Option<&Diagnostic>) -> Option<Diagnostic> {
    let place = |site| locate(scene.db, scene.instance, site);
    let mut lead = own.cloned().or_else(|| {
        let (file, range) = place(waiting.root.site?)?;
        let path = Some(path_text(waiting.root.field)).filter(|path| !path.is_empty());
        let plain = Diagnostic::new(file, range, Code::Incomplete, waiting.root.words.clone());
        Some(Diagnostic { severity: Severity::Error, path, ..plain })
    })?;
    let others = Vec::from_iter(waiting.fields.iter().filter(|it| it.1.key != waiting.root.field.key));
    match others.as_slice() {
        [] => {}
        [only] => lead.message += &format!(" (`{}` waits for it)", shorten(&only.0, 80)),
        [first, rest @ ..] => {
            lead.message += &format!(" (`{}` and {} more wait for it)", shorten(&first.0, 80), rest.len())
        }
    }
    let labels = others.iter().filter_map(|it| place(scene.data_label(it.1)?.site));
    let related = labels.filter(|&at| at != (lead.file, lead.range)).take(MOST_RELATED);
    let related =
        Vec::from_iter(related.map(|(file, range)| Related { file, range, message: "this waits for it".into() }));
    lead.related.extend(related);
    Some(lead)
}

#[cfg(test)]
mod tests {
    use crate::db::Database;
    use crate::inspect::export;
    use crate::load::instance_of;

    fn reasons(text: &str) -> Vec<String> {
        let db = Database::from_fixture(text);
        let found = export(&db, instance_of(&db, db.fixture_file("a.cue")), None).unwrap_err();
        found.into_iter().map(|it| it.message).collect()
    }

    #[test]
    fn each_cause_is_told_once_and_the_weightiest_first() {
        let text = "_on: bool\nc: {if _on {x: 1}}\n_env: string @tag(env)\nname: \"x-\\(_env)\"\n\
                    b: [for i in [1, 2] {host: \"\\(name)\\(i)\"}]";
        assert_eq!(
            reasons(text),
            [
                "the tag `env` of `_env` is not set; give it with `-t env=…` (`name` and 2 more wait for it)",
                "nothing gives `_on` a value; it is only known to be bool (`c` waits for it)"
            ]
        );
    }

    #[test]
    fn errors_lead_and_a_lone_gap_stays_as_the_check_has_it() {
        let found = reasons("a: int\nb: 1 & 2");
        assert!(found.last().unwrap().starts_with("`a` has no concrete value"), "{found:?}");
        let found = reasons("#A: {n!: int, k: 1}\nz: a.n + 1\na: #A & {k: 1}");
        assert!(
            found.len() == 1 && found[0].contains("lacks the field `n`") && found[0].contains("`z` waits"),
            "{found:?}"
        );
    }
}
