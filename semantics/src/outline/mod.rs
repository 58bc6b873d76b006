//! Cuts a large package into pieces that can be read apart, and into units that can be checked apart.
//!
//! A literal is *plain* if it holds nothing but regular declarations with fixed labels. Plain literals at one path can
//! be merged without changing the meaning, so a heavy path becomes one *node*: a made-up literal whose fields defer to
//! further nodes, or to *fragments* of the files. The evaluator reads each piece through a query of its own. So it
//! reaches `a.b.c` without touching the files that declare `a.b.d`, and an edit reruns only those who read its piece.
//!
//! The outline itself is rebuilt after every edit, which is cheap: it looks at the files' top layers only.

mod declarations;

pub(crate) use declarations::{declaration, declared_roots};

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::db::Db;
use crate::ir::{Deferred, Expr, ExprKind, Field, FileId, Name, Presence, StructLit, mix};
use crate::load::{Instance, instance_files};
use crate::lower::file_ir;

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
    roots: Vec<Expr>,
    pieces: FxHashMap<u64, Expr>,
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
    let files: Vec<&Expr> = instance_files(db, instance).iter().map(|&file| file_ir(db, instance, file)).collect();
    let mut outline = Outline::default();
    let key = instance.key(db);
    outline.roots = outline.cut(&files, &mut Vec::new(), key).unwrap_or_else(|| {
        outline.add_unit(key, Unit { path: Vec::new(), scope: Scope::AllBut(FxHashSet::default()) }, &files);
        files.iter().map(|&file| file.clone()).collect()
    });
    outline.schedule.sort_by_key(|&(key, weight)| (std::cmp::Reverse(weight), key));
    outline
}

/// The conjuncts of a package's root.
#[salsa::tracked(returns(deref))]
pub(crate) fn roots(db: &dyn Db, instance: Instance) -> Vec<Expr> {
    outline(db, instance).roots.clone()
}

/// A node or a fragment.
#[salsa::tracked]
pub(crate) fn piece(db: &dyn Db, instance: Instance, key: u64) -> Option<Expr> {
    outline(db, instance).pieces.get(&key).cloned()
}

#[salsa::tracked]
pub(crate) fn unit(db: &dyn Db, instance: Instance, key: u64) -> Option<Unit> {
    outline(db, instance).units.get(&key).cloned()
}

fn plain(expr: &Expr) -> Option<&StructLit> {
    let ExprKind::Struct(literal) = &expr.kind else { return None };
    let is_plain =
        literal.decls.is_empty() && literal.lets.is_empty() && literal.ellipsis.is_none() && !literal.is_broken;
    (is_plain && literal.fields.iter().all(|field| field.presence == Presence::Regular)).then_some(literal)
}

fn weight(exprs: &[&Expr]) -> u32 {
    exprs.iter().fold(0, |sum, expr| sum.saturating_add(expr.weight()))
}

impl Outline {
    /// Makes a node of what the files write at `path`, if it is heavy, and returns the conjuncts that stand for it.
    fn cut(&mut self, values: &[&Expr], path: &mut Vec<Name>, key: u64) -> Option<Vec<Expr>> {
        let (literals, others): (Vec<&Expr>, Vec<&Expr>) = values.iter().partition(|value| plain(value).is_some());
        let first = literals.first().filter(|_| weight(&literals) > NODE_WEIGHT && path.len() < MOST_NODE_DEPTH)?;
        let mut declared: Vec<Vec<&Field>> = Vec::new();
        let mut positions: FxHashMap<&Name, usize> = FxHashMap::default();
        for field in literals.iter().filter_map(|value| plain(value)).flat_map(|literal| &literal.fields) {
            let position = *positions.entry(&field.name).or_insert(declared.len());
            match declared.get_mut(position) {
                Some(same_name) => same_name.push(field),
                None => declared.push(vec![field]),
            }
        }
        let (mut fields, mut family) = (Vec::new(), Vec::new());
        let mut light: Vec<(&Name, Vec<&Expr>)> = Vec::new();
        for same_name in &declared {
            let Some(&first) = same_name.first() else { continue };
            let values: Vec<&Expr> = same_name.iter().map(|field| &field.value).collect();
            let child_key = mix(key, first.name.key());
            path.push(first.name.clone());
            let conjuncts = self.cut(&values, path, child_key);
            path.pop();
            let label_of = |value: &Expr| {
                same_name.iter().find(|field| field.value.site == value.site).map_or(first.site, |field| field.site)
            };
            match conjuncts {
                Some(conjuncts) => fields.extend(conjuncts.into_iter().map(|value| Field {
                    site: label_of(&value),
                    value,
                    ..first.clone()
                })),
                None => {
                    fields.extend(
                        same_name.iter().map(|&field| Field { value: self.fragment(&field.value), ..field.clone() }),
                    );
                    match weight(&values) >= UNIT_WEIGHT / 2 {
                        true => family.push(self.add_unit(
                            child_key,
                            Unit { path: path.clone(), scope: Scope::Only(vec![first.name.clone()]) },
                            &values,
                        )),
                        false => light.push((&first.name, values)),
                    }
                }
            }
        }
        family.extend(self.add_light_units(light, path, key));
        family.sort_unstable();
        self.families.push(family);
        let names = positions.into_keys().cloned().collect();
        self.add_unit(mix(key, u64::MAX), Unit { path: path.clone(), scope: Scope::AllBut(names) }, &others);
        let literal = StructLit::new(fields, Vec::new(), Vec::new());
        self.pieces.insert(key, Expr { site: first.site, kind: ExprKind::Struct(Arc::new(literal)) });
        let node = Expr { site: first.site, kind: ExprKind::Deferred(Deferred::Node(key)) };
        Some(std::iter::once(node).chain(others.iter().map(|other| self.fragment(other))).collect())
    }

    /// Fields are dealt into units by their names' hashes, so a new field disturbs only one.
    fn add_light_units(&mut self, light: Vec<(&Name, Vec<&Expr>)>, path: &[Name], key: u64) -> Vec<u64> {
        let total = light.iter().fold(0u32, |sum, field| sum.saturating_add(1 + weight(&field.1)));
        let count = u64::from((total / UNIT_WEIGHT).max(1).next_power_of_two());
        let mut units: FxHashMap<u64, (Vec<Name>, Vec<&Expr>)> = FxHashMap::default();
        for (name, values) in light {
            let unit = units.entry(name.key() % count).or_default();
            unit.0.push(name.clone());
            unit.1.extend(values);
        }
        let add = |(index, (names, values)): (u64, (Vec<Name>, Vec<&Expr>))| {
            self.add_unit(mix(key, index), Unit { path: path.to_vec(), scope: Scope::Only(names) }, &values)
        };
        units.into_iter().map(add).collect()
    }

    fn fragment(&mut self, value: &Expr) -> Expr {
        self.pieces.insert(value.site.key, value.clone());
        Expr { site: value.site, kind: ExprKind::Deferred(Deferred::Fragment) }
    }

    fn add_unit(&mut self, key: u64, unit: Unit, values: &[&Expr]) -> u64 {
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
