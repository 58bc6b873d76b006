//! When two values are the same: as data, for `==`; and in structure, for the arms of a disjunction.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Disjunctions;

use crate::eval::model::{AppliedPattern, Constraint, Env, Eval, Label, Operand, Rule, V, address, deeper};
use crate::ir::{Expr, Name, Presence, mix};

/// Optional fields may be recursive. Arms that agree this far down in them are taken for the same.
const OPTIONAL_DEPTH: u32 = 3;

const FINGERPRINT_DEPTH: u32 = 3;

/// Fewer arms than this are quicker compared than fingerprinted.
pub(super) const FINGERPRINT_FROM: usize = 6;

impl<'a> Disjunctions<'a> {
    /// `left == right`. Both must be concrete throughout.
    pub fn operands_equal(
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

    pub fn require_operands_data(&self, operands: [Operand<'a>; 2], expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        operands.into_iter().try_for_each(|operand| match operand {
            Operand::Vertex(vertex) => self.calculator().require_data(vertex, expr, env),
            Operand::Atom(_) => Ok(()),
        })
    }

    /// Compares regular fields and elements, with defaults taken.
    pub fn is_same_data(&self, left: V<'a>, right: V<'a>) -> bool {
        let settled = |vertex: V<'a>| {
            let value = self.scheduler().evaluate(vertex);
            self.default_of(value).unwrap_or(value)
        };
        let (left, right) = (settled(left), settled(right));
        if let (Some((left, _)), Some((right, _))) = (left.atom.get(), right.atom.get()) {
            return left.equals(right);
        } else if left.is(right) {
            return true;
        }
        if self.spend(1).is_err() || !self.is_same_top(left, right, &|left, right| self.is_same_data(left, right)) {
            return false;
        }
        let data = |vertex: V<'a>| {
            self.unifier().fields(vertex).filter(move |field| field.label.is_data() && vertex.is_struct())
        };
        let has_twin = |field: V<'a>| {
            self.twin(right, field).is_some_and(|twin| {
                twin.presence.get() == field.presence.get() && deeper(|| self.is_same_data(field, twin))
            })
        };
        data(left).count() == data(right).count() && data(left).all(has_twin)
    }

    /// Equal for values that are the same data, and seldom for others.
    pub fn data_digest(&self, vertex: V<'a>) -> u64 {
        let value = self.scheduler().evaluate(vertex);
        let value = self.default_of(value).unwrap_or(value);
        if let Some((atom, _)) = value.atom.get() {
            return atom.digest();
        }
        if self.spend(1).is_err() || value.arms().is_some() || value.error.get().or(value.incomplete()).is_some() {
            return 0;
        }
        let fields = self.unifier().fields(value).filter(|field| field.label.is_data() && value.is_struct());
        let digest = |child: V<'a>| mix(child.label.key(), deeper(|| self.data_digest(child)));
        fields.chain(self.unifier().elements(value)).map(digest).fold(0, u64::wrapping_add)
    }

    fn twin(&self, other: V<'a>, field: V<'a>) -> Option<V<'a>> {
        match field.label {
            Label::Name(name) => self.unifier().child(other, name),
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
            && left
                .functions()
                .map(|it| address(it.conjunct.expr))
                .eq(right.functions().map(|it| address(it.conjunct.expr)))
            && left.is_concrete() == right.is_concrete()
            && (left.is_concrete() || covers(left, right) && covers(right, left))
            && left.list_len() == right.list_len()
            && self
                .unifier()
                .elements(left)
                .zip(self.unifier().elements(right))
                .all(|(left, right)| deeper(|| is_same(left, right)))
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

    /// Whether two arms are one. Like `cue`, this heeds optional and helper fields and patterns, but not closedness.
    pub fn is_same_arm(&self, left: V<'a>, right: V<'a>) -> bool {
        self.is_same_structure(left, right, OPTIONAL_DEPTH)
    }

    /// How many structs are closed near the top of an arm. Of two that are one, the more open stands for both.
    pub(super) fn closed_count(&self, arm: V<'a>) -> usize {
        self.closed_count_to(arm, FINGERPRINT_DEPTH)
    }

    fn closed_count_to(&self, vertex: V<'a>, depth: u32) -> usize {
        let value = self.scheduler().evaluate(vertex);
        let children = self
            .unifier()
            .fields(value)
            .chain(self.unifier().elements(value))
            .take_while(|_| depth > 0 && value.arms().is_none());
        let own = usize::from(value.is_struct() && value.is_marked_closed());
        children.map(|child| self.closed_count_to(child, depth - 1)).sum::<usize>() + own
    }

    /// Equal for arms that are one, and mostly not for others, so that many arms need not all be compared.
    pub(super) fn fingerprint(&self, arm: V<'a>) -> u64 {
        self.fingerprint_to(arm, FINGERPRINT_DEPTH)
    }

    fn fingerprint_to(&self, vertex: V<'a>, depth: u32) -> u64 {
        let value = self.scheduler().evaluate(vertex);
        if depth == 0 || value.arms().is_some() || value.error.get().or(value.incomplete()).is_some() {
            return 0;
        }
        let own = FxBuildHasher.hash_one(value.atom.get().map(|(atom, _)| atom));
        let children = self.unifier().fields(value).chain(self.unifier().elements(value));
        children.map(|child| mix(child.label.key(), self.fingerprint_to(child, depth - 1))).fold(own, u64::wrapping_add)
    }

    /// Like `is_same_arm`, for arms that are still undecided, where closedness may yet come to matter.
    pub(super) fn is_same_partial(&self, left: V<'a>, right: V<'a>) -> bool {
        let refused = |arm: V<'a>| self.closedness().refused_fields(arm).collect::<FxHashSet<_>>();
        let waiting = |arm: V<'a>| {
            arm.open_tasks()
                .filter(|task| !task.is_done())
                .map(|task| address(task.conjunct.expr))
                .collect::<FxHashSet<_>>()
        };
        self.is_same_arm(left, right)
            && self.closed_count(left) == self.closed_count(right)
            && waiting(left) == waiting(right)
            && refused(left) == refused(right)
    }

    fn is_same_structure(&self, left: V<'a>, right: V<'a>, optional_depth: u32) -> bool {
        let (left, right) = (self.scheduler().evaluate(left), self.scheduler().evaluate(right));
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

        if left.is_open_list() != right.is_open_list()
            && !(self.unifier().shares_its_end(left) && self.unifier().shares_its_end(right))
        {
            return false;
        }
        match (self.unifier().next_by_tail(left), self.unifier().next_by_tail(right)) {
            (Some(left), Some(right))
                if optional_depth > 0 && !deeper(|| self.is_same_structure(left, right, optional_depth - 1)) =>
            {
                return false;
            }
            (Some(_), None) if right.can_grow() => return false,
            (None, Some(_)) if left.can_grow() => return false,
            _ => {}
        }
        let twins_agree = |field: V<'a>| {
            self.twin(right, field)
                .is_some_and(|twin| twin.presence.get() == field.presence.get() && deeper(|| is_same(field, twin)))
        };
        if self.unifier().fields(left).count() != self.unifier().fields(right).count()
            || !self.unifier().fields(left).all(twins_agree)
        {
            return false;
        }
        let (left_names, right_names) = (self.optional_declarations(left), self.optional_declarations(right));
        let refuses = |arm: V<'a>, field: V<'a>| arm.has_closers() && self.closedness().is_refused(arm, field);
        let is_judged_alike = |name: &Name| {
            self.unifier()
                .child(left, name)
                .zip(self.unifier().child(right, name))
                .is_none_or(|it| refuses(left, it.0) == refuses(right, it.1))
        };
        if (left.has_closers() || right.has_closers()) && !left_names.iter().all(|it| is_judged_alike(it.0))
            || self.lets(left) != self.lets(right)
            || !self.covers_patterns(left, right)
            || !self.covers_patterns(right, left)
        {
            return false;
        }
        let differing = left_names.symmetric_difference(&right_names).map(|declaration| declaration.0);
        differing.into_iter().all(|name| match (self.unifier().child(left, name), self.unifier().child(right, name)) {
            (Some(left), Some(right)) if left.presence.get() == Presence::Optional && optional_depth > 0 => {
                deeper(|| self.is_same_structure(left, right, optional_depth - 1))
            }
            // A refused one is as good as none.
            (Some(only), None) => refuses(left, only),
            (None, Some(only)) => refuses(right, only),
            _ => true,
        })
    }

    /// Whether `right` has each pattern of `left`, or one that says the same.
    fn covers_patterns(&self, left: V<'a>, right: V<'a>) -> bool {
        let all = |arm: V<'a>| arm.body.get().into_iter().flat_map(|body| body.patterns.iter());
        let value = |it: &AppliedPattern<'a>| self.references().inline(&it.pattern.value, it.conjunct.env);
        let is_same = |one: &AppliedPattern<'a>, other: &AppliedPattern<'a>| {
            let filters_agree = match (one.filter, other.filter) {
                (Some(one), Some(other)) => self.is_same_structure(one, other, 0),
                (one, other) => one.is_none() && other.is_none(),
            };
            let values_agree =
                || self.unless_under_way(address(one), || self.is_same_structure(value(one), value(other), 0));
            filters_agree && !one.pattern.binds && !other.pattern.binds && values_agree() == Some(true)
        };
        all(left).all(|one| {
            all(right).any(|other| std::ptr::eq(one.pattern, other.pattern))
                || all(right).any(|other| is_same(one, other))
        })
    }

    /// To `cue` each `let` is a field with a name of its own.
    fn lets(&self, vertex: V<'a>) -> FxHashSet<usize> {
        vertex.literals().filter_map(|frame| frame.literal()).flat_map(|it| &it.1.lets).map(address).collect()
    }

    fn optional_declarations(&self, vertex: V<'a>) -> FxHashSet<(&'a Name, usize)> {
        let mut found = FxHashSet::default();
        vertex.all_declarations(|declaration| {
            if declaration.presence == Presence::Optional {
                found.insert((declaration.name, address(declaration.value.expr)));
            }
        });
        found
    }
}
