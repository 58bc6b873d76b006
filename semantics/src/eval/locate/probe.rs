//! Finds the value at a place in the text, for the editor.
//!
//! A probe walks from the file's root down to an expression, building the frames that the expression sees. Text that
//! the package does not evaluate where it stands (a pattern's value, a dropped arm, a branch not taken) gets a
//! stand-in: a vertex with the right path, and that text as its only conjunct.

use std::ptr;

use super::Locator;
use crate::eval::model::{Binding, Conjunct, Env, Label, Source, V, Vertex, deeper};
use crate::ir::{
    Builtin, Clause, Comprehension, DeclKind, Deferred, Element, Expr, ExprKind, ListLit, Name, Site, StructLit, mix,
};
use crate::load::Instance;

/// The label of a stand-in for the fields of a pattern, for a computed field, or for list elements.
pub const ANY_LABEL: &str = "[…]";

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub expr: &'a Expr,
    pub(super) env: Env<'a>,
    /// The vertex that the expression is unified into, unless it is a mere operand.
    pub host: Option<V<'a>>,
    /// A loop stands above it, and we are in its first round.
    pub is_first_round: bool,
}

/// The expressions from `root` down to the one at `site` or, if that is a label, to the field's value.
/// The flag tells that it was a label.
pub fn route(root: &Expr, site: Site) -> Option<(Vec<&Expr>, bool)> {
    fn search<'a>(expr: &'a Expr, site: Site, route: &mut Vec<&'a Expr>) -> Option<bool> {
        route.push(expr);
        let mut found = match &expr.kind {
            _ if expr.site == site => Some(false),
            ExprKind::Select(select) if select.name_site == site => Some(false),
            ExprKind::Struct(literal) => labelled_value(literal, site).inspect(|value| route.push(value)).map(|_| true),
            _ => None,
        };
        expr.for_each_child(|child| found = found.or_else(|| deeper(|| search(child, site, route))));
        if found.is_none() {
            route.pop();
        }
        found
    }
    let mut route = Vec::new();
    search(root, site, &mut route).map(|is_label| (route, is_label))
}

/// Visits every expression in `root`, as the last of its route.
pub fn each_route<'a>(root: &'a Expr, visit: &mut dyn FnMut(&[&'a Expr])) {
    fn walk<'a>(expr: &'a Expr, route: &mut Vec<&'a Expr>, visit: &mut dyn FnMut(&[&'a Expr])) {
        route.push(expr);
        visit(route);
        expr.for_each_child(|child| deeper(|| walk(child, route, visit)));
        route.pop();
    }
    walk(root, &mut Vec::new(), visit);
}

fn labelled_value(literal: &StructLit, label: Site) -> Option<&Expr> {
    let fixed = literal.fields.iter().find(|field| field.site == label).map(|field| &field.value);
    fixed.or_else(|| {
        literal.decls.iter().find_map(|decl| match &decl.kind {
            DeclKind::Dynamic(field) if field.site == label => Some(&field.value),
            DeclKind::Pattern(pattern) if pattern.site == label => Some(&pattern.value),
            _ => None,
        })
    })
}

fn holds(comprehension: &Comprehension, expr: &Expr) -> bool {
    comprehension.exprs().any(|own| ptr::eq(own, expr))
}

fn clause_value(clause: &Clause) -> Option<&Expr> {
    match clause {
        Clause::For(value) | Clause::If(value) | Clause::Let(value) | Clause::TryLet(value) => Some(value),
        Clause::Try => None,
    }
}

