//! Resolves references, and unifies them: by sharing the target (`sharing`), or by taking in its conjuncts (`copying`).

use cue_library::Kinds;

use super::frame::{Binding, Context, Env, Source};
use super::sharing::is_closed_by_place;
use super::tasks::Work;
use super::trail::{Recurrence, Repeat, recurrence};
use super::unify::is_reference;
use super::value::Operand;
use super::vertex::{Flag, Vertex};
use super::{Atom, Class, Conjunct, Eval, Evaluator, Fault, FaultKind, Label, Link, Stop, V, address, deeper};
use crate::ir::{DeclKind, DynamicField, Expr, ExprKind, Name, Presence, mix};

/// A chain of shared values is only searched so far.
const MOST_LINKS: usize = 4;

/// Whether a path passes through a definition. Only the spelling counts: `cue` drops closedness when a value is
/// selected through a regular field.
pub(super) fn names_definition(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.kind {
            ExprKind::Field { name, .. } => return name.is_definition(),
            ExprKind::Select(select) if select.name.is_definition() => return true,
            ExprKind::Select(select) => &select.operand,
            ExprKind::Index(pair) => &pair.0,
            ExprKind::Attempt(inner) => inner,
            _ => return false,
        }
    }
}

fn selects_from_literal(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Select(select) if matches!(select.operand.kind, ExprKind::Struct(_)))
}

impl<'a> Evaluator<'a> {
    /// The vertex that an expression names, or else a vertex of its own. It is not evaluated yet.
    pub(super) fn vertex_of(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        if is_reference(expr) { deeper(|| self.resolve(expr, env)) } else { Ok(self.inline(expr, env)) }
    }

