//! All that a piece of text may turn out to be part of, for navigation and completion.
//!
//! A [`Probe`] follows one value, as evaluation does. Text that is being written needs more: each arm that is still
//! open, the schemas of a `matchN`, a branch that is not taken, the target of a reference that cannot be followed yet.
//! So here every question has several answers, and a value that the text itself breaks is taken without that text.

use std::ptr;

use super::Locator;
use super::probe::Probe;
use crate::eval::model::{Atom, Binding, Conjunct, Env, Label, Rule, V, deeper, is_reference};
use crate::ir::{Builtin, DeclKind, Expr, ExprKind, Name, StructLit};
use crate::load::Instance;

const MOST_ALTERNATIVES: usize = 256;

/// How many references and schemas are followed in a row. They may form a circle.
const MOST_DETOURS: u32 = 6;

/// What each costs of the budget, since it may evaluate nothing new.
const DETOUR_STEPS: usize = 32;

/// The end of a route, with every vertex that the expression there may be unified into.
pub struct Candidates<'a, 'r> {
    pub probe: Probe<'a>,
    pub hosts: Vec<V<'a>>,
    route: &'r [&'a Expr],
}

fn without_repeats<'a>(vertices: impl IntoIterator<Item = V<'a>>) -> Vec<V<'a>> {
    let mut distinct: Vec<V<'a>> = Vec::new();
    for vertex in vertices.into_iter().take(MOST_ALTERNATIVES) {
        if !distinct.iter().any(|other| other.is(vertex)) {
            distinct.push(vertex);
        }
    }
    distinct
}

/// The name that a reference looks for.
pub fn sought_name(expr: &Expr) -> Option<Name> {
    match &expr.kind {
        ExprKind::Field { name, .. } => Some(name.clone()),
        ExprKind::Select(select) => Some(select.name.clone()),
        ExprKind::Index(pair) => match &pair.1.kind {
            ExprKind::String(text) => Some(Name::regular(text.clone())),
            _ => None,
        },
        _ => None,
    }
}

/// Whether an expression in this literal adds to the literal's own struct.
fn is_embedded(literal: &StructLit, expr: &Expr) -> bool {
    literal.decls.iter().any(|decl| match &decl.kind {
        DeclKind::Embedding(embedded) => ptr::eq(embedded, expr),
        DeclKind::Comprehension(comprehension) => comprehension.exprs().any(|own| ptr::eq(own, expr)),
        _ => false,
    })
}

fn may_declare(body: &Expr, name: Option<&Name>) -> bool {
    let ExprKind::Struct(literal) = &body.kind else { return false };
    name.is_none_or(|name| !literal.decls.is_empty() || literal.fields_named(name).next().is_some())
}

impl<'a> Locator<'a> {
    pub fn candidates_at<'r>(&self, instance: Instance, route: &'r [&'a Expr]) -> Option<Candidates<'a, 'r>> {
        let probe = self.probe(instance, route.get(..1)?)?;
        let start = Candidates { probe, hosts: Vec::from_iter(probe.host), route };
        Some(route.iter().skip(1).fold(start, |from, &next| {
            let probe = self.descend(from.probe, next);
            let inner = probe.host.map(|host| self.inner_hosts(&from, next, host.label)).unwrap_or_default();
            Candidates { probe, hosts: without_repeats(inner.into_iter().chain(probe.host)), route }
        }))
    }

