//! Comparisons with `_|_`.

use cue_library::Kinds;

use super::Scheduler;
use crate::eval::model::{
    Class, Conjunct, Env, Eval, FaultKind, Label, Stage, Stop, Task, V, Work, is_reference, is_top,
};
use crate::ir::{Expr, ExprKind};

impl<'a> Scheduler<'a> {
    /// `expr == _|_`: whether it fails, is absent, or is a scalar that is not concrete.
    pub fn is_bottom(&self, expr: &'a Expr, env: Env<'a>) -> Eval<'a, bool> {
        if let ExprKind::Select(select) = &expr.kind
            && !is_reference(&select.operand)
            && self.validator().validate(self.references().inline(&select.operand, env)).error.is_some()
        {
            return Ok(true);
        }
        let outcome = match self.calculator().compute(expr, env) {
            Some(atom) => atom.map(|_| false),
            None => self.references().vertex_of(expr, env).and_then(|vertex| self.is_bottom_vertex(vertex)),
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
            && task.awaits.get().is_some_and(|name| self.unifier().child(task.vertex, name).is_none())
    }

    fn is_bottom_vertex(&self, vertex: V<'a>) -> Eval<'a, bool> {
        let value = self.evaluate(self.calculator().admitted(vertex));
        self.calculator().require_sound(vertex)?;
        self.calculator().require_sound(value)?;
        if !value.is_concrete() {
            self.require_settled(value)?;
        }
        // An operand of `&` that cannot be found yet decides the whole expression.
        let is_expression =
            matches!(value.label, Label::Inline) && value.choices().next().is_none() && !value.is_busy();
        let references = value.open_tasks().filter(|task| is_expression && matches!(task.work, Work::Reference { .. }));
        if let Some(task) = references.filter_map(Task::blocker).next() {
            return Err(Stop::Blocked(task));
        }
        self.note_tested(vertex, value);
        let Some(value) = self.disjunctions().default_of(value) else { return Ok(false) };
        if !value.is_concrete() {
            return Ok(!value.kinds().intersects(Kinds::STRUCT | Kinds::LIST) || value.blocker().is_some());
        }
        let summary = self.validator().validate(value);
        match summary.incomplete {
            Some(fault) if matches!(fault.kind, FaultKind::Limit(_)) => Err(Stop::Fault(fault)),
            Some(_) if value.choices().next().is_some() && self.disjunctions().incomplete_near_top(value).is_some() => {
                Ok(true)
            }
            _ => Ok(summary.error.is_some()
                || value.incomplete().is_some()
                || summary.unfilled.is_some() && self.validator().failed_requirement(value, false).is_some()),
        }
    }

    /// A condition that has compared a struct, a list or a choice with `_|_` has taken it as it is.
    fn note_tested(&self, field: V<'a>, value: V<'a>) {
        let is_taken = (value.is_struct() || value.is_list() || field.has_chosen())
            && !field.conjuncts.iter().all(|it| is_reference(it.expr) || is_top(it));
        self.running.get().into_iter().for_each(|task| task.tested.set(Some(field).filter(|_| is_taken)));
    }

    /// So has one that takes its default.
    pub fn note_read_default(&self, field: V<'a>) {
        if let (Some(task), Some(_)) = (self.running.get(), field.arms()) {
            task.tested.set(Some(field).filter(|_| matches!(task.work, Work::Comprehension(_))));
        }
    }

    /// A body cannot change the value that its own condition has taken, as in `if a != _|_ {a: b: 1}`. Says whether
    /// the conjunct is such a change. One that spells out a new field leaves the value incomplete.
    pub fn comes_after_test(&self, vertex: V<'a>, conjunct: Conjunct<'a>) -> bool {
        let is_late = self.running.get().and_then(|task| task.tested.get()).is_some_and(|tested| tested.is(vertex));
        if let (true, ExprKind::Struct(literal)) = (is_late, &conjunct.expr.kind)
            && !vertex.has_chosen()
            && literal.fields.iter().any(|field| self.unifier().child(vertex, &field.name).is_none())
        {
            let cause = "a condition compares it with `_|_` before this adds a field to it";
            self.fail(vertex, conjunct.origin(), FaultKind::Incomplete(cause));
        }
        is_late
    }
}
