//! Structural cycles.
//!
//! Each conjunct carries a *trail*: the references that were followed to bring it where it is. Meeting a target again
//! at the same vertex is a reference cycle, which adds nothing. Meeting it again further down, or meeting an ancestor,
//! is a structural cycle. That is an error unless fresh data stands beside it; all that it brings is then marked
//! cyclic and never counts as fresh, so the recursion ends where the data does. A comprehension on the way may end it
//! too, so the trail notes those.

use cue_library::Kinds;
use smallvec::SmallVec;

use super::References;
use crate::eval::model::{Conjunct, Context, Eval, FaultKind, Flag, Label, Limit, Passage, Repeat, Trail, V, address};

/// The target of a step that only says that a comprehension was passed.
const CONDITION: u64 = 0;

/// How many levels of `budget.nesting` one recursive call counts for. Its trail makes it dearer than a field.
const LEVELS_OF_A_CALL: usize = 16;

#[derive(PartialEq, Eq)]
pub enum Recurrence {
    None,
    Reference,
    Structural,
}

fn steps<'a>(trail: Option<&'a Trail<'a>>) -> impl Iterator<Item = &'a Trail<'a>> {
    std::iter::successors(trail, |step| step.earlier)
}

pub(super) fn leads_through<'a>(trail: Option<&'a Trail<'a>>, target: V<'a>) -> bool {
    steps(trail).any(|step| step.target == target.key)
}

/// What it means for `vertex` to refer to `target` by a conjunct with this trail.
pub fn recurrence<'a>(vertex: V<'a>, target: V<'a>, trail: Option<&'a Trail<'a>>) -> Recurrence {
    if vertex.key == target.key {
        return Recurrence::Reference;
    }
    if let Some(step) = steps(trail).find(|step| step.target == target.key) {
        return if step.at.key == vertex.key { Recurrence::Reference } else { Recurrence::Structural };
    }
    // An inline value is no part of the struct in whose scope it stands.
    let mut below = vertex;
    while let Some(parent) =
        below.parent.filter(|_| below.depth > target.depth && !matches!(below.label, Label::Inline))
    {
        below = parent;
    }
    if below.key == target.key { Recurrence::Structural } else { Recurrence::None }
}

