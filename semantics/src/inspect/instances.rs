//! Where the fields of a template end up: in the instances of a definition, and in the rounds of a loop.
//!
//! One walk over a package's data answers for all the fields of one file, so the lenses and the hovers of that file
//! share it. A field has an instance wherever its value is among the conjuncts of a vertex. A struct that only repeats
//! another exported one is no further instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::why::{self, ChainStep};
use super::{Place, route_to};
use crate::check::{Scene, locate};
use crate::db::{Db, File};
use crate::eval::{Access, Arena, ChainLink, Label, Reader, Value, deeper};
use crate::ir::{FileId, Site};
use crate::load::Instance;

/// For one field in one package.
const MOST_GROUPS: usize = 12;
const MOST_PLACES: usize = 500;
/// Shared values are visited without costing the evaluator a step.
const MOST_VISITS: u64 = 2_000_000;
/// The walk gets this part of a unit's budget.
const BUDGET_SHARE: u64 = 4;

/// Finding places in many files takes time, so only one of the two is filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Groups,
    Places,
}

#[derive(Clone, Debug, Default)]
pub struct Instances {
    pub count: usize,
    /// The first few, with concrete values before the others.
    pub groups: Vec<InstanceGroup>,
    /// The data behind each, without repeats.
    pub places: Vec<Place>,
    /// Some package was too costly to search to its end.
    pub is_partial: bool,
    /// What the search costs after an edit.
    pub steps: u64,
}

/// The instances that have one scalar value, or else those within one piece of data.
#[derive(Clone, Debug)]
pub struct InstanceGroup {
    pub value: Option<String>,
    pub count: usize,
    /// The nearest data at or above the first of them.
    pub path: String,
    pub place: Place,
    pub chain: Vec<ChainStep>,
}

#[derive(Debug, Default)]
struct Index {
    /// By the site of a field's value.
    uses: FxHashMap<Site, Uses>,
    is_partial: bool,
    steps: u64,
}

#[derive(Debug, Default)]
struct Uses {
    count: usize,
    groups: Vec<Group>,
    anchors: Vec<Site>,
}

#[derive(Debug)]
struct Group {
    value: Option<String>,
    count: usize,
    path: String,
    anchor: Site,
    chain: Vec<ChainLink>,
}

/// The instances in these packages of the field whose label is at a site of `home`.
pub fn instances(db: &dyn Db, home: Instance, label: Site, packages: &[Instance], wanted: Wanted) -> Option<Instances> {
    let (file, value) = (db.file_by_id(label.file)?, route_to(db, home, label)?.0.last()?.site);
    let mut all = Instances::default();
    for &package in packages {
        let index = index(db, package, file);
        all.is_partial |= index.is_partial;
        all.steps += index.steps;
        let Some(uses) = index.uses.get(&value) else { continue };
        all.count += uses.count;
        if wanted == Wanted::Places {
            all.places.extend(uses.anchors.iter().filter_map(|&anchor| locate(db, package, anchor)));
            continue;
        }
        for group in &uses.groups {
            let Some(place) = locate(db, package, group.anchor) else { continue };
            let is_same =
                |it: &&mut InstanceGroup| it.value == group.value && (it.value.is_some() || it.place == place);
            if let Some(known) = all.groups.iter_mut().find(is_same) {
                known.count += group.count;
            } else if all.groups.len() < MOST_GROUPS {
                let (value, path, chain) =
                    (group.value.clone(), group.path.clone(), why::placed(db, package, &group.chain));
                all.groups.push(InstanceGroup { value, count: group.count, path, place, chain });
            }
        }
    }
    let mut seen = FxHashSet::default();
    all.places.retain(|&place| seen.insert(place));
    all.groups.sort_by_key(|group| group.value.is_none());
    Some(all)
}

#[salsa::tracked(no_eq, lru = 64)]
fn index(db: &dyn Db, package: Instance, file: File) -> Index {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, package.options(db).budget.share(BUDGET_SHARE));
    let scene = Scene::new(db, &eval, package);
    let mut walk = Walk { scene, file: file.id(db), way: Vec::new(), visits: 0, uses: FxHashMap::default() };
    eval.default_of(eval.evaluate(eval.root(package))).into_iter().for_each(|top| walk.children(top, &[]));
    Index { is_partial: walk.is_over(), steps: eval.steps(), uses: walk.uses }
}

struct Walk<'a, 'e> {
    scene: Scene<'a, 'e>,
    file: FileId,
    /// From the top of the package. Past a shared value it is not the lineage.
    way: Vec<Value<'a>>,
    visits: u64,
    uses: FxHashMap<Site, Uses>,
}

