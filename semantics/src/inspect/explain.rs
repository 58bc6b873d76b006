//! The status of fields, by path.

use cue_library::{Data, Kinds};

use super::Step;
use crate::db::Db;
use crate::eval::{Arena, Budget, Class, Evaluator, FaultKind, Gap, Label, Layout, Link, V};
use crate::ir::{Name, Presence};
use crate::load::Instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Concrete,
    Incomplete,
    /// Here, below here, or in a disjunction above.
    Error,
    Absent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub status: Status,
    /// With defaults applied, if it is concrete.
    pub value: Option<Data>,
    /// For a struct, whether a field of a new, arbitrary name would be refused.
    pub closed: Option<bool>,
}

/// A name that no schema spells out, and that patterns for particular names are unlikely to match.
const ARBITRARY_NAME: &str = "zzUnheardOf";

pub fn explain(db: &dyn Db, instance: Instance, paths: &[Vec<Step>]) -> Vec<Explanation> {
    let arena = Arena::default();
    let eval = Evaluator::new(db, &arena, Layout::Files, Budget::default());
    let explain_one = |path: &Vec<Step>| {
        eval.refill();
        match follow(db, &eval, &arena, instance, path) {
            Ok(vertex) => explanation(&eval, &arena, vertex),
            Err(status) => Explanation { status, value: None, closed: None },
        }
    };
    paths.iter().map(explain_one).collect()
}

/// The vertex at a path, or the status of a path that leads to none.
pub(super) fn follow<'a>(
    db: &dyn Db,
    eval: &Evaluator<'a>,
    arena: &'a Arena,
    instance: Instance,
    path: &[Step],
) -> Result<V<'a>, Status> {
    let mut vertex = eval.root(instance);
    for step in path {
        let value = own_value(eval, vertex);
        let is_failed_choice = matches!(vertex.link.get(), Link::Arm(_)) || eval.chosen_arms(value).next().is_some();
        let has_failed = value.errors().any(|fault| matches!(fault.kind, FaultKind::NoArm(_)) || value.is_list());
        if has_failed || is_failed_choice && eval.validate(vertex).error.is_some() {
            return Err(Status::Error);
        }
        let value = eval.default_of(value).ok_or(Status::Incomplete)?;
        let child = match (step, step.name(instance.key(db))) {
            (Step::Index(index), _) => eval.element(value, *index),
            (_, name) => name.and_then(|name| eval.lookup(value, arena.name(name)).ok().flatten()),
        };
        let absence = match (vertex.error.get().or(value.error.get()), value.incomplete()) {
            (Some(_), _) => Status::Error,
            (None, Some(_)) => Status::Incomplete,
            (None, None) => Status::Absent,
        };
        vertex = child.ok_or(absence)?;
        eval.admit(value, vertex);
    }
    Ok(vertex)
}

/// The evaluated vertex with a closedness of its own, which a shared value lacks.
pub(super) fn own_value<'a>(eval: &Evaluator<'a>, vertex: V<'a>) -> V<'a> {
    eval.unshare(vertex);
    eval.evaluate(vertex)
}

pub(super) fn explanation<'a>(eval: &Evaluator<'a>, arena: &'a Arena, vertex: V<'a>) -> Explanation {
    let exported = eval.export(vertex);
    let status = match exported {
        _ if vertex.presence.get() == Presence::Optional => Status::Absent,
        Ok(_) => Status::Concrete,
        Err(Gap::Fault(fault)) if fault.class() == Class::Error => Status::Error,
        Err(_) => Status::Incomplete,
    };
    let value = eval.evaluate(vertex);
    let is_struct = match (eval.default_of(value), value.arms()) {
        (None, Some(split)) => split.arms.iter().all(|arm| arm.0.is_struct()),
        (default, _) => default.is_some_and(|default| default.is_struct()),
    };
    let stranger = arbitrary_name(arena);
    let closed = is_struct.then(|| {
        as_met(eval, vertex)
            .iter()
            .all(|met| met.kinds() != Kinds::ANY && (!met.is_struct() || eval.would_refuse(met, stranger).is_some()))
    });
    Explanation { status, value: exported.ok().filter(|_| status == Status::Concrete), closed }
}

pub(super) fn arbitrary_name(arena: &Arena) -> &Name {
    arena.name(Name::regular(ARBITRARY_NAME))
}

/// A value as data meets it: one vertex for each arm, here or above, that could take that data.
pub(super) fn as_met<'a>(eval: &Evaluator<'a>, vertex: V<'a>) -> Vec<V<'a>> {
    const MOST_ARMS: usize = 64;
    let is_top = |outer: &V<'a>| {
        matches!(outer.label, Label::Name(name) if name.is_definition())
            || outer.depth <= 1
            || matches!(outer.label, Label::Inline)
    };
    let top = vertex.lineage().find(is_top).unwrap_or(vertex);
    let arms = |vertex: V<'a>| {
        let value = own_value(eval, vertex);
        value.arms().map_or_else(|| vec![value], |split| split.arms.iter().map(|arm| arm.0).collect())
    };
    let labels: Vec<Label<'a>> = vertex.lineage().take_while(|inner| !inner.is(top)).map(|inner| inner.label).collect();
    let mut met = arms(eval.as_used(top));
    for label in labels.into_iter().rev() {
        let child = |parent: V<'a>| match label {
            Label::Name(name)
                if parent.kinds().intersects(Kinds::STRUCT)
                    && (!name.is_regular() || eval.would_refuse(parent, name).is_none()) =>
            {
                Some(eval.child(parent, name).unwrap_or_else(|| eval.imagined_child(parent, name)))
            }
            Label::Index(index)
                if parent.is_list() && (eval.is_open_list(parent) || eval.list_len(parent) > index as usize) =>
            {
                Some(eval.element(parent, index as usize).unwrap_or_else(|| eval.new_element(parent, index as usize)))
            }
            _ => None,
        };
        met = met.into_iter().filter_map(child).flat_map(arms).take(MOST_ARMS).collect();
    }
    if met.is_empty() { arms(vertex) } else { met }
}