    fn inner_hosts(&self, from: &Candidates<'a, '_>, next: &'a Expr, label: Label<'a>) -> Vec<V<'a>> {
        match (&from.probe.expr.kind, label) {
            (ExprKind::Struct(literal), _) if is_embedded(literal, next) => from.hosts.clone(),
            (ExprKind::Struct(_), Label::Name(name)) => {
                self.fitting(from).into_iter().flat_map(|value| self.fields_named(value, name)).collect()
            }
            (ExprKind::List(_), _) => self.element_hosts(from, label),
            (ExprKind::Unify(_) | ExprKind::Disjunction(_) | ExprKind::Open(_) | ExprKind::Aliased(_), _) => {
                from.hosts.clone()
            }
            (ExprKind::Call(call), _) if call.callee.kind == ExprKind::Builtin(Builtin::Close) => from.hosts.clone(),
            _ => Vec::new(),
        }
    }

    /// The hosts of an element of the guided list. Any label but an index means one past the end.
    pub fn element_hosts(&self, candidates: &Candidates<'a, '_>, label: Label<'a>) -> Vec<V<'a>> {
        let element = |list: V<'a>| {
            let index = if let Label::Index(index) = label { index as usize } else { list.list_len() };
            self.unifier().element(list, index).unwrap_or_else(|| self.unifier().new_element(list, index))
        };
        self.fitting(candidates).into_iter().filter(|value| value.is_list()).map(element).collect()
    }

    /// The values that the guided expression may be part of. Of a disjunction, the arms that its tags speak for.
    pub fn fitting(&self, candidates: &Candidates<'a, '_>) -> Vec<V<'a>> {
        let lone =
            candidates.hosts.is_empty().then(|| self.references().inline(candidates.probe.expr, candidates.probe.env));
        without_repeats(candidates.hosts.iter().copied().chain(lone).flat_map(|host| {
            let host = if self.has_failed(host) { self.without_route(host, candidates) } else { host };
            self.best_tagged(self.alternatives(host), candidates)
        }))
    }

    fn has_failed(&self, vertex: V<'a>) -> bool {
        self.scheduler().evaluate(vertex).error.get().is_some()
            || vertex.split().is_some_and(|split| split.arms.len() <= 1)
                && self.validator().validate(vertex).error.is_some()
    }

    /// What a host would be without the guided text, but with the schemas that this text embeds.
    pub fn without_route(&self, host: V<'a>, candidates: &Candidates<'a, '_>) -> V<'a> {
        let is_on_route = |expr: &Expr| candidates.route.iter().any(|own| own.site == expr.site);
        let mut operands = self.operands(host);
        operands.retain(|operand| !is_on_route(operand.expr));
        let Probe { expr, env, .. } = candidates.probe;
        if let ExprKind::Struct(literal) = &expr.kind {
            let frame = self.open_frame(env, host, Binding::Struct(expr, literal), env.context);
            operands.extend(literal.decls.iter().filter_map(|decl| match &decl.kind {
                DeclKind::Embedding(schema) => Some(Conjunct::new(schema, frame, env.context)),
                _ => None,
            }));
        }
        self.stand_in(host, operands)
    }

    fn best_tagged(&self, mut arms: Vec<V<'a>>, candidates: &Candidates<'a, '_>) -> Vec<V<'a>> {
        let (ExprKind::Struct(literal), 2..) = (&candidates.probe.expr.kind, arms.len()) else { return arms };
        let settled =
            literal.fields.iter().filter(|field| !candidates.route.iter().any(|own| ptr::eq(*own, &field.value)));
        let tags: Vec<_> =
            settled.filter_map(|field| Some((&field.name, Atom::of_literal(&field.value.kind)?))).collect();
        let misses = |arm: V<'a>| {
            let refuses = |&&(name, atom): &&(&Name, Atom<'a>)| {
                self.unifier()
                    .child(arm, name)
                    .is_some_and(|field| !self.unifier().accepts(self.scheduler().evaluate(field), atom))
            };
            (!arm.is_struct(), tags.iter().filter(refuses).count())
        };
        let fewest = arms.iter().map(|&arm| misses(arm)).min();
        arms.retain(|&arm| Some(misses(arm)) == fewest);
        arms
    }

    /// The evaluated values that a vertex may be or must fit. None of them is a disjunction.
    pub fn alternatives(&self, vertex: V<'a>) -> Vec<V<'a>> {
        self.alternatives_within(vertex, MOST_DETOURS)
    }

    fn alternatives_within(&self, vertex: V<'a>, detours: u32) -> Vec<V<'a>> {
        let value = self.scheduler().evaluate(vertex);
        let Some(detours) = detours.checked_sub(1).filter(|_| self.spend(DETOUR_STEPS).is_ok()) else {
            return vec![value];
        };
        let further = |other: V<'a>| self.alternatives_within(other, detours);
        if let Some(split) = value.arms() {
            return without_repeats(split.arms.iter().flat_map(|arm| further(arm.0)));
        }
        let mut others = Vec::new();
        for constraint in value.constraints() {
            match constraint.rule {
                Rule::MatchN { wanted, schemas } if !self.forbids(wanted) => {
                    others.extend(self.unifier().elements(self.scheduler().evaluate(schemas)));
                }
                Rule::MatchIf([_, then, otherwise]) => others.extend([then, otherwise]),
                _ => {}
            }
        }
        if value.incomplete().is_some() {
            for operand in self.operands(value).into_iter().filter(|operand| is_reference(operand.expr)) {
                others.extend(self.meanings_within(operand.expr, operand.env, detours));
            }
        }
        without_repeats([value].into_iter().chain(others.into_iter().flat_map(further)))
    }

    /// Whether a `matchN` with this count lists what a value must not be.
    fn forbids(&self, count: V<'a>) -> bool {
        self.scheduler().evaluate(count).atom.get().is_some_and(|(atom, _)| atom == self.calculator().integer(0))
    }

    /// What an expression may stand for.
    pub fn meanings(&self, probe: Probe<'a>) -> Vec<V<'a>> {
        self.meanings_within(probe.expr, probe.env, MOST_DETOURS)
    }

    fn meanings_within(&self, expr: &'a Expr, env: Env<'a>, detours: u32) -> Vec<V<'a>> {
        let owners = || deeper(|| self.owners_within(expr, env, detours)).into_iter();
        match (sought_name(expr), &expr.kind) {
            (Some(name), _) => {
                let name = self.arena.name(name);
                without_repeats(owners().flat_map(|owner| self.fields_named(owner, name)))
            }
            (_, ExprKind::Attempt(inner)) => self.meanings_within(inner, env, detours),
            _ => match self.references().vertex_of(expr, env) {
                Ok(vertex) => vec![vertex],
                Err(_) => owners().filter_map(|owner| Some(self.typical_member(owner)?.0)).collect(),
            },
        }
    }

    /// The values in which a reference looks for its field.
    pub fn owners(&self, probe: Probe<'a>) -> Vec<V<'a>> {
        self.owners_within(probe.expr, probe.env, MOST_DETOURS)
    }

    fn owners_within(&self, expr: &'a Expr, env: Env<'a>, detours: u32) -> Vec<V<'a>> {
        let operand = match &expr.kind {
            ExprKind::Field { up, .. } => {
                let scope = env.up(*up).vertex;
                let real = self.at_same_path(scope).filter(|real| real.key != scope.key);
                let others = real.into_iter().flat_map(|real| self.alternatives_within(real, detours));
                return without_repeats(others.chain([scope]));
            }
            ExprKind::Select(select) => &select.operand,
            ExprKind::Index(pair) => &pair.0,
            _ => return Vec::new(),
        };
        let bases = self.meanings_within(operand, env, detours).into_iter();
        without_repeats(bases.flat_map(|base| self.alternatives_within(base, detours)))
    }

    /// The field that a stand-in stands for, if there is one.
    fn at_same_path(&self, vertex: V<'a>) -> Option<V<'a>> {
        match (vertex.parent, vertex.label) {
            (Some(parent), Label::Name(name)) => {
                self.unifier().child(self.scheduler().evaluate(deeper(|| self.at_same_path(parent))?), name)
            }
            _ => Some(vertex),
        }
    }

    /// The field of this name in a struct and in its branches; or else what its patterns would make of one.
    pub fn fields_named(&self, value: V<'a>, name: &'a Name) -> Vec<V<'a>> {
        let parts = self.with_branches(value, Some(name)).into_iter();
        let mut found: Vec<V<'a>> = parts.filter_map(|part| self.any_field(part, name)).collect();
        if found.is_empty() {
            found.extend(Some(self.unifier().imagined_child(value, name)).filter(|field| !field.conjuncts.is_empty()));
        }
        found
    }

    /// A struct, and a stand-in for each comprehension body in it that is not taken and may declare the name.
    pub fn with_branches(&self, value: V<'a>, name: Option<&Name>) -> Vec<V<'a>> {
        let mut parts = vec![value];
        let mut done = 0;
        while let Some(&part) = parts.get(done).filter(|_| done < MOST_ALTERNATIVES && self.spend(DETOUR_STEPS).is_ok())
        {
            done += 1;
            let frames: Vec<_> = part.literals().filter_map(|frame| Some((frame, frame.literal()?))).collect();
            let mut met: rustc_hash::FxHashSet<_> = frames.iter().map(|(_, (expr, _))| expr.site).collect();
            for (env, (_, literal)) in frames {
                for decl in &literal.decls {
                    let DeclKind::Comprehension(comprehension) = &decl.kind else { continue };
                    for expr in std::iter::once(&comprehension.body).chain(&comprehension.fallback) {
                        if may_declare(expr, name) && met.insert(expr.site) {
                            let start = Probe { expr, env, host: None, is_first_round: false };
                            let body = self.step_in_comprehension(comprehension, start).0;
                            parts.push(self.scheduler().evaluate(self.alone(part, body)));
                        }
                    }
                }
            }
        }
        parts
    }
}
