//! Selectors and indexes, and what it means when they find nothing.

use cue_library::Kinds;

use super::References;
use super::sharing::{MOST_LINKS, is_closed_by_place};
use crate::eval::model::{
    Atom, Binding, Class, Env, Eval, Fault, FaultKind, Flag, Label, Link, Operand, Stop, V, deeper, is_reference,
};
use crate::ir::{Expr, ExprKind, Name, Presence};

/// Whether `inner` stands in `outer` with no list or struct in between.
fn holds_directly(outer: &Expr, inner: &Expr) -> bool {
    let mut holds = false;
    outer.for_each_child(|child| {
        let is_container = matches!(child.kind, ExprKind::List(_) | ExprKind::Struct(_));
        holds = holds || std::ptr::eq(child, inner) || !is_container && deeper(|| holds_directly(child, inner));
    });
    holds
}

impl<'a> References<'a> {
    pub(super) fn resolve_selector(
        &self,
        operand: &'a Expr,
        name: &'a Name,
        expr: &'a Expr,
        env: Env<'a>,
    ) -> Eval<'a, V<'a>> {
        let named = self.vertex_of(operand, env)?;

        self.look_into(named, operand, env, |base| self.select(named, base, name, expr, env))
    }

    pub(super) fn resolve_index(
        &self,
        operand: &'a Expr,
        key: &'a Expr,
        expr: &'a Expr,
        env: Env<'a>,
    ) -> Eval<'a, V<'a>> {
        let named = self.vertex_of(operand, env)?;

        self.look_into(named, operand, env, |base| self.select_by_key(named, base, key, expr, env))
    }

    /// Finds a field or element in the value of `named`, which `operand` names.
    fn look_into(
        &self,
        named: V<'a>,
        operand: &'a Expr,
        env: Env<'a>,
        find: impl Fn(V<'a>) -> Eval<'a, V<'a>>,
    ) -> Eval<'a, V<'a>> {
        let look = || find(self.base(named, operand, env)?);
        look().or_else(|stop| if self.unshare_for_closedness(named, stop) { look() } else { Err(stop) })
    }

    fn select_by_key(&self, named: V<'a>, base: V<'a>, key: &'a Expr, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let index = self.calculator().operand(key, env)?;
        if index.kinds() == Kinds::ANY {
            return Err(self.invalid(key, env, "an index must be a string or an int, not _"));
        }
        match self.calculator().require_kinds(index, key, env, Kinds::STRING | Kinds::INT, "an index")? {
            Operand::Atom(Atom::String(text)) => {
                self.select(named, base, self.arena.name(Name::regular(text)), expr, env)
            }
            Operand::Atom(Atom::Number(number)) => match number.to_i64().and_then(|index| u32::try_from(index).ok()) {
                Some(index) => self.index(base, index, expr, env),
                None => Err(self.invalid(expr, env, format!("index {number} is out of range"))),
            },
            _ => Err(self.stop(expr, env, FaultKind::Unknown)),
        }
    }

    pub(super) fn present(&self, base: V<'a>, child: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        match child.presence.get() {
            Presence::Regular => Ok(child),
            Presence::Required => Err(self.validator().unfilled(child, expr, env)),
            Presence::Optional => {
                Err(self.stop(expr, env, FaultKind::Undefined { base, label: child.label, is_final: false }))
            }
        }
    }

    /// The vertex whose value is being worked out.
    pub(super) fn reader(&self, env: Env<'a>) -> V<'a> {
        self.running.get().map_or(env.vertex, |task| task.vertex)
    }

    /// A field that is absent from an open value may be ruled out by a definition that shares that value, so that one is given a copy
    /// instead. Says whether any was.
    fn unshare_for_closedness(&self, named: V<'a>, stop: Stop<'a>) -> bool {
        let Stop::Fault(Fault { kind: FaultKind::Undefined { base, is_final: false, .. }, .. }) = stop else {
            return false;
        };
        let shares = |vertex: &V<'a>| matches!(vertex.link.get(), Link::Shared(_));

        let next = |vertex: &V<'a>| self.shared_through(vertex).next();
        let chain: Vec<V<'a>> = std::iter::successors(Some(named), next).take_while(shares).take(MOST_LINKS).collect();
        let closed = chain.iter().position(|&link| is_closed_by_place(link));
        let links =
            closed.filter(|_| base.is_struct() && !base.is_closed_somehow()).and_then(|last| chain.get(..=last));
        let Some((copy, earlier)) = links.and_then(<[_]>::split_last) else { return false };
        self.unshare(copy);
        // Their links may lead past the copy.
        earlier.iter().for_each(|link| self.forget_link(link));
        true
    }

    /// The struct or list that a selector or index looks into.
    fn base(&self, named: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        let base = self.scheduler().open(named);
        let base = if base.is_busy() { base } else { self.scheduler().evaluate(base) };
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
        // A struct that still waits for some other part has its fields all the same.
        let is_usable = |fault: &Fault<'a>| {
            let is_whole = base.atom.get().is_some() || base.is_struct() && base.is_rooted() && !base.has_chosen();
            fault.class() == Class::Incomplete && is_whole && base.error.get().is_none()
        };
        if !base.incomplete().is_some_and(is_usable) {
            self.calculator().require_sound(base)?;
        }
        // The one arm that was left has been taken on trust. If it fails, there is nothing to select from.
        let is_judged_whole = base.choices().next().is_some() || self.is_nested_call(expr, env);
        if is_judged_whole && base.arms().is_none() && self.validator().is_outside(base) {
            self.calculator().require_no_error(base)?;
        }
        self.disjunctions().pick_default(base, expr, env)
    }

