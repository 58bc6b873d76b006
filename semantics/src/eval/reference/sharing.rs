//! When a vertex whose only conjunct is a reference may stand for its target, instead of copying its conjuncts.
//!
//! Sharing saves work, but it can show: a copy leaves the target's closedness behind, takes on that of its own place,
//! and has its fields in another order. Wherever it would show, we share only what `cue` shares. Above all, `cue` copies
//! whatever is selected from an expression, so `(#F & {in: typo: 1}).out` is no error.

use cue_library::Kinds;
use smallvec::SmallVec;

use super::References;
use crate::eval::model::{
    ClosednessKind, Conjunct, Flag, Label, Link, Source, V, is_reference, is_top, names_definition, repeated_reference,
};
use crate::ir::{Expr, ExprKind};

/// A chain of shared values is only searched so far.
pub(super) const MOST_LINKS: usize = 4;

const MOST_REPEATED_REFERENCES: usize = 8;

const MOST_TYPED_CONJUNCTS: usize = 16;

/// Whether a definition above the vertex closes it.
pub fn is_closed_by_place(vertex: V<'_>) -> bool {
    let nodes = vertex.conjuncts.iter().filter_map(|conjunct| conjunct.context.closedness);
    vertex.in_definition || nodes.flat_map(|node| node.chain()).any(|node| node.kind == ClosednessKind::Definition)
}

/// Whether its conjuncts are only references and the types of scalars, some of each, as in `string & name`.
pub fn is_typed_reference(vertex: V<'_>) -> bool {
    let is_type = |it: Conjunct<'_>| matches!(it.expr.kind, ExprKind::Type(kinds) if !kinds.intersects(Kinds::STRUCT | Kinds::LIST));
    let all = || vertex.conjuncts.iter();
    vertex.conjuncts.len() <= MOST_TYPED_CONJUNCTS
        && all().all(|it| matches!(it.source, Source::Expr) && (is_type(it) || is_reference(it.expr)))
        && all().any(is_type)
}

