//! Which fields a struct allows.
//!
//! Each closing node of the vertex's tree (`closer`) demands *evidence* for a field: a conjunct of that field, or a
//! `...`, that stands below the node. Only nodes above some struct literal count, which is why `#A: {x: _}` leaves `x`
//! open. Classic embedding widens this: for a node within an embedded value, evidence from any other member of the
//! embedding literal will do. Where such literals nest, however deep, the outermost counts, and the inner ones are
//! relaxed in the same way.

use smallvec::SmallVec;

use super::Closedness;
use crate::eval::model::Choice;
use crate::eval::model::{
    Atom, Class, ClosednessKind, ClosednessNode, Conjunct, Context, FaultKind, Flag, Label, Opener, OpenerKind, Source,
    Task, V, Work, deeper,
};
use crate::ir::{Expr, ExprKind, Name, Presence, Site};

#[derive(Clone, Copy)]
pub enum Refusal<'a> {
    By(&'a ClosednessNode<'a>),
    /// The struct lies within a definition, so it is closed wherever it is used.
    InDefinition,
}

/// Whether this text can neither declare the field nor open the struct.
fn is_silent_on(expr: &Expr, label: Label<'_>) -> bool {
    let (ExprKind::Struct(literal), Label::Name(name)) = (&expr.kind, label) else { return false };
    literal.decls.is_empty()
        && literal.ellipsis.is_none()
        && !literal.is_broken
        && literal.fields_named(name).next().is_none()
}

/// As they were last gathered, if the vertex is a regular field.
fn parent_closers(vertex: V<'_>) -> &[&ClosednessNode<'_>] {
    let parent = vertex.parent.filter(|_| matches!(vertex.label, Label::Name(name) if name.is_regular()));
    parent.and_then(|parent| parent.body.get()).map_or(&[][..], |body| body.closers.get().0)
}

impl<'a> Closedness<'a> {
    pub fn add_opener(&self, vertex: V<'a>, context: Context<'a>, kind: OpenerKind, site: Site) {
        self.body(vertex).openers.push(self.arena, Opener { kind, site, node: context.closedness });
    }

    /// The nodes that close a struct and that no `...` lifts, innermost first.
    fn closers(&self, vertex: V<'a>) -> &'a [&'a ClosednessNode<'a>] {
        let Some(body) = vertex.body.get() else { return &[] };
        let (known, parts) = body.closers.get();
        let count = (body.parts.len() + body.lists.len()) as u32;
        if parts == count {
            return known;
        }
        if let Some(parent) = vertex.parent.filter(|_| matches!(vertex.label, Label::Name(_))) {
            deeper(|| self.closers(parent));
        }
        let mut found: SmallVec<[&'a ClosednessNode<'a>; 16]> = SmallVec::new();
        self.state().searches.set(self.state().searches.get() + 1);
        let search = self.state().searches.get();
        // A struct may be read after each of many new parts. While nothing closes it, only those need a look.
        let is_open_so_far = body.is_unclosed.get() && body.lists.is_empty();
        let mut own = vertex.closedness_leaves_from(if is_open_so_far { parts as usize } else { 0 });
        let mut rejoined: SmallVec<[&'a ClosednessNode<'a>; 16]> = SmallVec::new();
        while let Some(start) = own.next().or_else(|| rejoined.pop()) {
            for node in start.chain().take_while(|node| node.last_search.replace(search) != search) {
                if node.closes(vertex) {
                    found.push(node);
                }
                node.rejoins.so_far().for_each(|place| rejoined.push(place));
            }
        }
        if is_open_so_far && parts > 0 && !(found.is_empty() && parent_closers(vertex).is_empty()) {
            body.closers.set((&[], 0));
            return self.closers(vertex);
        }
        found.extend(self.inherited_closers(vertex, search));
        body.is_unclosed.set(found.is_empty() && parent_closers(vertex).is_empty());
        if found.is_empty() {
            body.closers.set((&[], count));
            return &[];
        }
        let lifts = |opener: Opener<'a>, closer: &'a ClosednessNode<'a>| match (opener.kind, closer.kind) {
            (OpenerKind::Ellipsis, ClosednessKind::Definition | ClosednessKind::Close) => closer.contains(opener.node),
            _ => closer.is_served_by(opener.node),
        };
        found.retain(|closer| !body.openers.iter().any(|opener| lifts(opener, closer)));
        for (outer, bringer) in self.droppers_above(vertex) {
            found.retain(|closer| outer.depth < closer.at.depth || !closer.contains(Some(bringer)));
        }
        found.retain(|closer| !self.is_group_lifted(vertex, closer));
        let found = self.arena.slice(&found);
        body.closers.set((found, count));
        found
    }

