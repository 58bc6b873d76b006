//! Comparisons with `_|_`.

use cue_library::Kinds;

use super::frame::Env;
use super::required::Search;
use super::tasks::{Stage, Task, Work};
use super::unify::{is_reference, written_atoms};
use super::{Class, Eval, Evaluator, Fault, FaultKind, Label, Origin, Stop, V};
use crate::ir::{DeclKind, Expr, ExprKind};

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
            Ok(_) if self.is_lost_on_second_look(expr, env) => {
                let cause = "`cue` cannot compare this field of an expression with `_|_`; name the expression first";
                let list = self.running.get().filter(|task| matches!(task.work, Work::List(_)));
                let owner = list.map_or(env.vertex, |task| task.vertex);
                self.fail(owner, Origin::at(expr, env), FaultKind::Incomplete(cause));
                outcome
            }
            // `cue` finds the field on a second look, and gives up on the condition.
            Err(Stop::Fault(Fault { kind: FaultKind::Overlooked { .. }, origin, .. }))
                if std::ptr::eq(origin.expr, expr) =>
            {
                outcome
            }
            Err(Stop::Fault(fault)) if self.is_absent_from_own_arm(fault, env) => {
                let cause =
                    "`cue` cannot tell within a disjunction that it lacks a field; declare the field as optional";
                self.fail(env.vertex, Origin::at(expr, env), FaultKind::Incomplete(cause));
                Ok(true)
            }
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

    fn is_absent_from_own_arm(&self, fault: &Fault<'a>, env: Env<'a>) -> bool {
        matches!(fault.kind, FaultKind::Undefined { base, label: Label::Name(name), is_final: false }
            if self.has_chosen(base) && env.vertex.is_within(base) && self.child(base, name).is_none())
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
                || summary.unfilled.is_some() && self.broken_requirement(value, Search::Everywhere).is_some()),
        }
    }

    /// `cue` repeats a comparison of a scalar at the end, without evaluating anything. The struct of `{a: 1 + 1}.a` is
    /// made anew for that, so its field has a value only if one is written there, or if something else needs it.
    fn is_lost_on_second_look(&self, path: &'a Expr, env: Env<'a>) -> bool {
        let starts_at_expression = path.operands().last().is_some_and(|start| !is_reference(start));
        let Some(Ok(field)) = starts_at_expression.then(|| self.vertex_of(path, env)) else { return false };
        let is_plain = |outer: V<'a>| {
            let mut decls = self.literals(outer).filter_map(|frame| frame.literal()).flat_map(|it| &it.1.decls);
            !self.has_chosen(outer) && decls.all(|it| matches!(it.kind, DeclKind::Embedding(_) | DeclKind::Pattern(_)))
        };
        let is_scalar = |value: V<'a>| value.is_scalar() && self.require_sound(value).is_ok();
        let steps = path.operands().count();
        // An expression is never finished, and so has no end to repeat it at.
        let is_list_operand = |task: &Task<'a>| matches!(task.work, Work::List(_)) && task.vertex.is_in_expression();
        let is_repeated = !env.vertex.is_in_expression() && !self.running.get().is_some_and(is_list_operand);
        is_repeated
            && field.lineage().nth(steps).is_some_and(|top| matches!(top.label, Label::Inline))
            && field.lineage().skip(1).take(steps).all(is_plain)
            && self.default_of(self.evaluate(field)).is_some_and(is_scalar)
            && written_atoms(field).is_empty()
    }
}
