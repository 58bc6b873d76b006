//! Which labels the text of a package spells, wherever they stand.

use rustc_hash::FxHashSet;

use crate::db::{Db, File};
use crate::eval::deeper;
use crate::ir::{Expr, ExprKind, Name, mix};
use crate::load::{self, Instance};
use crate::lower;

/// Whether the package, or one that it imports, has a field of this name.
#[salsa::tracked(returns(copy))]
pub(super) fn is_spelt(db: &dyn Db, instance: Instance, name: u64) -> bool {
    std::iter::once(&instance).chain(load::transitive_imports(db, instance)).any(|&package| has_key(db, package, name))
}

/// Whether the package has such a field directly within one called `parent`.
pub(super) fn is_spelt_within(db: &dyn Db, instance: Instance, parent: u64, name: &Name) -> bool {
    has_key(db, instance, mix(parent, name.key()))
}

/// Whether a part of the package in a folder below has a field of this name.
#[salsa::tracked(returns(copy))]
pub(super) fn is_spelt_below(db: &dyn Db, instance: Instance, name: u64) -> bool {
    load::parts_below(db, instance).iter().any(|&file| keys(db, load::instance_of(db, file), file).contains(&name))
}

#[salsa::tracked(returns(copy))]
pub(super) fn has_key(db: &dyn Db, instance: Instance, key: u64) -> bool {
    load::instance_files(db, instance).iter().any(|&file| keys(db, instance, file).contains(&key))
}

/// The key of each label, alone and mixed with that of the label around it.
#[salsa::tracked(lru = 256)]
fn keys(db: &dyn Db, instance: Instance, file: File) -> FxHashSet<u64> {
    fn gather(expr: &Expr, parent: u64, keys: &mut FxHashSet<u64>) {
        let ExprKind::Struct(literal) = &expr.kind else {
            return expr.for_each_child(|child| deeper(|| gather(child, parent, keys)));
        };
        for field in &literal.fields {
            keys.extend([field.name.key(), mix(parent, field.name.key())]);
            deeper(|| gather(&field.value, field.name.key(), keys));
        }
        literal.lets.iter().for_each(|value| gather(value, 0, keys));
        literal.decls.iter().for_each(|decl| decl.kind.for_each_expr(|inner| gather(inner, parent, keys)));
    }
    let mut keys = FxHashSet::default();
    gather(lower::file_ir(db, instance, file), 0, &mut keys);
    keys
}
