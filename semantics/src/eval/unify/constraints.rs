//! Atoms, kinds and bounds, and how they clash.

use std::cmp::Ordering;
use std::sync::Arc;

use cue_library::{Kinds, Number, Regex};

use super::Unifier;
use crate::eval::model::{Atom, Conjunct, Constraint, Eval, FaultKind, Flag, OpenerKind, Origin, Rule, Shown, Side, V};
use crate::ir::Comparison;

/// The kinds of value that a bound can hold of.
pub fn bound_kinds(op: Comparison, bound: Atom<'_>) -> Kinds {
    match (op, bound) {
        (Comparison::NotEqual, Atom::Null) => Kinds::ANY.without(Kinds::NULL),
        (Comparison::Matches | Comparison::NotMatches, _) => Kinds::STRING | Kinds::BYTES,
        (_, Atom::Number(_)) => Kinds::NUMBER,
        _ => bound.kinds(),
    }
}

fn order_satisfies(op: Comparison, order: Ordering) -> bool {
    match op {
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
        Comparison::NotEqual => order.is_ne(),
        _ => order.is_eq(),
    }
}

/// Whether no value lies between a lower and an upper bound.
fn is_empty_range(lower: (Comparison, Atom<'_>), upper: (Comparison, Atom<'_>), is_int: bool) -> bool {
    let (above, below) = (lower.0 == Comparison::Greater, upper.0 == Comparison::Less);
    if let (true, Atom::Number(low), Atom::Number(high)) = (is_int, lower.1, upper.1) {
        let one = Number::from(1);
        let least = if above { low.floor().add(&one) } else { Ok(low.ceil()) };
        let most = if below { high.ceil().sub(&one) } else { Ok(high.floor()) };
        return least.is_ok_and(|least| most.is_ok_and(|most| least.compare(&most).is_gt()));
    }
    lower.1.compare(upper.1).is_some_and(|order| order.is_gt() || order.is_eq() && (above || below))
}

impl<'a> Unifier<'a> {
    fn note_value(&self, vertex: V<'a>, conjunct: &Conjunct<'a>) {
        if !conjunct.context.is_cyclic() {
            vertex.set(Flag::HasFreshValue, true);
        }
    }

