//! Resolves references, and unifies them: by sharing the target (`sharing`), or by taking in its conjuncts (`copying`).

use super::References;
use super::cycles::{Recurrence, recurrence};
use super::sharing::is_alias_through_definition;
use crate::eval::model::{
    Binding, Conjunct, Context, Env, Eval, Fault, FaultKind, Flag, Label, Link, Origin, Repeat, Source, Stop, V,
    Vertex, Work, address, deeper, is_reference, names_definition,
};
use crate::ir::{DeclKind, DynamicField, Expr, ExprKind, Name, mix};

/// Whether a reference closes what it brings: it enters a definition, by its name or by a field that only names it.
pub(super) fn enters_definition<'a>(reference: Conjunct<'a>, target: V<'a>) -> bool {
    let entrance = || {
        let mut outer = target.lineage().take_while(|outer| !matches!(outer.label, Label::Package)).skip(1);
        outer.find(|outer| outer.label.is_definition() || is_alias_through_definition(outer))
    };
    match (reference.source, &reference.expr.kind) {
        (Source::Expr, ExprKind::Select(_) | ExprKind::Index(_) | ExprKind::FrameValue { .. }) => {
            names_definition(reference.expr)
                || !reference.env.vertex.is_in_expression()
                    && entrance().is_some_and(|it| !reference.env.vertex.is_within(it))
        }
        (Source::Expr, _) => names_definition(reference.expr),
        _ => false,
    }
}

pub fn dynamic_field<'a>(frame: Env<'a>, index: u32) -> Option<&'a DynamicField> {
    match &frame.literal()?.1.decls.get(index as usize)?.kind {
        DeclKind::Dynamic(field) => Some(field),
        _ => None,
    }
}

impl<'a> References<'a> {
    /// The vertex that an expression names, or else a vertex of its own. It is not evaluated yet.
    pub fn vertex_of(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        if is_reference(expr) { deeper(|| self.resolve(expr, env)) } else { Ok(self.inline(expr, env)) }
    }

    /// What a conjunct of some other vertex names. No task guards this, and `p: p.q` would be followed for ever.
    pub fn named_by(&self, reference: Conjunct<'a>) -> Option<V<'a>> {
        let resolve = || self.vertex_of(reference.expr, reference.env).ok();
        if matches!(reference.expr.kind, ExprKind::Field { .. }) {
            return resolve();
        }
        self.spend(1).ok()?;
        self.unless_under_way(mix(address(reference.expr) as u64, address(reference.env) as u64) as usize, resolve)?
    }

    pub fn inline(&self, expr: &'a Expr, env: Env<'a>) -> V<'a> {
        self.state().inlines.borrow_mut().entry((address(expr), address(env))).or_insert_with(|| {
            self.arena.charge(32);
            let vertex =
                self.arena.alloc(Vertex::new(Some(env.vertex), Label::Inline, mix(env.key, address(expr) as u64)));
            let context = Context {
                closedness: None,
                placement: self.order().inline_placement(env.context.placement),
                ..env.context.inner()
            };
            vertex.conjuncts.push(self.arena, Conjunct::new(expr, env, context));

            vertex
        })
    }

