//! Chooses among the arms of a vertex's disjunctions.
//!
//! Arms that the vertex's kind or atom rules out are dropped by a glance at their syntax, and if one is left it is
//! added in place. Otherwise the vertex is split (`split`).
//!
//! While a vertex is undecided, its *chooser* counts as a running task that may feed any field. So nothing takes a
//! default or an absence in it for final, and an error that is found there holds for every arm.

use std::cell::Cell;

use cue_library::Kinds;

use super::Disjunctions;
use crate::eval::model::{
    Arms, Atom, Choice, Conjunct, Context, FaultKind, Flag, Link, Rejected, Source, Stage, State, Stop, Task, V, Work,
    address, is_surely_struct,
};
use crate::eval::program::Access;
use crate::eval::unify::bound_kinds;
use crate::ir::{Arm, Expr, ExprKind, mix};

/// What a glance at an arm's syntax tells.
#[derive(PartialEq, Eq)]
pub enum Glance {
    Fails,
    /// It holds of the vertex's atom and adds nothing.
    Holds,
    Unsure,
}

fn is_error_call(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(call) if call.callee.kind == ExprKind::Builtin(crate::ir::Builtin::Error))
}

impl<'a> Disjunctions<'a> {
    pub fn add_disjunction(&self, vertex: V<'a>, conjunct: Conjunct<'a>, arms: Arms<'a>, is_sole: bool) {
        let extra = self.extra(vertex);
        let key = mix(conjunct.env.key, address(conjunct.expr) as u64);
        let choice = self.arena.alloc(Choice { key, conjunct, arms, is_sole, chosen: Cell::new(None) });
        extra.disjunctions.push(self.arena, choice);
        extra.undecided.set(extra.undecided.get() + 1);
        let mut given = std::iter::successors(extra.given.get(), |choices| choices.earlier);
        if let Some(given) = given.find(|given| given.key == key) {
            self.choose(vertex, choice, given.index, true);
        }
    }

    fn choose(&self, vertex: V<'a>, choice: &'a Choice<'a>, index: u32, adds: bool) {
        let extra = self.extra(vertex);
        choice.chosen.set(Some(index));
        extra.undecided.set(extra.undecided.get() - 1);
        if !adds {
            return;
        }
        let context = Context {
            within: choice.arm_id(index),
            generation: choice.conjunct.context.generation.saturating_add(16),
            placement: self.order().optional_placement(choice.conjunct.context.placement),
            ..choice.conjunct.context
        };
        let conjunct = Conjunct::new(choice.expr(index), choice.conjunct.env, context);
        let source = match choice.arms {
            Arms::Listed(arms) => arms.get(index as usize).map_or(Source::Expr, |arm| Source::Vertex(arm)),
            Arms::Written(_) => Source::Expr,
        };
        let is_sole = choice.is_sole && vertex.has(Flag::IsArm) && self.access != Access::Files;
        self.unifier().add_to(vertex, conjunct.with_source(source), is_sole);
    }

    pub(super) fn glance(&self, vertex: V<'a>, arm: Option<&'a Arm>) -> Glance {
        arm.map_or(Glance::Unsure, |arm| self.glance_at(vertex, &arm.value))
    }

    fn glance_at(&self, vertex: V<'a>, expr: &'a Expr) -> Glance {
        let atom = vertex.atom.get().map(|(atom, _)| atom);
        let verdict = |holds: bool| if holds { Glance::Holds } else { Glance::Fails };
        let by_kinds = |kinds: Kinds| if vertex.kinds.get().intersects(kinds) { Glance::Unsure } else { Glance::Fails };
        match (&expr.kind, Atom::of_literal(&expr.kind), atom) {
            (_, Some(literal), Some(atom)) => verdict(literal == atom),
            (_, Some(literal), None) => by_kinds(literal.kinds()),
            (ExprKind::Type(kinds), _, Some(atom)) => verdict(kinds.intersects(atom.kinds())),
            (ExprKind::Type(kinds), ..) => by_kinds(*kinds),
            (ExprKind::Struct(literal), ..) if is_surely_struct(literal) => by_kinds(Kinds::STRUCT),
            (ExprKind::List(_), ..) => by_kinds(Kinds::LIST),
            (ExprKind::Bound(op, operand), ..) => {
                Atom::of_literal(&operand.kind).map_or(Glance::Unsure, |bound| by_kinds(bound_kinds(*op, bound)))
            }
            _ => Glance::Unsure,
        }
    }

