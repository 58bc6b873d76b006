//! What hangs on the order in which `cue` goes through a whole package, and that the order of the text cannot tell.
//!
//! - In `y: s.h`, `s: T`, `T: *{h: 1} | {}`, `cue` finds no field `h`: it takes the default of `s` before it has chosen
//!   among the arms of `T`. Only the first use of `T` in the whole package can go wrong so, but it leaves the package
//!   without an export. Users have to hear of that.
//! - In `a: #T`, `b: #T.typo`, `#T: {}`, the selector is an error, since `a` has finished `#T` ahead of its turn.
//!
//! Our own order of evaluation must not show, and each unit has another. So a *rehearsal* goes through the package
//! once, in the order of `cue`, and notes which *looks* go wrong. Where it cannot tell, none does: so it evaluates more
//! than `cue` rather than less, finishes less, and gives up after a few steps.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::Env;
use super::sharing::first_of_references;
use super::vertex::Flag;
use super::{Arena, Budget, Conjunct, Eval, Evaluator, FaultKind, Label, Layout, Link, V, address, deeper};
use crate::db::Db;
use crate::ir::Expr;
use crate::load::Instance;

/// A longer rehearsal is only held if the shorter ones did not come as far as the look.
const REHEARSAL_STEPS: [u64; 3] = [1_500, 6_000, 24_000];

/// A selector or index, and the field whose value needs it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Look {
    site: u64,
    reader: u64,
}

/// For the key of each disjunction that was looked into, the look that misses it, if one does.
type Misses = FxHashMap<u64, Option<Look>>;

/// By the keys of a struct and of a field that fails on it, whether the struct is finished by then.
type Failures = FxHashMap<(u64, u64), bool>;

#[derive(Default)]
pub(super) struct Rehearsal<'a> {
    misses: RefCell<Misses>,
    failures: RefCell<Failures>,
    visited: RefCell<FxHashSet<usize>>,
    /// The visited values that `cue` has surely finished.
    finished: RefCell<FxHashSet<usize>>,
    /// Expressions of which we may have evaluated less than `cue` has.
    operands: RefCell<Vec<V<'a>>>,
}

impl<'a> Rehearsal<'a> {
    pub(super) fn note_operand(&self, operand: V<'a>) {
        self.operands.borrow_mut().push(operand);
    }

    fn next_operand(&self) -> Option<V<'a>> {
        self.operands.borrow_mut().pop()
    }
}

/// The key of the field that a vertex is or stands in. That of an expression holds for one evaluator only.
fn field_key(vertex: V<'_>) -> u64 {
    let outermost = vertex.lineage().filter(|outer| matches!(outer.label, Label::Inline)).last();
    outermost.and_then(|expression| expression.parent).unwrap_or(vertex).key
}

#[derive(PartialEq, Eq)]
struct Outcome {
    misses: Misses,
    failures: Failures,
    is_whole: bool,
}

#[salsa::tracked]
fn rehearse(db: &dyn Db, instance: Instance, steps: u64) -> Outcome {
    let arena = Arena::default();
    let mut eval = Evaluator::new(db, &arena, Layout::Outline, Budget { steps, ..Budget::default() });
    eval.rehearsal = Some(Rehearsal::default());
    // It then shares only what `cue` shares.
    eval.keeps_order.set(true);
    eval.go_through(eval.root(instance), true);
    let is_whole = eval.exhausted().is_none();
    let Rehearsal { misses, failures, .. } = eval.rehearsal.unwrap_or_default();
    Outcome { misses: misses.into_inner(), failures: failures.into_inner(), is_whole }
}

