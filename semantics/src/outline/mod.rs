//! Cuts a large package into pieces that can be read apart, and into units that can be checked apart.
//!
//! A literal is *plain* if it holds nothing but regular declarations with fixed labels. Plain literals at one path can
//! be merged without changing the meaning, so a heavy path becomes one *node*: a made-up literal whose fields defer to
//! further nodes, or to *fragments* of the files. The evaluator reads each piece through a query of its own. So it
//! reaches `a.b.c` without touching the files that declare `a.b.d`, and an edit reruns only those who read its piece.
//!
//! The outline itself is made of the files' `layers`, which hold no values, so most edits do not rebuild it.

mod declarations;
mod layers;
mod views;

pub(crate) use declarations::declared_roots;
pub(crate) use views::View;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::db::Db;
use crate::ir::Site;
use crate::ir::{Deferred, Expr, ExprKind, Field, FileId, Name, Presence, StructLit, mix};
use crate::load::{Instance, instance_files};
use crate::lower::file_ir;
use layers::{Entry, Sketch};

/// A path is cut if what is written there weighs more than this, in fields and elements.
const NODE_WEIGHT: u32 = 600;
/// Light fields are checked together, in units of about this weight.
const UNIT_WEIGHT: u32 = 100;
const MOST_NODE_DEPTH: usize = 8;

/// Some fields of one node, or all that is at the node and belongs to no other unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    pub path: Vec<Name>,
    pub scope: Scope,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Only(Vec<Name>),
    AllBut(FxHashSet<Name>),
}

#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Nothing if the package is too light to be cut.
    roots: Option<Vec<Expr>>,
    nodes: FxHashMap<u64, Expr>,
    /// The path of the node in which each fragment stands. A whole file has none.
    homes: FxHashMap<u64, Arc<[Name]>>,
    units: FxHashMap<u64, Unit>,
    /// The key of each unit and its weight, the heaviest first.
    pub schedule: Vec<(u64, u32)>,
    /// For each node, the units of its fields, sorted.
    pub families: Vec<Vec<u64>>,
    /// The units that each file spells out.
    pub units_of: FxHashMap<FileId, Vec<u64>>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn outline(db: &dyn Db, instance: Instance) -> Outline {
    let files: Vec<Sketch> = instance_files(db, instance).iter().map(|&file| layers::top(db, instance, file)).collect();
    let (mut outline, key) = (Outline::default(), instance.key(db));
    outline.roots = outline.cut(db, instance, &files, &[], key);
    if outline.roots.is_none() {
        outline.add_unit(key, Unit { path: Vec::new(), scope: Scope::AllBut(FxHashSet::default()) }, &files);
    }
    outline.schedule.sort_by_key(|&(key, weight)| (std::cmp::Reverse(weight), key));
    outline
}

/// The conjuncts of a package's root.
#[salsa::tracked(returns(deref))]
pub(crate) fn roots(db: &dyn Db, instance: Instance) -> Vec<Expr> {
    let whole = || instance_files(db, instance).iter().map(|&file| file_ir(db, instance, file).clone()).collect();
    outline(db, instance).roots.clone().unwrap_or_else(whole)
}

/// The piece that a deferred expression at this site stands for.
pub(crate) fn load(db: &dyn Db, instance: Instance, site: Site, deferred: Deferred) -> Option<&Expr> {
    match deferred {
        Deferred::Node(key) => node(db, instance, key).as_ref(),
        Deferred::Fragment => fragment(db, instance, site).as_ref(),
        Deferred::Declaration => declarations::declaration(db, instance, site).as_ref(),
    }
}

#[salsa::tracked]
fn node(db: &dyn Db, instance: Instance, key: u64) -> Option<Expr> {
    outline(db, instance).nodes.get(&key).cloned()
}

#[salsa::tracked]
fn fragment(db: &dyn Db, instance: Instance, site: Site) -> Option<Expr> {
    let file = db.file_by_id(site.file)?;
    match outline(db, instance).homes.get(&site.key) {
        Some(path) => layers::values(db, instance, file, path.to_vec()).get(&site.key).cloned(),
        None => Some(file_ir(db, instance, file).clone()).filter(|whole| whole.site == site),
    }
}

#[salsa::tracked]
pub(crate) fn unit(db: &dyn Db, instance: Instance, key: u64) -> Option<Unit> {
    outline(db, instance).units.get(&key).cloned()
}

fn weight(values: &[Sketch]) -> u32 {
    values.iter().fold(0, |sum, value| sum.saturating_add(value.weight))
}

fn deferred(value: Sketch) -> Expr {
    Expr { site: value.site, kind: ExprKind::Deferred(Deferred::Fragment) }
}

