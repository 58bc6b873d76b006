//! The status of fields, by path.

use cue_library::Data;

use super::Step;
use super::closed::Prober;
use super::why::{self, ChainStep};
use crate::check::Scene;
use crate::db::Db;
use crate::eval::Label;
use crate::eval::{Access, Arena, Class, FaultKind, Gap, Link, Reader, Value};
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
    /// Where a concrete value comes from.
    pub chain: Vec<ChainStep>,
    /// Why it is incomplete or absent, as a sentence.
    pub reason: Option<String>,
}

/// A name that no schema spells out, and that patterns for particular names are unlikely to match.
const ARBITRARY_NAME: &str = "zzUnheardOf";

pub fn explain(db: &dyn Db, instance: Instance, paths: &[Vec<Step>]) -> Vec<Explanation> {
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Files, instance.options(db).budget.for_package());
    let scene = Scene::new(db, &eval, instance);
    let mut prober = Prober::new(&eval, &arena);
    let explain_one = |path: &Vec<Step>| {
        eval.refill();
        match follow(db, &eval, &arena, instance, path) {
            Ok(vertex) => explanation(scene, &mut prober, vertex),
            Err(status) => {
                let reason = unreached(scene, &arena, path).filter(|_| status != Status::Error);
                Explanation { status, value: None, closed: None, chain: Vec::new(), reason }
            }
        }
    };
    paths.iter().map(explain_one).collect()
}

/// The vertex at a path, or the status of a path that leads to none.
pub(super) fn follow<'a>(
    db: &dyn Db,
    eval: &Reader<'a>,
    arena: &'a Arena,
    instance: Instance,
    path: &[Step],
) -> Result<Value<'a>, Status> {
    let mut vertex = eval.root(instance);
    for step in path {
        let value = own_value(eval, vertex);
        let is_failed_choice = matches!(vertex.link(), Link::Arm(_)) || value.chosen_arms().next().is_some();
        let has_failed = value.errors().any(|fault| {
            matches!(fault.kind, FaultKind::NoArm(_))
                || value.is_list() && matches!(fault.kind, FaultKind::NotAllowed(_))
        });
        if has_failed || is_failed_choice && eval.validate(vertex).error.is_some() {
            return Err(Status::Error);
        }
        let value = eval.default_of(value).ok_or(Status::Incomplete)?;
        let child = match (step, step.name(instance.key(db))) {
            (Step::Index(index), _) => eval.element(value, *index),
            (_, name) => name.and_then(|name| eval.lookup(value, arena.name(name)).ok().flatten()),
        };
        let absence = match (value.lineage().chain([vertex]).find_map(|outer| outer.error()), value.incomplete()) {
            (Some(_), _) => Status::Error,
            (None, Some(_)) => Status::Incomplete,
            (None, None) => Status::Absent,
        };
        vertex = child.ok_or(absence)?;
        eval.admit(value, vertex);
    }
    Ok(vertex)
}

/// Why a path leads to no field: the last value on its way is incomplete, or lacks the next.
pub(super) fn unreached<'a>(scene: Scene<'a, '_>, arena: &'a Arena, path: &[Step]) -> Option<String> {
    let Scene { db, eval, instance, .. } = scene;
    let reached =
        |length: usize| Some((follow(db, eval, arena, instance, path.get(..length)?).ok()?, path.get(length)?));
    let (owner, next) = (0..path.len()).rev().find_map(reached)?;
    let value = eval.evaluate(owner);
    Some(match (eval.default_of(value), value.incomplete(), next.name(instance.key(db))) {
        (None, ..) => why::waits_for(scene, Gap::NotConcrete(owner)),
        (_, Some(fault), _) => why::waits_for(scene, Gap::Fault(fault)),
        (Some(value), _, Some(name)) => why::absent(scene, value, arena.name(name)),
        (Some(value), _, None) => format!("The list has a length of {}.", value.list_len()),
    })
}

/// The evaluated vertex with a closedness of its own, which a shared value lacks.
pub(super) fn own_value<'a>(eval: &Reader<'a>, vertex: Value<'a>) -> Value<'a> {
    eval.unshare(vertex);
    eval.evaluate(vertex)
}

fn explanation<'a>(scene: Scene<'a, '_>, prober: &mut Prober<'a, '_>, vertex: Value<'a>) -> Explanation {
    let eval = scene.eval;
    let exported = eval.export(vertex);
    let status = match exported {
        _ if vertex.presence() == Presence::Optional => Status::Absent,
        Ok(_) => Status::Concrete,
        Err(Gap::Fault(fault)) if fault.class() == Class::Error => Status::Error,
        Err(_) => Status::Incomplete,
    };
    let chain = if status == Status::Concrete { why::chain(scene, vertex) } else { Vec::new() };
    let reason = match (status, &exported, vertex.parent, vertex.label) {
        (Status::Incomplete, Err(gap), ..) => Some(why::waits_for(scene, *gap)),
        (Status::Absent, _, Some(owner), Label::Name(name)) => Some(why::absent(scene, owner, name)),
        _ => None,
    };
    let closed = prober.is_closed(vertex);
    Explanation { status, value: exported.ok().filter(|_| status == Status::Concrete), closed, chain, reason }
}

pub(super) fn arbitrary_name(arena: &Arena) -> &Name {
    arena.name(Name::regular(ARBITRARY_NAME))
}
