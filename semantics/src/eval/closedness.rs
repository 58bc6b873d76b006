//! Which fields a struct allows.
//!
//! Each closing node of the vertex's tree (`closer`) demands *evidence* for a field: a conjunct of that field, or a
//! `...`, that stands below the node. Only nodes above some struct literal count, which is why `#A: {x: _}` leaves `x`
//! open. Classic embedding widens this: for a node within an embedded value, evidence from any other member of the
//! embedding literal will do. Where such literals nest, however deep, the outermost counts, and the inner ones are
//! relaxed in the same way.

use smallvec::SmallVec;

use super::frame::{Conjunct, Context, Source};
use super::tasks::{Task, Work};
use super::vertex::Flag;
use super::{Atom, Class, Closer, CloserKind, Evaluator, FaultKind, Label, V};
use crate::ir::{Decl, DeclKind, Expr, ExprKind, Name, Presence, Site, StructLit};

/// Evidence for every name.
#[derive(Clone, Copy)]
pub(crate) struct Opener<'a> {
    pub(crate) kind: OpenerKind,
    pub(crate) site: Site,
    pub(crate) node: Option<&'a Closer<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OpenerKind {
    Ellipsis,
    /// `matchN` and its kin judge the fields themselves.
    Validator,
    /// A literal with a syntax error may have declared anything.
    Broken,
}

#[derive(Clone, Copy)]
pub(crate) enum Refusal<'a> {
    By(&'a Closer<'a>),
    /// The struct lies within a definition, so it is closed wherever it is used.
    InDefinition,
}

impl<'a> Evaluator<'a> {
    pub(super) fn add_opener(&self, vertex: V<'a>, context: Context<'a>, kind: OpenerKind, site: Site) {
        self.body(vertex).openers.push(self.arena, Opener { kind, site, node: context.closer });
    }

    pub(crate) fn openers(&self, vertex: V<'a>) -> impl Iterator<Item = Opener<'a>> + use<'a> {
        vertex.body.get().into_iter().flat_map(|body| body.openers.iter())
    }

    /// Closedness as selectors and validators see it: any `...` opens the struct.
    pub(super) fn is_marked_closed(&self, vertex: V<'a>) -> bool {
        self.has_closing_mark(vertex) && self.openers(vertex).all(|opener| opener.kind == OpenerKind::Validator)
    }

    /// Whether `cue` calls the struct closed. A definition counts even if it only brings a validator or `_`.
    pub(super) fn has_closing_mark(&self, vertex: V<'a>) -> bool {
        let validators = vertex.constraints().filter_map(|constraint| constraint.conjunct.context.closer);
        let tops = vertex.extra.get().into_iter().flat_map(|extra| extra.tops.iter());
        self.is_closed_somehow(vertex) || validators.chain(tops).any(Closer::is_in_definition)
    }

    /// The nodes that close a struct and that no `...` lifts, innermost first.
    fn closers(&self, vertex: V<'a>) -> &'a [&'a Closer<'a>] {
        let Some(body) = vertex.body.get() else { return &[] };
        let (known, parts) = body.closers.get();
        if parts as usize == body.parts.len() {
            return known;
        }
        if let Some(parent) = vertex.parent.filter(|_| matches!(vertex.label, Label::Name(_))) {
            super::deeper(|| self.closers(parent));
        }
        let mut found: SmallVec<[&'a Closer<'a>; 16]> = SmallVec::new();
        self.searches.set(self.searches.get() + 1);
        let search = self.searches.get();
        let mut own = self.literals(vertex).filter_map(|frame| frame.context.closer);
        let mut rejoined: SmallVec<[&'a Closer<'a>; 16]> = SmallVec::new();
        while let Some(start) = own.next().or_else(|| rejoined.pop()) {
            for node in start.chain().take_while(|node| node.last_search.replace(search) != search) {
                if node.closes(vertex) {
                    found.push(node);
                }
                node.rejoins.so_far().for_each(|place| rejoined.push(place));
            }
        }
        found.extend(self.inherited_closers(vertex, search));
        if found.is_empty() {
            body.closers.set((&[], body.parts.len() as u32));
            return &[];
        }
        let lifts = |opener: Opener<'a>, closer: &'a Closer<'a>| match (opener.kind, closer.kind) {
            (OpenerKind::Ellipsis, CloserKind::Definition | CloserKind::Close) => closer.contains(opener.node),
            _ => closer.is_served_by(opener.node),
        };
        found.retain(|closer| !body.openers.iter().any(|opener| lifts(opener, closer)));
        for (outer, bringer) in self.droppers_above(vertex) {
            found.retain(|closer| outer.depth < closer.at.depth || !closer.contains(Some(bringer)));
        }
        found.retain(|closer| !self.is_group_lifted(vertex, closer));
        let found = self.arena.slice(&found);
        body.closers.set((found, body.parts.len() as u32));
        found
    }

