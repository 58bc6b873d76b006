//! Unifies a reference by taking in its target's conjuncts.
//!
//! A definition is taken in once however many references lead to it, or layered schemas would multiply at each level.
//! A later reference only *rejoins* the first (`closer`). `cue` does the same, and it shows: `{#A, b: 1} & #A` is
//! valid, because the embedding that comes first has relaxed `#A`.

use rustc_hash::FxHashSet;

use super::References;
use super::cycles::leads_through;
use super::resolve::enters_definition;
use crate::eval::closedness::Grafts;
use crate::eval::model::{
    ClosednessKind, ClosednessNode, Conjunct, Context, Copied, Eval, Link, Origin, Passage, Repeat, State, Stop,
    Subscriber, Task, V, Work, address, deeper, embeds,
};
use crate::ir::{Expr, ExprKind};

/// From here on a scalar's target is evaluated first, or each link of a chain would copy all the others.
const LONG_TRAIL: u32 = 16;

/// From here on, fields that only embed another are passed over.
const WRAPPED_TRAIL: u32 = 3;

/// A repeated target is only looked for among so many.
const TARGETS_SOUGHT: usize = 64;

fn has_group(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Struct(literal) => !literal.explicit_open && embeds(literal),
        ExprKind::Unify(operands) => operands.iter().any(has_group),
        _ => false,
    }
}

/// Where a reference stands, with the embeddings of one literal, however deep, as one place.
fn embedding_place<'a>(vertex: V<'a>, context: Context<'a>) -> Option<&'a ClosednessNode<'a>> {
    let is_embedding = |node: &&ClosednessNode<'a>| {
        matches!(node.kind, ClosednessKind::Embedded | ClosednessKind::Group) && node.at.is(vertex)
    };
    context.closedness.map(|node| match node.chain().take_while(is_embedding).last().unwrap_or(node) {
        outer if outer.kind == ClosednessKind::Embedded => outer.parent.unwrap_or(outer),
        outer => outer,
    })
}