    /// An embedded definition that lets a field in for a sibling's sake goes on closing that sibling's structs.
    /// `search` has marked the nodes above the vertex's own literals.
    fn inherited_closers(&self, vertex: V<'a>, search: u64) -> SmallVec<[&'a ClosednessNode<'a>; 4]> {
        let nodes = || vertex.literals().filter_map(|frame| frame.context.closedness);
        let is_inherited = |closer: &&'a ClosednessNode<'a>| {
            closer.is_lenient
                && closer.kind == ClosednessKind::Definition
                && closer.last_search.get() != search
                && closer.closes(vertex)
                && !vertex.conjuncts.iter().any(|it| closer.contains(it.context.closedness))
                && nodes().any(|node| closer.is_served_by(Some(node)))
        };
        parent_closers(vertex).iter().copied().filter(is_inherited).collect()
    }

    /// `cue` forgets a node for everything within a value to which the node brings `matchN` or its kin, and within a
    /// list to which it brings `_` or any validator. These are such values, each with where that conjunct stands.
    fn droppers_above(&self, vertex: V<'a>) -> impl Iterator<Item = (V<'a>, &'a ClosednessNode<'a>)> {
        let extras = vertex.lineage().skip(1).filter_map(|outer| Some((outer, outer.extra.get()?)));
        extras.flat_map(|(outer, extra)| {
            let validators = outer.openers().filter(|opener| opener.kind == OpenerKind::Validator);
            let tops = extra.tops.iter().filter(|_| outer.is_list());
            validators.filter_map(|opener| opener.node).chain(tops).map(move |node| (outer, node))
        })
    }

    /// Notes a conjunct that any list may satisfy.
    pub fn add_top(&self, vertex: V<'a>, context: Context<'a>) {
        if let Some(node) = context.closedness {
            self.extra(vertex).tops.push(self.arena, node);
        }
    }

    /// A `...` in what a literal embeds leaves the literal's own structs open from there on down.
    fn is_group_lifted(&self, vertex: V<'a>, group: &'a ClosednessNode<'a>) -> bool {
        let member = match (group.kind, &group.expr.kind) {
            (ClosednessKind::Group, _) => ClosednessKind::Embedded,
            // `__closeAll` and `__reclose` do for postfix `...` what a group does for embedding.
            (ClosednessKind::Definition, ExprKind::Call(_)) => ClosednessKind::Open,
            _ => return false,
        };
        let is_member = |node: &'a ClosednessNode<'a>| {
            node.kind == member && node.parent.is_some_and(|parent| std::ptr::eq(parent, group))
        };
        let outer = vertex.lineage().skip(1).take_while(|outer| outer.depth >= group.at.depth);
        outer
            .flat_map(|outer| outer.openers())
            .filter_map(|opener| opener.node)
            .any(|node| node.any_place(|place| place.chain().any(is_member)))
    }

    /// The names of the fields that would be refused if the struct stayed as it is.
    pub fn refused_fields(&self, vertex: V<'a>) -> impl Iterator<Item = u64> {
        self.unifier().fields(vertex).filter(move |field| self.is_refused(vertex, field)).map(|field| field.label.key())
    }

    pub fn is_refused(&self, vertex: V<'a>, field: V<'a>) -> bool {
        field.label.is_data() && self.refusers(vertex, field).next().is_some()
    }