impl<'a> Evaluator<'a> {
    /// Fails the look at `label` in `named` if `cue` would miss it.
    pub(super) fn require_seen(&self, named: V<'a>, label: Label<'a>, expr: &'a Expr, env: Env<'a>) -> Eval<'a, ()> {
        let Some(reference) = first_of_references(named) else { return Ok(()) };
        let reader = self.reader(env);
        let look = Look { site: expr.site.key, reader: reader.key };
        let miss = match &self.rehearsal {
            Some(rehearsal) => self.rehearse_look(rehearsal, (named, reference), label, (reader, look)),
            None => self.rehearsed_miss(named, reference, reader),
        };
        if miss == Some(look) { Err(self.stop(expr, env, FaultKind::Overlooked { named, label })) } else { Ok(()) }
    }

    /// The look that misses the disjunction that `named` refers to, unless it surely is none of `reader`'s.
    fn rehearsed_miss(&self, named: V<'a>, reference: Conjunct<'a>, reader: V<'a>) -> Option<Look> {
        self.open(named).arms()?;
        let target = self.named_by(reference)?;
        if !reader.is_rooted() || !named.is_rooted() || [named, target].iter().any(|it| self.comes_before(it, reader)) {
            return None;
        }
        self.rehearsed(|outcome| outcome.misses.get(&target.key).copied())?
    }

    /// The answer of the shortest rehearsal that has one.
    fn rehearsed<T>(&self, ask: impl Fn(&Outcome) -> Option<T>) -> Option<T> {
        let instance = self.main_instance()?;
        let mut outcomes = REHEARSAL_STEPS.iter().map(|&steps| rehearse(self.db, instance, steps));
        outcomes.find(|outcome| outcome.is_whole || ask(outcome).is_some()).and_then(ask)
    }

    pub(super) fn note_failing_look(&self, base: V<'a>, reader: V<'a>) {
        if let Some(rehearsal) = &self.rehearsal {
            let is_finished = rehearsal.finished.borrow().contains(&address(base));
            rehearsal.failures.borrow_mut().entry((base.key, field_key(reader))).or_insert(is_finished);
        }
    }

    /// Whether `cue` has finished `base` when `reader` makes a failing look into it, if a rehearsal can tell.
    pub(crate) fn is_finished_in_rehearsal(&self, base: V<'a>, reader: V<'a>) -> Option<bool> {
        self.note_failing_look(base, reader);
        let is_known = self.rehearsal.is_none() && base.is_rooted();
        is_known.then(|| self.rehearsed(|outcome| outcome.failures.get(&(base.key, field_key(reader))).copied()))?
    }

    /// Notes whether the look misses, unless the disjunction has had one, and gives the one that does.
    fn rehearse_look(
        &self,
        rehearsal: &Rehearsal<'a>,
        (named, reference): (V<'a>, Conjunct<'a>),
        label: Label<'a>,
        (reader, look): (V<'a>, Look),
    ) -> Option<Look> {
        let target = self.named_by(reference)?;
        // `cue` goes through expressions and arms in ways of their own.
        let is_plain = |vertex: V<'a>| vertex.is_rooted() && !vertex.lineage().any(|outer| self.has_chosen(outer));
        let is_first_use = || {
            !named.has(Flag::Expanded)
                && !target.has(Flag::Expanded)
                && self.level.get() == 1
                && first_of_references(target).is_none()
                && [reader, named].into_iter().chain(target.parent).all(is_plain)
        };
        while let Some(operand) = is_first_use().then(|| rehearsal.next_operand()).flatten() {
            self.go_through(operand, false);
        }
        let is_first_use = is_first_use();
        let value = self.open(named);
        let default = value.arms().and(self.default_of(value)).filter(|_| self.exhausted().is_none())?;
        let has_label = |value: V<'a>| match label {
            Label::Name(name) => self.child(value, name).is_some(),
            Label::Index(index) => self.element(value, index as usize).is_some(),
            Label::Package | Label::Inline => false,
        };
        let misses =
            is_first_use && matches!(named.link.get(), Link::Shared(_)) && has_label(default) && !has_label(target);
        *rehearsal.misses.borrow_mut().entry(target.key).or_insert(misses.then_some(look))
    }

    /// Evaluates all that `cue` might: failed arms, `let`s and optional fields too.
    fn go_through(&self, vertex: V<'a>, is_sure: bool) {
        let value = self.evaluate(vertex);
        let is_new = |rehearsal: &Rehearsal<'a>| rehearsal.visited.borrow_mut().insert(address(value));
        if self.spend(1).is_err() || !self.rehearsal.as_ref().is_some_and(is_new) {
            return;
        }
        let is_sure = is_sure && value.error.get().is_none();
        let splits = || vertex.split().into_iter().chain(value.split());
        let arms = splits().flat_map(|split| split.arms).map(|arm| (arm.0, is_sure));
        let failed = splits().flat_map(|split| split.rejected).filter_map(|rejected| Some((rejected.trial?.0, false)));
        let lets = self.literals(value).flat_map(|frame| {
            frame.literal().into_iter().flat_map(|(_, literal)| &literal.lets).map(|value| self.inline(value, frame))
        });
        let fields = self.labels_by_arrival(value).into_iter().filter_map(|name| self.lookup(value, name).ok()?);
        let parts =
            lets.chain(fields).chain(self.elements(value)).map(|part| (part, is_sure && value.arms().is_none()));
        for (inner, is_sure) in arms.chain(failed).chain(parts).take_while(|_| self.exhausted().is_none()) {
            deeper(|| self.go_through(inner, is_sure));
        }
        self.finish(value);
        if let Some(rehearsal) = self.rehearsal.as_ref().filter(|_| is_sure && self.exhausted().is_none()) {
            rehearsal.finished.borrow_mut().insert(address(value));
        }
    }
}
