//! Lets a check read a file one declaration at a time, so that editing one instance leaves its neighbours alone.
//!
//! A file's *shell* is its IR with each block of plain data taken out and left as a deferred piece. Nothing is merged or
//! moved. Only data is deferred, since the evaluator glances at the syntax of everything else without evaluating it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::layers::plain;
use super::roots;
use crate::db::{Db, File};
use crate::ir::{Deferred, Element, Expr, ExprKind, Field, ListLit, Site, StructLit};
use crate::load::Instance;
use crate::lower::file_ir;

/// A lighter file is as quickly evaluated as taken apart.
const FILE_WEIGHT: u32 = 40;
/// A group, an instance in it, and a section of that.
const MOST_LEVELS: usize = 3;
/// How far below a piece the next ones are looked for.
const MOST_DEPTH: usize = 8;

struct Shell {
    root: Expr,
    pieces: FxHashMap<u64, Expr>,
}

/// The conjuncts of a package's root, with a shell for each file that stands there whole.
#[salsa::tracked(returns(deref))]
pub(crate) fn declared_roots(db: &dyn Db, instance: Instance) -> Vec<Expr> {
    let shell_of = |root: &Expr| {
        let file =
            db.file_by_id(root.site.file).filter(|_| !matches!(root.kind, ExprKind::Deferred(Deferred::Node(_))));
        // The root of a settings file has its site in the schema.
        let hollow = file.map(|file| &shell(db, instance, file).root).filter(|hollow| hollow.site == root.site);
        hollow.unwrap_or(root).clone()
    };
    roots(db, instance).iter().map(shell_of).collect()
}

#[salsa::tracked]
pub(super) fn declaration(db: &dyn Db, instance: Instance, site: Site) -> Option<Expr> {
    shell(db, instance, db.file_by_id(site.file)?).pieces.get(&site.key).cloned()
}

#[salsa::tracked(no_eq)]
fn shell(db: &dyn Db, instance: Instance, file: File) -> Shell {
    let (whole, mut pieces) = (file_ir(db, instance, file), FxHashMap::default());
    let root = if whole.weight() < FILE_WEIGHT { whole.clone() } else { hollow(whole, 0, 0, &mut pieces) };
    Shell { root, pieces }
}

/// The expression, with the blocks of data within it moved to `pieces`.
fn hollow(expr: &Expr, level: usize, depth: usize, pieces: &mut FxHashMap<u64, Expr>) -> Expr {
    let mut part = |inner: &Expr| {
        if !is_block(inner) {
            return hollow(inner, level, depth + 1, pieces);
        }
        let piece = hollow(inner, level + 1, 0, pieces);
        pieces.insert(inner.site.key, piece);
        Expr { site: inner.site, kind: ExprKind::Deferred(Deferred::Declaration) }
    };
    let kind = match &expr.kind {
        _ if level >= MOST_LEVELS || depth >= MOST_DEPTH => expr.kind.clone(),
        ExprKind::Struct(literal) => {
            let field = |field: &Field| {
                Some(match field.name.is_definition() {
                    true => field.clone(),
                    false => Field { value: part(&field.value), ..field.clone() },
                })
            };
            ExprKind::Struct(Arc::new(literal.keeping(field)))
        }
        ExprKind::Unify(operands) => ExprKind::Unify(operands.iter().map(part).collect()),
        ExprKind::List(list) => {
            let element = |element: &Element| match element {
                Element::Value(value) => Element::Value(part(value)),
                Element::Comprehension(_) => element.clone(),
            };
            let elements = list.elements.iter().map(element).collect();
            ExprKind::List(Arc::new(ListLit { elements, tail: list.tail.clone(), is_extensible: list.is_extensible }))
        }
        other => other.clone(),
    };
    Expr { site: expr.site, kind }
}

/// Plain data that is more than a step of a path, such as the `b: {...}` of `a: b: {...}`.
fn is_block(expr: &Expr) -> bool {
    let is_step = |literal: &StructLit| matches!(&*literal.fields, [only] if matches!(only.value.kind, ExprKind::Struct(_) | ExprKind::Unify(_)));
    plain(expr).is_some_and(|literal| !is_step(literal) && !literal.is_closed) && gives_atom(expr, 0)
}

fn gives_atom(expr: &Expr, depth: usize) -> bool {
    let is_given = |field: &Field| field.name.is_regular() && depth < MOST_DEPTH && gives_atom(&field.value, depth + 1);
    match &expr.kind {
        ExprKind::Bool(_) | ExprKind::Number(_) | ExprKind::String(_) => true,
        ExprKind::Unify(operands) => depth < MOST_DEPTH && operands.iter().any(|it| gives_atom(it, depth + 1)),
        _ => plain(expr).is_some_and(|literal| literal.fields.iter().any(is_given)),
    }
}
