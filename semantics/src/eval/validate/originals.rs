//! Values that merely repeat another, and so need not be validated.
//!
//! Templates hand a value on through typed parameters: `#config: #Config` meets `#config: config`, and
//! `items: [...#Item]` meets `items: all`. If `config` is a `#Config` already, the result is a copy of it. The copy may
//! have its fields in another order, so it cannot share its *original*, but it has no faults of its own. Only what is
//! read of it is evaluated.

use cue_library::Kinds;
use smallvec::SmallVec;

use super::Validator;
use crate::eval::model::{
    Conjunct, Fault, FaultKind, Flag, Source, V, deeper, is_reference, is_top, names_definition, sole_embedding,
};
use crate::eval::reference::{Recurrence, recurrence, relies_on_place};
use crate::ir::{Expr, ExprKind};

/// The `x` of `[...x]`.
fn element_type(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::List(list) if list.elements.is_empty() => list.tail.as_ref(),
        _ => None,
    }
}

/// Whether the conjunct spells out nothing itself.
fn only_refers(conjunct: Conjunct<'_>) -> bool {
    let expr = element_type(conjunct.expr).unwrap_or(conjunct.expr);
    matches!(conjunct.source, Source::Expr) && (is_reference(expr) || expr.kind == ExprKind::Type(Kinds::ANY))
}

impl<'a> Validator<'a> {
    /// The field that this evaluated vertex repeats.
    pub fn original_of(&self, vertex: V<'a>) -> Option<V<'a>> {
        let is_whole = |it: V<'a>| (it.is_struct() || it.is_list()) && !it.may_lack_parts();
        let conjuncts = || vertex.conjuncts.so_far().map(|conjunct| self.unbraced(vertex, conjunct));
        if vertex.body.get().is_none()
            || vertex.has(Flag::NeverShare)
            || !conjuncts().all(only_refers)
            || !is_whole(vertex)
            || vertex.error.get().is_some()
        {
            return None;
        }
        let mut original: Option<V<'a>> = None;
        let (mut types, mut element_types) = (SmallVec::<[V<'a>; 4]>::new(), SmallVec::<[V<'a>; 4]>::new());
        for conjunct in conjuncts() {
            let element = element_type(conjunct.expr);
            let conjunct = conjunct.part(element.unwrap_or(conjunct.expr));
            if is_top(conjunct) {
                continue;
            }
            let target = self.references().vertex_of(conjunct.expr, conjunct.env).ok()?;
            let is_type = names_definition(conjunct.expr) && !target.conjuncts.so_far().all(only_refers);
            match (is_type, element) {
                _ if recurrence(vertex, target, conjunct.context.trail) != Recurrence::None => return None,
                (true, None) => types.push(target),
                (true, Some(_)) => element_types.push(target),
                (false, None) if original.is_none_or(|other| other.is(target)) => original = Some(target),
                (false, _) => return None,
            }
        }
        let original = self.scheduler().evaluate(original?);
        let conforms = |value: V<'a>, types: &[V<'a>]| {
            !relies_on_place(value) && types.iter().all(|definition| self.references().conforms_to(value, definition))
        };
        let is_apart = original.is_rooted() && !original.is_within(vertex) && !vertex.is_within(original);
        (is_apart
            && self.is_outside(original)
            && is_whole(original)
            && self.has_chosen_alike(vertex, original)
            && if types.is_empty() { self.stands_alone(original) } else { conforms(original, &types) }
            && (element_types.is_empty()
                || self.unifier().elements(original).all(|it| conforms(self.scheduler().evaluate(it), &element_types)))
            && self.holds_for_copies(original))
        .then_some(original)
    }

    /// The field that a vertex names, if it is nothing but that name. Neither of the two is evaluated.
    pub fn repeated_field(&self, vertex: V<'a>) -> Option<V<'a>> {
        let only = vertex.conjuncts.first().filter(|_| vertex.conjuncts.len() == 1 && vertex.error.get().is_none())?;
        let only = Conjunct { expr: self.program().written(only)?, ..only };
        let named = if let ExprKind::Struct(literal) = &only.expr.kind { sole_embedding(literal)? } else { only.expr };
        if !is_reference(named) || !matches!(only.source, Source::Expr) || only.context.is_schema {
            return None;
        }
        if !vertex.has(Flag::Expanded) {
            self.unifier().expand(vertex);
        }
        let target = self.references().named_by(self.unbraced(vertex, only))?;
        (!relies_on_place(target) && !target.is_within(vertex) && !vertex.is_within(target)).then_some(target)
    }

    /// A copy tries all arms again, those that failed in the original too.
    fn has_chosen_alike(&self, copy: V<'a>, original: V<'a>) -> bool {
        let chosen = |vertex: V<'a>| vertex.choices().map(|choice| (choice.key, choice.chosen.get()));
        !copy.has(Flag::IsArm) || chosen(copy).all(|own| chosen(original).any(|theirs| own == theirs))
    }

    /// The `x` of a vertex that is nothing but `{x}`, as the bodies of loops are.
    fn unbraced(&self, vertex: V<'a>, conjunct: Conjunct<'a>) -> Conjunct<'a> {
        let embedded = match (&conjunct.expr.kind, vertex.conjuncts.len()) {
            (ExprKind::Struct(literal), 1) => sole_embedding(literal).zip(vertex.literals().next()),
            _ => None,
        };
        embedded.map_or(conjunct, |(expr, env)| Conjunct { expr, env, ..conjunct })
    }

    /// Whether a copy, which leaves the embeddings around the vertex behind, allows all the same fields. One that
    /// fails anyway is not asked.
    fn stands_alone(&self, vertex: V<'a>) -> bool {
        let stands = vertex.has(Flag::StandsAlone)
            || !relies_on_place(vertex)
            || self.validate(vertex).error.is_some()
            || self.is_unaided(vertex, vertex);
        vertex.set(Flag::StandsAlone, stands);
        stands
    }

    fn is_unaided(&self, top: V<'a>, vertex: V<'a>) -> bool {
        let value = self.scheduler().evaluate(vertex);
        let is_unaided = |inner: V<'a>| deeper(|| self.is_unaided(top, inner));
        match value.arms() {
            _ if value.key != vertex.key || value.is_scalar() || value.is_inert() => true,
            Some(split) => split.arms.iter().all(|arm| arm.0.key != vertex.key || is_unaided(arm.0)),
            None => {
                let mut children = self
                    .unifier()
                    .fields(value)
                    .filter(|field| field.is_regular())
                    .chain(self.unifier().elements(value));
                self.spend(1).is_ok()
                    && self.closedness().allows_fields_unaided(value, top.depth)
                    && children.all(is_unaided)
            }
        }
    }

    /// Whether the verdict on a vertex is final, and owes nothing to what closes its place.
    fn holds_for_copies(&self, vertex: V<'a>) -> bool {
        let summary = self.validate(vertex);
        let Some(error) = summary.error else { return summary.blocker.is_none() };
        let is_of_another_field =
            || !error.vertex.is_within(vertex) && error.vertex.is_rooted() && !self.program().is_imported(error.vertex);
        match error.kind {
            FaultKind::Conflict(..) => true,
            FaultKind::NotAllowed(closer) => closer.at.depth >= vertex.depth || is_of_another_field(),
            FaultKind::NoArm(rejected) => {
                let clashes = |fault: &Fault<'a>| matches!(fault.kind, FaultKind::Conflict(..));
                rejected.iter().filter_map(|arm| arm.trial).all(|trial| clashes(trial.1)) || is_of_another_field()
            }
            _ => false,
        }
    }
}
