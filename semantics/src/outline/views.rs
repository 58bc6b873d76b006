//! Lets a slice or unit read a package without the others' records, so that adding or renaming one leaves it alone.
//!
//! A literal that lacks fields says so. Should evaluation ever ask such a struct for another field, or for all of them,
//! its result is void, and it is checked again without a view.

use std::sync::Arc;

use super::layers::plain;
use super::{Scope, Unit, declared_roots, load, node};
use crate::db::Db;
use crate::ir::{Deferred, Expr, ExprKind, Field, Name, Presence, Site, StructLit, mix};
use crate::load::Instance;

/// Of some structs, only the regular fields with these names are seen.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub names: Vec<Name>,
    /// Those at these paths, in whichever package.
    pub paths: Vec<Vec<Name>>,
    /// And the node with this key.
    pub node: Option<u64>,
}

impl View {
    /// What units of one node need to see of it; nothing if one of them takes all the rest.
    pub fn of_units<'u>(db: &dyn Db, instance: Instance, units: impl Iterator<Item = &'u Unit>) -> Option<View> {
        let mut view = View::default();
        for unit in units {
            let Scope::Only(names) = &unit.scope else { return None };
            view.names.extend_from_slice(names);
            view.node = Some(unit.path.iter().map(Name::key).fold(instance.key(db), mix));
        }
        Some(view)
    }

    /// The piece that a deferred expression at this site stands for.
    pub fn load<'db>(&self, db: &'db dyn Db, instance: Instance, site: Site, deferred: Deferred) -> Option<&'db Expr> {
        match deferred {
            Deferred::Node(key) if self.node == Some(key) => seen_node(db, instance, key, self.names.clone()).as_ref(),
            _ => load(db, instance, site, deferred),
        }
    }

    pub fn shows(&self, name: &Name) -> bool {
        !name.is_regular() || self.names.contains(name)
    }

    /// The conjuncts of a package's root.
    pub fn roots<'db>(&self, db: &'db dyn Db, instance: Instance) -> &'db [Expr] {
        let declares = |path: &Vec<Name>| path.first().is_none_or(|name| may_declare(db, instance, name.clone()));
        if self.paths.iter().any(declares) {
            seen_roots(db, instance, self.clone())
        } else {
            declared_roots(db, instance)
        }
    }
}

#[salsa::tracked]
fn seen_node(db: &dyn Db, instance: Instance, key: u64, names: Vec<Name>) -> Option<Expr> {
    let Expr { site, kind: ExprKind::Struct(whole) } = node(db, instance, key).as_ref()? else { return None };
    let helpers = whole.fields.iter().filter(|field| !field.name.is_regular());
    let seen = names.iter().filter(|name| name.is_regular()).flat_map(|name| whole.fields_named(name));
    let mut literal = StructLit::new(helpers.chain(seen).cloned().collect(), Vec::new(), Vec::new());
    literal.is_partial = true;
    Some(Expr { site: *site, kind: ExprKind::Struct(Arc::new(literal)) })
}

/// Spares each slice a query of its own for every package of schemas.
#[salsa::tracked(returns(copy))]
fn may_declare(db: &dyn Db, instance: Instance, name: Name) -> bool {
    let has_it = |expr: &Expr| matches!(&expr.kind, ExprKind::Struct(it) if it.fields_named(&name).next().is_some());
    crate::load::instance_files(db, instance).iter().any(|&file| has_it(crate::lower::file_ir(db, instance, file)))
}

#[salsa::tracked(returns(deref))]
fn seen_roots(db: &dyn Db, instance: Instance, view: View) -> Vec<Expr> {
    let pruner = Pruner { db, instance, view: &view };
    let seen = |root: &Expr| view.paths.iter().fold(root.clone(), |root, path| pruner.prune(&root, path));
    declared_roots(db, instance).iter().map(seen).collect()
}

struct Pruner<'a> {
    db: &'a dyn Db,
    instance: Instance,
    view: &'a View,
}

impl Pruner<'_> {
    /// The expression without the hidden records of the struct at `path` within it.
    fn prune(&self, expr: &Expr, path: &[Name]) -> Expr {
        let kind = match &expr.kind {
            ExprKind::Deferred(deferred) => {
                return load(self.db, self.instance, expr.site, *deferred).map_or(expr.clone(), |loaded| {
                    Some(self.prune(loaded, path)).filter(|pruned| pruned != loaded).unwrap_or(expr.clone())
                });
            }
            ExprKind::Unify(operands) => ExprKind::Unify(operands.iter().map(|it| self.prune(it, path)).collect()),
            ExprKind::Struct(literal) => match path.split_first() {
                None => ExprKind::Struct(Arc::new(self.without_records(literal))),
                Some((name, rest)) if literal.may_have(name) => {
                    ExprKind::Struct(Arc::new(self.along(literal, name, rest)))
                }
                Some(_) => expr.kind.clone(),
            },
            other => other.clone(),
        };
        Expr { site: expr.site, kind }
    }

    fn without_records(&self, literal: &StructLit) -> StructLit {
        let is_record = |field: &Field| field.presence == Presence::Regular && field.name.is_regular();
        let is_kept = |field: &&Field| !is_record(field) || self.view.shows(&field.name);
        let mut pruned = literal.keeping(|field| is_kept(&field).then(|| field.clone()));
        pruned.is_partial |= literal.fields.iter().any(is_record);
        pruned
    }

    /// Of the declarations that lead to nothing but hidden records, one is kept, to say that there are some. It stands
    /// at the label's first site, which no record's name is part of.
    fn along(&self, literal: &StructLit, name: &Name, rest: &[Name]) -> StructLit {
        let mut first_site = literal.fields_named(name).next().map(|field| field.site);
        literal.keeping(|field| {
            if field.name != *name || field.presence != Presence::Regular {
                return Some(field.clone());
            }
            match self.prune(&field.value, rest) {
                value if is_hollow(&value, rest.len()) => {
                    Some(moved(&Field { value, ..field.clone() }, first_site.take()?))
                }
                value => Some(Field { value, ..field.clone() }),
            }
        })
    }
}

/// A hollow declaration, with all of it at one site.
fn moved(hollow: &Field, site: Site) -> Field {
    let kind = match &hollow.value.kind {
        ExprKind::Struct(literal) => ExprKind::Struct(Arc::new(literal.keeping(|inner| Some(moved(inner, site))))),
        other => other.clone(),
    };
    Field { site, value: Expr { site, kind }, ..hollow.clone() }
}

/// Whether it is only a way of so many labels to a literal whose fields are all hidden.
fn is_hollow(expr: &Expr, labels: usize) -> bool {
    plain(expr).filter(|literal| !literal.is_closed && !literal.is_for_host).is_some_and(|literal| {
        match (&*literal.fields, labels.checked_sub(1)) {
            ([], None) => literal.is_partial,
            ([only], Some(rest)) => is_hollow(&only.value, rest),
            _ => false,
        }
    })
}
