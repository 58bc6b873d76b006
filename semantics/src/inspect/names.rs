//! Which declarations a label or a reference stands for.

use rustc_hash::FxHashSet;

use super::{quick_reader, route_to};
use crate::db::{Db, File};
use crate::eval::{Access, Arena, Atom, FunctionPieces, Label, Reader, Value, each_route, sought_name};
use crate::ir::{Deferred, Expr, ExprKind, Field, Name, Site};
use crate::load::{self, Instance};
use crate::lower;

/// Down to this depth a package is evaluated field by field, so that it need not fit in memory whole.
const DEPTH_OF_PARTS: usize = 4;

/// Labels and a reference that mean one field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Meeting {
    /// Those of schemas first.
    pub labels: Vec<Site>,
    /// The name in a reference.
    pub reference: Option<Site>,
    /// The label of a field in the same struct that has the search's rival name.
    pub rival: Option<Site>,
}

/// A name to look for.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub name: &'a Name,
    /// A name that it is to be changed to.
    pub rival: Option<&'a Name>,
    /// It runs at every move of the cursor, so it may give up early.
    pub is_casual: bool,
}

/// The labels and patterns that declare the field which is named at a site, those of schemas first.
pub fn declarations(db: &dyn Db, instance: Instance, site: Site) -> Vec<Site> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let Some((owners, name)) = named_at(db, &eval, instance, site) else { return Vec::new() };
    let name = arena.name(name);
    let matches = |filter| name.is_regular() && eval.accepts(filter, Atom::String(name.text()));
    let patterns = owners.iter().flat_map(|&owner| owner.patterns());
    let patterns = patterns.filter(|pattern| pattern.1.map_or(name.is_regular(), matches));
    let labels = meeting(&eval, &owners, Search { name, rival: None, is_casual: true }).labels;
    let mut merged = FxHashSet::default();
    for &owner in &owners {
        eval.declarations(owner, name, |declaration| {
            if matches!(declaration.value.expr.kind, ExprKind::Deferred(Deferred::Node(_))) {
                merged.insert(declaration.site);
            }
        });
    }
    let unmerged = |label: Site| match eval.owner(label.file).filter(|_| merged.contains(&label)) {
        Some(package) => labels_at_same_path(db, package, label),
        None => vec![label],
    };
    distinct(patterns.map(|pattern| pattern.0.site).chain(labels.into_iter().flat_map(unmerged)))
}

/// The outline of a large package keeps one label for all the files that spell a path. These are all of them; last
/// those that only lead on, as `a` in `a: b: 1`, and so have no docs.
pub(super) fn labels_at_same_path(db: &dyn Db, instance: Instance, label: Site) -> Vec<Site> {
    fn fields(expr: &Expr) -> &[Field] {
        if let ExprKind::Struct(literal) = &expr.kind { &literal.fields } else { &[] }
    }
    let route = route_to(db, instance, label).map(|found| found.0).unwrap_or_default();
    let steps = route.iter().zip(route.iter().skip(1));
    let path = steps.filter_map(|(outer, &inner)| fields(outer).iter().find(|field| std::ptr::eq(&field.value, inner)));
    let roots = load::instance_files(db, instance).iter().map(|&file| (label, lower::file_ir(db, instance, file)));
    let mut found = path.fold(roots.collect(), |level: Vec<(Site, &Expr)>, step| {
        let named = level.iter().flat_map(|outer| fields(outer.1)).filter(|field| field.name == step.name);
        named.map(|field| (field.site, &field.value)).collect()
    });
    found.sort_by_key(|(_, value)| fields(value).len() == 1);
    found.into_iter().map(|(site, _)| site).collect()
}

/// The labels of the definitions that govern the value at a site: its own, or else those of the nearest above it.
pub fn governing_definitions(db: &dyn Db, instance: Instance, site: Site) -> Vec<Site> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let Some((route, is_label)) = route_to(db, instance, site) else { return Vec::new() };
    let Some(candidates) = eval.candidates_at(instance, &route) else { return Vec::new() };
    let is_literal = matches!(candidates.probe.expr.kind, ExprKind::Struct(_) | ExprKind::List(_))
        || Atom::of_literal(&candidates.probe.expr.kind).is_some();
    let mut level = if is_label || is_literal { candidates.hosts } else { eval.meanings(candidates.probe) };
    while !level.is_empty() {
        let values = level.iter().flat_map(|&vertex| eval.alternatives(vertex)).chain(level.iter().copied());
        let mut sites = Vec::new();
        for source in values.flat_map(|value| [value].into_iter().chain(value.targets())) {
            if let (Some(parent), Label::Name(name)) = (source.parent, source.label)
                && name.is_definition()
            {
                eval.declarations(parent, name, |declaration| sites.push(declaration.site));
            }
        }
        if !sites.is_empty() {
            return distinct(sites);
        }
        level = level.iter().filter_map(|vertex| vertex.parent).collect();
    }
    Vec::new()
}

/// The literals of the function that an expression stands for or, if it is a literal itself, is unified with.
pub fn function_at(db: &dyn Db, instance: Instance, site: Site) -> Option<FunctionPieces> {
    let arena = Arena::default();
    let eval = quick_reader(db, &arena);
    let probe = eval.probe(instance, &route_to(db, instance, site)?.0)?;
    let host = probe.host.filter(|_| matches!(probe.expr.kind, ExprKind::Function(_)));
    Some(eval.function_pieces(host.or_else(|| eval.denoted(probe))?))
}