impl<'a> Walk<'a, '_> {
    fn is_over(&self) -> bool {
        self.visits > MOST_VISITS || self.scene.eval.exhausted().is_some()
    }

    /// `twins` are the exported values that this one has taken in.
    fn children(&mut self, value: Value<'a>, twins: &[Value<'a>]) {
        let eval = self.scene.eval;
        let fields = if value.is_struct() { eval.fields_as_declared(value) } else { Vec::new() };
        let elements = value.is_list().then(|| eval.elements(value)).into_iter().flatten();
        for child in fields.into_iter().filter(|it| it.is_regular() && !it.label.is_definition()).chain(elements) {
            let Label::Name(name) = child.label else {
                deeper(|| self.visit(child, Vec::new()));
                continue;
            };
            let twins =
                twins.iter().filter_map(|&twin| eval.child(eval.default_of(eval.evaluate(twin))?, name)).collect();
            deeper(|| self.visit(child, twins));
        }
    }

    fn visit(&mut self, vertex: Value<'a>, mut twins: Vec<Value<'a>>) {
        let eval = self.scene.eval;
        self.visits += 1;
        self.scene.db.unwind_if_revision_cancelled();
        let Some(value) = (!self.is_over()).then(|| eval.evaluate(vertex)) else { return };
        let chosen = eval.default_of(value).unwrap_or(value);
        let is_composite = chosen.is_struct() || chosen.is_list();
        if self.is_over() || is_composite && self.way.iter().any(|outer| eval.evaluate(outer).is(value)) {
            return;
        }
        let mut brought = Vec::from_iter(eval.shared_through(vertex).chain(chosen.targets()).chain([chosen]));
        brought.extend(eval.selected_results(vertex));
        twins.extend(brought.iter().filter(|it| is_composite && it.key != vertex.key && it.has_data_path()));
        let is_repeat = is_composite
            && (twins.iter().any(|&twin| self.repeats(chosen, twin))
                || eval.original_of(chosen).is_some_and(|it| it.has_data_path()));

        self.way.push(vertex);
        // What an expression selects from an instance has no path of its own.
        let templates = brought.iter().filter(|it| !is_repeat && (it.label.is_definition() || !it.is_rooted()));
        let is_data = self.way.iter().all(|outer| outer.label.is_data());
        let own = vertex.conjuncts.iter().filter(|it| is_data || it.context.via.is_some());
        let sites = own.chain(templates.flat_map(|it| it.conjuncts.iter())).map(|it| it.expr.site);
        for site in FxHashSet::from_iter(sites.filter(|site| site.file == self.file)) {
            self.record(site, vertex, chosen);
        }
        if is_composite && !is_repeat && value.error().is_none() {
            self.children(chosen, &twins);
        }
        self.way.pop();
    }

    /// Whether a struct or list has nothing but what the other has.
    fn repeats(&self, value: Value<'a>, other: Value<'a>) -> bool {
        let eval = self.scene.eval;
        let pieces = |it: Value<'a>| {
            let literals = it.literals().filter_map(|frame| Some(frame.literal()?.0.site));
            FxHashSet::from_iter(literals.chain(it.list_conjuncts().map(|list| list.expr.site)))
        };
        eval.default_of(eval.evaluate(other)).is_some_and(|it| it.is(value) || pieces(value).is_subset(&pieces(it)))
    }

    fn record(&mut self, site: Site, vertex: Value<'a>, value: Value<'a>) {
        let (scene, way) = (self.scene, &self.way);
        let uses = self.uses.entry(site).or_default();
        uses.count += 1;
        let labelled = |(index, &outer): (usize, &Value<'a>)| Some((index + 1, scene.data_label(outer)?.site));
        let (length, anchor) = way.iter().enumerate().rev().find_map(labelled).unwrap_or((way.len(), site));
        if uses.anchors.len() < MOST_PLACES && uses.anchors.last() != Some(&anchor) {
            uses.anchors.push(anchor);
        }
        let text = (value.is_concrete() && value.atom().is_some()).then(|| scene.eval.render(value, 0));
        let is_same = |it: &&mut Group| it.value == text && (text.is_some() || it.anchor == anchor);
        if let Some(known) = uses.groups.iter_mut().find(is_same) {
            known.count += 1;
        } else if uses.groups.len() < MOST_GROUPS {
            let steps = way.iter().take(length).map(|outer| match outer.label {
                Label::Name(name) => name.to_string(),
                Label::Index(index) => index.to_string(),
                Label::Package | Label::Inline => String::new(),
            });
            let chain = if text.is_some() { scene.eval.chain(vertex) } else { Vec::new() };
            uses.groups.push(Group { value: text, count: 1, path: Vec::from_iter(steps).join("."), anchor, chain });
        }
    }
}
