//! The pieces of text that a value is made of.

use super::Locator;
use crate::eval::model::{Callable, Conjunct, V, deeper};
use crate::ir::{ExprKind, Site};

/// One of the lists that were unified.
#[derive(Clone, Copy)]
pub struct ListPiece<'a> {
    pub conjunct: Conjunct<'a>,
    pub has_tail: bool,
    /// It was made under the openlists experiment, without `#`.
    pub is_extensible: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionPieces {
    /// The function's literal, then its types.
    pub literals: Vec<Site>,
    /// For each parameter, whether a partial application has given it.
    pub given: Vec<bool>,
}

impl<'a> Locator<'a> {
    pub fn list_pieces(&self, list: V<'a>) -> Vec<ListPiece<'a>> {
        let parts = list.body.get().into_iter().flat_map(|body| body.lists.iter());
        parts
            .map(|it| ListPiece { conjunct: it.conjunct, has_tail: it.tail.is_some(), is_extensible: it.is_extensible })
            .collect()
    }

    /// Whether closedness would refuse one more element.
    pub fn refuses_element(&self, list: V<'a>) -> bool {
        let next = self.unifier().new_element(list, list.list_len());
        self.closedness().is_refused(list, next) || list.in_definition && next.conjuncts.is_empty()
    }

    /// The fields that a vertex takes from expressions, as `out` in `(#F & {in: 1}).out`.
    pub fn selected_results(&self, vertex: V<'a>) -> Vec<V<'a>> {
        let selects = |it: &Conjunct<'a>| matches!(&it.expr.kind, ExprKind::Select(select) if matches!(select.operand.kind, ExprKind::Unify(_) | ExprKind::Let { .. }));
        let named = self.operands(vertex).into_iter().filter(selects).filter_map(|it| self.references().named_by(it));
        named.filter(|field| !field.is_rooted()).collect()
    }

    pub fn function_pieces(&self, vertex: V<'a>) -> FunctionPieces {
        let value = self.scheduler().evaluate(vertex);
        let mut parts = Vec::from_iter(self.disjunctions().default_of(value).unwrap_or(value).functions());
        parts.sort_by_key(|part| part.is_type());
        let mut found = FunctionPieces::default();
        for part in parts {
            match part.callable {
                Callable::Literal(_) => found.literals.push(part.conjunct.expr.site),
                Callable::Partial(whole, arguments) if self.spend(1).is_ok() => {
                    found.literals.extend(deeper(|| self.function_pieces(whole)).literals);
                    found.given = arguments.iter().map(Option::is_some).collect();
                }
                Callable::Partial(..) | Callable::Builtin(_) => {}
            }
        }
        found
    }
}