    /// An embedded definition that lets a field in for a sibling's sake goes on closing that sibling's structs.
    /// `search` has marked the nodes above the vertex's own literals.
    fn inherited_closers(&self, vertex: V<'a>, search: u64) -> SmallVec<[&'a Closer<'a>; 4]> {
        let nodes = || self.literals(vertex).filter_map(|frame| frame.context.closer);
        let parent = vertex.parent.filter(|_| matches!(vertex.label, Label::Name(name) if name.is_regular()));
        let known = parent.and_then(|parent| parent.body.get()).map_or(&[][..], |body| body.closers.get().0);
        let is_inherited = |closer: &&'a Closer<'a>| {
            closer.is_lenient
                && closer.kind == CloserKind::Definition
                && closer.last_search.get() != search
                && closer.closes(vertex)
                && !vertex.conjuncts.iter().any(|it| closer.contains(it.context.closer))
                && nodes().any(|node| closer.is_served_by(Some(node)))
        };
        known.iter().copied().filter(is_inherited).collect()
    }

    /// `cue` forgets a node for everything within a value to which the node brings `matchN` or its kin, and within a
    /// list to which it brings `_` or any validator. These are such values, each with where that conjunct stands.
    fn droppers_above(&self, vertex: V<'a>) -> impl Iterator<Item = (V<'a>, &'a Closer<'a>)> {
        let extras = vertex.lineage().skip(1).filter_map(|outer| Some((outer, outer.extra.get()?)));
        extras.flat_map(|(outer, extra)| {
            let validators = self.openers(outer).filter(|opener| opener.kind == OpenerKind::Validator);
            let tops = extra.tops.iter().filter(|_| outer.is_list());
            validators.filter_map(|opener| opener.node).chain(tops).map(move |node| (outer, node))
        })
    }

    /// Notes a conjunct that any list may satisfy.
    pub(super) fn add_top(&self, vertex: V<'a>, context: Context<'a>) {
        if let Some(node) = context.closer {
            self.extra(vertex).tops.push(self.arena, node);
        }
    }

    /// A `...` in what a literal embeds leaves the literal's own structs open from there on down.
    fn is_group_lifted(&self, vertex: V<'a>, group: &'a Closer<'a>) -> bool {
        let member = match (group.kind, &group.expr.kind) {
            (CloserKind::Group, _) => CloserKind::Embedded,
            // `__closeAll` and `__reclose` do for postfix `...` what a group does for embedding.
            (CloserKind::Definition, ExprKind::Call(_)) => CloserKind::Open,
            _ => return false,
        };
        let is_member =
            |node: &'a Closer<'a>| node.kind == member && node.parent.is_some_and(|parent| std::ptr::eq(parent, group));
        let outer = vertex.lineage().skip(1).take_while(|outer| outer.depth >= group.at.depth);
        outer
            .flat_map(|outer| self.openers(outer))
            .filter_map(|opener| opener.node)
            .any(|node| node.any_place(|place| place.chain().any(is_member)))
    }