    /// What the vertex's kinds stand on, for a conflict with them.
    pub fn kinds_side(&self, vertex: V<'a>) -> Option<Side<'a>> {
        match vertex.atom.get() {
            Some((atom, origin)) => Some(Side { origin, shown: Shown::Atom(atom) }),
            None => Some(Side { origin: vertex.kinds_origin.get()?, shown: Shown::Kinds(vertex.kinds.get()) }),
        }
    }

    fn narrow_kinds(&self, vertex: V<'a>, kinds: Kinds, side: Side<'a>) -> bool {
        let (old, new) = (vertex.kinds.get(), vertex.kinds.get() & kinds);
        if new.is_empty() {
            if let Some(other) = self.kinds_side(vertex) {
                self.fail(vertex, side.origin, FaultKind::Conflict(other, side));
            }
            return false;
        }
        // Of two that say the same, the user would rather see the one in the data.
        let is_better =
            new == kinds && !side.origin.is_schema && vertex.kinds_origin.get().is_some_and(|old| old.is_schema);
        if new != old || is_better {
            vertex.kinds.set(new);
            vertex.kinds_origin.set(Some(side.origin));
        }
        if new == Kinds::INT && old != new && vertex.atom.get().is_none() {
            vertex.constraints().for_each(|constraint| self.check_range(vertex, constraint));
        }
        true
    }

    pub fn add_kinds(&self, vertex: V<'a>, kinds: Kinds, conjunct: Conjunct<'a>) {
        self.note_value(vertex, &conjunct);
        if kinds == Kinds::STRUCT {
            vertex.set(Flag::MayHaveFields, true);
        }
        self.narrow_kinds(vertex, kinds, Side { origin: conjunct.origin(), shown: Shown::Kinds(kinds) });
    }

    pub fn add_atom(&self, vertex: V<'a>, atom: Atom<'a>, conjunct: Conjunct<'a>) {
        self.add_atom_from(vertex, atom, conjunct.origin(), conjunct);
    }

    pub fn add_atom_from(&self, vertex: V<'a>, atom: Atom<'a>, origin: Origin<'a>, conjunct: Conjunct<'a>) {
        self.note_value(vertex, &conjunct);
        let side = Side { origin, shown: Shown::Atom(atom) };
        if let Some((old, old_origin)) = vertex.atom.get() {
            if old != atom {
                self.fail(
                    vertex,
                    origin,
                    FaultKind::Conflict(Side { origin: old_origin, shown: Shown::Atom(old) }, side),
                );
            } else if old_origin.is_schema && !origin.is_schema {
                vertex.atom.set(Some((old, origin)));
            }
        } else if vertex.kinds.get().intersects(atom.kinds()) {
            vertex.kinds.set(atom.kinds());
            vertex.atom.set(Some((atom, origin)));
            vertex.constraints().for_each(|constraint| self.check_bound(vertex, constraint));
        } else {
            self.narrow_kinds(vertex, atom.kinds(), side);
        }
    }

    pub fn add_bound(&self, vertex: V<'a>, op: Comparison, bound: Atom<'a>, conjunct: Conjunct<'a>) {
        let is_valid = match op {
            Comparison::Equal | Comparison::NotEqual => true,
            Comparison::Matches | Comparison::NotMatches => matches!(bound, Atom::String(_) | Atom::Bytes(_)),
            _ => bound.compare(bound).is_some(),
        };
        if !is_valid {
            let message =
                self.arena.str(&format!("{} cannot be a bound of this kind", self.renderer().show(Shown::Atom(bound))));
            return self.fail(vertex, conjunct.origin(), FaultKind::Invalid(message));
        }
        self.add_constraint(vertex, Rule::Bound(op, bound), bound_kinds(op, bound), conjunct);
    }

    pub fn add_constraint(&self, vertex: V<'a>, rule: Rule<'a>, kinds: Kinds, conjunct: Conjunct<'a>) {
        let is_known = |old: &Constraint<'a>| match (old.rule, rule) {
            (Rule::Bound(old_op, old), Rule::Bound(op, bound)) => old_op == op && old == bound,
            _ => std::ptr::eq(old.conjunct.expr, conjunct.expr) && std::ptr::eq(old.conjunct.env, conjunct.env),
        };
        let judges_fields = match rule {
            Rule::Bound(op, _) => op == Comparison::NotEqual && kinds.contains(Kinds::STRUCT),
            Rule::Library(..) => false,
            Rule::Compare(..) | Rule::MatchN { .. } | Rule::MatchIf(_) => true,
        };
        if judges_fields {
            vertex.set(Flag::HasTop, true);
            self.closedness().add_opener(vertex, conjunct.context, OpenerKind::Validator, conjunct.expr.site);
        } else if kinds.contains(Kinds::LIST) {
            self.closedness().add_top(vertex, conjunct.context);
        }
        if let Some(node) = conjunct.context.closedness.filter(|_| !judges_fields && kinds == Kinds::STRUCT) {
            node.note_top(vertex);
        }
        if vertex.constraints().take(64).any(is_known) {
            return;
        }
        let constraint = self.arena.alloc(Constraint { rule, conjunct });
        if self.narrow_kinds(vertex, kinds, constraint.side()) {
            self.check_bound(vertex, constraint);
            self.extra(vertex).constraints.push(self.arena, constraint);
        }
    }

    fn check_bound(&self, vertex: V<'a>, constraint: &'a Constraint<'a>) {
        let Rule::Bound(op, bound) = constraint.rule else { return };
        let Some((atom, origin)) = vertex.atom.get() else { return self.check_range(vertex, constraint) };
        match self.satisfies(atom, op, bound) {
            Ok(true) => {}
            Ok(false) => self.fail(
                vertex,
                origin,
                FaultKind::Conflict(constraint.side(), Side { origin, shown: Shown::Atom(atom) }),
            ),
            Err(kind) => self.fail(vertex, constraint.conjunct.origin(), kind),
        }
    }