/// For each label and reference of a name in a file, what it stands for.
pub fn meetings_in_file(db: &dyn Db, instance: Instance, file: File, search: Search<'_>) -> Vec<Meeting> {
    let arena = Arena::default();
    let eval = if search.is_casual { quick_reader(db, &arena) } else { thorough_reader(db, &arena, instance) };
    let mut found = Vec::new();
    let mut visit = |route: &[_]| {
        let Some(&expr): Option<&&Expr> = route.last() else { return };
        eval.refill();
        if let ExprKind::Struct(literal) = &expr.kind
            && literal.fields_named(search.name).next().is_some()
            && let Some(candidates) = eval.candidates_at(instance, route)
        {
            let mut met = meeting(&eval, &eval.fitting(&candidates), search);
            met.labels.extend(literal.fields_named(search.name).map(|field| field.site));
            met.rival = met.rival.or_else(|| Some(literal.fields_named(search.rival?).next()?.site));
            found.push(met);
        } else if sought_name(expr).as_ref() == Some(search.name)
            && let Some(probe) = eval.probe(instance, route)
        {
            found.push(Meeting { reference: Some(name_site(expr)), ..meeting(&eval, &eval.owners(probe), search) });
        }
    };
    lower::roots(db, instance, file).iter().for_each(|root| each_route(root, &mut visit));
    found
}

/// Where evaluating the whole package brings labels and selectors of a name together, though no one text does.
/// Nothing if that takes more than the budget.
pub fn meetings_in_package(db: &dyn Db, instance: Instance, search: Search<'_>) -> Option<Vec<Meeting>> {
    let mut found = FxHashSet::default();
    let mut pending: Vec<Vec<Name>> = vec![Vec::new()];
    while !pending.is_empty() {
        let arena = Arena::default();
        let eval = thorough_reader(db, &arena, instance);
        eval.watch(search.name);
        let mut is_first = true;
        while let Some(path) = pending.pop() {
            db.unwind_if_revision_cancelled();
            let inner = evaluate_part(&eval, eval.root(instance), &path);
            match eval.exhausted() {
                Some(_) if is_first => return None,
                Some(_) => {
                    pending.push(path);
                    break;
                }
                None => pending.extend(inner.into_iter().rev()),
            }
            is_first = false;
        }
        for sighting in eval.sightings() {
            let met = meeting(&eval, &[sighting.owner], search);
            found.insert(Meeting { reference: sighting.reference.map(name_site), ..met });
        }
    }
    Some(found.into_iter().collect())
}

fn thorough_reader<'a>(db: &'a dyn Db, arena: &'a Arena, instance: Instance) -> Reader<'a> {
    Reader::new(db, arena, Access::Outline, instance.options(db).budget)
}

/// Evaluates what is at a path, or else gives the paths of its fields.
fn evaluate_part<'a>(eval: &Reader<'a>, root: Value<'a>, path: &[Name]) -> Vec<Vec<Name>> {
    let Some(vertex) = path.iter().try_fold(root, |outer, name| eval.child(eval.evaluate(outer), name)) else {
        return Vec::new();
    };
    let value = eval.run_through_validators(vertex);
    if path.len() >= DEPTH_OF_PARTS || !value.is(vertex) || !value.is_struct() {
        eval.validate(vertex);
        return Vec::new();
    }
    let path_of = |field: Value<'a>| match field.label {
        Label::Name(name) => Some(path.iter().chain([name]).cloned().collect()),
        _ => None,
    };
    eval.fields(value).filter_map(path_of).collect()
}

/// The name at a site, and the structs in which it is declared or looked for.
fn named_at<'a>(db: &'a dyn Db, eval: &Reader<'a>, instance: Instance, site: Site) -> Option<(Vec<Value<'a>>, Name)> {
    let (mut route, is_label) = route_to(db, instance, site)?;
    let last = route.pop()?;
    let name = match route.last().map(|outer| &outer.kind) {
        Some(ExprKind::Struct(literal)) if is_label => {
            let name = literal.fields.iter().find(|field| field.site == site)?.name.clone();
            return Some((eval.fitting(&eval.candidates_at(instance, &route)?), name));
        }
        Some(ExprKind::Index(pair)) if pair.1.site == site && matches!(last.kind, ExprKind::String(_)) => {
            sought_name(route.last()?)
        }
        _ => {
            route.push(last);
            sought_name(last)
        }
    };
    Some((eval.owners(eval.probe(instance, &route)?), name?))
}

fn name_site(reference: &Expr) -> Site {
    match &reference.kind {
        ExprKind::Select(select) => select.name_site,
        ExprKind::Index(pair) => pair.1.site,
        _ => reference.site,
    }
}

fn meeting<'a>(eval: &Reader<'a>, owners: &[Value<'a>], search: Search<'a>) -> Meeting {
    let labels = |name: &'a Name| {
        let mut found = Vec::new();
        for part in owners.iter().flat_map(|&owner| eval.with_branches(owner, Some(name))) {
            // A lookup runs what may still declare the field.
            let _ = eval.lookup(part, name);
            eval.declarations(part, name, |declaration| found.push(declaration));
        }
        found.sort_by_key(|declaration| !declaration.value.context.is_schema);
        distinct(found.iter().map(|declaration| declaration.site))
    };
    let rival = search.rival.and_then(|rival| labels(rival).first().copied());
    Meeting { labels: labels(search.name), reference: None, rival }
}

fn distinct(sites: impl IntoIterator<Item = Site>) -> Vec<Site> {
    let mut seen = FxHashSet::default();
    sites.into_iter().filter(|&site| seen.insert(site)).collect()
}
