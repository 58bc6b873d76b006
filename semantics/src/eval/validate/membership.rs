//! `list.Contains`, which each of many values may ask of one long list.

use rustc_hash::FxHashMap;

use super::Validator;
use crate::eval::compute::Invocation;
use crate::eval::model::{Eval, Operand, V, address};

/// The elements of a list.
pub(super) type ByDigest<'a> = FxHashMap<u64, Vec<V<'a>>>;

impl<'a> Validator<'a> {
    pub(super) fn contains(&self, call: Invocation<'a, '_>, list: V<'a>, wanted: Operand<'a>) -> Eval<'a, bool> {
        let (Invocation { expr, env, .. }, indexes) = (call, &self.state().indexes);
        if !indexes.borrow().contains_key(&address(list)) {
            self.calculator().require_data(list, expr, env)?;
            let mut index = ByDigest::default();
            for element in self.unifier().elements(list) {
                index.entry(self.disjunctions().data_digest(element)).or_default().push(element);
            }
            // Past the budget, digests say nothing.
            self.spend(1).map_err(|limit| self.stop(expr, env, limit))?;
            indexes.borrow_mut().insert(address(list), index);
        }
        let digest = match wanted {
            Operand::Atom(atom) => atom.digest(),
            Operand::Vertex(vertex) => self.disjunctions().data_digest(vertex),
        };
        let alike = indexes.borrow().get(&address(list)).and_then(|index| index.get(&digest).cloned());
        Ok(alike.into_iter().flatten().any(|element| match (self.calculator().value_of(element, expr, env), wanted) {
            (Ok(Operand::Atom(atom)), Operand::Atom(wanted)) => atom.equals(wanted),
            (Ok(Operand::Vertex(value)), Operand::Vertex(wanted)) => self.disjunctions().is_same_data(value, wanted),
            _ => false,
        }))
    }
}
