//! When two values are the same: as data, for `==`; and in structure, for the arms of a disjunction.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::constraints::{Constraint, Rule};
use super::frame::Env;
use super::value::Operand;
use super::{Closer, CloserKind, Eval, Evaluator, Label, V, address, deeper};
use crate::ir::{Expr, Name, Presence, mix};

/// Optional fields may be recursive. Arms that agree this far down in them are taken for the same.
const OPTIONAL_DEPTH: u32 = 3;
const FINGERPRINT_DEPTH: u32 = 3;
/// Fewer arms than this are quicker compared than fingerprinted.
pub(super) const FINGERPRINT_FROM: usize = 6;

impl<'a> Evaluator<'a> {
    /// `left == right`. Both must be concrete throughout.
    pub(super) fn operands_equal(
        &self,
        left: Operand<'a>,
        right: Operand<'a>,
        expr: &'a Expr,
        env: Env<'a>,
    ) -> Eval<'a, bool> {
        self.require_operands_data([left, right], expr, env)?;
        Ok(match (left, right) {
            (Operand::Atom(left), Operand::Atom(right)) => left.equals(right),
            (Operand::Vertex(left), Operand::Vertex(right)) => self.is_same_data(left, right),
            _ => false,
        })
    }

    pub(super) fn require_operands_data(
        &self,
        operands: [Operand<'a>; 2],
        expr: &'a Expr,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        operands.into_iter().try_for_each(|operand| match operand {
            Operand::Vertex(vertex) => self.require_data(vertex, expr, env),
            Operand::Atom(_) => Ok(()),
        })
    }

    /// Compares regular fields and elements, with defaults taken.
    pub(super) fn is_same_data(&self, left: V<'a>, right: V<'a>) -> bool {
        let settled = |vertex: V<'a>| {
            let value = self.evaluate(vertex);
            self.default_of(value).unwrap_or(value)
        };
        let (left, right) = (settled(left), settled(right));
        if left.is(right) {
            return true;
        }
        if self.spend(1).is_err() || !self.is_same_top(left, right, &|left, right| self.is_same_data(left, right)) {
            return false;
        }
        let data = |vertex: V<'a>| self.fields(vertex).filter(move |field| field.label.is_data() && vertex.is_struct());
        let has_twin = |field: V<'a>| {
            self.twin(right, field).is_some_and(|twin| {
                twin.presence.get() == field.presence.get() && deeper(|| self.is_same_data(field, twin))
            })
        };
        data(left).count() == data(right).count() && data(left).all(has_twin)
    }

    fn twin(&self, other: V<'a>, field: V<'a>) -> Option<V<'a>> {
        match field.label {
            Label::Name(name) => self.child(other, name),
            _ => None,
        }
    }

    /// Compares all but the fields.
    fn is_same_top(&self, left: V<'a>, right: V<'a>, is_same: &dyn Fn(V<'a>, V<'a>) -> bool) -> bool {
        match (left.arms(), right.arms()) {
            (Some(left), Some(right)) => {
                let pair_agrees = |(left, right): (&(V<'a>, bool), &(V<'a>, bool))| deeper(|| is_same(left.0, right.0));
                return left.arms.len() == right.arms.len() && left.arms.iter().zip(right.arms).all(pair_agrees);
            }
            (None, None) => {}
            _ => return false,
        }
        let is_failed = |vertex: V<'a>| vertex.error.get().or(vertex.incomplete()).is_some();
        if is_failed(left) || is_failed(right) {
            return is_failed(left) == is_failed(right) && left.is_struct() == right.is_struct();
        }
        let atom = |vertex: V<'a>| vertex.atom.get().map(|(atom, _)| atom);
        let covers = |left: V<'a>, right: V<'a>| {
            left.constraints().all(|one| right.constraints().any(|other| self.is_same_rule(one, other)))
        };
        left.kinds() == right.kinds()
            && atom(left) == atom(right)
            && left.is_concrete() == right.is_concrete()
            && (left.is_concrete() || covers(left, right) && covers(right, left))
            && self.list_len(left) == self.list_len(right)
            && self.elements(left).zip(self.elements(right)).all(|(left, right)| deeper(|| is_same(left, right)))
    }

    fn is_same_rule(&self, left: &Constraint<'a>, right: &Constraint<'a>) -> bool {
        let is_same_argument = |pair: (&Operand<'a>, &Operand<'a>)| match pair {
            (Operand::Atom(left), Operand::Atom(right)) => left == right,
            (Operand::Vertex(left), Operand::Vertex(right)) => left.is(right),
            _ => false,
        };
        match (left.rule, right.rule) {
            (Rule::Bound(left_op, left), Rule::Bound(right_op, right)) => left_op == right_op && left == right,
            (Rule::Library(left, left_args), Rule::Library(right, right_args)) => {
                left == right && left_args.iter().zip(right_args).all(is_same_argument)
            }
            _ => std::ptr::eq(left.conjunct.expr, right.conjunct.expr),
        }
    }

    /// Whether two arms are one. Like `cue`, this heeds optional and helper fields and closedness, but not patterns.
    pub(super) fn is_same_arm(&self, left: V<'a>, right: V<'a>) -> bool {
        self.is_same_structure(left, right, OPTIONAL_DEPTH)
    }

    /// Equal for arms that are one, and mostly not for others, so that many arms need not all be compared.
    pub(super) fn fingerprint(&self, arm: V<'a>) -> u64 {
        self.fingerprint_to(arm, FINGERPRINT_DEPTH)
    }

    fn fingerprint_to(&self, vertex: V<'a>, depth: u32) -> u64 {
        let value = self.evaluate(vertex);
        if depth == 0 || value.arms().is_some() || value.error.get().or(value.incomplete()).is_some() {
            return 0;
        }
        let own = FxBuildHasher.hash_one(value.atom.get().map(|(atom, _)| atom));
        let children = self.fields(value).chain(self.elements(value));
        children.map(|child| mix(child.label.key(), self.fingerprint_to(child, depth - 1))).fold(own, u64::wrapping_add)
    }

    /// Like `is_same_arm`, for arms that are still undecided, where patterns may yet come to matter.
    pub(super) fn is_same_partial(&self, left: V<'a>, right: V<'a>) -> bool {
        let patterns = |arm: V<'a>| self.patterns(arm).map(|(pattern, _)| address(pattern)).collect::<FxHashSet<_>>();
        let refused = |arm: V<'a>| self.refused_fields(arm).collect::<FxHashSet<_>>();
        let waiting = |arm: V<'a>| {
            self.open_tasks(arm)
                .filter(|task| !task.is_done())
                .map(|task| address(task.conjunct.expr))
                .collect::<FxHashSet<_>>()
        };
        self.is_same_arm(left, right)
            && patterns(left) == patterns(right)
            && waiting(left) == waiting(right)
            && refused(left) == refused(right)
    }

    fn is_same_structure(&self, left: V<'a>, right: V<'a>, optional_depth: u32) -> bool {
        let (left, right) = (self.evaluate(left), self.evaluate(right));
        if left.is(right) {
            return true;
        }
        let is_same = |left, right| self.is_same_structure(left, right, optional_depth);
        if self.spend(1).is_err() || !self.is_same_top(left, right, &is_same) {
            return false;
        }
        if left.arms().is_some() || left.error.get().is_some() || left.body.get().or(right.body.get()).is_none() {
            return true;
        }
        // To `cue`, `#A...` is the same arm as `#A`.
        let is_closed = |arm: V<'a>| {
            let contexts = self
                .literals(arm)
                .map(|frame| frame.context)
                .chain(self.choices(arm).map(|choice| choice.conjunct.context));
            let mut nodes = contexts.filter_map(|context| context.closer).flat_map(Closer::chain);
            self.has_closing_mark(arm) || nodes.any(|node| node.kind == CloserKind::Definition)
        };
        if self.is_open_list(left) != self.is_open_list(right)
            && !(self.shares_its_end(left) && self.shares_its_end(right))
            || left.is_struct() && is_closed(left) != is_closed(right)
        {
            return false;
        }
        let twins_agree = |field: V<'a>| {
            self.twin(right, field)
                .is_some_and(|twin| twin.presence.get() == field.presence.get() && deeper(|| is_same(field, twin)))
        };
        if self.fields(left).count() != self.fields(right).count() || !self.fields(left).all(twins_agree) {
            return false;
        }
        let (left_names, right_names) = (self.optional_declarations(left), self.optional_declarations(right));
        let refuses = |arm: V<'a>, name: &Name| self.child(arm, name).is_some_and(|field| self.is_refused(arm, field));
        if self.has_closers(left) && left_names.iter().any(|(name, _)| refuses(left, name) != refuses(right, name))
            || self.lets(left) != self.lets(right)
        {
            return false;
        }
        let differing = left_names.symmetric_difference(&right_names).map(|declaration| declaration.0);
        differing.into_iter().all(|name| match (self.child(left, name), self.child(right, name)) {
            (Some(left), Some(right)) if left.presence.get() == Presence::Optional && optional_depth > 0 => {
                deeper(|| self.is_same_structure(left, right, optional_depth - 1))
            }
            (left, right) => left.is_some() && right.is_some(),
        })
    }

    /// To `cue` each `let` is a field with a name of its own.
    fn lets(&self, vertex: V<'a>) -> FxHashSet<usize> {
        self.literals(vertex).filter_map(|frame| frame.literal()).flat_map(|it| &it.1.lets).map(address).collect()
    }

    fn optional_declarations(&self, vertex: V<'a>) -> FxHashSet<(&'a Name, usize)> {
        let mut found = FxHashSet::default();
        self.all_declarations(vertex, |declaration| {
            if declaration.presence == Presence::Optional {
                found.insert((declaration.name, address(declaration.value.expr)));
            }
        });
        found
    }
}
