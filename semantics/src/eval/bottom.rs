//! Comparisons with `_|_`.

use cue_library::Kinds;

use super::frame::Env;

use super::tasks::{Stage, Task, Work};
use super::unify::{is_reference, is_top};
use super::{Class, Conjunct, Eval, Evaluator, FaultKind, Label, Stop, V};
use crate::ir::{Expr, ExprKind};

impl<'a> Evaluator<'a> {
    /// `expr == _|_`: whether it fails, is absent, or is a scalar that is not concrete.
    pub(super) fn is_bottom(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, bool> {
        if let ExprKind::Select(select) = &expr.kind
            && !is_reference(&select.operand)
            && self.validate(self.inline(&select.operand, env)).error.is_some()
        {
            return Ok(true);
        }
        let outcome = match self.compute(expr, env) {
            Some(atom) => atom.map(|_| false),
            None => self.vertex_of(expr, env).and_then(|vertex| self.is_bottom_vertex(vertex)),
        };
        match outcome {
            Err(Stop::Fault(fault)) if fault.class() != Class::Unknown => Ok(true),
            Err(Stop::Blocked(task)) if self.awaits_own_field(task) => Err(self.stop(expr, env, FaultKind::Circular)),
            Err(Stop::Blocked(task)) if task.forced.get() => {
                self.running
                    .get()
                    .into_iter()
                    .for_each(|reader| reader.assumes_absence.set(task.stage == Stage::Named));
                Ok(true)
            }
            outcome => outcome,
        }
    }

    /// Whether the running comprehension asks for a field that only its own body declares.
    fn awaits_own_field(&self, task: &'a Task<'a>) -> bool {
        task.forced.get()
            && task.stage == Stage::Named
            && self.running.get().is_some_and(|reader| std::ptr::eq(reader, task))
            && task.awaits.get().is_some_and(|name| self.child(task.vertex, name).is_none())
    }

    fn is_bottom_vertex(&self, vertex: V<'a>) -> Eval<'a, bool> {
        let value = self.evaluate(self.admitted(vertex));
        self.require_sound(vertex)?;
        self.require_sound(value)?;
        if !value.is_concrete() {
            self.require_settled(value)?;
        }
        // An operand of `&` that cannot be found yet decides the whole expression.
        let is_expression =
            matches!(value.label, Label::Inline) && self.choices(value).next().is_none() && !self.is_busy(value);
        let references =
            self.open_tasks(value).filter(|task| is_expression && matches!(task.work, Work::Reference { .. }));
        if let Some(task) = references.filter_map(Task::blocker).next() {
            return Err(Stop::Blocked(task));
        }
        self.note_tested(vertex, value);
        let Some(value) = self.default_of(value) else { return Ok(false) };
        if !value.is_concrete() {
            return Ok(!value.kinds().intersects(Kinds::STRUCT | Kinds::LIST) || self.blocker(value).is_some());
        }
        let summary = self.validate(value);
        match summary.incomplete {
            Some(fault) if matches!(fault.kind, FaultKind::Limit(_)) => Err(Stop::Fault(fault)),
            Some(_) if self.choices(value).next().is_some() && self.incomplete_near_top(value).is_some() => Ok(true),
            _ => Ok(summary.error.is_some()
                || value.incomplete().is_some()
                || summary.unfilled.is_some() && self.failed_requirement(value, false).is_some()),
        }
    }

    /// A condition that has compared a struct, a list or a choice with `_|_` has taken it as it is.
    fn note_tested(&self, field: V<'a>, value: V<'a>) {
        let is_taken = (value.is_struct() || value.is_list() || self.has_chosen(field))
            && !field.conjuncts.iter().all(|it| is_reference(it.expr) || is_top(it));
        self.running.get().into_iter().for_each(|task| task.tested.set(Some(field).filter(|_| is_taken)));
    }

    /// So has one that takes its default.
    pub(super) fn note_read_default(&self, field: V<'a>) {
        if let (Some(task), Some(_)) = (self.running.get(), field.arms()) {
            task.tested.set(Some(field).filter(|_| matches!(task.work, Work::Comprehension(_))));
        }
    }

    /// A body cannot change the value that its own condition has taken, as in `if a != _|_ {a: b: 1}`. Says whether
    /// the conjunct is such a change. One that spells out a new field leaves the value incomplete.
    pub(super) fn comes_after_test(&self, vertex: V<'a>, conjunct: Conjunct<'a>) -> bool {
        let is_late = self.running.get().and_then(|task| task.tested.get()).is_some_and(|tested| tested.is(vertex));
        if let (true, ExprKind::Struct(literal)) = (is_late, &conjunct.expr.kind)
            && !self.has_chosen(vertex)
            && literal.fields.iter().any(|field| self.child(vertex, &field.name).is_none())
        {
            let cause = "a condition compares it with `_|_` before this adds a field to it";
            self.fail(vertex, conjunct.origin(), FaultKind::Incomplete(cause));
        }
        is_late
    }
}
