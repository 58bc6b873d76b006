//! Whether a struct would refuse a new field.
//!
//! The question is put as a user would put it: by referring to the enclosing definition, or else to the top-level
//! field, and adding a field at that path. So an arm that would take the field makes the struct open even if it is not
//! the default, and a struct that is copied into a closed one nearby is closed.

use std::sync::Arc;

use cue_library::Kinds;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::{arbitrary_name, own_value};
use crate::eval::{Arena, Fault, FaultKind, Label, Reader, Value, deeper};
use crate::ir::{Element, Expr, ExprKind, Field, ListLit, Name, Presence, Site, StructLit};

const MOST_ARMS: usize = 64;
/// A self-contained value this light is cheap to evaluate again, whatever the chance of learning something.
const SMALL_WEIGHT: u32 = 400;

pub(super) struct Prober<'a, 'e> {
    eval: &'e Reader<'a>,
    stranger: &'a Name,
    /// Each top as its users meet it, by its key.
    used: FxHashMap<u64, Value<'a>>,
    /// For each top, the literals that stand in some closed struct within it.
    enclosed: FxHashMap<u64, FxHashSet<Site>>,
}

impl<'a, 'e> Prober<'a, 'e> {
    pub fn new(eval: &'e Reader<'a>, arena: &'a Arena) -> Self {
        Prober { eval, stranger: arbitrary_name(arena), used: FxHashMap::default(), enclosed: FxHashMap::default() }
    }

    /// Nothing if the value is no struct.
    pub fn is_closed(&mut self, vertex: Value<'a>) -> Option<bool> {
        let eval = self.eval;
        let value = eval.evaluate(vertex);
        let is_struct = match (eval.default_of(value), value.arms()) {
            (None, Some(split)) => split.arms.iter().all(|arm| arm.0.is_struct()),
            (default, _) => default.is_some_and(|default| default.is_struct()),
        };
        let is_top = |outer: &Value<'a>| outer.depth <= 1 || outer.label.is_definition();
        let top = vertex.lineage().find(is_top).filter(|_| is_struct)?;
        let path: Vec<Label<'a>> =
            vertex.lineage().take_while(|inner| !inner.is(top)).map(|inner| inner.label).collect();
        let stranger = self.stranger;
        let refuses = |met: &Value<'a>| {
            met.kinds() != Kinds::ANY && (!met.is_struct() || eval.would_refuse(met, stranger).is_some())
        };
        let met = self.as_met(top, &path);
        let met = if met.is_empty() { self.arms(vertex) } else { met };
        Some(met.iter().all(refuses) || self.is_refused_further_on(top, &path, value))
    }

    fn arms(&self, vertex: Value<'a>) -> Vec<Value<'a>> {
        let value = own_value(self.eval, vertex);
        value.arms().map_or_else(|| vec![value], |split| split.arms.iter().map(|arm| arm.0).collect())
    }

    /// One vertex for each arm, at the path or above it, that could take data there. `path` runs upwards.
    fn as_met(&mut self, top: Value<'a>, path: &[Label<'a>]) -> Vec<Value<'a>> {
        let eval = self.eval;
        let used = *self.used.entry(top.key).or_insert_with(|| eval.as_used(top, None));
        let child = |parent: Value<'a>, label: Label<'a>| match label {
            Label::Name(name) if parent.kinds().intersects(Kinds::STRUCT) => {
                let is_allowed = !name.is_regular() || eval.would_refuse(parent, name).is_none();
                is_allowed.then(|| eval.child(parent, name).unwrap_or_else(|| eval.imagined_child(parent, name)))
            }
            Label::Index(index) if parent.is_list() => {
                let beyond = || parent.is_open_list().then(|| eval.new_element(parent, index as usize));
                eval.element(parent, index as usize).or_else(beyond)
            }
            _ => None,
        };
        path.iter().rev().fold(self.arms(used), |met, &label| {
            met.into_iter()
                .filter_map(|parent| child(parent, label))
                .flat_map(|child| self.arms(child))
                .take(MOST_ARMS)
                .collect()
        })
    }

    /// Really adds the field, if the struct's literals also stand in a closed one.
    fn is_refused_further_on(&mut self, top: Value<'a>, path: &[Label<'a>], value: Value<'a>) -> bool {
        let eval = self.eval;
        let Some(first) = top.conjuncts.first().filter(|_| !path.is_empty() && eval.validate(top).error.is_none())
        else {
            return false;
        };
        let enclosed = self.enclosed.entry(top.key).or_insert_with(|| {
            let mut found = FxHashSet::default();
            gather_enclosed(eval, top, self.stranger, &mut found);
            found
        });
        let mut literals = value.literals().filter_map(|frame| frame.literal());
        let is_small = top.conjuncts.iter().map(|conjunct| conjunct.expr.weight()).sum::<u32>() < SMALL_WEIGHT
            && top.targets().next().is_none();
        if !is_small && !literals.any(|(expr, _)| enclosed.contains(&expr.site)) {
            return false;
        }
        let site = first.expr.site;
        let data = [Label::Name(self.stranger)]
            .iter()
            .chain(path)
            .fold(Expr { site, kind: ExprKind::Type(Kinds::ANY) }, |inner, &label| wrap(inner, label));
        let is_stranger = |field: Value<'a>| field.label.key() == self.stranger.key();
        let is_refusal =
            |fault: &Fault<'a>| matches!(fault.kind, FaultKind::NotAllowed(_)) && is_stranger(fault.vertex);
        eval.validate(eval.as_used(top, Some(data))).error.is_some_and(|fault| match fault.kind {
            FaultKind::NoArm(arms) => arms.iter().filter_map(|arm| arm.trial).any(|trial| is_refusal(trial.1)),
            _ => is_refusal(fault),
        })
    }
}

fn gather_enclosed<'a>(eval: &Reader<'a>, vertex: Value<'a>, stranger: &'a Name, found: &mut FxHashSet<Site>) {
    let value = eval.evaluate(vertex);
    let Some(value) = eval.default_of(value).filter(|value| value.key == vertex.key) else { return };
    if eval.may_refuse(value, stranger) {
        found.extend(value.literals().filter_map(|frame| Some(frame.literal()?.0.site)));
    }
    for child in eval.fields(value).filter(|field| field.is_regular()).chain(eval.elements(value)) {
        deeper(|| gather_enclosed(eval, child, stranger, found));
    }
}

/// A struct or open list that has `inner` at this label.
fn wrap(inner: Expr, label: Label<'_>) -> Expr {
    let site = inner.site;
    let top = Expr { site, kind: ExprKind::Type(Kinds::ANY) };
    let kind = match label {
        Label::Name(name) => {
            let field = Field { site, name: name.clone(), presence: Presence::Regular, value: inner };
            ExprKind::Struct(Arc::new(StructLit::new(vec![field], Vec::new(), Vec::new())))
        }
        Label::Index(index) => {
            let elements =
                std::iter::repeat_n(top.clone(), index as usize).chain([inner]).map(Element::Value).collect();
            ExprKind::List(Arc::new(ListLit { elements, tail: Some(top), is_extensible: false }))
        }
        Label::Package | Label::Inline => return inner,
    };
    Expr { site, kind }
}