impl<'a> References<'a> {
    pub(super) fn copy_conjuncts(
        &self,
        vertex: V<'a>,
        reference: Conjunct<'a>,
        target: V<'a>,
        repeat: Repeat,
    ) -> Eval<'a, ()> {
        let is_far = repeat == Repeat::No && reference.context.trail.is_some_and(|trail| trail.len >= WRAPPED_TRAIL);
        let target = if is_far { self.past_wrappers(vertex, target) } else { target };
        if self.take_atom(vertex, reference, target)? {
            return Ok(());
        }
        let Some(context) = self.context_of_copies(vertex, reference, target, repeat) else { return Ok(()) };
        let subscriber = Subscriber { vertex, context, passage: Passage { reference: Some(reference.expr), repeat } };
        let mut grafts = Grafts::default();
        let count = target.conjuncts.len();
        let feeders = || target.feeders().filter(|feeder| feeder.task.is_live());
        if target.lineage().skip(1).any(|outer| self.may_grow(outer)) || feeders().next().is_some() {
            self.extra(target).subscribers.push(self.arena, self.arena.alloc(Subscriber { ..subscriber }));
            feeders()
                .filter(|feeder| !feeder.task.vertex.is(vertex))
                .for_each(|feeder| self.scheduler().add_feeder(vertex, feeder));
        }
        for conjunct in target.conjuncts.iter().take(count) {
            self.unifier().add(vertex, self.copy_for(&subscriber, target, conjunct, &mut grafts));
        }
        Ok(())
    }

    /// The end of a chain of fields such as `a: {b}`, which add nothing. It is walked only once.
    fn past_wrappers(&self, vertex: V<'a>, start: V<'a>) -> V<'a> {
        let is_settled = |it: V<'a>| {
            !it.in_definition && it.feeders().next().is_none() && !it.lineage().any(|outer| self.may_grow(outer))
        };
        let ends = &self.state().wrapper_ends;
        let (mut end, mut passed) = (start, FxHashSet::default());
        loop {
            end = ends.borrow().get(&address(end)).copied().unwrap_or(end);
            let next = (is_settled(end) && passed.insert(address(end))).then(|| self.validator().repeated_field(end));
            match next.flatten().filter(|&next| is_settled(next) && !vertex.is_within(next) && !next.is_within(vertex))
            {
                Some(next) => end = next,
                None => break,
            }
        }
        self.tally(passed.len());
        ends.borrow_mut().extend(passed.into_iter().map(|link| (link, end)));
        if vertex.is_within(end) { start } else { end }
    }

    /// Takes the target's atom if that is all there is to take, and says whether it was.
    fn take_atom(&self, vertex: V<'a>, reference: Conjunct<'a>, target: V<'a>) -> Eval<'a, bool> {
        let is_far = vertex.is_scalar() && reference.context.trail.is_some_and(|trail| trail.len >= LONG_TRAIL);
        if is_far || self.program().frozen_result(target).is_some() {
            self.scheduler().evaluate(target);
        }
        let known = match target.link.get() {
            Link::Shared(shared) => shared,
            _ => target,
        };
        let is_plain = || {
            known.body.get().is_none()
                && known.error.get().is_none()
                && known.extra.get().is_none_or(|extra| extra.incomplete.get().is_none() && extra.undecided.get() == 0)
                && known.open_tasks().next().is_none()
        };
        if let Some((atom, origin)) = known.atom.get().filter(|_| is_plain()) {
            let via = reference.context.via.or(Some(reference.expr));
            self.unifier().add_atom_from(vertex, atom, Origin { via, ..origin }, reference);
            return Ok(true);
        }
        self.scheduler().run_feeders(target, |_| true);
        // What a disjunction on trial holds is only known to the vertices within it.
        let is_foreign_trial = |task: &&Task<'a>| matches!(task.work, Work::Choose) && !vertex.is_within(task.vertex);
        let Some(chooser) = target.feeders().filter_map(|feeder| feeder.task.blocker()).find(is_foreign_trial) else {
            return Ok(false);
        };
        let (atom, origin) = self.scheduler().evaluate(target).atom.get().ok_or(Stop::Blocked(chooser))?;
        self.unifier().add_atom_from(vertex, atom, origin, reference);
        Ok(true)
    }

    /// Notes the target as taken in; nothing if it was already.
    fn context_of_copies(
        &self,
        vertex: V<'a>,
        reference: Conjunct<'a>,
        target: V<'a>,
        repeat: Repeat,
    ) -> Option<Context<'a>> {
        let mut context = reference.context;
        let is_definition = enters_definition(reference, target);
        let may_rejoin = is_definition && repeat == Repeat::No && !context.is_cyclic();
        if context.within != 0 {
            self.follow_references_outside_arms(vertex);
        }
        let copied = &self.agenda(vertex).copied;
        let node = embedding_place(vertex, context).map_or(0, address);
        let is_around = |old: &Copied<'a>| old.within == 0 || old.within == context.within;
        // Closedness means nothing to a scalar, so there a target counts once wherever it stands.
        let is_same_place = |old: &Copied<'a>| is_around(old) && (vertex.is_scalar() || old.node == node);
        // `cue` looks into a field's first reference only once it has met a literal there.
        let is_first = |old: &Copied<'a>| {
            !old.is_lenient
                || old.generation < context.generation
                || context.closedness.is_some_and(|node| node.is_lenient)
                || reference.env.vertex.is(vertex)
                || vertex.literals().any(|frame| frame.context.generation == 0)
        };
        let rejoins = |old: &Copied<'a>| {
            let first = old.definition.filter(|_| is_around(old) && is_first(old));
            first.is_some_and(|first| self.closedness().rejoin(vertex, first, reference))
        };
        // No other value has a node to rejoin, so there the later reference must be one that nothing closes.
        let is_relaxed = |old: &Copied<'a>| {
            old.is_lenient
                && !is_definition
                && is_around(old)
                && is_first(old)
                && context.closedness.is_none_or(|node| node.parent.is_none() && node.at.parent.is_none())
        };
        let earlier = || copied.so_far().take(TARGETS_SOUGHT).filter(|old| old.target.is(target));
        if earlier().any(|old| is_same_place(&old) || is_relaxed(&old))
            || may_rejoin && earlier().any(|old| rejoins(&old))
        {
            return None;
        }
        context.placement = self.order().longer_placement(vertex, reference, target);
        context.via = context.via.or(Some(reference.expr));
        context.is_schema = is_definition;
        let is_in_group = |node: &'a ClosednessNode<'a>| node.chain().any(|node| node.kind == ClosednessKind::Embedded);
        if is_definition {
            context = self.closedness().under_target(
                vertex,
                context.as_schema(),
                ClosednessKind::Definition,
                (reference.expr, Some(target)),
            );
        } else if target.conjuncts.iter().any(|conjunct| has_group(conjunct.expr))
            && !context.closedness.is_some_and(is_in_group)
            && target.parent.is_some()
        {
            context = self.closedness().under(vertex, context, ClosednessKind::Reference, reference.expr);
        }
        let Context { within, generation, .. } = context;
        let definition = context.closedness.filter(|_| may_rejoin);
        let is_lenient = context.closedness.is_some_and(|node| node.is_lenient);
        copied.push(self.arena, Copied { target, node, within, generation, is_lenient, definition });

        Some(context)
    }

    /// What holds in every arm comes before what an arm brings.
    fn follow_references_outside_arms(&self, vertex: V<'a>) {
        for task in vertex.open_tasks() {
            if matches!((task.work, task.state.get()), (Work::Reference { .. }, State::Pending))
                && task.conjunct.context.within == 0
            {
                self.scheduler().run(task);
            }
        }
    }

    /// Whether the vertex is closed by this definition just as the definition says, with nothing to relax it.
    pub fn conforms_to(&self, vertex: V<'a>, definition: V<'a>) -> bool {
        let copied = vertex.agenda.get().into_iter().flat_map(|agenda| agenda.copied.iter());
        let mut nodes =
            copied.filter(|old| old.target.is(definition) && old.within == 0).filter_map(|old| old.definition);
        nodes.any(|node| node.is_strict(vertex))
    }

    fn may_grow(&self, vertex: V<'a>) -> bool {
        vertex.is_busy() || vertex.undecided() > 0
    }

    fn copy_for(
        &self,
        to: &Subscriber<'a>,
        target: V<'a>,
        conjunct: Conjunct<'a>,
        grafts: &mut Grafts<'a>,
    ) -> Conjunct<'a> {
        let own = conjunct.context;
        let context = Context {
            closedness: self.closedness().graft(to.vertex, own.closedness, to.context.closedness, target, grafts),
            trail: Some(self.extend_trail(to.vertex, target, to.context.trail, own.trail, to.passage)),
            is_schema: to.context.is_schema || own.is_schema,
            is_applied: to.context.is_applied || own.is_applied,
            ..to.context
        };
        Conjunct { context, ..conjunct }
    }

    pub fn notify_subscribers(&self, target: V<'a>, conjunct: Conjunct<'a>) {
        let Some(subscribers) = target.extra.get().map(|extra| &extra.subscribers) else { return };
        // An arm that a struct has from one of its own fields does not come back to it by adding to that field.
        let is_from_own_arm = |to: &Subscriber<'a>| {
            let Context { within, trail, .. } = conjunct.env.context;
            conjunct.env.vertex.is(to.vertex) && within != to.context.within && leads_through(trail, target)
        };
        for subscriber in subscribers.iter().take(subscribers.len()).filter(|to| !is_from_own_arm(to)) {
            let copy = self.copy_for(subscriber, target, conjunct, &mut Grafts::default());
            deeper(|| self.unifier().add_late(subscriber.vertex, copy));
        }
    }
}