    /// The nodes that refuse a child of the vertex.
    fn refusers(&self, vertex: V<'a>, child: V<'a>) -> impl Iterator<Item = &'a ClosednessNode<'a>> + use<'a> {
        let is_served = move |closer: &'a ClosednessNode<'a>| {
            let nodes = || child.conjuncts.so_far().filter_map(|it| Some((it.context.closedness?, it)));
            nodes().any(|(node, it)| closer.is_served_from(node) && !it.names_own_field(child))
                || nodes().any(|(node, it)| closer.is_served_by(Some(node)) && !it.names_own_field(child))
        };
        let body = vertex.body.get();
        self.tally(self.closers(vertex).len() * child.conjuncts.len().max(8) / 32);
        // A `...` beside an embedded value lifts that value's checks, for fields that come from outside it. Postfix `...`
        // lifts those of an `&` for fields that no operand declares.
        let is_lifted = move |closer: &'a ClosednessNode<'a>| {
            let lenient = closer.chain().take_while(|node| node.is_lenient && !node.is_opened);
            let conjunction = lenient.filter(|node| node.kind == ClosednessKind::Conjunction).last().filter(|node| {
                let mut above = node.chain().skip(1).take_while(|node| node.kind != ClosednessKind::Open);
                above.all(|node| node.kind != ClosednessKind::Group)
            });
            let is_beside =
                |opener: Opener<'a>| opener.kind != OpenerKind::Validator && closer.is_served_by(opener.node);
            let embedded = closer.chain().find(|node| node.kind == ClosednessKind::Embedded);
            let embedded = embedded.filter(|_| body.is_some_and(|body| body.openers.iter().any(is_beside)));
            let own = || child.conjuncts.iter().map(|conjunct| conjunct.context.closedness);
            conjunction.is_some_and(|node| !own().any(|it| node.contains(it)))
                || embedded.is_some_and(|node| child.conjuncts.is_empty() || !own().all(|it| node.contains(it)))
        };
        // An embedding relaxes nothing that it unifies with `matchN` or its kin.
        let is_strict = move |closer: &'a ClosednessNode<'a>| {
            let mut validators = body.into_iter().flat_map(|body| body.openers.iter());
            matches!(closer.kind, ClosednessKind::Definition | ClosednessKind::Close)
                && validators.any(|it| it.kind == OpenerKind::Validator && closer.shared_embedding(it.node).is_some())
        };
        // What stands below a node stands below those above it too, and they come next.
        let mut holder = None;
        self.closers(vertex).iter().copied().filter(move |closer| {
            let holds = |it: Conjunct<'a>| {
                it.context.closedness.is_some_and(|node| closer.is_above(node)) && !it.names_own_field(child)
            };
            if holder.is_some_and(|holder| closer.is_above(holder)) || child.conjuncts.so_far().any(holds) {
                holder = Some(*closer);
                return false;
            }
            match is_strict(closer) {
                true => !child.conjuncts.iter().any(|it| closer.contains(it.context.closedness)),
                false => !is_served(closer) && !is_lifted(closer),
            }
        })
    }

    /// Whether each field of a struct is allowed without the help of an embedding above this depth.
    pub fn allows_fields_unaided(&self, vertex: V<'a>, depth: u32) -> bool {
        let is_own = |closer: &&&'a ClosednessNode<'a>| closer.is_lenient && closer.at.depth >= depth;
        self.closers(vertex).iter().filter(is_own).all(|&closer| {
            let serves = |node: &'a ClosednessNode<'a>| node.any_place(|place| closer.is_served_below(place, depth));
            let is_served = |field: V<'a>| field.conjuncts.so_far().filter_map(|it| it.context.closedness).any(serves);
            // Without that help, a closer that serves no part of the struct would not have been inherited.
            !closer.is_opened
                && (!vertex.closedness_leaves().any(serves)
                    || self.unifier().fields(vertex).filter(|field| field.label.is_data()).all(is_served)
                    || vertex.openers().filter_map(|opener| opener.node).any(serves))
        })
    }

    /// Fails a field that its evaluated parent does not allow.
    pub fn admit(&self, vertex: V<'a>, child: V<'a>) {
        let is_checked = matches!(child.label, Label::Name(_) | Label::Index(_))
            && child.label.is_data()
            && child.presence.get() != Presence::Optional;
        if !is_checked || child.has(Flag::Admitted) {
            return;
        }
        let is_whole = !vertex.may_lack_parts();
        let refuser =
            self.refusers(vertex, child).find(|closer| is_whole || !self.may_yet_serve(vertex, child, closer));
        child.set(Flag::Admitted, is_whole || refuser.is_some());
        // `cue` lets a field pass while a value of its own cannot be evaluated.
        let is_literal = |conjunct: Conjunct<'a>| {
            matches!(&conjunct.expr.kind, ExprKind::Struct(literal) if literal.decls.is_empty())
                || Atom::of_literal(&conjunct.expr.kind).is_some()
        };
        let is_pending = || {
            !child.conjuncts.iter().all(is_literal)
                && !self.references().is_shared_by_cue(child)
                && self
                    .validator()
                    .run_through_validators(child)
                    .incomplete()
                    .is_some_and(|fault| fault.class() == Class::Incomplete)
        };

        let refuser = refuser.filter(|_| !vertex.is_only_read() && !is_pending());
        if let (Some(closer), Some(conjunct)) = (refuser, child.conjuncts.first()) {
            // It comes first among the field's errors: the others may follow from it.
            child.error.set(Some(self.fault(child, conjunct.origin(), FaultKind::NotAllowed(closer))));
            child.summary.set(None);
        }
    }

    /// Whether some unfinished work could still give this node evidence.
    fn may_yet_serve(&self, vertex: V<'a>, child: V<'a>, closer: &'a ClosednessNode<'a>) -> bool {
        let serves = |context: Context<'a>| {
            closer.chain().any(|node| node.is_opened)
                || closer.is_served_by(context.closedness)
                || closer.shared_embedding(context.closedness).is_some()
        };
        // So each of many one-of groups is decided by itself, and not as their product.
        let is_silent =
            |choice: &Choice<'a>| (0..choice.len()).all(|index| is_silent_on(choice.expr(index), child.label));
        let has_server = |owner: V<'a>| {
            let is_open =
                |choice: &&Choice<'a>| choice.chosen.get().is_none() && !(owner.is(vertex) && is_silent(choice));
            owner.open_tasks().any(|task| !task.is_done() && serves(task.conjunct.context))
                || owner.choices().filter(is_open).any(|choice| serves(choice.conjunct.context))
        };
        let feeds = |task: &'a Task<'a>| match task.work {
            _ if !vertex.is_within(task.vertex) => true,
            Work::Choose => has_server(task.vertex),
            _ => serves(task.conjunct.context),
        };
        vertex.incomplete().is_some_and(|fault| fault.class() == Class::Unknown || !self.has_failed_field(vertex))
            || has_server(vertex)
            || vertex.feeders().any(|feeder| !feeder.task.is_done() && feeds(feeder.task))
    }

    /// `cue` leaves an incomplete struct unchecked, unless it fails anyway.
    fn has_failed_field(&self, vertex: V<'a>) -> bool {
        let slot = &self.extra(vertex).has_failed_field;
        slot.get().unwrap_or_else(|| {
            slot.set(Some(false));
            let is_failed = |field: V<'a>| {
                field.presence.get() == Presence::Regular
                    && (self.validator().validate(field).error.is_some()
                        || !vertex.has_chosen() && self.is_stray_with_fields(vertex, field))
            };
            let has_failed = vertex.error.get().is_some() || self.unifier().fields(vertex).any(is_failed);
            slot.set(Some(has_failed));
            has_failed
        })
    }

    /// A definition that has no place for a field has none for the fields within it, and there `cue` does check.
    fn is_stray_with_fields(&self, vertex: V<'a>, field: V<'a>) -> bool {
        let is_deep = |closer: &'a ClosednessNode<'a>| closer.closes(field);
        field.label.is_data()
            && self.refusers(vertex, field).any(is_deep)
            && !self.references().is_shared_by_cue(field)
            && self.has_fields_within(field)
    }

    fn has_fields_within(&self, vertex: V<'a>) -> bool {
        let value = self.scheduler().evaluate(vertex);
        value.arms().is_none()
            && value.incomplete().is_none()
            && (self.unifier().fields(value).any(|field| field.label.is_data()) || value.list_len() > 0)
    }

    /// The literal to which a field would have to be added for this node to allow it.
    pub fn closed_literal(&self, vertex: V<'a>, closer: &'a ClosednessNode<'a>) -> Option<Site> {
        vertex.literals().find(|frame| closer.contains(frame.context.closedness))?.literal().map(|(expr, _)| expr.site)
    }

    /// A field as it is for those who refer to it, unified with `data`: a definition is closed only for them.
    pub fn as_used(&self, vertex: V<'a>, data: Option<Expr>) -> V<'a> {
        let (Label::Name(name), Some(first)) = (vertex.label, vertex.conjuncts.first()) else { return vertex };
        let used = self.validator().trial(first, &[]);
        let reference =
            self.arena.expr(Expr { site: first.expr.site, kind: ExprKind::Field { up: 0, name: name.clone() } });
        let mut context = Context::default();
        if name.is_definition() {
            context =
                self.under_target(used, context.as_schema(), ClosednessKind::Definition, (reference, Some(vertex)));
        }
        used.conjuncts
            .push(self.arena, Conjunct::new(reference, first.env, context).with_source(Source::Vertex(vertex)));
        if let Some(data) = data {
            used.conjuncts.push(self.arena, Conjunct::new(self.arena.expr(data), first.env, Context::default()));
        }
        used
    }

    /// Whether the struct would refuse this field from data, or from one of its own conjuncts. A `...` beside an
    /// embedded value only lets in what comes from outside that value.
    pub fn may_refuse(&self, vertex: V<'a>, name: &'a Name) -> bool {
        vertex.has_closers()
            && (self.would_refuse(vertex, name).is_some()
                || !self.closers(vertex).is_empty() && self.unifier().imagined_child(vertex, name).conjuncts.is_empty())
    }

    /// Why data could not give an evaluated struct this field.
    pub fn would_refuse(&self, vertex: V<'a>, name: &'a Name) -> Option<Refusal<'a>> {
        let child = self.unifier().child(vertex, name).unwrap_or_else(|| self.unifier().imagined_child(vertex, name));
        if let Some(closer) = self.refusers(vertex, child).next() {
            return Some(Refusal::By(closer));
        }
        let is_unknown = child.conjuncts.is_empty() && vertex.openers().next().is_none();
        (vertex.in_definition && is_unknown && vertex.body.get().is_some()).then_some(Refusal::InDefinition)
    }

    /// Every node that refuses this field.
    pub fn all_refusers(&self, vertex: V<'a>, name: &'a Name) -> Vec<&'a ClosednessNode<'a>> {
        let child = self.unifier().child(vertex, name).unwrap_or_else(|| self.unifier().imagined_child(vertex, name));
        self.refusers(vertex, child).collect()
    }
}