    /// The names of the fields that would be refused if the struct stayed as it is.
    pub(super) fn refused_fields(&self, vertex: V<'a>) -> impl Iterator<Item = u64> {
        self.fields(vertex).filter(move |field| self.is_refused(vertex, field)).map(|field| field.label.key())
    }

    pub(super) fn is_refused(&self, vertex: V<'a>, field: V<'a>) -> bool {
        field.label.is_data() && self.refusers(vertex, field).next().is_some()
    }

    /// Whether a struct or list lies in a definition, or was closed otherwise.
    pub(super) fn is_closed_somehow(&self, vertex: V<'a>) -> bool {
        vertex.in_definition
            || self.has_closers(vertex)
            || self.list_conjuncts(vertex).filter_map(|list| list.context.closer).any(Closer::is_in_definition)
    }

    /// The nodes that refuse a child of the vertex.
    fn refusers(&self, vertex: V<'a>, child: V<'a>) -> impl Iterator<Item = &'a Closer<'a>> + use<'a> {
        let is_served = move |closer: &'a Closer<'a>| {
            let nodes = || child.conjuncts.so_far().filter_map(|it| Some((it.context.closer?, it)));
            nodes().any(|(node, it)| closer.is_served_from(node) && !it.names_own_field(child))
                || nodes().any(|(node, it)| closer.is_served_by(Some(node)) && !it.names_own_field(child))
        };
        let body = vertex.body.get();
        self.tally(self.closers(vertex).len() * child.conjuncts.len().max(8) / 32);
        // A `...` beside an embedded value lifts that value's checks, for fields that come from outside it. Postfix `...`
        // lifts those of an `&` for fields that no operand declares.
        let is_lifted = move |closer: &'a Closer<'a>| {
            let lenient = closer.chain().take_while(|node| node.is_lenient && !node.is_opened);
            let conjunction = lenient.filter(|node| node.kind == CloserKind::Conjunction).last().filter(|node| {
                let mut above = node.chain().skip(1).take_while(|node| node.kind != CloserKind::Open);
                above.all(|node| node.kind != CloserKind::Group)
            });
            let is_beside =
                |opener: Opener<'a>| opener.kind != OpenerKind::Validator && closer.is_served_by(opener.node);
            let embedded = closer.chain().find(|node| node.kind == CloserKind::Embedded);
            let embedded = embedded.filter(|_| body.is_some_and(|body| body.openers.iter().any(is_beside)));
            let own = || child.conjuncts.iter().map(|conjunct| conjunct.context.closer);
            conjunction.is_some_and(|node| !own().any(|it| node.contains(it)))
                || embedded.is_some_and(|node| child.conjuncts.is_empty() || !own().all(|it| node.contains(it)))
        };
        // An embedding relaxes nothing that it unifies with `matchN` or its kin.
        let is_strict = move |closer: &'a Closer<'a>| {
            let mut validators = body.into_iter().flat_map(|body| body.openers.iter());
            matches!(closer.kind, CloserKind::Definition | CloserKind::Close)
                && validators.any(|it| it.kind == OpenerKind::Validator && closer.shared_embedding(it.node).is_some())
        };
        // What stands below a node stands below those above it too, and they come next.
        let mut holder = None;
        self.closers(vertex).iter().copied().filter(move |closer| {
            let holds = |it: Conjunct<'a>| {
                it.context.closer.is_some_and(|node| closer.is_above(node)) && !it.names_own_field(child)
            };
            if holder.is_some_and(|holder| closer.is_above(holder)) || child.conjuncts.so_far().any(holds) {
                holder = Some(*closer);
                return false;
            }
            match is_strict(closer) {
                true => !child.conjuncts.iter().any(|it| closer.contains(it.context.closer)),
                false => !is_served(closer) && !is_lifted(closer),
            }
        })
    }

    /// Whether each field of a struct is allowed without the help of an embedding above this depth.
    pub(super) fn allows_fields_unaided(&self, vertex: V<'a>, depth: u32) -> bool {
        let is_own = |closer: &&&'a Closer<'a>| closer.is_lenient && closer.at.depth >= depth;
        self.closers(vertex).iter().filter(is_own).all(|&closer| {
            let serves = |node: &'a Closer<'a>| node.any_place(|place| closer.is_served_below(place, depth));
            let is_served = |field: V<'a>| field.conjuncts.so_far().filter_map(|it| it.context.closer).any(serves);
            !closer.is_opened
                && (self.fields(vertex).filter(|field| field.label.is_data()).all(is_served)
                    || self.openers(vertex).filter_map(|opener| opener.node).any(serves))
        })
    }

    /// Fails a field that its evaluated parent does not allow.
    pub(crate) fn admit(&self, vertex: V<'a>, child: V<'a>) {
        let is_checked =
            matches!(child.label, Label::Name(name) if name.is_regular()) && child.presence.get() != Presence::Optional;
        if !is_checked || child.has(Flag::Admitted) {
            return;
        }
        let is_whole = !self.may_lack_parts(vertex);
        let refuser = self.refusers(vertex, child).find(|closer| is_whole || !self.may_yet_serve(vertex, closer));
        child.set(Flag::Admitted, is_whole || refuser.is_some());
        // `cue` lets a field pass while a value of its own cannot be evaluated.
        let is_literal = |conjunct: Conjunct<'a>| {
            matches!(&conjunct.expr.kind, ExprKind::Struct(literal) if literal.decls.is_empty())
                || Atom::of_literal(&conjunct.expr.kind).is_some()
        };
        let is_pending = || {
            !child.conjuncts.iter().all(is_literal)
                && !self.is_shared_by_cue(child)
                && self.finish(child).incomplete().is_some_and(|fault| fault.class() == Class::Incomplete)
        };

        let refuser = refuser.filter(|_| !vertex.is_only_read() && !is_pending());
        if let (Some(closer), Some(conjunct)) = (refuser, child.conjuncts.first()) {
            // It comes first among the field's errors: the others may follow from it.
            child.error.set(Some(self.fault(child, conjunct.origin(), FaultKind::NotAllowed(closer))));
            child.summary.set(None);
        }
    }

    /// Whether the field is known to be allowed.
    pub(crate) fn is_admitted(&self, field: V<'a>) -> bool {
        field.has(Flag::Admitted) && field.error.get().is_none() && field.atom.get().is_some()
    }

    /// Whether some unfinished work could still give this node evidence.
    fn may_yet_serve(&self, vertex: V<'a>, closer: &'a Closer<'a>) -> bool {
        let serves = |context: Context<'a>| {
            closer.chain().any(|node| node.is_opened)
                || closer.is_served_by(context.closer)
                || closer.shared_embedding(context.closer).is_some()
        };
        let has_server = |owner: V<'a>| {
            self.open_tasks(owner).any(|task| !task.is_done() && serves(task.conjunct.context))
                || self.choices(owner).any(|choice| choice.chosen.get().is_none() && serves(choice.conjunct.context))
        };
        let feeds = |task: &'a Task<'a>| match task.work {
            _ if !vertex.is_within(task.vertex) => true,
            Work::Choose => has_server(task.vertex),
            _ => serves(task.conjunct.context),
        };
        vertex.incomplete().is_some_and(|fault| fault.class() == Class::Unknown || !self.has_failed_field(vertex))
            || has_server(vertex)
            || self.feeders(vertex).any(|feeder| !feeder.task.is_done() && feeds(feeder.task))
    }

    /// `cue` leaves an incomplete struct unchecked, unless it fails anyway.
    fn has_failed_field(&self, vertex: V<'a>) -> bool {
        let slot = &self.extra(vertex).has_failed_field;
        slot.get().unwrap_or_else(|| {
            slot.set(Some(false));
            let is_failed = |field: V<'a>| {
                field.presence.get() == Presence::Regular
                    && (self.validate(field).error.is_some()
                        || !self.has_chosen(vertex) && self.is_stray_with_fields(vertex, field))
            };
            let has_failed = vertex.error.get().is_some() || self.fields(vertex).any(is_failed);
            slot.set(Some(has_failed));
            has_failed
        })
    }

    /// A definition that has no place for a field has none for the fields within it, and there `cue` does check.
    fn is_stray_with_fields(&self, vertex: V<'a>, field: V<'a>) -> bool {
        let is_deep = |closer: &'a Closer<'a>| closer.closes(field);
        field.label.is_data()
            && self.refusers(vertex, field).any(is_deep)
            && !self.is_shared_by_cue(field)
            && self.has_fields_within(field)
    }

    fn has_fields_within(&self, vertex: V<'a>) -> bool {
        let value = self.evaluate(vertex);
        value.arms().is_none()
            && value.incomplete().is_none()
            && (self.fields(value).any(|field| field.label.is_data()) || self.list_len(value) > 0)
    }

    /// The literal of `vertex` that embeds this very expression.
    pub(crate) fn embedder(&self, vertex: V<'a>, expr: &Expr) -> Option<&'a StructLit> {
        let embeds = |decl: &Decl| matches!(&decl.kind, DeclKind::Embedding(embedded) if std::ptr::eq(embedded, expr));
        self.literals(vertex)
            .filter_map(|frame| Some(frame.literal()?.1))
            .find(|literal| literal.decls.iter().any(embeds))
    }

    /// The literal to which a field would have to be added for this node to allow it.
    pub(crate) fn closed_literal(&self, vertex: V<'a>, closer: &'a Closer<'a>) -> Option<Site> {
        self.literals(vertex).find(|frame| closer.contains(frame.context.closer))?.literal().map(|(expr, _)| expr.site)
    }

    pub(crate) fn has_closers(&self, vertex: V<'a>) -> bool {
        self.literals(vertex)
            .filter_map(|frame| frame.context.closer)
            .any(|node| node.closing_chain(vertex).next().is_some())
    }

    /// A field as it is for those who refer to it, unified with `data`: a definition is closed only for them.
    pub(crate) fn as_used(&self, vertex: V<'a>, data: Option<Expr>) -> V<'a> {
        let (Label::Name(name), Some(first)) = (vertex.label, vertex.conjuncts.first()) else { return vertex };
        let used = self.trial(first, &[]);
        let reference =
            self.arena.expr(Expr { site: first.expr.site, kind: ExprKind::Field { up: 0, name: name.clone() } });
        let mut context = Context::default();
        if name.is_definition() {
            context = self.under_target(used, context.as_schema(), CloserKind::Definition, (reference, Some(vertex)));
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
    pub(crate) fn may_refuse(&self, vertex: V<'a>, name: &'a Name) -> bool {
        self.has_closers(vertex)
            && (self.would_refuse(vertex, name).is_some()
                || !self.closers(vertex).is_empty() && self.imagined_child(vertex, name).conjuncts.is_empty())
    }

    /// Why data could not give an evaluated struct this field.
    pub(crate) fn would_refuse(&self, vertex: V<'a>, name: &'a Name) -> Option<Refusal<'a>> {
        let child = self.child(vertex, name).unwrap_or_else(|| self.imagined_child(vertex, name));
        if let Some(closer) = self.refusers(vertex, child).next() {
            return Some(Refusal::By(closer));
        }
        let is_unknown = child.conjuncts.is_empty() && self.openers(vertex).next().is_none();
        (vertex.in_definition && is_unknown && vertex.body.get().is_some()).then_some(Refusal::InDefinition)
    }

    /// Every node that refuses this field.
    pub(crate) fn all_refusers(&self, vertex: V<'a>, name: &'a Name) -> Vec<&'a Closer<'a>> {
        let child = self.child(vertex, name).unwrap_or_else(|| self.imagined_child(vertex, name));
        self.refusers(vertex, child).collect()
    }
}
