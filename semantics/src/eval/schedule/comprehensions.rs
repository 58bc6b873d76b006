//! Comprehensions: `for`, `if`, `let` and `try`, and their fallbacks.

use cue_library::Kinds;

use super::Scheduler;
use crate::eval::model::Vertex;
use crate::eval::model::{
    Atom, Binding, Class, Conjunct, Env, Eval, FaultKind, Flag, Label, Operand, Stage, Stop, Task, V, Work, deeper,
    spelt_labels,
};
use crate::ir::Name;
use crate::ir::{Clause, Comprehension, Expr, ExprKind, Presence};

fn is_only_optional(body: &Expr) -> bool {
    matches!(&body.kind, ExprKind::Struct(literal)
        if literal.decls.is_empty() && literal.fields.iter().all(|field| field.presence == Presence::Optional))
}

impl<'a> Scheduler<'a> {
    pub(super) fn add_comprehension(&self, task: &'a Task<'a>, comprehension: &'a Comprehension) -> Eval<'a, ()> {
        let (vertex, conjunct) = (task.vertex, task.conjunct);
        task.assumes_absence.set(false);
        let assumed = self.dormancy().assumed_yields(vertex, comprehension, conjunct.env);
        let yields = assumed.map_or_else(|| self.yields(comprehension, conjunct.env), Ok)?;
        // A struct that is compared with `_|_` from within is finished too soon to take anything from the outcome.
        if task.tested.get().is_some_and(|tested| tested.is(vertex)) {
            let mut is_complete = true;
            spelt_labels(&comprehension.body, &mut |name| is_complete &= self.unifier().child(vertex, name).is_some());
            return if is_complete { Ok(()) } else { Err(self.stop(conjunct.expr, conjunct.env, FaultKind::Circular)) };
        }
        if task.assumes_absence.get() && yields.iter().any(|(body, _)| !is_only_optional(body)) {
            return Err(self.stop(conjunct.expr, conjunct.env, FaultKind::Paradox));
        }
        // To `cue` even an optional field that never comes makes a struct.
        if yields.is_empty() && !vertex.has(Flag::MayHaveFields) {
            spelt_labels(&comprehension.body, &mut |name| {
                if name.is_regular() {
                    vertex.set(Flag::MayHaveFields, true);
                }
            });
        }
        let Some((_, literal)) = conjunct.env.literal() else { return Ok(()) };
        // The bodies' own tasks must wait for the bodies that follow.
        task.forced.set(false);
        let tasks = &self.agenda(vertex).tasks;
        let is_loop = yields.len() > 1;
        let context = self.references().past_condition(vertex, conjunct.context);
        for (body, env) in yields {
            let start = tasks.len();
            let context = self.unifier().embedded(vertex, context, literal, body);
            self.unifier().add(vertex, Conjunct::new(body, env, context));
            // Finishing each body's tasks at once keeps the agenda of a long loop short.
            if is_loop && tasks.len() > start && vertex.undecided() == 0 {
                self.run_stages(vertex, start, Stage::Named);
                if tasks.iter_from(start).all(Task::is_done) {
                    tasks.truncate(start);
                    self.agenda(vertex).first_eager.update(|first| first.min(start as u32));
                }
            }
        }
        Ok(())
    }

    /// Each body that the comprehension produces, with its environment.
    pub fn yields(&self, comprehension: &'a Comprehension, env: Env<'a>) -> Eval<'a, Vec<(&'a Expr, Env<'a>)>> {
        let mut yields = Vec::new();
        self.iterate(&comprehension.clauses, &comprehension.body, env, &mut yields)?;
        if yields.is_empty() {
            yields.extend(comprehension.fallback.as_ref().map(|fallback| (fallback, env)));
        }
        Ok(yields)
    }