impl<'a> Locator<'a> {
    /// Follows a [`route`] through one of the instance's files.
    pub fn probe(&self, instance: Instance, route: &[&'a Expr]) -> Option<Probe<'a>> {
        let (&expr, steps) = route.split_first()?;
        let start = Probe {
            expr,
            env: self.program().top_frame(instance),
            host: Some(self.program().top_host(instance, expr)),
            is_first_round: false,
        };
        Some(steps.iter().fold(start, |probe, &next| self.descend(probe, next)))
    }

    /// What the probed expression stands for on its own. Unlike evaluation, this finds optional fields.
    pub fn denoted(&self, probe: Probe<'a>) -> Option<V<'a>> {
        match &probe.expr.kind {
            ExprKind::Field { up, name } => self.any_field(probe.env.up(*up).vertex, name),
            ExprKind::Select(select) => deeper(|| self.denoted(Probe { expr: &select.operand, ..probe }))
                .and_then(|base| self.any_field(self.settled(base), &select.name)),
            _ => self.references().vertex_of(probe.expr, probe.env).ok(),
        }
        .or_else(|| self.meanings(probe).first().copied())
    }

    /// A vertex at the path of `like`, made of these conjuncts alone.
    pub fn stand_in(&self, like: V<'a>, conjuncts: impl IntoIterator<Item = Conjunct<'a>>) -> V<'a> {
        self.new_stand_in(like.parent, like.label, conjuncts)
    }

    /// The conjuncts of a vertex, with each `&` taken apart.
    pub fn operands(&self, vertex: V<'a>) -> Vec<Conjunct<'a>> {
        let (mut found, mut pending) = (Vec::new(), vertex.conjuncts.iter().collect::<Vec<_>>());
        while let Some(conjunct) = pending.pop() {
            match (&conjunct.expr.kind, conjunct.source) {
                (ExprKind::Unify(operands), Source::Expr) => {
                    pending.extend(operands.iter().map(|operand| conjunct.part(operand)));
                }
                (&ExprKind::Deferred(deferred @ (Deferred::Fragment | Deferred::Declaration)), Source::Expr) => {
                    let loaded = self.program().load_deferred(conjunct.env, conjunct.expr, deferred);
                    pending.extend(loaded.map(|expr| conjunct.part(expr)));
                }
                _ => found.push(conjunct),
            }
        }
        found.reverse();
        found
    }

    fn new_stand_in(
        &self,
        parent: Option<V<'a>>,
        label: Label<'a>,
        conjuncts: impl IntoIterator<Item = Conjunct<'a>>,
    ) -> V<'a> {
        self.trials.set(self.trials.get() + 1);
        let vertex = self.arena.alloc(Vertex::new(parent, label, mix(label.key(), self.trials.get())));
        conjuncts.into_iter().for_each(|conjunct| vertex.conjuncts.push(self.arena, conjunct));
        vertex
    }

    fn any_label(&self) -> Label<'a> {
        Label::Name(self.arena.name(Name::regular(ANY_LABEL)))
    }

    pub fn any_field(&self, vertex: V<'a>, name: &'a Name) -> Option<V<'a>> {
        self.unifier().lookup(vertex, name).ok().flatten().or_else(|| self.unifier().child(vertex, name))
    }

    /// The evaluated vertex with a path of its own, or its default.
    fn settled(&self, vertex: V<'a>) -> V<'a> {
        self.references().unshare(vertex);
        let value = self.scheduler().evaluate(vertex);
        self.disjunctions().default_of(value).unwrap_or(value)
    }

    pub(super) fn descend(&self, from: Probe<'a>, expr: &'a Expr) -> Probe<'a> {
        let operand = Probe { expr, host: None, ..from };
        let host = || from.host.unwrap_or_else(|| self.references().inline(from.expr, from.env));
        match &from.expr.kind {
            ExprKind::Struct(literal) => {
                let value = self.settled(host());
                let value = if value.arms().is_some() { self.settled(self.alone(host(), from)) } else { value };
                let env = self.open_frame(from.env, value, Binding::Struct(from.expr, literal), from.env.context);
                self.step_in_struct(literal, value, Probe { env, ..operand })
            }
            ExprKind::List(list) => self.step_in_list(list, self.settled(host()), operand),
            ExprKind::Aliased(_) => {
                let binding = Binding::Value(host(), Label::Inline);
                Probe {
                    env: self.open_frame(from.env, from.env.vertex, binding, from.env.context),
                    host: Some(host()),
                    ..operand
                }
            }
            ExprKind::Function(function) if function.body.as_ref().is_some_and(|body| ptr::eq(body, expr)) => {
                let (env, host) = self.functions().imagined_call(function, from.env);
                Probe { env, host: Some(host), ..operand }
            }
            ExprKind::Disjunction(_) => Probe { host: Some(self.alone(host(), operand)), ..operand },
            ExprKind::Unify(_) | ExprKind::Open(_) => Probe { host: Some(host()), ..operand },
            ExprKind::Call(call) if call.callee.kind == ExprKind::Builtin(Builtin::Close) => {
                Probe { host: Some(host()), ..operand }
            }
            _ => operand,
        }
    }

