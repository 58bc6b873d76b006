//! A selector that finds nothing asks one question, whatever has been evaluated so far: can the field still come?
//!
//! If the struct is closed against it, the selector is an error. Otherwise it is incomplete. So it is in three places
//! where the struct is closed but the package may be right as far as `cue` can tell, and `check` warns of those.

use super::References;
use super::sharing::is_closed_by_place;
use crate::eval::model::{ClosednessKind, Env, Flag, Label, Link, V};
use crate::ir::{ExprKind, Name};

/// The `#T & {}` of `(#T & {}).name`, which is closed only once it is the value of a field.
fn is_bare_operand(named: V<'_>) -> bool {
    let shares_closed = matches!(named.link.get(), Link::Shared(shared) if is_closed_by_place(shared));
    matches!(named.label, Label::Inline) && !named.has(Flag::IsLet) && !shares_closed
}

impl<'a> References<'a> {
    /// Whether nothing could ever give the struct this field.
    pub fn is_sealed_against(&self, base: V<'a>, name: &'a Name) -> bool {
        base.is_struct()
            && name.is_regular()
            && !base.may_lack_parts()
            && self.unifier().child(base, name).is_none()
            && base.is_marked_closed()
            && self.unifier().imagined_child(base, name).conjuncts.is_empty()
    }

    /// Whether a selector that finds no such field in `base`, the value of `named`, is an error.
    pub(super) fn can_never_come(&self, named: V<'a>, base: V<'a>, name: &'a Name, env: Env<'a>) -> bool {
        let reader = self.reader(env);
        let is_decided = || base.lineage().take_while(|outer| !reader.is_within(outer)).any(|it| it.has_chosen());
        self.is_sealed_against(base, name)
            && (is_decided()
                || self.is_closed_by_call(base)
                || !(self.program().is_imported(named) || is_bare_operand(named) || self.may_be_extended(base, reader)))
    }

    fn is_closed_by_call(&self, base: V<'a>) -> bool {
        let mut nodes = base.literals().filter_map(|frame| frame.context.closedness).flat_map(|node| node.chain());
        let is_unified = base.conjuncts.iter().any(|it| matches!(it.expr.kind, ExprKind::Unify(_)));
        (base.is_rooted() || is_unified)
            && nodes.any(|node| node.kind == ClosednessKind::Close && node.at.is(base) && !node.is_opened)
    }

    /// Whether only the definition that both stand in closes the struct. What embeds that definition may add to it.
    fn may_be_extended(&self, base: V<'a>, reader: V<'a>) -> bool {
        let definition = base.lineage().find(|outer| outer.label.is_definition());
        !reader.is_within(base) && !base.has_closers() && definition.is_some_and(|it| reader.is_within(it))
    }
}