    fn iterate(
        &self,
        clauses: &'a [Clause],
        body: &'a Expr,
        env: Env<'a>,
        yields: &mut Vec<(&'a Expr, Env<'a>)>,
    ) -> Eval<'a, ()> {
        self.spend(1).map_err(|limit| self.stop(body, env, limit))?;
        let Some((clause, rest)) = clauses.split_first() else {
            yields.push((body, env));
            return Ok(());
        };
        let mut go_on = |env: Env<'a>| deeper(|| self.iterate(rest, body, env, yields));
        let bind = |value: V<'a>, key: Label<'a>| {
            self.open_frame(
                env,
                env.vertex,
                Binding::Value(value, key),
                self.references().past_condition(env.vertex, env.context),
            )
        };
        match clause {
            Clause::If(condition) => match self.calculator().concrete_as(condition, env, Kinds::BOOL, "a condition")? {
                Operand::Atom(Atom::Bool(true)) => go_on(env),
                _ => Ok(()),
            },
            Clause::Let(value) => go_on(bind(self.references().inline(value, env), Label::Inline)),
            Clause::For(source) => {
                self.members(source, env, self.wanted_rounds(env.vertex, clauses))?.into_iter().try_for_each(|member| {
                    match (go_on(bind(member, member.label)), self.running.get()) {
                        // One iteration's error does not hide the others' results.
                        (Err(Stop::Fault(fault)), Some(task))
                            if fault.class() == Class::Error && matches!(task.work, Work::Comprehension(_)) =>
                        {
                            self.record(task.vertex, fault);
                            Ok(())
                        }
                        (outcome, _) => outcome,
                    }
                })
            }
            Clause::Try if self.is_skipped(self.references().inline(body, env))? => Ok(()),
            Clause::Try => go_on(env),
            Clause::TryLet(value) if self.is_skipped(self.references().inline(value, env))? => Ok(()),
            Clause::TryLet(value) => go_on(bind(self.references().inline(value, env), Label::Inline)),
        }
    }

    /// What `for` iterates over; of a struct, just the fields that are wanted.
    fn members(&self, source: &'a Expr, env: Env<'a>, wanted: Option<&'a [Name]>) -> Eval<'a, Vec<V<'a>>> {
        let outer = self.state().loop_sources.replace(self.state().loop_sources.get() + 1);
        let container = self.calculator().container(source, env, Kinds::STRUCT | Kinds::LIST, "the source of `for`");
        self.state().loop_sources.set(outer);
        let container = container?;
        if container.constraints().next().is_some() && self.validator().is_outside(container) {
            self.calculator().require_sound(self.validator().run_through_validators(container))?;
        }
        if container.is_list() {
            let skipped = |element: V<'a>| {
                self.evaluate(element).incomplete().filter(|fault| matches!(fault.kind, FaultKind::Skipped))
            };
            let is_literal = matches!(source.kind, ExprKind::List(_));
            if let Some(fault) = self.unifier().elements(container).take_while(|_| is_literal).find_map(skipped) {
                return Err(Stop::Fault(fault));
            }
            return Ok(self.unifier().elements(container).collect());
        }
        if let Some(names) = wanted {
            let fields = names.iter().filter_map(|name| self.unifier().lookup(container, name).transpose());
            return fields.filter(|field| field.is_err() || field.is_ok_and(Vertex::is_regular)).collect();
        }
        self.order().freeze(container);
        let mut members = self.order().fields_as_declared(container);
        members.retain(|field| field.label.is_data());
        match members.iter().find(|field| field.presence.get() == Presence::Required) {
            Some(unfilled) => Err(self.stop(source, env, FaultKind::Unfilled(unfilled))),
            None => Ok(members),
        }
    }

    /// Whether a `?` reference anywhere in the value finds nothing.
    fn is_skipped(&self, vertex: V<'a>) -> Eval<'a, bool> {
        let value = self.evaluate(vertex);
        if !value.is_within(vertex) || value.error.get().is_some() {
            return Ok(false);
        }
        if let Some(task) = value.blocker().filter(|task| !task.forced.get()) {
            return Err(Stop::Blocked(task));
        }
        let rejected =
            vertex.split().into_iter().flat_map(|split| split.rejected).filter_map(|rejected| Some(rejected.trial?.1));
        if value.incomplete().into_iter().chain(rejected).any(|fault| matches!(fault.kind, FaultKind::Skipped)) {
            return Ok(true);
        }
        for child in self.unifier().fields(value).chain(self.unifier().elements(value)) {
            if deeper(|| self.is_skipped(child))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
