//! Where in an expression a mistake could hide from evaluation. Most text is plain data or plain types, and has none.

use super::{BinaryOp, Builtin, Comparison, Decl, DeclKind, Element, Expr, ExprKind, Field, Presence};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logic {
    None,
    /// It selects, computes, or unifies a literal with something else. Evaluation checks that, if it gets there.
    Plain,
    /// Some of that stands where evaluation may not get, or where failing is no error.
    Hidden,
}

impl Logic {
    /// For text that is evaluated only on some condition, or whose values may stay incomplete.
    fn set_aside(self) -> Logic {
        if self == Logic::None { Logic::None } else { Logic::Hidden }
    }

    pub(super) fn of_members(fields: &[Field], decls: &[Decl], lets: &[Expr]) -> Logic {
        let of_field = |field: &Field| match field.presence == Presence::Regular && field.name.is_regular() {
            true => field.value.logic(),
            false => field.value.logic().set_aside(),
        };
        let of_decl = |decl: &Decl| match &decl.kind {
            DeclKind::Comprehension(_) => Logic::Hidden,
            DeclKind::Pattern(pattern) => pattern.value.logic().set_aside(),
            DeclKind::Dynamic(field) => field.label.logic().max(field.value.logic()),
            DeclKind::Embedding(embedded) => embedded.logic(),
        };
        let lets = lets.iter().map(|value| value.logic().set_aside());
        fields.iter().map(of_field).chain(decls.iter().map(of_decl)).chain(lets).max().unwrap_or(Logic::None)
    }
}

impl Expr {
    /// Whether it is what JSON could say, so that nothing in it can be wrong unless something is unified with it.
    pub fn is_inert(&self) -> bool {
        use ExprKind::{Block, Bool, Bytes, Null, Number, String};
        match &self.kind {
            Null | Bool(_) | Number(_) | String(_) | Block(_) | Bytes(_) => true,
            ExprKind::Struct(literal) => literal.has_inert_members && !literal.is_broken && !literal.is_partial,
            ExprKind::List(list) => {
                list.tail.is_none() && list.elements.iter().all(|it| matches!(it, Element::Value(it) if it.is_inert()))
            }
            _ => false,
        }
    }

    pub fn logic(&self) -> Logic {
        let is_literal = |expr: &Expr| matches!(expr.kind, ExprKind::Struct(_));
        let is_equality = |op: BinaryOp| matches!(op, BinaryOp::Compare(it) | BinaryOp::CompareAlike(it) if matches!(it, Comparison::Equal | Comparison::NotEqual));
        let own = match &self.kind {
            ExprKind::Struct(literal) => return literal.logic,
            ExprKind::Function(_) => return Logic::Hidden,
            ExprKind::Binary(chain) if chain.rest.iter().any(|step| is_equality(step.0)) => return Logic::Hidden,
            ExprKind::List(list) if list.elements.iter().any(|it| matches!(it, Element::Comprehension(_))) => {
                return Logic::Hidden;
            }
            ExprKind::List(list) => list.tail.as_ref().map_or(Logic::None, |tail| tail.logic().set_aside()),
            ExprKind::Select(_) | ExprKind::Index(_) | ExprKind::Binary(_) => Logic::Plain,
            ExprKind::Call(call) if matches!(call.callee.kind, ExprKind::Builtin(Builtin::Library(_))) => Logic::Plain,
            ExprKind::Unify(operands) if operands.iter().any(is_literal) => Logic::Plain,
            _ => Logic::None,
        };
        let mut inner = Logic::None;
        self.for_each_child(|child| inner = inner.max(child.logic()));
        own.max(if matches!(self.kind, ExprKind::Disjunction(_)) { inner.set_aside() } else { inner })
    }
}