/// The entries of these literals, those of one name together, in the order in which the names first appear.
fn declared<'db>(db: &'db dyn Db, instance: Instance, literals: &[Sketch], path: &[Name]) -> Vec<Vec<&'db Entry>> {
    let mut files: Vec<FileId> = literals.iter().map(|literal| literal.site.file).collect();
    files.dedup();
    let files = files.into_iter().filter_map(|id| db.file_by_id(id));
    let mut declared: Vec<Vec<&Entry>> = Vec::new();
    let mut positions: FxHashMap<&Name, usize> = FxHashMap::default();
    for entry in files.flat_map(|file| layers::entries(db, instance, file, path.to_vec())) {
        let position = *positions.entry(&entry.name).or_insert(declared.len());
        match declared.get_mut(position) {
            Some(same_name) => same_name.push(entry),
            None => declared.push(vec![entry]),
        }
    }
    declared
}

impl Outline {
    /// Makes a node of what the files write at `path`, if it is heavy, and returns the conjuncts that stand for it.
    fn cut(
        &mut self,
        db: &dyn Db,
        instance: Instance,
        values: &[Sketch],
        path: &[Name],
        key: u64,
    ) -> Option<Vec<Expr>> {
        if weight(values) <= NODE_WEIGHT || path.len() >= MOST_NODE_DEPTH {
            return None;
        }
        let (literals, others): (Vec<Sketch>, Vec<Sketch>) = values.iter().partition(|value| value.is_plain);
        let site = literals.first().filter(|_| weight(&literals) > NODE_WEIGHT)?.site;
        let (home, mut names) = (Arc::<[Name]>::from(path), FxHashSet::default());
        let (mut fields, mut family, mut light) = (Vec::new(), Vec::new(), Vec::new());
        for same_name in declared(db, instance, &literals, path) {
            let Some(&Entry { ref name, label: first_label, .. }) = same_name.first().copied() else { continue };
            let values: Vec<Sketch> = same_name.iter().map(|entry| entry.value).collect();
            let field =
                |site: Site, value: Expr| Field { site, name: name.clone(), presence: Presence::Regular, value };
            let child_key = mix(key, name.key());
            names.insert(name.clone());
            self.homes.extend(values.iter().map(|value| (value.site.key, home.clone())));
            if let Some(conjuncts) =
                self.cut(db, instance, &values, &[path, std::slice::from_ref(name)].concat(), child_key)
            {
                let label_of = |value: &Expr| {
                    same_name
                        .iter()
                        .find(|entry| entry.value.site == value.site)
                        .map_or(first_label, |entry| entry.label)
                };
                fields.extend(conjuncts.into_iter().map(|value| field(label_of(&value), value)));
                continue;
            }
            fields.extend(same_name.iter().map(|entry| field(entry.label, deferred(entry.value))));
            if weight(&values) >= UNIT_WEIGHT / 2 {
                let unit = Unit { path: path.to_vec(), scope: Scope::Only(vec![name.clone()]) };
                family.push(self.add_unit(child_key, unit, &values));
            } else {
                light.push((name, values));
            }
        }
        family.extend(self.add_light_units(light, path, key));
        family.sort_unstable();
        self.families.push(family);
        self.add_unit(mix(key, u64::MAX), Unit { path: path.to_vec(), scope: Scope::AllBut(names) }, &others);
        let literal = StructLit::new(fields, Vec::new(), Vec::new());
        self.nodes.insert(key, Expr { site, kind: ExprKind::Struct(Arc::new(literal)) });
        let node = Expr { site, kind: ExprKind::Deferred(Deferred::Node(key)) };
        Some(std::iter::once(node).chain(others.into_iter().map(deferred)).collect())
    }

    /// Fields are dealt into units by their names' hashes, so a new field disturbs only one.
    fn add_light_units(&mut self, light: Vec<(&Name, Vec<Sketch>)>, path: &[Name], key: u64) -> Vec<u64> {
        let total = light.iter().fold(0u32, |sum, field| sum.saturating_add(1 + weight(&field.1)));
        let count = u64::from((total / UNIT_WEIGHT).max(1).next_power_of_two());
        let mut units: FxHashMap<u64, (Vec<Name>, Vec<Sketch>)> = FxHashMap::default();
        for (name, values) in light {
            let unit = units.entry(name.key() % count).or_default();
            unit.0.push(name.clone());
            unit.1.extend(values);
        }
        let add = |(index, (names, values)): (u64, (Vec<Name>, Vec<Sketch>))| {
            self.add_unit(mix(key, index), Unit { path: path.to_vec(), scope: Scope::Only(names) }, &values)
        };
        units.into_iter().map(add).collect()
    }

    fn add_unit(&mut self, key: u64, unit: Unit, values: &[Sketch]) -> u64 {
        self.units.insert(key, unit);
        self.schedule.push((key, weight(values)));
        for value in values {
            let units = self.units_of.entry(value.site.file).or_default();
            if units.last() != Some(&key) {
                units.push(key);
            }
        }
        key
    }
}
