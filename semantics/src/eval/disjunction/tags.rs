//! Picks the arm of a wide union by a literal tag, such as `kind: "Pod"`, without trying the others.

use rustc_hash::FxHashMap;

use super::Disjunctions;
use crate::eval::model::{Atom, Choice, Conjunct, V, address, is_reference};
use crate::ir::{Expr, ExprKind, Name, Presence};

/// Fewer arms are tried one by one, which gives better messages.
pub const INDEXED_FROM: u32 = 12;

/// For a label that every arm gives a literal, the arm of each value that only one has.
pub(super) type TagIndex<'a> = Vec<(&'a Name, FxHashMap<Atom<'a>, Option<u32>>)>;

fn own_tags<'a>(expr: &'a Expr, tags: &mut Vec<(&'a Name, Atom<'a>)>) {
    match &expr.kind {
        ExprKind::Unify(operands) => operands.iter().for_each(|operand| own_tags(operand, tags)),
        ExprKind::Struct(literal) => {
            let given = literal.fields.iter().filter(|field| field.presence != Presence::Optional);
            tags.extend(given.filter_map(|field| Some((&field.name, Atom::of_literal(&field.value.kind)?))));
        }
        _ => {}
    }
}

impl<'a> Disjunctions<'a> {
    /// The only arm whose tag agrees with one that the vertex has already.
    pub(super) fn tagged_arm(&self, vertex: V<'a>, choice: &Choice<'a>) -> Option<u32> {
        if choice.len() < INDEXED_FROM || vertex.literals().next().is_none() {
            return None;
        }
        let key = (address(choice.conjunct.expr), choice.conjunct.env.identity);
        if !self.state().tags.borrow().contains_key(&key) {
            let index = self.tag_index(choice).unwrap_or_default();
            self.state().tags.borrow_mut().insert(key, index);
        }
        let indexes = self.state().tags.borrow();
        indexes.get(&key)?.iter().find_map(|(name, arms)| {
            let mut given = None;
            self.unifier().declarations(vertex, name, |it| {
                given = given.or(Atom::of_literal(&it.value.expr.kind).filter(|_| it.presence == Presence::Regular));
            });
            *arms.get(&given?)?
        })
    }

    fn tag_index(&self, choice: &Choice<'a>) -> Option<TagIndex<'a>> {
        let mut index: TagIndex<'a> = Vec::new();
        for arm in 0..choice.len() {
            let tags = self.tags_of(choice.conjunct.part(&choice.written(arm)?.value))?;
            if arm == 0 {
                index.extend(tags.iter().map(|tag| (tag.0, FxHashMap::default())));
            }
            index.retain_mut(|(name, arms)| {
                let atom = tags.iter().find(|tag| tag.0 == *name).map(|tag| tag.1);
                atom.map(|atom| arms.entry(atom).and_modify(|only| *only = None).or_insert(Some(arm))).is_some()
            });
            self.arena.charge(48 * index.first().map(|_| index.len())?);
        }
        Some(index)
    }

    fn tags_of(&self, arm: Conjunct<'a>) -> Option<Vec<(&'a Name, Atom<'a>)>> {
        let mut tags = Vec::new();
        own_tags(arm.expr, &mut tags);
        if is_reference(arm.expr) {
            let operands = self.locator().operands(self.references().named_by(arm)?);
            operands.iter().for_each(|operand| own_tags(operand.expr, &mut tags));
        }
        Some(tags)
    }
}
