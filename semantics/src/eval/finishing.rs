//! Whether `cue` has finished a value by the time that a selector looks into it.
//!
//! It shows. Only in a finished struct is an absent field an error, and only a finished one passes on the faults of its
//! other parts. `cue` goes through fields in the order of the text, and finishes those of an imported package only where
//! they are used whole.

use super::frame::Env;
use super::sharing::{first_of_references, is_alias_through_definition, is_closed_by_place};
use super::tasks::Work;
use super::unify::{is_reference, is_top, repeated_reference};
use super::vertex::Flag;
use super::{Closer, CloserKind, Conjunct, Eval, Evaluator, FaultKind, Label, Link, V, deeper};
use crate::ir::{Decl, DeclKind, Expr, ExprKind};

const MOST_COMPARED_LITERALS: usize = 16;

/// Whether a literal is part of a definition without being its whole value. Such a one closes an expression at once.
fn is_composed_definition(literal: Env<'_>) -> bool {
    let Some(node) = literal.context.closer else { return false };
    let differ = |operands: &[Expr]| repeated_reference(operands).is_none();
    let has_operands =
        |target: V<'_>| target.conjuncts.iter().any(|it| matches!(&it.expr.kind, ExprKind::Unify(all) if differ(all)));
    node.chain().any(|node| node.target.is_some_and(has_operands))
        || embeds_explicitly(literal) && node.is_in_definition()
        || node
            .chain()
            .skip_while(|node| node.kind != CloserKind::Embedded)
            .any(|node| node.kind == CloserKind::Definition)
}

/// Under explicitopen an embedding has no node. This holds of a literal that embeds a value, and of a body that it yields.
fn embeds_explicitly(frame: Env<'_>) -> bool {
    let is_embedding = |decl: &Decl| matches!(decl.kind, DeclKind::Embedding(_));
    let is_body = frame.parent.is_some_and(|outer| outer.vertex.is(frame.vertex));
    frame.literal().is_some_and(|(_, own)| own.explicit_open && (is_body || own.decls.iter().any(is_embedding)))
}

/// Whether `inner` stands in `outer` with no list or struct in between.
fn holds_directly(outer: &Expr, inner: &Expr) -> bool {
    let mut holds = false;
    outer.for_each_child(|child| {
        let is_container = matches!(child.kind, ExprKind::List(_) | ExprKind::Struct(_));
        holds = holds || std::ptr::eq(child, inner) || !is_container && deeper(|| holds_directly(child, inner));
    });
    holds
}

impl<'a> Evaluator<'a> {
    /// Whether `cue` knows that `base` is closed when it comes to `reader`.
    pub(super) fn is_known_closed(&self, base: V<'a>, reader: V<'a>) -> bool {
        let nodes = || self.literals(base).filter_map(|frame| frame.context.closer);
        let is_own_close = |node: &Closer<'a>| node.kind == CloserKind::Close && node.at.is(base) && !node.is_opened;
        let is_bare_call = matches!(base.label, Label::Inline)
            && base.conjuncts.iter().all(|it| matches!(it.expr.kind, ExprKind::Call(_)));
        if base.lineage().take_while(|outer| !reader.is_within(outer)).any(|outer| self.has_chosen(outer))
            || !is_bare_call && (base.has(Flag::IsCalledClosed) || nodes().flat_map(Closer::chain).any(is_own_close))
        {
            return true;
        }
        match base.label {
            Label::Inline if !base.has(Flag::IsLet) => self.literals(base).any(is_composed_definition),
            _ if reader.is_within(base) => is_closed_by_place(base),
            _ if base.is_in_expression() && !is_closed_by_place(base) => {
                self.literals(base).any(is_composed_definition)
            }
            _ => self.comes_before(base, reader),
        }
    }