    /// Where the vertex's atom stands in the list that `or` was given. An enumeration is often computed so.
    fn listed_atom(&self, vertex: V<'a>, choice: &Choice<'a>) -> Option<u32> {
        let (Arms::Listed(arms), Some((own, _))) = (choice.arms, vertex.atom.get()) else { return None };
        // An element may refer to the vertex, and only a running chooser keeps that from starting over.
        self.extra(vertex).chooser.get()?.blocker()?;
        let is_own = |arm: &V<'a>| {
            let value = self.scheduler().evaluate(arm);
            value.atom.get().is_some_and(|(atom, _)| atom == own)
                && value.extra.get().is_none_or(|extra| extra.constraints.is_empty() && extra.disjunctions.is_empty())
                && self.calculator().require_sound(value).is_ok()
                && self.unifier().fields(value).next().is_none()
        };
        u32::try_from(arms.iter().position(is_own)?).ok()
    }

    /// Decides in place each disjunction that has at most one arm left, and says whether there was any.
    fn narrow(&self, vertex: V<'a>) -> bool {
        let mut any = false;
        for choice in vertex.choices().filter(|choice| choice.chosen.get().is_none()) {
            if let Some(index) = self.listed_atom(vertex, choice).or_else(|| self.tagged_arm(vertex, choice)) {
                self.choose(vertex, choice, index, true);
                any = true;
                continue;
            }
            self.tally(choice.len() as usize / 4);
            let (mut holding, mut unsure, mut unsure_count) = (None, None, 0);
            for index in 0..choice.len() {
                match self.glance(vertex, choice.written(index)) {
                    Glance::Fails => {}
                    Glance::Holds if holding.is_none() || choice.is_default(index) => holding = Some(index),
                    Glance::Holds => {}
                    Glance::Unsure => (unsure, unsure_count) = (Some(index), unsure_count + 1),
                }
            }
            // Within an arm, whether a default of this disjunction fits bears on which arm is the default.
            let settles = |index: u32| unsure_count == 0 || choice.is_default(index) || !vertex.has(Flag::IsArm);
            match (holding, unsure) {
                (Some(index), _) if settles(index) && vertex.body.get().is_none() => {
                    self.choose(vertex, choice, index, false)
                }
                (Some(index), None) => self.choose(vertex, choice, index, false),
                (None, Some(index)) if unsure_count == 1 && !is_error_call(choice.expr(index)) => {
                    self.choose(vertex, choice, index, true)
                }
                (None, None) => {
                    self.choose(vertex, choice, 0, false);
                    let rejected: Vec<_> =
                        (0..choice.len()).map(|index| Rejected { arm: choice.expr(index), trial: None }).collect();
                    if vertex.error.get().is_none() {
                        self.fail(vertex, choice.conjunct.origin(), FaultKind::NoArm(self.arena.slice(&rejected)));
                    }
                }
                _ => continue,
            }
            any = true;
        }
        any
    }

    /// Deals with the vertex's undecided disjunctions, and says whether its evaluation goes on in place.
    pub fn decide(&self, vertex: V<'a>) -> bool {
        let Some(extra) = vertex.extra.get().filter(|extra| extra.undecided.get() > 0) else { return true };
        if extra.chooser.get().is_some_and(|chooser| !chooser.is_runnable()) {
            return false;
        }
        if vertex.is_busy() {
            return true;
        }
        self.scheduler().run_feeders(vertex, |_| true);
        let has_eager = || vertex.open_tasks().any(|task| task.stage == Stage::Eager && task.is_live());
        while !has_eager() && self.narrow(vertex) {}
        let Some(first) = vertex.choices().find(|choice| choice.chosen.get().is_none()) else { return true };
        let chooser = self.arena.alloc(Task::new(vertex, first.conjunct, Work::Choose));
        extra.chooser.set(Some(chooser));
        if vertex.has(Flag::IsArm) && vertex.summary.get().is_none() && self.is_on_trial(vertex) {
            // The vertex that is being split will split this arm further, so it stays undecided till then.
            self.agenda(vertex);
            chooser.level.set(self.scheduler().level());
            chooser.state.set(State::Running);
            self.narrow_fully(vertex);
        } else {
            let outcome = self.scheduler().while_running(chooser, || {
                self.narrow_fully(vertex);
                if extra.undecided.get() == 0 || vertex.error.get().is_some() {
                    Ok(())
                } else {
                    self.split(vertex, chooser)
                }
            });
            if let Err(Stop::Fault(fault)) = outcome {
                self.record(vertex, fault);
            }
        }
        if extra.undecided.get() == 0 {
            chooser.state.set(State::Done);
            extra.chooser.set(None);
        }
        extra.undecided.get() == 0
    }

    fn is_on_trial(&self, arm: V<'a>) -> bool {
        let splitting = self.running.get().and_then(|task| task.vertex.extra.get());
        splitting.and_then(|extra| extra.arm_on_trial.get()).is_some_and(|on_trial| on_trial.is(arm))
    }

    fn narrow_fully(&self, vertex: V<'a>) {
        while self.scheduler().run_stages(vertex, 0, Stage::Eager) || self.narrow(vertex) {}
    }

    /// What a reference to a vertex means from within the arm that is being tried.
    pub fn arm_in_view(&self, vertex: V<'a>) -> Option<V<'a>> {
        let arm = vertex.extra.get()?.arm_on_trial.get()?;
        let reader = self.running.get()?.vertex;
        reader.lineage().any(|outer| outer.is(arm)).then(|| match arm.link.get() {
            Link::Shared(_) => self.scheduler().open(arm),
            _ => arm,
        })
    }

    /// Takes back a split, since the vertex has changed.
    pub fn undo_split(&self, vertex: V<'a>) {
        if let Some(extra) = vertex.extra.get().filter(|extra| {
            extra.chooser.get().is_some_and(|chooser| !chooser.is_live() || extra.split.get().is_some())
        }) {
            vertex.link.set(Link::None);
            extra.split.set(None);
            extra.chooser.set(None);
            extra.incomplete.set(None);
        }
    }

    /// Prepares an arm to be expanded again.
    pub fn forget_choices(&self, vertex: V<'a>) {
        if let Some(extra) = vertex.extra.get() {
            extra.disjunctions.truncate(0);
        }
    }
}
