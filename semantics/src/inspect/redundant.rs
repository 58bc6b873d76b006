//! Data that says nothing new.

use rustc_hash::FxHashSet;

use crate::db::{Db, File};
use crate::eval::{Access, Arena, Atom, Reader};
use crate::ir::{Element, Expr, ExprKind, Field, Presence, Site, StructLit};
use crate::load::Instance;
use crate::lower;

const MOST_DEPTH: usize = 100;

/// A field of data whose value the other declarations would give too.
pub struct Redundant {
    pub label: Site,
    /// Its labels and indexes, from the top of the package.
    pub path: Vec<String>,
}

/// Inner fields come before the field that holds them. Each is judged with the others' values as they are now, so
/// only a trial can tell whether the package survives their loss.
pub fn redundant_fields(
    db: &dyn Db,
    instance: Instance,
    files: &[File],
    may_go: &dyn Fn(Site) -> bool,
) -> Vec<Redundant> {
    let arena = Arena::default();
    let eval = &Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    let (route, path, gone, found) = Default::default();
    let mut search = Search { eval, instance, may_go, route, path, gone, found };
    // Of two equal declarations, the first stays.
    files.iter().rev().for_each(|&file| _ = search.within(lower::file_ir(db, instance, file)));
    search.found
}

struct Search<'a, 's> {
    eval: &'s Reader<'a>,
    instance: Instance,
    may_go: &'s dyn Fn(Site) -> bool,
    route: Vec<&'a Expr>,
    path: Vec<String>,
    /// The labels and values of what has been found.
    gone: FxHashSet<Site>,
    found: Vec<Redundant>,
}

impl<'a> Search<'a, '_> {
    /// Whether it is a struct literal of which nothing would be left.
    fn within(&mut self, expr: &'a Expr) -> bool {
        self.route.push(expr);
        let mut is_emptied = false;
        match &expr.kind {
            _ if self.route.len() > MOST_DEPTH => {}
            ExprKind::Struct(literal) => {
                let kept = literal.fields.iter().rev().filter(|field| !self.field(field)).count();
                is_emptied = kept == 0 && has_only_fields(literal);
            }
            ExprKind::Unify(operands) => operands.iter().rev().for_each(|operand| _ = self.within(operand)),
            ExprKind::List(list) => {
                for (index, element) in list.elements.iter().enumerate() {
                    let Element::Value(value) = element else { break };
                    self.path.push(index.to_string());
                    self.within(value);
                    self.path.pop();
                }
            }
            _ => {}
        }
        self.route.pop();
        is_emptied
    }

    fn field(&mut self, field: &'a Field) -> bool {
        if !field.name.is_regular() || field.presence != Presence::Regular {
            return false;
        }
        self.path.push(field.name.text().to_owned());
        let goes = match field.value.kind {
            ExprKind::Struct(_) => self.within(&field.value) && self.is_given(field),
            _ => is_literal(&field.value) && self.is_given(field) || self.within(&field.value),
        };
        if goes {
            self.gone.extend([field.site, field.value.site]);
            self.found.push(Redundant { label: field.site, path: self.path.clone() });
        }
        self.path.pop();
        goes
    }

    fn is_given(&self, field: &'a Field) -> bool {
        let (eval, route) = (self.eval, [self.route.as_slice(), &[&field.value]].concat());
        eval.refill();
        let host = eval.probe(self.instance, &route).and_then(|probe| probe.host);
        let Some((host, owner)) = host.and_then(|host| Some((host, host.parent?))) else { return false };
        let is_other = |site: Site| site != field.site && site != field.value.site && !self.gone.contains(&site);
        // An optional field or a pattern constrains the field, but does not make it.
        let mut stays = false;
        eval.declarations(owner, &field.name, |other| {
            stays |= other.presence == Presence::Regular && is_other(other.site);
        });
        let others = || eval.stand_in(host, eval.operands(host).into_iter().filter(|it| is_other(it.expr.site)));
        stays
            && (self.may_go)(field.site)
            && match field.value.kind {
                ExprKind::Struct(_) => eval.default_of(eval.evaluate(others())).is_some_and(|value| value.is_struct()),
                _ => eval.export(others()).is_ok_and(|given| eval.export(host).is_ok_and(|own| own == given)),
            }
    }
}

fn has_only_fields(literal: &StructLit) -> bool {
    literal.decls.is_empty() && literal.lets.is_empty() && !literal.is_broken
}

fn is_literal(expr: &Expr) -> bool {
    let is_data = |field: &Field| field.name.is_regular() && field.presence == Presence::Regular;
    match &expr.kind {
        ExprKind::Unary(_, operand) => is_literal(operand),
        ExprKind::List(list) => {
            list.tail.is_none()
                && list.elements.iter().all(|it| matches!(it, Element::Value(value) if is_literal(value)))
        }
        ExprKind::Struct(literal) => {
            has_only_fields(literal) && literal.fields.iter().all(|field| is_data(field) && is_literal(&field.value))
        }
        other => Atom::of_literal(other).is_some(),
    }
}