impl<'a> References<'a> {
    /// The context of what a comprehension of `vertex` yields.
    pub fn past_condition(&self, vertex: V<'a>, context: Context<'a>) -> Context<'a> {
        match context.trail {
            Some(last) if last.target != CONDITION => Context {
                trail: Some(self.step(CONDITION, vertex, Passage::unnamed(Repeat::No), Some(last))),
                ..context
            },
            _ => context,
        }
    }

    /// How to take in a target that is met again past a comprehension, which may end the recursion without any data.
    /// To `cue` it is no cycle until the same reference comes again, and never in a call, `(#F & {in: v}).out`, that
    /// stands within a struct or list of `#F`.
    pub(super) fn conditional_repeat(
        &self,
        vertex: V<'a>,
        reference: Conjunct<'a>,
        target: V<'a>,
    ) -> Eval<'a, Option<Repeat>> {
        let all = || steps(reference.context.trail);
        let own = || all().filter(|step| step.target == target.key);
        let conditions = || all().take_while(|step| step.target != target.key).filter(|step| step.target == CONDITION);
        if own().next().and(conditions().next()).is_none() || vertex.is_within(target) || reference.context.is_cyclic()
        {
            return Ok(None);
        }
        if own().count() > (self.meter.budget.nesting as usize / LEVELS_OF_A_CALL).max(2) {
            return Err(self.stop(reference.expr, reference.env, FaultKind::Limit(Limit::Nesting)));
        }
        let is_result = |place: V<'a>| !matches!(place.label, Label::Inline) || place.kinds() == Kinds::LIST;
        let is_call = !vertex.is_rooted()
            && (vertex.parent.is_some_and(is_result)
                || is_result(reference.env.vertex)
                || reference.env.literal().is_none()
                || conditions().any(|step| is_result(step.at)));
        let is_new = own().all(|step| step.by.reference.is_none_or(|old| !std::ptr::eq(old, reference.expr)));
        Ok(Some(if is_new || is_call { Repeat::No } else { Repeat::Backed }))
    }

    /// Within an arm, `cue` follows a recursive type one level beyond the data, or two if the data is flat.
    pub(super) fn may_unroll(&self, vertex: V<'a>, target: V<'a>, trail: Option<&'a Trail<'a>>) -> bool {
        let own = || steps(trail).filter(|step| step.target == target.key);
        let count = |repeat: Repeat| own().filter(|step| step.by.repeat == repeat).count();
        let Some(first) = own().last().filter(|_| !vertex.is_within(target)) else { return false };
        let mut below = vertex.lineage().take_while(|outer| outer.depth > first.at.depth);
        let is_flat =
            count(Repeat::Backed) == 0 && vertex.has(Flag::IsArm) && steps(trail).all(|step| step.target == target.key);
        count(Repeat::Bare) < if is_flat { 2 } else { 1 }
            && vertex.is_rooted()
            && below.any(|outer| outer.has(Flag::IsArm))
    }

    /// The trail of a conjunct of `target`, whose own trail is `own`, once `vertex` has taken it in.
    ///
    /// Steps that the referrer took at a common ancestor say nothing of this conjunct: an argument given to a template
    /// is not part of the template, even though the template refers to it. Its own trail has those that count.
    pub(super) fn extend_trail(
        &self,
        vertex: V<'a>,
        target: V<'a>,
        referrer: Option<&'a Trail<'a>>,
        own: Option<&'a Trail<'a>>,
        by: Passage<'a>,
    ) -> &'a Trail<'a> {
        self.tally(referrer.map_or(0, |trail| trail.len as usize) * own.map_or(0, |trail| trail.len as usize) / 32);
        let counts = |step: &&Trail<'a>| step.at.key == vertex.key || !target.is_within(step.at);
        let earlier = if own.is_none() && (target.depth <= 1 || steps(referrer).all(|step| counts(&step))) {
            referrer
        } else {
            let is_new =
                |step: &&Trail<'a>| !steps(own).any(|other| other.target == step.target && other.at.key == step.at.key);
            let kept: SmallVec<[_; 16]> = steps(referrer).filter(counts).filter(is_new).collect();
            kept.iter().rev().fold(own, |earlier, step| Some(self.step(step.target, step.at, step.by, earlier)))
        };
        self.step(target.key, vertex, by, earlier)
    }

    /// An optional field, a pattern or a list's tail applies only because `data` stands there, so it has recursed no
    /// further than that data has. But data that the same constraint keeps bringing is no reason to go on.
    pub fn activated(&self, owner: V<'a>, mut constraint: Conjunct<'a>, data: Option<Conjunct<'a>>) -> Conjunct<'a> {
        let (Some(own), Some(data)) = (constraint.context.trail, data) else { return constraint };
        let marker = address(constraint.expr) as u64;
        constraint.context.trail = Some(match data.context.trail {
            Some(theirs)
                if theirs.is_cyclic || steps(Some(theirs)).filter(|step| step.target == marker).count() > 1 =>
            {
                self.step(marker, owner, Passage::unnamed(Repeat::Backed), Some(own))
            }
            theirs => self.step(marker, owner, Passage::unnamed(Repeat::No), theirs),
        });
        constraint
    }

    fn step(&self, target: u64, at: V<'a>, by: Passage<'a>, earlier: Option<&'a Trail<'a>>) -> &'a Trail<'a> {
        let is_cyclic = by.repeat != Repeat::No || earlier.is_some_and(|step| step.is_cyclic);
        let len = earlier.map_or(1, |step| step.len + 1);
        self.arena.alloc(Trail { target, at, by, is_cyclic, len, earlier })
    }
}
