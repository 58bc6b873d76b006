//! Tries the arms of a vertex whose disjunctions cannot be decided in place.
//!
//! Each arm becomes a new vertex with the same conjuncts and one more choice given, and is expanded afresh. Expanding is
//! cheap, and no state has to be cloned or undone. An arm that still has undecided disjunctions is split in turn, after
//! the failed and the equal ones have been weeded out.

use rustc_hash::FxHashMap;

use super::Disjunctions;
use super::choice::Glance;
use super::defaults::{Few, Leaf, Path};
use crate::eval::model::{
    Choice, Choices, Class, Eval, Fault, FaultKind, Flag, Link, Rejected, Split, Stage, Stop, Task, V, Work, deeper,
    stronger,
};
use crate::ir::{Expr, mix};
use smallvec::smallvec;

/// With more undecided arms than this, it pays to look into them before they multiply.
const WEED_FROM: usize = 4;

/// A schema with more valid arms than this, which would still multiply, is not spelt out. Only data needs that.
const MOST_SCHEMA_ARMS: usize = 64;

/// A split under way.
struct Trial<'a> {
    base: V<'a>,
    chooser: &'a Task<'a>,
    leaves: Few<Leaf<'a>>,
    rejected: Few<Rejected<'a>>,
    /// Some arm's own value depends on the outcome.
    is_circular: bool,
    /// An outer task that may yet rule out some arm.
    blocker: Option<&'a Task<'a>>,
}

/// Whether the arm is a struct with several more choices to make, and no default could single out one outcome.
fn will_multiply(arm: V<'_>) -> bool {
    arm.undecided() > 1 && arm.is_struct() && !arm.choices().any(Choice::is_marked)
}