    /// Fails the vertex if this bound and another leave no value between them.
    fn check_range(&self, vertex: V<'a>, constraint: &'a Constraint<'a>) {
        let Rule::Bound(op, bound) = constraint.rule else { return };
        let is_lower = |op: Comparison| matches!(op, Comparison::Greater | Comparison::GreaterOrEqual);
        let is_upper = |op: Comparison| matches!(op, Comparison::Less | Comparison::LessOrEqual);
        let is_int = vertex.kinds.get() == Kinds::INT;
        let clashing = vertex.constraints().take(64).find(|other| match other.rule {
            Rule::Bound(other_op, other) if is_lower(op) && is_upper(other_op) => {
                is_empty_range((op, bound), (other_op, other), is_int)
            }
            Rule::Bound(other_op, other) if is_upper(op) && is_lower(other_op) => {
                is_empty_range((other_op, other), (op, bound), is_int)
            }
            _ => false,
        });
        if let Some(other) = clashing {
            self.fail(vertex, constraint.conjunct.origin(), FaultKind::Conflict(other.side(), constraint.side()));
        }
    }

    /// `atom op bound`; false where the two cannot be compared.
    pub fn satisfies(&self, atom: Atom<'a>, op: Comparison, bound: Atom<'a>) -> Result<bool, FaultKind<'a>> {
        Ok(match op {
            Comparison::Equal => atom.equals(bound),
            Comparison::NotEqual => !atom.equals(bound),
            Comparison::Matches | Comparison::NotMatches => {
                let regex = self.regex(bound)?;
                let is_match = match atom {
                    Atom::String(text) => regex.is_match(text),
                    Atom::Bytes(bytes) => regex.is_match_bytes(bytes),
                    _ => return Ok(false),
                };
                is_match == (op == Comparison::Matches)
            }
            _ => atom.compare(bound).is_some_and(|order| order_satisfies(op, order)),
        })
    }

    /// A pattern's regular expressions must compile, whatever the labels.
    pub(super) fn require_valid_bounds(&self, filter: V<'a>) -> Eval<'a, ()> {
        filter.constraints().try_for_each(|constraint| match constraint.rule {
            Rule::Bound(Comparison::Matches | Comparison::NotMatches, pattern) => self
                .regex(pattern)
                .map(drop)
                .map_err(|kind| self.stop(constraint.conjunct.expr, constraint.conjunct.env, kind)),
            _ => Ok(()),
        })
    }

    fn regex(&self, pattern: Atom<'a>) -> Result<Arc<Regex>, FaultKind<'a>> {
        let text = match pattern {
            Atom::String(text) => Some(text),
            Atom::Bytes(bytes) => str::from_utf8(bytes).ok(),
            _ => None,
        };
        let text = text.ok_or(FaultKind::Invalid("a regular expression must be a string"))?;
        let mut regexes = self.state().regexes.borrow_mut();
        regexes
            .entry(text)
            .or_insert_with(|| Regex::cached(text))
            .as_ref()
            .map(Arc::clone)
            .map_err(|error| self.library_fault(error))
    }

    /// Whether an atom would unify with an evaluated vertex.
    pub fn accepts(&self, vertex: V<'a>, atom: Atom<'a>) -> bool {
        if let Some(split) = vertex.arms() {
            return split.arms.iter().any(|arm| self.accepts(arm.0, atom));
        }
        vertex.error.get().is_none()
            && vertex.kinds().intersects(atom.kinds())
            && vertex.atom.get().is_none_or(|(own, _)| own == atom)
            && vertex.constraints().all(|constraint| match constraint.rule {
                Rule::Bound(op, bound) => self.satisfies(atom, op, bound).unwrap_or(false),
                _ => self.validator().validator_accepts(constraint, atom),
            })
    }
}