    pub(super) fn inline(&self, expr: &'a Expr, env: Env<'a>) -> V<'a> {
        self.inlines.borrow_mut().entry((address(expr), address(env))).or_insert_with(|| {
            self.arena.charge(32);
            let vertex =
                self.arena.alloc(Vertex::new(Some(env.vertex), Label::Inline, mix(env.key, address(expr) as u64)));
            let context = Context { closer: None, route: self.inline_route(env.context.route), ..env.context.inner() };
            vertex.conjuncts.push(self.arena, Conjunct::new(expr, env, context));
            vertex
        })
    }

    pub(super) fn blank_trial(&self, env: Env<'a>) -> V<'a> {
        self.trials.set(self.trials.get() + 1);
        self.arena.alloc(Vertex::new(Some(env.vertex), Label::Inline, mix(env.key, self.trials.get())))
    }

    fn resolve(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let unknown = || self.stop(expr, env, FaultKind::Unknown);
        match &expr.kind {
            ExprKind::Field { up, name } => self.field_in_scope(env.up(*up).vertex, name, expr, env),
            ExprKind::Let { up, index } => {
                let frame = env.up(*up);
                let value =
                    frame.literal().and_then(|(_, literal)| literal.lets.get(*index as usize)).ok_or_else(unknown)?;
                self.note_read(frame.vertex);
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
                    _ => Ok(frame.vertex),
                }
            }
            ExprKind::DynamicField { up, index } => {
                let frame = env.up(*up);
                let name = self.dynamic_name(dynamic_field(frame, *index).ok_or_else(unknown)?, frame)?;
                self.field_in_scope(frame.vertex, name, expr, env)
            }
            ExprKind::Import(path) => self.import(expr, env, path).ok_or_else(unknown),
            ExprKind::Select(select) => {
                let named = self.vertex_of(&select.operand, env)?;
                let look = || self.select(named, self.base(named, &select.operand, env)?, &select.name, expr, env);
                look().or_else(|stop| if self.unshare_for_closedness(named, stop) { look() } else { Err(stop) })
            }
            ExprKind::Index(pair) => {
                let named = self.vertex_of(&pair.0, env)?;
                let base = self.base(named, &pair.0, env)?;
                let index = self.operand(&pair.1, env)?;
                if index.kinds() == Kinds::ANY {
                    return Err(self.invalid(&pair.1, env, "an index must be a string or an int, not _"));
                }
                match self.require_kinds(index, &pair.1, env, Kinds::STRING | Kinds::INT, "an index")? {
                    Operand::Atom(Atom::String(text)) => {
                        self.select(named, base, self.arena.name(Name::regular(text)), expr, env)
                    }
                    Operand::Atom(Atom::Number(number)) => {
                        match number.to_i64().and_then(|index| u32::try_from(index).ok()) {
                            Some(index) => self.index(base, index, expr, env),
                            None => Err(self.invalid(expr, env, format!("index {number} is out of range"))),
                        }
                    }
                    _ => Err(unknown()),
                }
            }
            ExprKind::Attempt(inner) => self.vertex_of(inner, env).map_err(|stop| match stop {
                Stop::Fault(fault) if std::ptr::eq(fault.origin.expr, &**inner) => match fault.kind {
                    FaultKind::Undefined { is_final: false, .. } => self.stop(expr, env, FaultKind::Skipped),
                    _ => stop,
                },
                Stop::Blocked(task) if task.forced.get() => self.stop(expr, env, FaultKind::Skipped),
                _ => stop,
            }),
            _ => Err(unknown()),
        }
    }

    fn field_in_scope(&self, scope: V<'a>, name: &'a Name, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        match self.lookup_in_scope(scope, name)? {
            Some(child) => self.present(scope, child, expr, env),
            // Lowering reports a name that nothing declares.
            None => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    fn present(&self, base: V<'a>, child: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        match child.presence.get() {
            Presence::Regular => Ok(child),
            Presence::Required => Err(self.unfilled(child, expr, env)),
            Presence::Optional => {
                Err(self.stop(expr, env, FaultKind::Undefined { base, label: child.label, is_final: false }))
            }
        }
    }

    /// The vertex whose value is being worked out.
    fn reader(&self, env: Env<'a>) -> V<'a> {
        self.running.get().map_or(env.vertex, |task| task.vertex)
    }

    /// Why a `!` field cannot be read.
    pub(super) fn unfilled(&self, field: V<'a>, expr: &'a Expr, env: Env<'a>) -> Stop<'a> {
        let reader = self.reader(env);
        let is_finished =
            field.parent.is_some_and(|parent| self.is_outside(parent) && self.comes_before(parent, reader));
        let error = match is_finished {
            true => self.validate(self.admitted(field)).error,
            false => self.evaluate(field).error.get().filter(|error| matches!(error.kind, FaultKind::Conflict(..))),
        };
        error.map_or_else(|| self.stop(expr, env, FaultKind::Unfilled(field)), Stop::Fault)
    }

    /// A field that is absent from an open value may be ruled out by a definition that shares that value. Says whether
    /// such a one was given a copy instead.
    fn unshare_for_closedness(&self, named: V<'a>, stop: Stop<'a>) -> bool {
        let Stop::Fault(Fault { kind: FaultKind::Undefined { base, is_final: false, .. }, .. }) = stop else {
            return false;
        };
        let shares = |vertex: &V<'a>| matches!(vertex.link.get(), Link::Shared(_));
        let next = |vertex: &V<'a>| self.shared_through(vertex).next();
        let chain: Vec<V<'a>> = std::iter::successors(Some(named), next).take_while(shares).take(MOST_LINKS).collect();
        let closed = chain.iter().position(|&link| is_closed_by_place(link));
        let copies =
            closed.filter(|_| base.is_struct() && !self.is_closed_somehow(base)).and_then(|last| chain.get(..=last));
        copies.into_iter().flatten().for_each(|link| self.unshare(link));
        copies.is_some()
    }

    /// The struct or list that a selector or index looks into.
    fn base(&self, named: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let base = self.open(named);
        let base = if self.is_busy(base) { base } else { self.evaluate(base) };
        // A path may lead through a value that has no end.
        if let (Some(Fault { kind: FaultKind::StructuralCycle, .. }), Some(only), 1, false) =
            (base.error.get(), base.conjuncts.first(), base.conjuncts.len(), base.is_rooted())
            && is_reference(only.expr)
        {
            let target = self.vertex_of(only.expr, only.env)?;
            if base.is_within(target) && !base.is(target) {
                return Ok(target);
            }
        }
        // Until `cue` has finished a struct, it does not mind that some other part of it is incomplete.
        let is_usable = |fault: &Fault<'a>| {
            let subject = match fault.kind {
                FaultKind::Undefined { base, .. } | FaultKind::NotConcrete(base) | FaultKind::Unfilled(base) => base,
                _ => fault.vertex,
            };
            base.is_struct()
                && subject.is_rooted()
                && subject.lineage().last().is_some_and(|root| base.is_within(root))
                && base.is_rooted()
                && base.error.get().is_none()
                && !self.has_chosen(base)
                && !self.comes_before(base, self.reader(env))
                && !self.is_finished_through(named, self.reader(env))
        };
        if !base.incomplete().is_some_and(|fault| fault.class() == Class::Incomplete && is_usable(fault)) {
            self.require_sound(base)?;
        }
        // The one arm that was left has been taken on trust. If it fails, there is nothing to select from.
        let is_judged_whole = self.choices(base).next().is_some() || self.is_nested_call(expr, env);
        if is_judged_whole && base.arms().is_none() && self.is_outside(base) {
            self.require_no_error(base)?;
        }
        self.pick_default(base, expr, env)
    }

    /// `base` is the value of `named`.
    fn select(&self, named: V<'a>, base: V<'a>, name: &'a Name, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        self.notice(base, name, Some(expr));
        if base.is_scalar() && name.is_regular() {
            self.require_container(base, expr, env)?;
        }
        if let Some(child) = self.lookup(base, name)? {
            return self.present(base, child, expr, env);
        }
        // The lookup may have run a task that turned the base into a disjunction.
        let reopened = self.pick_default(self.evaluate(base), expr, env)?;
        if !reopened.is(base) {
            return self.select(named, reopened, name, expr, env);
        }
        self.require_container(base, expr, env)?;
        let reader = self.reader(env);
        let is_finished = || self.comes_before(base, reader) || self.is_finished_through(named, reader);
        if self.fields(base).any(|field| !field.is_regular()) && self.is_outside(base) && is_finished() {
            let mut required = self.fields(base).filter(|field| !field.is_regular());
            required
                .find_map(|field| self.validate(self.admitted(field)).error)
                .map_or(Ok(()), |error| Err(Stop::Fault(error)))?;
        }
        let is_final = name.is_regular()
            && (!base.kinds().intersects(Kinds::STRUCT)
                || self.is_sealed_against(base, name)
                    && !(selects_from_literal(expr) && base.is_rooted())
                    && (self.is_known_closed(base, reader) || self.is_finished_through(named, reader)));
        Err(self.stop(expr, env, FaultKind::Undefined { base, label: Label::Name(name), is_final }))
    }

    /// Whether nothing could ever give the struct this field.
    pub(crate) fn is_sealed_against(&self, base: V<'a>, name: &'a Name) -> bool {
        base.is_struct()
            && name.is_regular()
            && !self.may_lack_parts(base)
            && self.child(base, name).is_none()
            && self.is_marked_closed(base)
            && self.imagined_child(base, name).conjuncts.is_empty()
    }

    fn index(&self, base: V<'a>, index: u32, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        if let Some(element) = self.element(base, index as usize) {
            return Ok(element);
        }
        let base = self.pick_default(self.evaluate(base), expr, env)?;
        if let Some(element) = self.element(base, index as usize) {
            return Ok(element);
        }
        if let Some(task) = self.blocker(base) {
            return Err(Stop::Blocked(task));
        }
        self.require_container(base, expr, env)?;
        let is_final =
            base.is_struct() || !base.kinds().intersects(Kinds::STRUCT | Kinds::LIST) || !self.is_open_list(base);
        Err(self.stop(expr, env, FaultKind::Undefined { base, label: Label::Index(index), is_final }))
    }

    /// Explains a failed lookup by the state of the base, if that is the cause.
    fn require_container(&self, base: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        self.require_sound(base)?;
        if self.literals(base).any(|frame| frame.literal().is_some_and(|(_, literal)| literal.is_broken)) {
            return Err(self.stop(expr, env, FaultKind::Unknown));
        }
        if !base.kinds().intersects(Kinds::STRUCT | Kinds::LIST) && base.body.get().is_none() {
            let message = format!("cannot select from {}: it is neither a struct nor a list", self.describe(base));
            return Err(self.invalid(expr, env, message));
        }
        Ok(())
    }

    pub(super) fn add_reference(&self, vertex: V<'a>, conjunct: Conjunct<'a>, is_sole: bool) -> Eval<'a, ()> {
        // It only shares once all its references are known to agree.
        if is_sole && matches!(vertex.link.get(), Link::Shared(_)) {
            return Ok(());
        }
        let target = match conjunct.source {
            Source::Vertex(target) => target,
            _ => self
                .resolve(conjunct.expr, conjunct.env)
                .or_else(|stop| self.unfilled_target(vertex, conjunct, stop))?,
        };
        self.spend(conjunct.context.trail.map_or(0, |trail| trail.len as usize / 4))
            .map_err(|limit| self.stop(conjunct.expr, conjunct.env, limit))?;
        match recurrence(vertex, target, conjunct.context.trail) {
            Recurrence::Reference => {}
            Recurrence::Structural => self.schedule(vertex, conjunct, Work::Recur(target)),
            Recurrence::None if is_sole && self.can_share(vertex, conjunct, target) => {
                vertex.link.set(Link::Shared(target))
            }
            Recurrence::None => self.take_in(vertex, conjunct, target, Repeat::No)?,
        }
        Ok(())
    }

    /// A reference to a `!` field that nothing fills is incomplete, but it still brings that field's constraints.
    fn unfilled_target(&self, vertex: V<'a>, reference: Conjunct<'a>, stop: Stop<'a>) -> Eval<'a, V<'a>> {
        match stop {
            Stop::Fault(fault @ Fault { kind: FaultKind::Unfilled(field), origin, .. })
                if std::ptr::eq(origin.expr, reference.expr)
                    && self.evaluate(field).is_scalar()
                    && vertex.kinds.get() != Kinds::ANY =>
            {
                self.record(vertex, fault);
                Ok(field)
            }
            _ => Err(stop),
        }
    }

    pub(super) fn add_recurrence(&self, vertex: V<'a>, conjunct: Conjunct<'a>, target: V<'a>) -> Eval<'a, ()> {
        if !vertex.has(Flag::HasFreshValue) {
            if self.may_unroll(vertex, target, conjunct.context.trail) {
                return self.take_in(vertex, conjunct, target, Repeat::Bare);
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
        self.take_in(vertex, conjunct, target, Repeat::Backed)
    }
}

pub(super) fn dynamic_field<'a>(frame: Env<'a>, index: u32) -> Option<&'a DynamicField> {
    match &frame.literal()?.1.decls.get(index as usize)?.kind {
        DeclKind::Dynamic(field) => Some(field),
        _ => None,
    }
}