impl<'a> Disjunctions<'a> {
    fn new_arm(&self, base: V<'a>, partial: V<'a>, choice: &Choice<'a>, index: u32) -> V<'a> {
        let arm = self.fork(base);
        arm.set(Flag::IsArm, true);
        arm.set(Flag::NeverShare, base.has(Flag::NeverShare));
        let earlier = self.extra(partial).given.get();
        self.extra(arm).given.set(Some(self.arena.alloc(Choices { key: choice.key, index, earlier })));
        base.feeders()
            .filter(|feeder| !feeder.task.is_done())
            .for_each(|feeder| self.scheduler().add_feeder(arm, feeder));
        arm
    }

    pub(super) fn split(&self, base: V<'a>, chooser: &'a Task<'a>) -> Eval<'a, ()> {
        let extra = self.extra(base);
        let mut trial =
            Trial { base, chooser, leaves: Few::new(), rejected: Few::new(), is_circular: false, blocker: None };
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
            arm.choices().last().is_some_and(|choice| choice.conjunct.context.within == 0 && choice.chose_default())
        });
        if let Some(fault) = lost_defaults.find_map(|trial| Some(trial.1).filter(needs_outcome)) {
            leaves
                .iter()
                .filter(|leaf| leaf.value.is(leaf.arm) && !leaf.value.is_concrete())
                .for_each(|leaf| self.record(leaf.value, fault));
        }
        let has_shared_arm = leaves.iter().any(|leaf| !leaf.value.is(leaf.arm));
        let last_choice = leaves.first().map(|leaf| (leaf.expr, chooser.conjunct.expr));
        let (arms, defaults_cancel) = self.distinct_arms(&leaves);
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
        let mut frontier: Few<_> = smallvec![(base, Path::new(), at.expr)];
        while !frontier.is_empty() {
            let (mut next, rejected_before) = (Few::new(), trial.rejected.len());
            for (partial, path, _) in frontier {
                let Some(choice) = partial.choices().find(|choice| choice.chosen.get().is_none()) else { continue };
                for index in 0..choice.len() {
                    let expr = choice.expr(index);
                    if self.glance(partial, choice.written(index)) == Glance::Fails {
                        trial.rejected.push(Rejected { arm: expr, trial: None });
                        continue;
                    }
                    self.spend(4 + path.len()).map_err(|limit| self.stop(at.expr, at.env, limit))?;
                    let arm = self.new_arm(base, partial, choice, index);
                    self.extra(base).arm_on_trial.set(Some(arm));
                    let mut path = path.clone();
                    path.push(index);
                    self.scheduler().advance(arm, Stage::Named);
                    let shared = self.scheduler().evaluate(arm);
                    if self.validator().is_shared_with_busy(arm) || !shared.is(arm) && shared.blocker().is_some() {
                        self.references().unshare(arm);
                        self.scheduler().advance(arm, Stage::Named);
                    }
                    let value = self.scheduler().evaluate(arm);
                    match self.quick_error(value) {
                        Some(fault) => trial.rejected.push(Rejected { arm: expr, trial: Some((value, fault)) }),
                        None if value.is(arm) && arm.undecided() > 0 => next.push((arm, path, expr)),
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
            self.drop_incomplete_partials(&mut next, trial.rejected.get(rejected_before..).unwrap_or_default());
            if next.len() > WEED_FROM {
                self.weed_partials(trial, &mut next)?;
            }
            if base.in_definition
                && next.len() > MOST_SCHEMA_ARMS
                && next.iter().all(|partial| will_multiply(partial.0))
            {
                return Err(self.stop(at.expr, at.env, FaultKind::Unknown));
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
        for child in self.unifier().fields(arm) {
            self.closedness().admit(arm, child);
            if child.conjuncts.len() > 1
                && !child.has(Flag::Expanded)
                && child.feeders().all(|feeder| !feeder.task.is_runnable())
            {
                self.unifier().expand(child);
            }
            if let Some(error) = child.error.get() {
                return Some(error);
            }
        }
        None
    }

    /// An arm that is incomplete already is out before the next disjunction is tried, if another is not. Should that
    /// other fail, the value is an error rather than incomplete.
    fn drop_incomplete_partials(&self, partials: &mut Few<(V<'a>, Path, &'a Expr)>, rejected: &[Rejected<'a>]) {
        let is_incomplete = |arm: V<'a>| {
            arm.incomplete()
                .is_some_and(|fault| fault.class() == Class::Incomplete && !matches!(fault.kind, FaultKind::Circular))
        };
        let is_chosen =
            |arm: V<'a>| arm.choices().all(|it| it.chosen.get().is_some() || it.conjunct.context.within == 0);
        let failed_later = |(arm, fault): (V<'a>, &Fault<'a>)| {
            let is_at_fault =
                |it: &Choice<'a>| it.conjunct.context.within == 0 && std::ptr::eq(it.conjunct.expr, fault.origin.expr);
            matches!(fault.kind, FaultKind::NoArm(_)) && fault.vertex.is(arm) && arm.choices().any(is_at_fault)
        };
        if partials.iter().any(|partial| is_incomplete(partial.0))
            && (partials.iter().any(|partial| !is_incomplete(partial.0) && is_chosen(partial.0))
                || rejected.iter().filter_map(|rejected| rejected.trial).any(failed_later))
        {
            partials.retain(|partial| !is_incomplete(partial.0));
        }
    }

    fn weed_partials(&self, trial: &mut Trial<'a>, partials: &mut Few<(V<'a>, Path, &'a Expr)>) -> Eval<'a, ()> {
        let undecided =
            |arm: V<'a>| arm.choices().filter(|choice| choice.chosen.get().is_none()).map(|choice| choice.key);
        let defaults = |arm: V<'a>| arm.choices().filter(|choice| choice.chose_default()).count();
        let mut kept: Few<(V<'a>, Path, &'a Expr)> = Few::new();
        let mut alike: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        for partial in partials.drain(..) {
            self.spend(1).map_err(|limit| self.stop(partial.2, trial.chooser.conjunct.env, limit))?;
            let arm = partial.0;
            self.extra(trial.base).arm_on_trial.set(Some(arm));
            if let Some(fault) = self.validator().validate(arm).error {
                trial.rejected.push(Rejected { arm: partial.2, trial: Some((arm, fault)) });
                continue;
            }
            // One vertex can stand for another only if the same choices await both.
            let others = alike.entry(undecided(arm).fold(self.fingerprint(arm), mix)).or_default();
            let is_same = |&index: &usize| kept.get(index).is_some_and(|other| self.is_same_partial(other.0, arm));
            match others.iter().copied().find(is_same).and_then(|index| kept.get_mut(index)) {
                Some(other) if defaults(arm) > defaults(other.0) => *other = partial,
                Some(_) => {}
                None => {
                    others.push(kept.len());
                    kept.push(partial);
                }
            }
        }
        *partials = kept;
        Ok(())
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
            let summary = self.validator().validate(leaf.value);
            let is_outer = |task: &&'a Task<'a>| task.level.get() < trial.chooser.level.get();
            trial.blocker = stronger(trial.blocker, summary.blocker.filter(is_outer));
            if let Some(unknown) = summary.incomplete.filter(|fault| matches!(fault.kind, FaultKind::Limit(_))) {
                return Err(Stop::Fault(unknown));
            }
            let waiting = leaf.value.open_tasks().find_map(|task| Some((task, task.blocker()?)));
            trial.is_circular |= waiting.is_some_and(|(_, blocker)| std::ptr::eq(blocker, trial.chooser));
            let circular = waiting
                .filter(|(_, blocker)| blocker.forced.get() && !matches!(blocker.work, Work::Choose))
                .map(|(task, _)| self.fault(leaf.value, task.conjunct.origin(), FaultKind::Circular));
            match summary
                .error
                .or(circular)
                .or_else(|| summary.unfilled.and_then(|_| self.validator().failed_requirement(leaf.value, false)))
                .or_else(|| self.incomplete_near_top(leaf.value))
            {
                Some(fault) => trial.rejected.push(Rejected { arm: leaf.expr, trial: Some((leaf.value, fault)) }),
                None => trial.leaves.push(leaf),
            }
        }
        Ok(())
    }

    /// `cue` drops an arm that is incomplete itself or in one of its own fields. It does not look deeper, but a field
    /// whose last arm is dropped so is incomplete itself.
    pub fn incomplete_near_top(&self, arm: V<'a>) -> Option<&'a Fault<'a>> {
        let own = |value: V<'a>| {
            value.incomplete().filter(|it| it.class() == Class::Incomplete || matches!(it.kind, FaultKind::Paradox))
        };
        let of_child = |child: V<'a>| match self.scheduler().evaluate(child) {
            value if value.is_last_arm() && value.is_within(arm) => deeper(|| self.incomplete_near_top(value)),
            value => own(value),
        };
        own(self.scheduler().evaluate(arm))
            .or_else(|| self.unifier().fields(arm).chain(self.unifier().elements(arm)).find_map(of_child))
    }

    fn no_arm_fault(&self, base: V<'a>, chooser: &'a Task<'a>, rejected: &[Rejected<'a>]) -> &'a Fault<'a> {
        let faults = || rejected.iter().filter_map(|rejected| Some(rejected.trial?.1));
        let raised = faults().find(|fault| matches!(fault.kind, FaultKind::Raised(_)) && fault.vertex.key == base.key);
        let incomplete = faults().find(|fault| fault.class() != Class::Error);
        // If it is incomplete in any arm, `cue` does not come to the second disjunction.
        let own = base.incomplete().filter(|it| it.class() == Class::Incomplete && base.choices().nth(1).is_some());
        own.or(incomplete).or(raised).unwrap_or_else(|| {
            self.fault(base, chooser.conjunct.origin(), FaultKind::NoArm(self.arena.slice(rejected)))
        })
    }
}
