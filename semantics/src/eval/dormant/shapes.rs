//! Everything that a reference may come to name, whatever data is given later. `None` always means that we cannot tell.

use cue_library::Kinds;

use super::Dormancy;
use crate::eval::locate::{ANY_LABEL, sought_name};
use crate::eval::model::{Conjunct, Env, Label, Link, V, address, deeper, is_reference, is_top};
use crate::ir::{Expr, ExprKind, Name};

const MOST_SHAPES: usize = 64;
/// How many references are followed in a row. They may form a circle.
const MOST_DETOURS: u32 = 12;

#[derive(Clone)]
pub(super) struct Shapes<'a> {
    pub values: Vec<V<'a>>,
    /// They follow from constraints, and not from the data that happens to be there today.
    pub are_all: bool,
}

impl<'a> Shapes<'a> {
    fn only(value: V<'a>) -> Shapes<'a> {
        Shapes { values: vec![value], are_all: true }
    }

    fn expand(self, mut each: impl FnMut(V<'a>) -> Option<Shapes<'a>>) -> Option<Shapes<'a>> {
        let mut all = Shapes { values: Vec::new(), are_all: self.are_all };
        for value in self.values {
            let inner = each(value)?;
            all.values.extend(inner.values);
            all.are_all &= inner.are_all;
        }
        (all.values.len() <= MOST_SHAPES).then_some(all)
    }
}

impl<'a> Dormancy<'a> {
    /// The fields that an expression may name, optional ones too. They are not evaluated.
    pub(super) fn named(&self, expr: &'a Expr, env: Env<'a>) -> Option<Shapes<'a>> {
        self.named_within(expr, env, MOST_DETOURS)
    }

    /// The evaluated values that it may have. None of them is a disjunction.
    pub(super) fn shapes(&self, expr: &'a Expr, env: Env<'a>) -> Option<Shapes<'a>> {
        self.shapes_within(expr, env, MOST_DETOURS)
    }

    fn shapes_within(&self, expr: &'a Expr, env: Env<'a>, detours: u32) -> Option<Shapes<'a>> {
        deeper(|| self.named_within(expr, env, detours))?.expand(|field| self.alternatives(field, detours))
    }

    fn named_within(&self, expr: &'a Expr, env: Env<'a>, detours: u32) -> Option<Shapes<'a>> {
        let (operand, name) = match &expr.kind {
            ExprKind::Field { up, name } => {
                return self.locator().any_field(env.up(*up).vertex, name).map(Shapes::only);
            }
            ExprKind::Attempt(inner) => return self.named_within(inner, env, detours),
            ExprKind::Select(select) => (&select.operand, Some(&select.name)),
            ExprKind::Index(pair) => (&pair.0, sought_name(expr).map(|name| self.arena.name(name))),
            _ => return self.references().vertex_of(expr, env).ok().map(Shapes::only),
        };
        let owners = self.shapes_within(operand, env, detours)?;
        let fields = match name {
            Some(name) => owners.expand(|owner| self.field_of(owner, name))?,
            None => owners.expand(|owner| self.members_of(owner))?,
        };
        Some(fields).filter(|fields| !fields.values.is_empty())
    }

    fn field_of(&self, owner: V<'a>, name: &'a Name) -> Option<Shapes<'a>> {
        let imagined = || Some(self.unifier().imagined_child(owner, name)).filter(|it| !it.conjuncts.is_empty());
        match self.locator().any_field(owner, name).or_else(imagined) {
            // A branch may add to it.
            Some(field) => Some(Shapes { are_all: !self.may_be_declared(owner, name, None), ..Shapes::only(field) }),
            None if owner.is_struct() && !owner.is_marked_closed() || self.may_be_declared(owner, name, None) => None,
            None => Some(Shapes { values: Vec::new(), are_all: true }),
        }
    }

    /// What a loop over `source` may meet.
    pub(super) fn members(&self, source: &'a Expr, env: Env<'a>) -> Option<Shapes<'a>> {
        self.shapes(source, env)?.expand(|owner| self.members_of(owner))
    }

    /// The constraint on any member or, without one, today's members.
    fn members_of(&self, owner: V<'a>) -> Option<Shapes<'a>> {
        let unifier = self.unifier();
        let any = match owner.is_list() {
            true => unifier.new_element(owner, u32::MAX as usize),
            false => unifier.imagined_child(owner, self.arena.name(Name::regular(ANY_LABEL))),
        };
        let present = unifier.fields(owner).filter(|field| field.label.is_data()).chain(unifier.elements(owner));
        if !any.conjuncts.iter().all(is_top) {
            return Some(Shapes::only(any));
        }
        let values: Vec<_> = present.take(MOST_SHAPES + 1).collect();
        (!values.is_empty() || owner.is_scalar()).then_some(Shapes { values, are_all: false })
    }

    fn alternatives(&self, vertex: V<'a>, detours: u32) -> Option<Shapes<'a>> {
        let detours = detours.checked_sub(1).filter(|_| self.spend(4).is_ok())?;
        let value = self.scheduler().evaluate(vertex);
        let further = |other: V<'a>| self.alternatives(other, detours);
        let members = self.state().variables.borrow().get(&address(value)).cloned();
        if let Some(members) = members {
            return members.expand(further);
        } else if let Some(split) = value.arms() {
            return Shapes { values: split.arms.iter().map(|arm| arm.0).collect(), are_all: true }.expand(further);
        } else if value.error.get().is_some() {
            return None;
        }
        let is_known = value.is_concrete() || !value.kinds().intersects(Kinds::STRUCT | Kinds::LIST);
        if is_known {
            // Other data would have chosen another arm.
            let is_chosen = value.lineage().any(|it| it.is_last_arm() || matches!(it.link.get(), Link::Arm(_)));
            return Some(Shapes {
                are_all: !is_chosen && value.incomplete().is_none_or(|_| self.only_waits(value)),
                ..Shapes::only(value)
            });
        }
        // A reference that cannot be followed yet, as to an optional field, still tells what it will bring.
        let mut operands = self.locator().operands(value);
        operands.retain(|&operand| !is_top(operand));
        match operands.as_slice() {
            [only] if is_reference(only.expr) => self.shapes_within(only.expr, only.env, detours),
            _ => None,
        }
    }

    /// Whether all that an incomplete struct lacks is what its comprehensions and computed labels would add.
    fn only_waits(&self, value: V<'a>) -> bool {
        let is_found =
            |it: &Conjunct<'a>| !is_reference(it.expr) || self.references().vertex_of(it.expr, it.env).is_ok();
        self.locator().operands(value).iter().all(is_found) && !matches!(value.label, Label::Inline)
    }
}
