//! What one file writes at one path, without the values. Most edits leave this as it is, and so the outline too.

use rustc_hash::FxHashMap;

use crate::db::{Db, File};
use crate::ir::{Expr, ExprKind, Field, Name, Presence, Site, StructLit};
use crate::load::Instance;
use crate::lower::file_ir;

/// A value, as far as cutting goes by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sketch {
    pub site: Site,
    /// In fields and elements, rounded so that it seldom changes.
    pub weight: u32,
    pub is_plain: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub name: Name,
    pub label: Site,
    pub value: Sketch,
}

pub(super) fn plain(expr: &Expr) -> Option<&StructLit> {
    let ExprKind::Struct(literal) = &expr.kind else { return None };
    let is_plain =
        literal.decls.is_empty() && literal.lets.is_empty() && literal.ellipsis.is_none() && !literal.is_broken;
    (is_plain && literal.fields.iter().all(|field| field.presence == Presence::Regular)).then_some(literal)
}

fn sketch(expr: &Expr) -> Sketch {
    let weight = expr.weight();
    let dropped_bits = weight.checked_ilog2().unwrap_or(0).saturating_sub(1);
    Sketch { site: expr.site, weight: weight >> dropped_bits << dropped_bits, is_plain: plain(expr).is_some() }
}

#[salsa::tracked(returns(copy))]
pub(super) fn top(db: &dyn Db, instance: Instance, file: File) -> Sketch {
    sketch(file_ir(db, instance, file))
}

#[salsa::tracked(returns(deref))]
pub(super) fn entries(db: &dyn Db, instance: Instance, file: File, path: Vec<Name>) -> Vec<Entry> {
    let entry = |field: &Field| Entry { name: field.name.clone(), label: field.site, value: sketch(&field.value) };
    fields_at(file_ir(db, instance, file), &path).map(entry).collect()
}

/// The values that the entries leave out, by the keys of their sites.
#[salsa::tracked(no_eq)]
pub(super) fn values(db: &dyn Db, instance: Instance, file: File, path: Vec<Name>) -> FxHashMap<u64, Expr> {
    fields_at(file_ir(db, instance, file), &path).map(|field| (field.value.site.key, field.value.clone())).collect()
}

/// The fields of the plain literals that a path leads to, through plain literals.
fn fields_at<'a>(file: &'a Expr, path: &[Name]) -> impl Iterator<Item = &'a Field> + use<'a> {
    let values = path.iter().fold(vec![file], |values, name| {
        let fields = values.into_iter().filter_map(plain).flat_map(|literal| literal.fields_named(name));
        fields.map(|field| &field.value).collect()
    });
    values.into_iter().filter_map(plain).flat_map(|literal| &literal.fields)
}