    /// The `#G & {...}` of `(#F & {...}).out`, where `#F` has `out: (#G & {...}).out`. Only such an inner call is
    /// checked in full before its result is taken, and not on behalf of a `for`. So is one in a function's body.
    fn is_nested_call(&self, operand: &Expr, env: Env<'a>) -> bool {
        let holder = env.vertex;
        let is_in_template = || {
            !holder.has(Flag::IsLet)
                && !holder.has(Flag::NeverShare)
                && env.literal().is_some_and(|(expr, _)| holds_directly(expr, operand))
        };
        matches!((&operand.kind, holder.label), (ExprKind::Unify(_), Label::Inline))
            && self.scheduler().loop_sources() == 0
            && (matches!(env.binding, Binding::Call(_)) || is_in_template())
    }

    /// `base` is the value of `named`.
    fn select(&self, named: V<'a>, base: V<'a>, name: &'a Name, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        self.locator().notice(base, name, Some(expr));
        if name.is_regular() && base.atom.get().is_some() && base.error.get().is_none() {
            return Err(self.not_a_container(base, expr, env));
        } else if name.is_regular() && base.is_scalar() {
            self.require_container(base, expr, env)?;
        }
        if let Some(child) = self.unifier().lookup(base, name)? {
            return self.present(base, child, expr, env);
        }
        // The lookup may have run a task that turned the base into a disjunction.
        let reopened = self.disjunctions().pick_default(self.scheduler().evaluate(base), expr, env)?;
        if !reopened.is(base) {
            return self.select(named, reopened, name, expr, env);
        }
        // Even a scalar may gain a hidden field or a definition.
        match base.is_scalar() && !name.is_regular() {
            true => self.calculator().require_sound(base)?,
            false => self.require_container(base, expr, env)?,
        }
        let is_final = name.is_regular()
            && (!base.kinds().intersects(Kinds::STRUCT) || self.can_never_come(named, base, name, env));
        Err(self.stop(expr, env, FaultKind::Undefined { base, label: Label::Name(name), is_final }))
    }

    fn index(&self, base: V<'a>, index: u32, expr: &'a Expr, env: Env<'a>) -> Eval<'a, V<'a>> {
        if let Some(element) = self.unifier().element(base, index as usize) {
            return Ok(element);
        }
        let base = self.disjunctions().pick_default(self.scheduler().evaluate(base), expr, env)?;
        if let Some(element) = self.unifier().element(base, index as usize) {
            return Ok(element);
        }
        if let Some(task) = base.blocker() {
            return Err(Stop::Blocked(task));
        }
        self.require_container(base, expr, env)?;
        let is_final = base.is_struct() || !base.kinds().intersects(Kinds::STRUCT | Kinds::LIST) || !base.can_grow();
        Err(self.stop(expr, env, FaultKind::Undefined { base, label: Label::Index(index), is_final }))
    }

    /// Explains a failed lookup by the state of the base, if that is the cause.
    fn require_container(&self, base: V<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        self.calculator().require_sound(base)?;
        if base.literals().any(|frame| frame.literal().is_some_and(|(_, literal)| literal.is_broken)) {
            return Err(self.stop(expr, env, FaultKind::Unknown));
        }
        if !base.kinds().intersects(Kinds::STRUCT | Kinds::LIST) && base.body.get().is_none() {
            return Err(self.not_a_container(base, expr, env));
        }
        Ok(())
    }

    fn not_a_container(&self, base: V<'a>, expr: &'a Expr, env: Env<'a>) -> Stop<'a> {
        self.invalid(
            expr,
            env,
            format!("cannot select from {}: it is neither a struct nor a list", self.renderer().describe(base)),
        )
    }
}