    pub(super) fn alone(&self, like: V<'a>, probe: Probe<'a>) -> V<'a> {
        self.stand_in(like, [Conjunct::new(probe.expr, probe.env, probe.env.context)])
    }

    /// The probe as the value of a child of `parent`: the real one if there is one.
    fn hosted(&self, probe: Probe<'a>, parent: V<'a>, real: Option<V<'a>>, label: Label<'a>) -> Probe<'a> {
        let own = Conjunct::new(probe.expr, probe.env, probe.env.context);
        Probe { host: Some(real.unwrap_or_else(|| self.new_stand_in(Some(parent), label, [own]))), ..probe }
    }

    fn step_in_struct(&self, literal: &'a StructLit, value: V<'a>, probe: Probe<'a>) -> Probe<'a> {
        let is_next = |expr: &Expr| ptr::eq(expr, probe.expr);
        let named = |name| self.hosted(probe, value, self.any_field(value, name), Label::Name(name));
        if let Some(field) = literal.fields.iter().find(|field| is_next(&field.value)) {
            return named(&field.name);
        }
        let found = literal.decls.iter().find_map(|decl| match &decl.kind {
            DeclKind::Embedding(embedded) if is_next(embedded) => Some(Probe { host: Some(value), ..probe }),
            DeclKind::Dynamic(field) if is_next(&field.value) => {
                Some(match self.unifier().dynamic_name(field, probe.env) {
                    Ok(name) => named(name),
                    Err(_) => self.hosted(probe, value, None, self.any_label()),
                })
            }
            DeclKind::Pattern(pattern) if is_next(&pattern.value) => {
                let env = if pattern.binds { self.bind(probe.env, None) } else { probe.env };
                Some(self.hosted(Probe { env, ..probe }, value, None, self.any_label()))
            }
            DeclKind::Comprehension(comprehension) if holds(comprehension, probe.expr) => {
                Some(match self.step_in_comprehension(comprehension, probe) {
                    (inner, Some(true)) => Probe { host: Some(value), ..inner },
                    (inner, Some(false)) => Probe { host: Some(self.alone(value, inner)), ..inner },
                    (inner, None) => inner,
                })
            }
            _ => None,
        });
        found.unwrap_or(probe)
    }

    fn step_in_list(&self, list: &'a ListLit, value: V<'a>, probe: Probe<'a>) -> Probe<'a> {
        let inner = list.elements.iter().find_map(|element| match element {
            Element::Comprehension(node) if holds(node, probe.expr) => Some(self.step_in_comprehension(node, probe)),
            _ => None,
        });
        let probe = match inner {
            Some((clause, None)) => return clause,
            Some((body, Some(_))) => body,
            None => probe,
        };
        let is_made_of_it =
            |element: &V<'a>| element.conjuncts.iter().any(|conjunct| conjunct.expr.site == probe.expr.site);
        let is_tail = list.tail.as_ref().is_some_and(|tail| ptr::eq(tail, probe.expr));
        let real = (value.is_list() && !is_tail).then(|| self.unifier().elements(value).find(is_made_of_it)).flatten();
        self.hosted(probe, value, real, self.any_label())
    }

    /// For a body or a fallback, also tells whether the comprehension yields it.
    pub(super) fn step_in_comprehension(
        &self,
        comprehension: &'a Comprehension,
        mut probe: Probe<'a>,
    ) -> (Probe<'a>, Option<bool>) {
        let yields = self.scheduler().yields(comprehension, probe.env).unwrap_or_default();
        if let Some(&(_, env)) = yields.first().filter(|first| ptr::eq(first.0, probe.expr)) {
            return (Probe { env, is_first_round: probe.is_first_round || yields.len() > 1, ..probe }, Some(true));
        }
        if comprehension.fallback.as_ref().is_some_and(|fallback| ptr::eq(fallback, probe.expr)) {
            return (probe, Some(false));
        }
        for clause in &comprehension.clauses {
            match clause {
                _ if clause_value(clause).is_some_and(|value| ptr::eq(value, probe.expr)) => return (probe, None),
                Clause::For(source) => {
                    let source = self.denoted(Probe { expr: source, ..probe }).map(|source| self.settled(source));
                    let sources =
                        source.into_iter().flat_map(|source| [source].into_iter().chain(self.alternatives(source)));
                    let member = sources
                        .filter_map(|source| self.typical_member(source))
                        .min_by_key(|(member, _)| member.conjuncts.is_empty());
                    probe.is_first_round |= member.is_some_and(|member| member.1);
                    probe.env = match member {
                        Some((member, is_real)) => {
                            let key = if is_real { member.label } else { Label::Inline };
                            self.open_frame(probe.env, probe.env.vertex, Binding::Value(member, key), probe.env.context)
                        }
                        None => self.bind(probe.env, None),
                    };
                }
                Clause::Let(value) | Clause::TryLet(value) => {
                    probe.env = self.bind(probe.env, Some(self.references().inline(value, probe.env)))
                }
                Clause::If(_) | Clause::Try => {}
            }
        }
        (probe, Some(false))
    }

    /// The first member of a list or struct, flagged as real; or else what its type says of any.
    pub fn typical_member(&self, source: V<'a>) -> Option<(V<'a>, bool)> {
        if source.is_list() {
            return Some(
                self.unifier()
                    .element(source, 0)
                    .map_or_else(|| (self.unifier().new_element(source, 0), false), |first| (first, true)),
            );
        }
        let Label::Name(any) = self.any_label() else { return None };
        let first = source
            .is_struct()
            .then(|| self.order().fields_as_declared(source).into_iter().find(|field| field.label.is_data()))?;
        Some(first.map_or_else(|| (self.unifier().imagined_child(source, any), false), |first| (first, true)))
    }

    /// A frame for a variable, which is `_` if its value is not known.
    fn bind(&self, env: Env<'a>, value: Option<V<'a>>) -> Env<'a> {
        let value = value.unwrap_or_else(|| self.references().blank_trial(env));
        self.open_frame(env, env.vertex, Binding::Value(value, Label::Inline), env.context)
    }
}
