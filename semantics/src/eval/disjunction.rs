//! Chooses among the arms of a vertex's disjunctions.
//!
//! Arms that the vertex's kind or atom rules out are dropped by a glance at their syntax, and if one is left it is
//! added in place. Otherwise the vertex is *split*: each arm becomes a new vertex with the same conjuncts and one more
//! choice given, and is expanded afresh. Expanding is cheap, and no state has to be cloned or undone. An arm that still
//! has undecided disjunctions is split in turn, after the failed and the equal ones have been weeded out.
//!
//! While a vertex is undecided, its *chooser* counts as a running task that may feed any field. So nothing takes a
//! default or an absence in it for final, and an error that is found there holds for every arm.

use std::cell::Cell;
use std::sync::Arc;

use cue_library::Kinds;

use super::constraints::bound_kinds;
use super::defaults::Leaf;
use super::frame::{Context, Source};
use super::tasks::{Stage, State, Task, Work, stronger};
use super::unify::is_surely_struct;
use super::vertex::{Flag, Vertex};
use super::{Atom, Class, Conjunct, Eval, Evaluator, Fault, FaultKind, Link, Stop, V, address, deeper};
use crate::ir::{Arm, Expr, ExprKind, Presence, mix};

/// With more undecided arms than this, it pays to look into them before they multiply.
const WEED_FROM: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Arms<'a> {
    Written(&'a [Arm]),
    /// The elements of the list that `or` was given.
    Listed(&'a [V<'a>]),
}

impl<'a> From<&'a Arc<[Arm]>> for Arms<'a> {
    fn from(arms: &'a Arc<[Arm]>) -> Self {
        Arms::Written(arms)
    }
}

/// One disjunction among a vertex's conjuncts.
pub(super) struct Choice<'a> {
    /// The same in every arm. A disjunction that is met twice has one key, and is decided once.
    key: u64,
    pub(super) conjunct: Conjunct<'a>,
    arms: Arms<'a>,
    is_sole: bool,
    pub(super) chosen: Cell<Option<u32>>,
}

/// The choices that make an arm.
pub(super) struct Choices<'a> {
    key: u64,
    index: u32,
    earlier: Option<&'a Choices<'a>>,
}

/// The outcome of splitting a vertex.
pub(crate) struct Split<'a> {
    /// The distinct arms that are left, each with whether it is a default.
    pub(crate) arms: &'a [(V<'a>, bool)],
    pub(crate) rejected: &'a [Rejected<'a>],
    /// Defaults were marked, but no arm is the default of all its disjunctions.
    pub(crate) defaults_cancel: bool,
    /// The text of the first arm that is left, and of its disjunction.
    pub(crate) last_choice: Option<(&'a Expr, &'a Expr)>,
    pub(super) has_shared_arm: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Rejected<'a> {
    pub(crate) arm: &'a Expr,
    /// The arm as it was tried, and why it failed; nothing if a glance ruled it out.
    pub(crate) trial: Option<(V<'a>, &'a Fault<'a>)>,
}

impl<'a> Choice<'a> {
    fn len(&self) -> u32 {
        match self.arms {
            Arms::Written(arms) => arms.len() as u32,
            Arms::Listed(arms) => arms.len() as u32,
        }
    }

    fn written(&self, index: u32) -> Option<&'a Arm> {
        match self.arms {
            Arms::Written(arms) => arms.get(index as usize),
            Arms::Listed(_) => None,
        }
    }

    fn expr(&self, index: u32) -> &'a Expr {
        self.written(index).map_or(self.conjunct.expr, |arm| &arm.value)
    }

    pub(super) fn is_default(&self, index: u32) -> bool {
        self.written(index).is_some_and(|arm| arm.is_default)
    }

    pub(super) fn is_marked(&self) -> bool {
        (0..self.len()).any(|index| self.is_default(index))
    }

    /// Tells this disjunction, where it stands, from the others of the vertex.
    pub(super) fn place(&self) -> u64 {
        mix(self.key, u64::from(self.conjunct.context.within))
    }

    /// The `within` of what stands in an arm.
    pub(super) fn arm_id(&self, index: u32) -> u32 {
        mix(self.place(), u64::from(index)) as u32 | 1
    }
}