/// Its conjuncts but for `_`, with `x & x` as `x`.
fn references_of(field: V<'_>) -> impl Iterator<Item = Conjunct<'_>> {
    field.conjuncts.so_far().filter(|&it| !is_top(it)).map(|it| match (&it.expr.kind, it.source) {
        (ExprKind::Unify(operands), Source::Expr) => repeated_reference(operands).map_or(it, |only| it.part(only)),
        _ => it,
    })
}

/// The conjuncts of a vertex and their operands of `&`, if they are a few references and nothing else.
fn only_references(vertex: V<'_>) -> Option<SmallVec<[Conjunct<'_>; 4]>> {
    let may_refer =
        |it: Conjunct<'_>| matches!(it.expr.kind, ExprKind::Unify(_)) || is_reference(it.expr) || is_top(it);
    if vertex.conjuncts.len() > MOST_REPEATED_REFERENCES || !vertex.conjuncts.so_far().all(may_refer) {
        return None;
    }
    let mut all: SmallVec<[Conjunct<'_>; 4]> = vertex.conjuncts.so_far().collect();
    let mut checked = 0;
    while let Some(&next) = all.get(checked) {
        match (&next.expr.kind, next.source) {
            _ if all.len() > MOST_REPEATED_REFERENCES => return None,
            (ExprKind::Unify(operands), Source::Expr) => {
                all.remove(checked);
                all.insert_many(checked, operands.iter().take(MOST_REPEATED_REFERENCES + 1).map(|it| next.part(it)));
            }
            _ if is_top(next) => drop(all.remove(checked)),
            (_, Source::Expr) if is_reference(next.expr) => checked += 1,
            _ => return None,
        }
    }
    Some(all)
}

/// The first conjunct of a field that has only references and `_`.
pub fn first_of_references(field: V<'_>) -> Option<Conjunct<'_>> {
    let mut conjuncts = references_of(field);
    let is_named = |it: &Conjunct<'_>| matches!(it.source, Source::Expr) && is_reference(it.expr);
    conjuncts.next().filter(|first| is_named(first) && conjuncts.all(|other| is_named(&other)))
}

/// Whether a field has only references, and the first is a path through a definition.
pub(super) fn is_alias_through_definition(field: V<'_>) -> bool {
    first_of_references(field).is_some_and(|first| names_definition(first.expr))
}

/// Whether its conjuncts may agree only because an embedding around it relaxes them, which a copy leaves behind.
pub fn relies_on_place(vertex: V<'_>) -> bool {
    vertex.conjuncts.len() > 1
        && vertex.conjuncts.iter().any(|it| it.context.closedness.is_some_and(|node| node.is_relaxed(vertex)))
}

impl<'a> References<'a> {
    pub(super) fn can_share(&self, vertex: V<'a>, reference: Conjunct<'a>, target: V<'a>) -> bool {
        if vertex.is_scalar() && is_typed_reference(vertex) {
            return self.is_same_disjunction(vertex, target);
        }
        let mut chain = std::iter::successors(Some(target), |link| match link.link.get() {
            Link::Shared(next) | Link::Arm(next) => Some(next),
            Link::None => None,
        });
        // Nothing contains an operand, so it may share a value that is being worked on.
        let is_operand = matches!(vertex.label, Label::Inline) && !vertex.has(Flag::IsArm);

        self.has_sole_target(vertex, target)
            && !vertex.has(Flag::NeverShare)
            && !(vertex.has(Flag::IsLet) && !target.is_rooted() && is_closed_by_place(target))
            && (is_operand || !self.would_sharing_show(vertex, reference.expr, target))
            && chain.all(|link| !link.is_within(vertex) && (is_operand || !link.is_busy()))
    }

    /// Whether all references of a typed vertex lead to one decided disjunction, whose arms all have those types.
    fn is_same_disjunction(&self, vertex: V<'a>, target: V<'a>) -> bool {
        if vertex.has(Flag::IsArm)
            || vertex.extra.get().is_some()
            || vertex.error.get().is_some()
            || vertex.atom.get().is_some()
        {
            return false;
        }
        let settled = |named: V<'a>| {
            let value =
                (!named.is_busy() && named.feeders().next().is_none()).then(|| self.scheduler().evaluate(named))?;
            let is_sound = self.calculator().require_sound(named).and(self.calculator().require_sound(value)).is_ok();
            (is_sound && value.blocker().is_none() && !value.is_busy()).then_some(value)
        };
        let Some(value) = settled(target) else { return false };
        let fits = |arm: &(V<'a>, bool)| arm.0.is_scalar() && vertex.kinds.get().contains(arm.0.kinds.get());
        let names_it = |it: Conjunct<'a>| {
            self.vertex_of(it.expr, it.env).ok().and_then(settled).is_some_and(|other| other.is(value))
        };
        value.arms().is_some_and(|split| split.arms.iter().all(fits))
            && !value.is(vertex)
            && vertex.conjuncts.iter().filter(|it| is_reference(it.expr)).all(names_it)
    }

    pub fn may_repeat_one_reference(&self, vertex: V<'a>) -> bool {
        only_references(vertex).is_some()
    }

    /// Whether the vertex names `target` first, and after that only the same value or definitions that it has already.
    fn has_sole_target(&self, vertex: V<'a>, target: V<'a>) -> bool {
        let references = only_references(vertex).unwrap_or_default();
        let [first, rest @ ..] = references.as_slice() else { return self.unifier().has_sole_conjunct(vertex) };
        let value = || self.end_of_aliases(target);
        let is_same = |named: V<'a>| named.is(target) || self.end_of_aliases(named).is(value());
        let adds_nothing = |it: &Conjunct<'a>| {
            let named = self.vertex_of(it.expr, it.env);
            named.is_ok_and(|named| is_same(named) || names_definition(it.expr) && self.has_type(value(), named))
        };
        rest.is_empty() || self.vertex_of(first.expr, first.env).is_ok_and(is_same) && rest.iter().all(adds_nothing)
    }

    fn end_of_aliases(&self, named: V<'a>) -> V<'a> {
        self.aliased(named).last().unwrap_or(named)
    }

    /// Whether one of the value's own operands names the definition, with no embedding around to relax it.
    fn has_type(&self, value: V<'a>, definition: V<'a>) -> bool {
        let names_it = |operand: &Conjunct<'a>| {
            matches!(operand.source, Source::Expr)
                && names_definition(operand.expr)
                && self.named_by(*operand).is_some_and(|it| self.end_of_aliases(it).is(self.end_of_aliases(definition)))
        };
        !relies_on_place(value) && self.locator().operands(value).iter().any(names_it)
    }

    fn would_sharing_show(&self, vertex: V<'a>, reference: &Expr, target: V<'a>) -> bool {
        if !target.is_rooted() {
            let value = self.scheduler().open(target);
            let is_selected = matches!(reference.kind, ExprKind::Select(_) | ExprKind::Index(_));
            let is_passing = !value.is_rooted() && (!target.in_definition || is_closed_by_place(value));
            if value.is_only_read() || is_passing && !(is_selected && self.is_in_checked_let(value, vertex)) {
                return true;
            }
        }
        let is_open_container = |value: V<'a>| {
            value.kinds().intersects(Kinds::STRUCT | Kinds::LIST)
                && !value.is_closed_somehow()
                && value.split().is_none_or(|split| split.arms.iter().any(|arm| arm.0.body.get().is_some()))
        };
        !target.in_definition && is_closed_by_place(vertex) && is_open_container(self.scheduler().open(target))
    }

    /// Whether the field is part of a `let` whose errors `cue` finds before `reader` selects it.
    fn is_in_checked_let(&self, field: V<'a>, reader: V<'a>) -> bool {
        let owner = field.lineage().find(|outer| matches!(outer.label, Label::Inline));
        owner.is_some_and(|owner| owner.has(Flag::IsLet)) && reader.is_rooted() && !field.is_busy()
    }

    /// The values that `cue` shares one after the other, from a field that only names the first. Nothing is evaluated
    /// but the references.
    pub fn aliased(&self, field: V<'a>) -> impl Iterator<Item = V<'a>> {
        let next = move |link: &V<'a>| {
            let next = self.named_by(first_of_references(link)?)?;
            let is_same = |it: Conjunct<'a>| self.named_by(it).is_some_and(|other| other.is(next));
            let keeps_closedness = !link.in_definition || next.in_definition || is_alias_through_definition(next);
            (keeps_closedness && references_of(link).skip(1).all(is_same)).then_some(next)
        };
        std::iter::successors(Some(field), next).skip(1).take(MOST_LINKS)
    }

    pub fn is_shared_by_cue(&self, field: V<'a>) -> bool {
        self.aliased(field).next().is_some_and(|target| target.is_rooted())
    }

    /// What the references of a sharing vertex name. Its link may lead further.
    pub fn shared_through(&self, vertex: V<'a>) -> impl Iterator<Item = V<'a>> {
        let shares = matches!(vertex.link.get(), Link::Shared(_));
        only_references(vertex).filter(|_| shares).into_iter().flatten().filter_map(|it| self.named_by(it))
    }

    /// Has a sharing vertex resolve its reference anew.
    pub(super) fn forget_link(&self, vertex: V<'a>) {
        vertex.reset();
        self.disjunctions().forget_choices(vertex);
    }

    /// Evaluates a vertex on its own although it could share its target.
    pub fn unshare(&self, vertex: V<'a>) {
        vertex.set(Flag::NeverShare, true);
        let is_shared = |vertex: V<'a>| matches!(vertex.link.get(), Link::Shared(_));
        if is_shared(vertex) {
            self.forget_link(vertex);
        } else if vertex.split().is_some_and(|split| split.has_shared_arm) {
            self.disjunctions().undo_split(vertex);
        }
    }
}