    pub fn blank_trial(&self, env: Env<'a>) -> V<'a> {
        self.trials.set(self.trials.get() + 1);
        self.arena.alloc(Vertex::new(Some(env.vertex), Label::Inline, mix(env.key, self.trials.get())))
    }

    /// The value that a clause or an alias has bound in this frame.
    pub fn frame_value(&self, frame: Env<'a>) -> Option<V<'a>> {
        if let Binding::Value(value, _) = frame.binding { Some(value) } else { None }
    }

    fn resolve(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let unknown = || self.stop(expr, env, FaultKind::Unknown);
        match &expr.kind {
            ExprKind::Field { up, name } => self.field_in_scope(env.up(*up).vertex, name, expr, env),
            ExprKind::Let { up, index } => {
                let frame = env.up(*up);
                let value =
                    frame.literal().and_then(|(_, literal)| literal.lets.get(*index as usize)).ok_or_else(unknown)?;
                self.order().note_read(frame.vertex);
                // A copy of an enclosing struct would hold this `let` again, and so on.
                if matches!(value.kind, ExprKind::FrameValue { .. }) {
                    self.resolve(value, frame)
                } else {
                    let vertex = self.inline(value, frame);
                    vertex.set(Flag::IsLet, true);
                    Ok(vertex)
                }
            }
            ExprKind::FrameValue { up } => {
                let frame = env.up(*up);
                match frame.binding {
                    Binding::Value(value, _) => Ok(value),
                    Binding::Matched(Label::Name(name)) => self.field_in_scope(frame.vertex, name, expr, env),
                    Binding::Matched(Label::Index(index)) => {
                        self.unifier().element(frame.vertex, index as usize).ok_or_else(unknown)
                    }
                    _ => Ok(self.scheduler().whole_of(frame.vertex)),
                }
            }
            ExprKind::DynamicField { up, index } => {
                let frame = env.up(*up);
                let name = self.unifier().dynamic_name(dynamic_field(frame, *index).ok_or_else(unknown)?, frame)?;
                self.field_in_scope(frame.vertex, name, expr, env)
            }
            ExprKind::Import { path, .. } => self.program().import(expr, env, path).ok_or_else(unknown),
            ExprKind::Select(select) => self.resolve_selector(&select.operand, &select.name, expr, env),
            ExprKind::Index(pair) => self.resolve_index(&pair.0, &pair.1, expr, env),
            ExprKind::Attempt(path) => self.vertex_of(path, env).map_err(|stop| self.attempted(stop, path, expr, env)),
            _ => Err(unknown()),
        }
    }

    /// What `attempt`, which is `path?`, makes of the failure of its path. What can never be there stays an error.
    fn attempted(&self, stop: Stop<'a>, path: &'a Expr, attempt: &'a Expr, env: Env<'a>) -> Stop<'a> {
        let is_absent = match stop {
            Stop::Fault(Fault { kind: FaultKind::Undefined { is_final, .. }, origin, .. }) => {
                !is_final && std::ptr::eq(origin.expr, path)
            }
            Stop::Fault(_) => false,
            Stop::Blocked(task) => task.forced.get(),
        };
        if is_absent { self.stop(attempt, env, FaultKind::Skipped) } else { stop }
    }

    fn field_in_scope(&self, scope: V<'a>, name: &'a Name, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        self.unifier().open_scope(scope);
        self.spend(0).map_err(|limit| self.stop(expr, env, limit))?;
        match self.unifier().lookup(scope, name)? {
            Some(child) => self.present(scope, child, expr, env),
            // Lowering reports a name that nothing declares.
            None => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    pub fn add_reference(&self, vertex: V<'a>, conjunct: Conjunct<'a>, is_sole: bool) -> Eval<'a, ()> {
        // It only shares once all its references are known to agree.
        if is_sole && matches!(vertex.link.get(), Link::Shared(_)) {
            return Ok(());
        }
        let (target, is_sole) = match conjunct.source {
            Source::Vertex(target) => (target, is_sole),
            _ if let Some((atom, origin)) = self.program().frozen_selection(conjunct.expr, conjunct.env) => {
                let via = conjunct.context.via.or(Some(conjunct.expr));
                self.unifier().add_atom_from(vertex, atom, Origin { via, ..origin }, conjunct);
                return Ok(());
            }
            _ => match self.resolve(conjunct.expr, conjunct.env) {
                Ok(target) => (target, is_sole),
                Err(stop) => (self.validator().unfilled_target(vertex, conjunct, stop)?, false),
            },
        };
        self.spend(conjunct.context.trail.map_or(0, |trail| trail.len as usize / 4))
            .map_err(|limit| self.stop(conjunct.expr, conjunct.env, limit))?;
        match recurrence(vertex, target, conjunct.context.trail) {
            Recurrence::Reference => {}
            Recurrence::Structural => match self.conditional_repeat(vertex, conjunct, target)? {
                Some(repeat) => self.copy_conjuncts(vertex, conjunct, target, repeat)?,
                None => self.scheduler().schedule(vertex, conjunct, Work::Recur(target)),
            },
            Recurrence::None if is_sole && self.can_share(vertex, conjunct, target) => {
                vertex.link.set(Link::Shared(target))
            }
            Recurrence::None => self.copy_conjuncts(vertex, conjunct, target, Repeat::No)?,
        }
        Ok(())
    }

    pub fn add_recurrence(&self, vertex: V<'a>, conjunct: Conjunct<'a>, target: V<'a>) -> Eval<'a, ()> {
        if !vertex.has(Flag::HasFreshValue) {
            if self.may_unroll(vertex, target, conjunct.context.trail) {
                return self.copy_conjuncts(vertex, conjunct, target, Repeat::Bare);
            }
            // An expression within the target that needs the target's value does not make it endless.
            let is_operand = vertex.is_within(target)
                && vertex
                    .lineage()
                    .take_while(|outer| outer.depth > target.depth)
                    .filter(|outer| matches!(outer.label, Label::Inline))
                    .count()
                    > 1;
            return Err(self.stop(
                conjunct.expr,
                conjunct.env,
                if is_operand { FaultKind::Circular } else { FaultKind::StructuralCycle },
            ));
        }
        self.copy_conjuncts(vertex, conjunct, target, Repeat::Backed)
    }
}
