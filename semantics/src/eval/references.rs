//! Resolves references, and unifies them: by sharing the target (`sharing`), or by taking in its conjuncts.

use cue_library::Kinds;

use super::closedness::{CloserKind, Grafts};
use super::frame::{Binding, Context, Env, Source};
use super::tasks::Work;
use super::trail::{Recurrence, recurrence};
use super::unify::{embeds, is_reference};
use super::value::Operand;
use super::vertex::{Flag, Vertex};
use super::{Atom, Conjunct, Eval, Evaluator, Fault, FaultKind, Label, Link, Stop, V, address, deeper};
use crate::ir::{DeclKind, DynamicField, Expr, ExprKind, Name, Presence, mix};

/// From here on a scalar's target is evaluated first, or each link of a chain would copy all the others.
const LONG_TRAIL: u32 = 16;

/// A vertex that took in the conjuncts of one that may still gain more.
pub(super) struct Subscriber<'a> {
    vertex: V<'a>,
    context: Context<'a>,
    repeats: bool,
}

/// A target whose conjuncts were taken in, and under which closedness node and in which arm.
#[derive(Clone, Copy)]
pub(super) struct Copied<'a> {
    target: V<'a>,
    node: usize,
    within: u32,
}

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

fn has_group(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Struct(literal) => !literal.explicit_open && embeds(literal),
        ExprKind::Unify(operands) => operands.iter().any(has_group),
        _ => false,
    }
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
                let base = self.base(&select.operand, env)?;
                self.select(base, &select.name, expr, env)
            }
            ExprKind::Index(pair) => {
                let base = self.base(&pair.0, env)?;
                let index = self.operand(&pair.1, env)?;
                if index.kinds() == Kinds::ANY {
                    return Err(self.invalid(&pair.1, env, "an index must be a string or an int, not _"));
                }
                match self.require_kinds(index, &pair.1, env, Kinds::STRING | Kinds::INT, "an index")? {
                    Operand::Atom(Atom::String(text)) => {
                        self.select(base, self.arena.name(Name::regular(text)), expr, env)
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

    /// Why a `!` field cannot be read.
    pub(super) fn unfilled(&self, field: V<'a>, expr: &'a Expr, env: Env<'a>) -> Stop<'a> {
        let error = self.evaluate(field).error.get().filter(|error| matches!(error.kind, FaultKind::Conflict(..)));
        error.map_or_else(|| self.stop(expr, env, FaultKind::Unfilled(field)), Stop::Fault)
    }

    /// The struct or list that a selector or index looks into.
    fn base(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let named = self.vertex_of(expr, env)?;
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
        self.require_sound(base)?;
        // The one arm that was left has been taken on trust. If it fails, there is nothing to select from.

        if self.choices(base).next().is_some() && base.arms().is_none() && self.is_outside(base) {
            self.require_no_error(base)?;
        }
        self.pick_default(base, expr, env)
    }

    pub(super) fn select(&self, base: V<'a>, name: &'a Name, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        self.notice(base, name, Some(expr));
        if let Some(child) = self.lookup(base, name)? {
            return self.present(base, child, expr, env);
        }
        // The lookup may have run a task that turned the base into a disjunction.
        let reopened = self.pick_default(self.evaluate(base), expr, env)?;
        if !reopened.is(base) {
            return self.select(reopened, name, expr, env);
        }
        self.require_container(base, expr, env)?;
        let is_final = name.is_regular()
            && (!base.kinds().intersects(Kinds::STRUCT)
                || self.is_sealed_against(base, name)
                    && !(selects_from_literal(expr) && base.is_rooted())
                    && self.is_finished_before(base, self.running.get().map_or(env.vertex, |task| task.vertex)));
        Err(self.stop(expr, env, FaultKind::Undefined { base, label: Label::Name(name), is_final }))
    }

    /// Whether nothing could ever give the struct this field.
    pub(crate) fn is_sealed_against(&self, base: V<'a>, name: &'a Name) -> bool {
        base.is_struct()
            && name.is_regular()
            && !self.may_lack_parts(base)
            && self.child(base, name).is_none()
            && self.is_closed_somehow(base)
            && self.openers(base).next().is_none()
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
        let is_final = base.is_struct() || !self.is_open_list(base);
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
        let target = match conjunct.source {
            Source::Vertex(target) => target,
            _ => self.resolve(conjunct.expr, conjunct.env)?,
        };
        self.spend(conjunct.context.trail.map_or(0, |trail| trail.len as usize / 4))
            .map_err(|limit| self.stop(conjunct.expr, conjunct.env, limit))?;
        match recurrence(vertex, target, conjunct.context.trail) {
            Recurrence::Reference => {}
            Recurrence::Structural => self.schedule(vertex, conjunct, Work::Recur(target)),
            Recurrence::None if is_sole && self.can_share(vertex, conjunct.expr, target) => {
                vertex.link.set(Link::Shared(target))
            }
            Recurrence::None => self.take_in(vertex, conjunct, target, false)?,
        }
        Ok(())
    }

    pub(super) fn add_recurrence(&self, vertex: V<'a>, conjunct: Conjunct<'a>, target: V<'a>) -> Eval<'a, ()> {
        if !vertex.has(Flag::HasFreshValue) {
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
        self.take_in(vertex, conjunct, target, true)
    }

    fn take_in(&self, vertex: V<'a>, reference: Conjunct<'a>, target: V<'a>, repeats: bool) -> Eval<'a, ()> {
        // Closedness means nothing to a scalar, so there a target counts once wherever it stands.
        let is_scalar = vertex.is_scalar();
        if is_scalar && reference.context.trail.is_some_and(|trail| trail.len >= LONG_TRAIL) {
            self.evaluate(target);
        }
        let known = match target.link.get() {
            Link::Shared(shared) => shared,
            _ => target,
        };
        let is_plain = known.body.get().is_none()
            && known.extra.get().is_none_or(|extra| extra.incomplete.get().is_none() && extra.undecided.get() == 0)
            && self.open_tasks(known).next().is_none();
        if let (Some((atom, origin)), None, true) = (known.atom.get(), known.error.get(), is_plain) {
            self.add_atom_from(
                vertex,
                atom,
                super::Origin { via: reference.context.via.or(Some(reference.expr)), ..origin },
                reference,
            );
            return Ok(());
        }
        self.run_feeders(target, |_| true);
        let feeders = || self.feeders(target).filter(|feeder| feeder.task.is_live());
        // What a disjunction on trial holds is only known to the vertices within it.
        let is_foreign_trial =
            |task: &&super::Task<'a>| matches!(task.work, Work::Choose) && !vertex.is_within(task.vertex);
        if let Some(chooser) = feeders().filter_map(|feeder| feeder.task.blocker()).find(is_foreign_trial) {
            let Some((atom, origin)) = self.evaluate(target).atom.get() else { return Err(Stop::Blocked(chooser)) };
            self.add_atom_from(vertex, atom, origin, reference);
            return Ok(());
        }
        let mut context = reference.context;
        let copied = &self.agenda(vertex).copied;
        // A value that one literal embeds twice, however deep, counts once.
        let is_embedding = |node: &&super::Closer<'a>| {
            matches!(node.kind, CloserKind::Embedded | CloserKind::Group) && node.at.is(vertex)
        };
        let node = context.closer.map(|node| match node.chain().take_while(is_embedding).last().unwrap_or(node) {
            outer if outer.kind == CloserKind::Embedded => outer.parent.unwrap_or(outer),
            outer => outer,
        });
        let node = node.map_or(0, address);
        let is_same_place = |old: &Copied<'a>| old.within == context.within && (is_scalar || old.node == node);
        if copied.iter().take(64).any(|old| old.target.is(target) && is_same_place(&old)) {
            return Ok(());
        }
        context.route = self.longer_route(vertex, context.route, reference.expr, target);
        context = context.nested();
        copied.push(self.arena, Copied { target, node, within: context.within });
        context.via = context.via.or(Some(reference.expr));
        context.is_schema = matches!(reference.source, Source::Expr) && names_definition(reference.expr);
        if context.is_schema {
            context =
                self.under_target(vertex, context.as_schema(), CloserKind::Definition, (reference.expr, Some(target)));
        }
        let is_in_group = |node: &'a super::Closer<'a>| node.chain().any(|node| node.kind == CloserKind::Embedded);
        if !context.is_schema
            && target.conjuncts.iter().any(|conjunct| has_group(conjunct.expr))
            && !context.closer.is_some_and(is_in_group)
            && target.parent.is_some()
        {
            context = self.under(vertex, context, CloserKind::Reference, reference.expr);
        }
        let is_new_node = context.closer.map(address) != reference.context.closer.map(address);
        context.aliases =
            if target.conjuncts.len() == 1 { context.aliases.saturating_add(is_new_node.into()) } else { 0 };
        let subscriber = Subscriber { vertex, context, repeats };
        let mut grafts = Grafts::default();
        let count = target.conjuncts.len();
        if target.lineage().skip(1).any(|outer| self.may_grow(outer)) || feeders().next().is_some() {
            self.extra(target).subscribers.push(self.arena, self.arena.alloc(Subscriber { ..subscriber }));
            feeders()
                .filter(|feeder| !feeder.task.vertex.is(vertex))
                .for_each(|feeder| self.add_feeder(vertex, feeder));
        }
        for conjunct in target.conjuncts.iter().take(count) {
            self.add(vertex, self.copy_for(&subscriber, target, conjunct, &mut grafts));
        }
        Ok(())
    }

    /// The vertices whose conjuncts this one took in.
    pub(crate) fn targets(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> + use<'a> {
        vertex.agenda.get().into_iter().flat_map(|agenda| agenda.copied.iter()).map(|copied| copied.target)
    }

    fn may_grow(&self, vertex: V<'a>) -> bool {
        self.is_busy(vertex) || self.undecided(vertex) > 0
    }

    fn copy_for(
        &self,
        to: &Subscriber<'a>,
        target: V<'a>,
        conjunct: Conjunct<'a>,
        grafts: &mut Grafts<'a>,
    ) -> Conjunct<'a> {
        let own = conjunct.context;
        let context = Context {
            closer: self.graft(to.vertex, own.closer, to.context.closer, target, grafts),
            trail: Some(self.extend_trail(to.vertex, target, to.context.trail, own.trail, to.repeats)),
            is_schema: to.context.is_schema || own.is_schema,
            is_applied: to.context.is_applied || own.is_applied,
            ..to.context
        };
        Conjunct { context, ..conjunct }
    }

    pub(super) fn notify_subscribers(&self, target: V<'a>, conjunct: Conjunct<'a>) {
        let Some(subscribers) = target.extra.get().map(|extra| &extra.subscribers) else { return };
        for subscriber in subscribers.iter().take(subscribers.len()) {
            let copy = self.copy_for(subscriber, target, conjunct, &mut Grafts::default());
            deeper(|| self.add_late(subscriber.vertex, copy));
        }
    }
}

pub(super) fn dynamic_field<'a>(frame: Env<'a>, index: u32) -> Option<&'a DynamicField> {
    match &frame.literal()?.1.decls.get(index as usize)?.kind {
        DeclKind::Dynamic(field) => Some(field),
        _ => None,
    }
}