    /// Whether definitions only bring literals that the struct has from elsewhere too, as in `x & #D` with `#D: x`.
    /// `cue` takes each literal once, and may keep the open one.
    pub(super) fn is_closed_by_repeats(&self, base: V<'a>) -> bool {
        let is_defined = |frame: &Env<'a>| frame.context.closer.is_some_and(Closer::is_in_definition);
        let texts = |defined: bool| {
            let frames = self.literals(base).filter(move |frame| is_defined(frame) == defined);
            frames.filter_map(|frame| Some(frame.literal()?.0))
        };
        let is_repeat = |text: &Expr| texts(false).take(MOST_COMPARED_LITERALS).any(|open| std::ptr::eq(open, text));
        !base.in_definition
            && !base.has(Flag::IsCalledClosed)
            && texts(true).next().is_some()
            && texts(true).all(is_repeat)
    }

    /// The field on a path that shares what it embeds. To `cue` it is a copy, and finished in its own time.
    pub(super) fn copy_on_path(&self, path: &'a Expr, env: Env<'a>) -> Option<V<'a>> {
        let is_copy = |field: &V<'a>| matches!(field.link.get(), Link::Shared(_)) && field.has_braced_conjunct();
        path.operands().filter_map(|prefix| self.vertex_of(prefix, env).ok()).find(is_copy)
    }

    pub(super) fn is_finished_copy(&self, copy: V<'a>, reader: V<'a>) -> bool {
        (!copy.is_in_expression() || is_closed_by_place(copy)) && self.comes_before(copy, reader)
    }

    /// The `#D.m` of a field `x: #D.m` that is finished before `reader`. `cue` then goes from `x` straight to that
    /// member, and so does not pass the definition that would close it.
    pub(super) fn member_behind(&self, field: V<'a>, reader: V<'a>) -> Option<V<'a>> {
        let is_in_text =
            || field.is_rooted() || field.has(Flag::IsLet) && field.parent.is_some_and(|it| it.is_rooted());
        if first_of_references(field).is_none() || reader.is_scalar() || !is_in_text() {
            return None;
        }
        let aliased: Vec<V<'a>> = self.aliased(field).collect();
        let last = aliased.last().copied().filter(|last| !last.label.is_definition())?;
        let mut links = std::iter::once(field).chain(aliased).take_while(|link| !link.is(last));
        (links.any(is_alias_through_definition) && self.comes_before(field, reader)).then_some(last)
    }

    /// A value is finished along with a field that shares it; a definition also with an expression that does.
    pub(super) fn is_finished_through(&self, named: V<'a>, reader: V<'a>) -> bool {
        let Link::Shared(shared) = named.link.get() else { return false };
        let is_expression = matches!(named.label, Label::Inline) && !named.has(Flag::IsLet);
        !reader.is_within(shared)
            && (is_expression && is_closed_by_place(shared) || named.is_rooted() && self.comes_before(named, reader))
    }

    /// The same for any value on the way to a selector's operand, within which `base` lies.
    pub(super) fn is_finished_on_path(&self, base: V<'a>, path: &'a Expr, env: Env<'a>) -> bool {
        let holds_base = |named: V<'a>| matches!(named.link.get(), Link::Shared(shared) if base.is_within(shared));
        let mut outer = path.operands().skip(1).filter_map(|prefix| self.vertex_of(prefix, env).ok());
        outer.any(|named| holds_base(named) && named.is_rooted() && self.is_finished_through(named, self.reader(env)))
    }

    /// The `#G & {...}` of `(#F & {...}).out`, where `#F` has `out: (#G & {...}).out`. `cue` finishes such an inner
    /// expression, except on behalf of a `for`.
    pub(super) fn is_nested_call(&self, operand: &Expr, env: Env<'a>) -> bool {
        let holder = env.vertex;
        matches!((&operand.kind, holder.label), (ExprKind::Unify(_), Label::Inline))
            && !holder.has(Flag::IsLet)
            && !holder.has(Flag::NeverShare)
            && self.loop_sources.get() == 0
            && env.literal().is_some_and(|(expr, _)| holds_directly(expr, operand))
    }

    /// Whether `base`, the value of `named`, is finished by now, as far as the order of the text can tell.
    pub(super) fn is_finished(&self, named: V<'a>, base: V<'a>, reader: V<'a>) -> bool {
        !base.is_in_expression() && self.comes_before(base, reader) || self.is_finished_through(named, reader)
    }

    /// Passes on what only finishing brings to light in `value`, the value of `named`, if `cue` has come that far.
    pub(super) fn require_finished_sound(&self, named: V<'a>, value: V<'a>, env: Env<'a>) -> Eval<'a, ()> {
        if value.constraints().next().is_some()
            && value.is_concrete()
            && self.is_outside(value)
            && self.is_finished(named, value, self.reader(env))
        {
            let was_sound = self.require_sound(value).is_ok();
            let finished = self.finish(value);
            if was_sound {
                self.require_sound(finished)?;
            }
        }
        self.require_requirements_hold(named, value, env)
    }

    /// Comparing a field with `_|_` finishes it, unless it is a plain atom or only names another value.
    pub(super) fn note_tested(&self, field: V<'a>, value: V<'a>) {
        let is_finished = (value.is_struct() || value.is_list() || self.has_chosen(field))
            && !field.conjuncts.iter().all(|it| is_reference(it.expr) || is_top(it));
        self.running.get().into_iter().for_each(|task| task.tested.set(Some(field).filter(|_| is_finished)));
    }

    /// So does a condition that takes its default.
    pub(super) fn note_read_default(&self, field: V<'a>) {
        if let (Some(task), Some(_)) = (self.running.get(), field.arms()) {
            task.tested.set(Some(field).filter(|_| matches!(task.work, Work::Comprehension(_))));
        }
    }

    /// Whether the conjunct is yielded by a condition that has finished this very vertex, as in
    /// `if a != _|_ {a: b: 1}`. `cue` ignores it, but leaves the vertex incomplete if it spells out a new field.
    pub(super) fn comes_after_test(&self, vertex: V<'a>, conjunct: Conjunct<'a>) -> bool {
        let is_late = self.running.get().and_then(|task| task.tested.get()).is_some_and(|tested| tested.is(vertex));
        if let (true, ExprKind::Struct(literal)) = (is_late, &conjunct.expr.kind)
            && !self.has_chosen(vertex)
            && literal.fields.iter().any(|field| self.child(vertex, &field.name).is_none())
        {
            let cause = "a condition compares it with `_|_` before this adds a field to it";
            self.fail(vertex, conjunct.origin(), FaultKind::Incomplete(cause));
        }
        is_late
    }

    /// Choosing an arm finishes it.
    pub(super) fn has_chosen(&self, vertex: V<'a>) -> bool {
        vertex.has(Flag::IsArm) || self.choices(vertex).next().is_some()
    }

    /// Whether a walk through the package is done with `base` when it comes to `reader`.
    pub(super) fn comes_before(&self, base: V<'a>, reader: V<'a>) -> bool {
        let Some(shared) = base.lineage().find(|outer| reader.is_within(outer)) else { return false };
        // The conditions and embeddings of a struct come before its fields, wherever they are written. And of an
        // expression, only what is asked for is evaluated.
        if self.is_busy(shared) || !shared.is_rooted() || shared.parent.is_none() && self.is_imported(shared) {
            return false;
        }
        // What a reference brings arrives after the struct's own fields, those of its comprehensions included.
        let arrival = |env: Env<'a>| {
            let frames = std::iter::successors(Some(env), |frame| frame.parent);
            frames
                .take_while(|frame| frame.vertex.is(env.vertex))
                .map(|frame| u32::from(frame.context.generation))
                .min()
                .unwrap_or(0)
        };
        let place = |vertex: V<'a>| {
            let branch = vertex.lineage().find(|outer| outer.depth == shared.depth + 1)?;
            match branch.label {
                Label::Index(index) => Some((index, None)),
                Label::Inline if base.is_within(branch) && !branch.has(Flag::IsLet) => Some((0, None)),
                _ => branch
                    .conjuncts
                    .iter()
                    .map(|it| (arrival(it.env), it.expr))
                    .min_by_key(|it| it.0)
                    .map(|(arrival, first)| (arrival, Some(self.position(first.site)))),
            }
        };
        place(base).zip(place(reader)).is_some_and(|(base, reader)| base < reader)
    }
}