/// What a glance at an arm's syntax tells.
#[derive(PartialEq, Eq)]
enum Glance {
    Fails,
    /// It holds of the vertex's atom and adds nothing.
    Holds,
    Unsure,
}

impl<'a> Evaluator<'a> {
    pub(super) fn undecided(&self, vertex: V<'a>) -> u32 {
        vertex.extra.get().map_or(0, |extra| extra.undecided.get())
    }

    pub(super) fn choices(&self, vertex: V<'a>) -> impl Iterator<Item = &'a Choice<'a>> + use<'a> {
        vertex.extra.get().into_iter().flat_map(|extra| extra.disjunctions.iter())
    }

    /// The arms that were chosen on the way to this vertex, outermost first, each with its disjunction.
    pub(crate) fn chosen_arms(&self, vertex: V<'a>) -> impl Iterator<Item = (&'a Expr, Conjunct<'a>)> + use<'a> {
        self.choices(vertex).filter_map(|choice| Some((choice.expr(choice.chosen.get()?), choice.conjunct)))
    }

    pub(super) fn add_disjunction(&self, vertex: V<'a>, conjunct: Conjunct<'a>, arms: Arms<'a>, is_sole: bool) {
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
            route: self.optional_route(choice.conjunct.context.route),
            ..choice.conjunct.context.nested()
        };
        let conjunct = Conjunct::new(choice.expr(index), choice.conjunct.env, context);
        let source = match choice.arms {
            Arms::Listed(arms) => arms.get(index as usize).map_or(Source::Expr, |arm| Source::Vertex(arm)),
            Arms::Written(_) => Source::Expr,
        };
        self.add_to(vertex, conjunct.with_source(source), choice.is_sole && vertex.has(Flag::IsArm));
    }

    fn glance(&self, vertex: V<'a>, arm: Option<&'a Arm>) -> Glance {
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

    /// Decides in place each disjunction that has at most one arm left, and says whether there was any.
    fn narrow(&self, vertex: V<'a>) -> bool {
        let mut any = false;
        for choice in self.choices(vertex).filter(|choice| choice.chosen.get().is_none()) {
            let (mut holding, mut unsure, mut unsure_count) = (None, None, 0);
            let _ = self.spend(choice.len() as usize / 8);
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
    pub(super) fn decide(&self, vertex: V<'a>) -> bool {
        let Some(extra) = vertex.extra.get().filter(|extra| extra.undecided.get() > 0) else { return true };
        if extra.chooser.get().is_some_and(|chooser| !chooser.is_runnable()) {
            return false;
        }
        if self.is_busy(vertex) {
            return true;
        }
        self.run_feeders(vertex, |_| true);
        let has_eager = || self.open_tasks(vertex).any(|task| task.stage == Stage::Eager && task.is_live());
        while !has_eager() && self.narrow(vertex) {}
        let Some(first) = self.choices(vertex).find(|choice| choice.chosen.get().is_none()) else { return true };
        let chooser = self.arena.alloc(Task::new(vertex, first.conjunct, Work::Choose));
        extra.chooser.set(Some(chooser));
        if vertex.has(Flag::IsArm) && vertex.summary.get().is_none() && self.is_on_trial(vertex) {
            // The vertex that is being split will split this arm further, so it stays undecided till then.
            self.agenda(vertex);
            chooser.level.set(self.level.get());
            chooser.state.set(State::Running);
            self.narrow_fully(vertex);
        } else {
            let outcome = self.while_running(chooser, || {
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
        while self.run_stages(vertex, 0, Stage::Eager) || self.narrow(vertex) {}
    }

    /// What a reference to a vertex means from within the arm that is being tried.
    pub(super) fn arm_in_view(&self, vertex: V<'a>) -> Option<V<'a>> {
        let arm = vertex.extra.get()?.arm_on_trial.get()?;
        let reader = self.running.get()?.vertex;
        reader.lineage().any(|outer| outer.is(arm)).then(|| match arm.link.get() {
            Link::Shared(_) => self.open(arm),
            _ => arm,
        })
    }

    /// Takes back a split, since the vertex has changed.
    pub(super) fn undo_split(&self, vertex: V<'a>) {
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
    pub(super) fn forget_choices(&self, vertex: V<'a>) {
        if let Some(extra) = vertex.extra.get() {
            extra.disjunctions.truncate(0);
        }
    }

    fn new_arm(&self, base: V<'a>, partial: V<'a>, choice: &Choice<'a>, index: u32) -> V<'a> {
        let mut arm = Vertex::new(base.parent, base.label, base.key);
        arm.conjuncts = base.conjuncts.fork();
        let arm = self.arena.alloc(arm);
        arm.set(Flag::IsArm, true);
        arm.set(Flag::NeverShare, base.has(Flag::NeverShare));
        let earlier = self.extra(partial).given.get();
        self.extra(arm).given.set(Some(self.arena.alloc(Choices { key: choice.key, index, earlier })));
        self.feeders(base).filter(|feeder| !feeder.task.is_done()).for_each(|feeder| self.add_feeder(arm, feeder));
        arm
    }

    fn split(&self, base: V<'a>, chooser: &'a Task<'a>) -> Eval<'a, ()> {
        let extra = self.extra(base);
        let mut trial =
            Trial { base, chooser, leaves: Vec::new(), rejected: Vec::new(), is_circular: false, blocker: None };
        extra.split.set(None);
        base.link.set(Link::None);
        let outcome = self.try_arms(&mut trial).and_then(|()| self.weed_leaves(&mut trial));
        extra.arm_on_trial.set(None);
        outcome?;
        let Trial { leaves, rejected, is_circular, blocker, .. } = trial;
        if leaves.is_empty() {
            return Err(Stop::Fault(self.no_arm_fault(base, chooser, &rejected)));
        }
        // Without its default, which depends on the outcome, the value is not the user's to rely on.
        let needs_outcome =
            |fault: &&'a Fault<'a>| matches!(fault.kind, FaultKind::Circular) && fault.vertex.key == base.key;
        let mut lost_defaults = rejected.iter().filter_map(|rejected| rejected.trial).filter(|(arm, _)| {
            self.choices(arm).last().is_some_and(|choice| {
                choice.conjunct.context.within == 0 && choice.chosen.get().is_some_and(|index| choice.is_default(index))
            })
        });
        if let Some(fault) = lost_defaults.find_map(|trial| Some(trial.1).filter(needs_outcome)) {
            leaves
                .iter()
                .filter(|leaf| leaf.value.is(leaf.arm) && !leaf.value.is_concrete())
                .for_each(|leaf| self.record(leaf.value, fault));
        }
        let has_shared_arm = leaves.iter().any(|leaf| !leaf.value.is(leaf.arm));
        let last_choice = leaves.first().map(|leaf| (leaf.expr, chooser.conjunct.expr));
        let (arms, defaults_cancel) = self.distinct_arms(leaves);
        let arms = self.arena.slice(&arms);
        let rejected = self.arena.slice(&rejected);
        extra.split.set(Some(self.arena.alloc(Split { arms, rejected, defaults_cancel, last_choice, has_shared_arm })));
        match (arms, blocker) {
            ([(only, _)], _) => base.link.set(Link::Arm(only)),
            (_, Some(blocker)) => return Err(Stop::Blocked(blocker)),
            _ if is_circular && base.atom.get().is_none() => {
                self.fail(base, chooser.conjunct.origin(), FaultKind::Circular)
            }
            _ => {}
        }
        Ok(())
    }

    /// Builds every combination of arms that does not fail at once.
    fn try_arms(&self, trial: &mut Trial<'a>) -> Eval<'a, ()> {
        let (base, at) = (trial.base, trial.chooser.conjunct);
        let mut frontier = vec![(base, Vec::new(), at.expr)];
        while !frontier.is_empty() {
            let mut next = Vec::new();
            for (partial, path, _) in frontier {
                let Some(choice) = self.choices(partial).find(|choice| choice.chosen.get().is_none()) else { continue };
                for index in 0..choice.len() {
                    let expr = choice.expr(index);
                    if self.glance(partial, choice.written(index)) == Glance::Fails {
                        trial.rejected.push(Rejected { arm: expr, trial: None });
                        continue;
                    }
                    self.spend(4 + path.len()).map_err(|limit| self.stop(at.expr, at.env, limit))?;
                    let arm = self.new_arm(base, partial, choice, index);
                    self.extra(base).arm_on_trial.set(Some(arm));
                    let path = [path.as_slice(), &[index]].concat();
                    self.advance(arm, Stage::Named);
                    let shared = self.evaluate(arm);
                    if self.is_shared_with_busy(arm) || !shared.is(arm) && self.blocker(shared).is_some() {
                        self.unshare(arm);
                        self.advance(arm, Stage::Named);
                    }
                    let value = self.evaluate(arm);
                    match self.quick_error(value) {
                        Some(fault) => trial.rejected.push(Rejected { arm: expr, trial: Some((value, fault)) }),
                        None if value.is(arm) && self.undecided(arm) > 0 => next.push((arm, path, expr)),
                        None => {
                            match value.arms() {
                                Some(split) => trial.leaves.extend(split.arms.iter().map(|&(value, is_default)| {
                                    Leaf { arm, value, expr, path: path.clone(), is_inner_default: is_default }
                                })),
                                None => trial.leaves.push(Leaf { arm, value, expr, path, is_inner_default: false }),
                            }
                        }
                    }
                }
            }
            if next.len() > WEED_FROM {
                self.weed_partials(trial, &mut next);
            }
            frontier = next;
        }
        trial.leaves.sort_by(|left, right| left.path.cmp(&right.path));
        Ok(())
    }

    /// An error that shows without evaluating the arm's fields: a refused field, or literal tags that differ.
    fn quick_error(&self, arm: V<'a>) -> Option<&'a Fault<'a>> {
        if arm.error.get().is_some() || arm.arms().is_some() {
            return arm.error.get();
        }
        for child in self.fields(arm) {
            self.admit(arm, child);
            if child.conjuncts.len() > 1
                && !child.has(Flag::Expanded)
                && self.feeders(child).all(|feeder| !feeder.task.is_runnable())
            {
                self.expand(child);
            }
            if let Some(error) = child.error.get() {
                return Some(error);
            }
        }
        None
    }

    fn weed_partials(&self, trial: &mut Trial<'a>, partials: &mut Vec<(V<'a>, Vec<u32>, &'a Expr)>) {
        let undecided =
            |arm: V<'a>| self.choices(arm).filter(|choice| choice.chosen.get().is_none()).map(|choice| choice.key);
        let defaults = |arm: V<'a>| {
            self.choices(arm).filter(|choice| choice.chosen.get().is_some_and(|index| choice.is_default(index))).count()
        };
        let mut kept: Vec<(V<'a>, Vec<u32>, &'a Expr)> = Vec::new();
        for partial in partials.drain(..) {
            let arm = partial.0;
            self.extra(trial.base).arm_on_trial.set(Some(arm));
            if let Some(fault) = self.validate(arm).error {
                trial.rejected.push(Rejected { arm: partial.2, trial: Some((arm, fault)) });
                continue;
            }
            // One vertex can stand for another only if the same choices await both.
            match kept
                .iter_mut()
                .find(|other| undecided(other.0).eq(undecided(arm)) && self.is_same_partial(other.0, arm))
            {
                Some(other) if defaults(arm) > defaults(other.0) => *other = partial,
                Some(_) => {}
                None => kept.push(partial),
            }
        }
        *partials = kept;
    }

    /// Drops the arms that fail further down. A single arm is left to be checked like any other value.
    fn weed_leaves(&self, trial: &mut Trial<'a>) -> Eval<'a, ()> {
        let is_raised = |rejected: &Rejected<'a>| {
            rejected.trial.is_some_and(|(_, fault)| matches!(fault.kind, FaultKind::Raised(_)))
        };
        if trial.leaves.len() < 2 && !trial.rejected.iter().any(is_raised) {
            return Ok(());
        }
        for leaf in std::mem::take(&mut trial.leaves) {
            self.extra(trial.base).arm_on_trial.set(Some(leaf.arm));
            let summary = self.validate(leaf.value);
            let is_outer = |task: &&'a Task<'a>| task.level.get() < trial.chooser.level.get();
            trial.blocker = stronger(trial.blocker, summary.blocker.filter(is_outer));
            if let Some(unknown) = summary.incomplete.filter(|fault| matches!(fault.kind, FaultKind::Limit(_))) {
                return Err(Stop::Fault(unknown));
            }
            let waiting = self.open_tasks(leaf.value).find_map(|task| Some((task, task.blocker()?)));
            trial.is_circular |= waiting.is_some_and(|(_, blocker)| std::ptr::eq(blocker, trial.chooser));
            let circular = waiting
                .filter(|(_, blocker)| blocker.forced.get() && !matches!(blocker.work, Work::Choose))
                .map(|(task, _)| self.fault(leaf.value, task.conjunct.origin(), FaultKind::Circular));
            match summary
                .error
                .or(circular)
                .or_else(|| self.failed_requirement(leaf.value, summary.unfilled.is_some()))
                .or_else(|| self.incomplete_near_top(leaf.value))
            {
                Some(fault) => trial.rejected.push(Rejected { arm: leaf.expr, trial: Some((leaf.value, fault)) }),
                None => trial.leaves.push(leaf),
            }
        }
        Ok(())
    }

    /// `cue` drops an arm whose `!` field is refused or fails, although that is no error elsewhere.
    fn failed_requirement(&self, arm: V<'a>, has_unfilled: bool) -> Option<&'a Fault<'a>> {
        self.fields(arm).take_while(|_| has_unfilled && arm.arms().is_none()).find_map(|field| {
            match field.is_regular() {
                true => {
                    deeper(|| self.failed_requirement(self.evaluate(field), self.validate(field).unfilled.is_some()))
                }
                false => field.error.get().or_else(|| self.evaluate(field).error.get()),
            }
        })
    }

    /// It also drops one that is incomplete itself or in one of its own fields. It does not look deeper, nor past the
    /// first optional field.
    fn incomplete_near_top(&self, arm: V<'a>) -> Option<&'a Fault<'a>> {
        let incomplete =
            |vertex: V<'a>| self.evaluate(vertex).incomplete().filter(|fault| fault.class() == Class::Incomplete);
        incomplete(arm).or_else(|| self.elements(arm).find_map(incomplete)).or_else(|| {
            self.fields(arm).filter(|field| field.is_regular()).find_map(incomplete)?;
            let fields = self.labels_by_arrival(arm).into_iter().filter_map(|name| self.child(arm, name));
            fields
                .take_while(|field| field.presence.get() != Presence::Optional)
                .filter(|field| field.is_regular())
                .find_map(incomplete)
        })
    }

    fn no_arm_fault(&self, base: V<'a>, chooser: &'a Task<'a>, rejected: &[Rejected<'a>]) -> &'a Fault<'a> {
        let faults = || rejected.iter().filter_map(|rejected| Some(rejected.trial?.1));
        let raised = faults().find(|fault| matches!(fault.kind, FaultKind::Raised(_)) && fault.vertex.key == base.key);
        let incomplete = faults().find(|fault| fault.class() != Class::Error);
        incomplete.or(raised).unwrap_or_else(|| {
            self.fault(base, chooser.conjunct.origin(), FaultKind::NoArm(self.arena.slice(rejected)))
        })
    }
}

fn is_error_call(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(call) if call.callee.kind == ExprKind::Builtin(crate::ir::Builtin::Error))
}

/// A split under way.
struct Trial<'a> {
    base: V<'a>,
    chooser: &'a Task<'a>,
    leaves: Vec<Leaf<'a>>,
    rejected: Vec<Rejected<'a>>,
    /// Some arm's own value depends on the outcome.
    is_circular: bool,
    /// An outer task that may yet rule out some arm.
    blocker: Option<&'a Task<'a>>,
}
