//! Which fields a struct allows.
//!
//! The conjuncts of a vertex form a tree whose inner nodes are [`Closer`]s. A conjunct points at its node, and hands it
//! on to the fields that it declares, so a child's tree is its parent's with whatever the child adds below. Only nodes
//! above some struct literal count, which is why `#A: {x: _}` leaves `x` open.
//!
//! Each closing node demands *evidence* for a field: a conjunct of that field, or a `...`, that stands below the node.
//! Classic embedding widens this: for a node within an embedded value, evidence from any other member of the
//! embedding literal will do.

use std::cell::Cell;

use smallvec::SmallVec;

use super::arena::Seq;
use super::frame::{Conjunct, Context, Source};
use super::tasks::{Task, Work};
use super::unify::sole_embedding;
use super::vertex::Flag;
use super::{Atom, Class, Evaluator, FaultKind, Label, V, deeper};
use crate::ir::{Decl, DeclKind, Expr, ExprKind, Name, Presence, Site, StructLit};

pub(crate) struct Closer<'a> {
    pub(crate) kind: CloserKind,
    pub(crate) expr: &'a Expr,
    /// The definition that `expr` names.
    pub(crate) target: Option<V<'a>>,
    pub(crate) parent: Option<&'a Closer<'a>>,
    depth: u32,
    /// The vertex at which the node arose.
    pub(crate) at: V<'a>,
    /// For a group, a definition that it embeds, which closes the whole group.
    pub(crate) embeds: Cell<Option<&'a Closer<'a>>>,
    /// For postfix `...`, the strongest closing that it lifted at its own level.
    pub(super) lifted: Cell<Option<CloserKind>>,
    /// For a definition, that it calls `close` at its top. To `cue` it then closes that level only.
    is_shallow: Cell<bool>,
    /// The arm that it stands in.
    within: u32,
    /// It is, or stands below, a postfix `...`.
    pub(super) is_opened: bool,
    /// It is, or stands below, a node that relaxes others.
    pub(super) is_lenient: bool,
    /// For a definition, the places of the later references to it at the same vertex.
    rejoins: Seq<'a, &'a Closer<'a>>,
    /// For a definition, that a struct literal of its own vertex stands below it.
    has_struct: Cell<bool>,
    /// The last search for closing nodes that came by.
    last_search: Cell<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CloserKind {
    /// A reference to a definition. It closes all the way down.
    Definition,
    /// A call of `close`. It closes one level.
    Close,
    /// Postfix `...`. Nothing below it closes, but the nodes above it still do.
    Open,
    /// An `&` below postfix `...`. Its operands still judge each other's fields, though no others.
    Conjunction,
    /// A literal that embeds values under the classic rules.
    Group,
    /// A reference to a value that has a group among its conjuncts. If the group closes, all that value does.
    Reference,
    /// One value that a group embeds.
    Embedded,
}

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

/// An expression, and the vertex that it names if any.
type Written<'a> = (&'a Expr, Option<V<'a>>);

/// Nodes already copied while a reference is taken in.
#[derive(Default)]
pub(super) struct Grafts<'a>(SmallVec<[(&'a Closer<'a>, Option<&'a Closer<'a>>); 16]>);

impl<'a> Closer<'a> {
    pub(crate) fn chain(&'a self) -> impl Iterator<Item = &'a Closer<'a>> {
        std::iter::successors(Some(self), |node| node.parent)
    }

    /// Whether the test holds of this node, or of a place where a definition above it was rejoined.
    fn any_place(&'a self, mut test: impl FnMut(&'a Closer<'a>) -> bool) -> bool {
        if test(self) {
            return true;
        }
        let mut places: SmallVec<[&'a Closer<'a>; 16]> = SmallVec::new();
        let (mut from, mut next) = (Some(self), 0);
        while let Some(start) = from {
            for place in start.chain().filter(|node| !node.rejoins.is_empty()).flat_map(|node| node.rejoins.iter()) {
                if !places.iter().any(|old| std::ptr::eq(*old, place)) {
                    if test(place) {
                        return true;
                    }
                    places.push(place);
                }
            }
            (from, next) = (places.get(next).copied(), next + 1);
        }
        false
    }

    /// The nodes from this one up that close `vertex`.
    fn closing_chain(&'a self, vertex: V<'a>) -> impl Iterator<Item = &'a Closer<'a>> {
        self.chain().filter(move |node| node.closes(vertex))
    }

    /// Lets this call of `close` take the place of the definitions that it tops. The literals that embed it in those
    /// stay closed all the way down.
    fn flatten_definitions(&'a self, vertex: V<'a>) {
        self.any_place(|place| {
            let own = || place.chain().take_while(|outer| outer.at.is(vertex) && outer.within == self.within);
            let outermost = own().filter(|outer| outer.kind == CloserKind::Definition).last();
            for outer in own().take_while(|outer| outermost.is_some_and(|outermost| outer.depth >= outermost.depth)) {
                outer.is_shallow.set(true);
                if outer.kind == CloserKind::Group && outer.embeds.get().is_none() {
                    outer.embeds.set(Some(self));
                }
            }
            false
        });
    }

    /// Tells the nodes from this one up that a struct literal of `vertex` stands below them. Only then does a
    /// definition close the literals that embed it.
    pub(super) fn note_struct(&'a self, vertex: V<'a>) {
        let mut definition = None;
        for node in self.chain().take_while(|outer| outer.at.is(vertex)) {
            match (node.kind, node.parent) {
                (CloserKind::Definition, _) => {
                    definition = Some(node);
                    if !node.has_struct.replace(true) {
                        node.rejoins.iter().for_each(|place| deeper(|| place.note_struct(vertex)));
                    }
                }
                (CloserKind::Open, _) => definition = None,
                (CloserKind::Embedded, Some(group)) if definition.is_some() && group.embeds.get().is_none() => {
                    group.embeds.set(definition);
                    if let Some(outer) =
                        group.parent.filter(|outer| outer.kind == CloserKind::Reference && outer.at.is(vertex))
                    {
                        outer.embeds.set(definition);
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether this is the call `close(argument)`.
    pub(super) fn closes_argument(&self, argument: &Expr) -> bool {
        let ExprKind::Call(call) = &self.expr.kind else { return false };
        self.kind == CloserKind::Close && call.args.iter().any(|it| std::ptr::eq(it, argument))
    }

    pub(super) fn is_in_definition(&'a self) -> bool {
        self.chain().any(|node| node.kind == CloserKind::Definition && !node.is_opened)
    }

    /// Whether some node from here up relaxes the closedness of `vertex`. An embedded value is relaxed by its siblings,
    /// so one that has none, or none that reach the vertex, is not.
    pub(super) fn is_relaxed(&'a self, vertex: V<'a>) -> bool {
        let has_siblings = |group: &Closer<'a>| {
            !matches!(&group.expr.kind, ExprKind::Struct(literal) if sole_embedding(literal).is_some())
                && (vertex.conjuncts.len() > 1 || group.at.is(vertex))
        };
        let relaxes = |node: &Closer<'a>| {
            node.is_opened || node.kind == CloserKind::Embedded && node.parent.is_none_or(has_siblings)
        };
        self.chain().take_while(|node| node.is_lenient).any(relaxes)
    }

    pub(super) fn is_strict(&'a self, vertex: V<'a>) -> bool {
        !self.is_shallow.get() && !self.is_relaxed(vertex)
    }

    fn closes(&self, vertex: V<'a>) -> bool {
        match self.kind {
            _ if self.is_opened => false,
            CloserKind::Definition if !self.is_shallow.get() => true,
            CloserKind::Definition | CloserKind::Close => self.at.is(vertex),
            CloserKind::Group | CloserKind::Reference => self.embeds.get().is_some(),
            _ => false,
        }
    }

    /// Whether something that stands at `node` is evidence for this one.
    fn is_served_by(&'a self, node: Option<&'a Closer<'a>>) -> bool {
        node.is_some_and(|node| node.any_place(|place| self.is_served_from(place)))
    }

    fn is_served_from(&'a self, mut theirs: &'a Closer<'a>) -> bool {
        let (mut ours, mut below) = (self, None);
        while !std::ptr::eq(ours, theirs) {
            if ours.depth >= theirs.depth {
                let Some(parent) = ours.parent else { return false };
                (ours, below) = (parent, Some(ours));
            } else {
                let Some(parent) = theirs.parent else { return false };
                theirs = parent;
            }
        }
        below.is_none_or(|node| node.kind == CloserKind::Embedded)
    }

    /// The embedded value that this node and `other` both stand in, the innermost if there are several.
    fn shared_embedding(&'a self, other: Option<&'a Closer<'a>>) -> Option<&'a Closer<'a>> {
        self.chain().find(|node| node.kind == CloserKind::Embedded && node.contains(other))
    }

    fn contains(&self, other: Option<&'a Closer<'a>>) -> bool {
        other.is_some_and(|other| other.any_place(|place| self.is_above(place)))
    }

    fn is_above(&self, other: &'a Closer<'a>) -> bool {
        other.chain().find(|node| node.depth <= self.depth).is_some_and(|node| std::ptr::eq(node, self))
    }
}

impl<'a> Evaluator<'a> {
    /// The context below a new node.
    pub(super) fn under(&self, vertex: V<'a>, context: Context<'a>, kind: CloserKind, expr: &'a Expr) -> Context<'a> {
        self.under_target(vertex, context, kind, (expr, None))
    }

    pub(super) fn under_target(
        &self,
        vertex: V<'a>,
        context: Context<'a>,
        kind: CloserKind,
        source: Written<'a>,
    ) -> Context<'a> {
        let node = self.new_closer(vertex, context, kind, source);
        let here = || node.chain().take_while(|outer| outer.at.is(vertex));
        for open in here().filter(|outer| outer.kind == CloserKind::Open) {
            if kind == CloserKind::Definition || kind == CloserKind::Close && open.lifted.get().is_none() {
                open.lifted.set(Some(kind));
            }
        }
        if kind == CloserKind::Close {
            node.flatten_definitions(vertex);
        }
        // `close(#A)` closes one level too.
        node.is_shallow.set(node.parent.is_some_and(|outer| outer.closes_argument(source.0)));
        Context { closer: Some(node), ..context }
    }

    fn new_closer(
        &self,
        at: V<'a>,
        Context { closer: parent, within, .. }: Context<'a>,
        kind: CloserKind,
        (expr, target): Written<'a>,
    ) -> &'a Closer<'a> {
        // Its chain will be walked a few times.
        self.tally(parent.map_or(0, |parent| parent.depth as usize / 8));
        let is_opened = kind == CloserKind::Open
            || kind != CloserKind::Conjunction && parent.is_some_and(|parent| parent.is_opened);
        self.arena.alloc(Closer {
            kind,
            expr,
            target,
            parent,
            depth: parent.map_or(0, |parent| parent.depth + 1),
            at,
            embeds: Cell::new(None),
            lifted: Cell::new(None),
            is_shallow: Cell::new(false),
            within,
            is_opened,
            is_lenient: is_opened || kind == CloserKind::Embedded || parent.is_some_and(|parent| parent.is_lenient),
            rejoins: Seq::default(),
            has_struct: Cell::new(false),
            last_search: Cell::new(0),
        })
    }

    /// Lets what a definition has brought to the vertex stand at another reference to it too, if that can be done.
    pub(super) fn rejoin(&self, vertex: V<'a>, first: &'a Closer<'a>, reference: Conjunct<'a>) -> bool {
        let Context { closer: place, .. } = reference.context;
        if first.is_opened
            || first.is_shallow.get()
            || place.is_some_and(|node| node.is_opened || node.kind == CloserKind::Close)
        {
            return false;
        }
        // Only within an embedding does the later reference close anything by itself.
        let place = match place {
            Some(node) if node.is_lenient => {
                self.under_target(vertex, reference.context, CloserKind::Definition, (reference.expr, first.target))
                    .closer
            }
            _ => place,
        };
        if let Some(place) = place {
            first.rejoins.push(self.arena, place);
            if first.has_struct.get() {
                place.note_struct(vertex);
            }
            self.forget_closers(vertex);
        }
        true
    }

    fn forget_closers(&self, vertex: V<'a>) {
        if let Some(body) = vertex.body.get() {
            body.closers.set((&[], 0));
            body.children.iter().chain(body.elements.iter()).for_each(|child| deeper(|| self.forget_closers(child)));
        }
    }

    /// Where a conjunct that stood at `own` stands once a reference at `base` has taken it in. What closed it stays
    /// behind, but what relaxed it comes along, or conjuncts that agreed at the target could clash here.
    pub(super) fn graft(
        &self,
        vertex: V<'a>,
        own: Option<&'a Closer<'a>>,
        base: Option<&'a Closer<'a>>,
        target: V<'a>,
        grafts: &mut Grafts<'a>,
    ) -> Option<&'a Closer<'a>> {
        let may_clash = target.conjuncts.len() > 1 && target.parent.is_none();
        let Some(own) = own.filter(|own| own.is_lenient && own.chain().any(|node| node.is_opened) || may_clash) else {
            return base;
        };
        let mut missing: SmallVec<[_; 16]> = SmallVec::new();
        let mut grafted = base;
        for node in own.chain() {
            if let Some(&(_, copy)) = grafts.0.iter().rev().take(64).find(|(old, _)| std::ptr::eq(*old, node)) {
                grafted = copy;
                break;
            }
            missing.push(node);
        }
        // The copies belong to an outer level, so a definition that is met below them closes no group.
        let at = if target.parent.is_none() { vertex } else { vertex.parent.unwrap_or(own.at) };
        for node in missing.into_iter().rev() {
            if !matches!(node.kind, CloserKind::Definition | CloserKind::Close | CloserKind::Reference) {
                grafted = Some(self.new_closer(
                    at,
                    Context { closer: grafted, ..Context::default() },
                    node.kind,
                    (node.expr, None),
                ));
            }
            grafts.0.push((node, grafted));
        }
        grafted
    }

    pub(super) fn add_opener(&self, vertex: V<'a>, context: Context<'a>, kind: OpenerKind, site: Site) {
        self.body(vertex).openers.push(self.arena, Opener { kind, site, node: context.closer });
    }

    pub(crate) fn openers(&self, vertex: V<'a>) -> impl Iterator<Item = Opener<'a>> + use<'a> {
        vertex.body.get().into_iter().flat_map(|body| body.openers.iter())
    }

    /// Closedness as selectors and validators see it: a definition counts even if it only brings a validator, and any
    /// `...` opens the struct.
    pub(super) fn is_marked_closed(&self, vertex: V<'a>) -> bool {
        let mut validators = vertex.constraints().filter_map(|constraint| constraint.conjunct.context.closer);
        (self.is_closed_somehow(vertex) || validators.any(Closer::is_in_definition))
            && self.openers(vertex).all(|opener| opener.kind == OpenerKind::Validator)
    }

    /// The nodes that close a struct and that no `...` lifts, innermost first.
    fn closers(&self, vertex: V<'a>) -> &'a [&'a Closer<'a>] {
        let Some(body) = vertex.body.get() else { return &[] };
        let (known, parts) = body.closers.get();
        if parts as usize == body.parts.len() {
            return known;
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
        if found.is_empty() {
            body.closers.set((&[], body.parts.len() as u32));
            return &[];
        }
        found.retain(|closer| !body.openers.iter().any(|opener| closer.is_served_by(opener.node)));
        for (outer, bringer) in self.droppers_above(vertex) {
            found.retain(|closer| outer.depth < closer.at.depth || !closer.contains(Some(bringer)));
        }
        found.retain(|closer| closer.kind != CloserKind::Group || !self.is_group_lifted(vertex, closer));
        let found = self.arena.slice(&found);
        body.closers.set((found, body.parts.len() as u32));
        found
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
        let is_member = |node: &'a Closer<'a>| {
            node.kind == CloserKind::Embedded && node.parent.is_some_and(|parent| std::ptr::eq(parent, group))
        };
        let outer = vertex.lineage().skip(1).take_while(|outer| outer.depth >= group.at.depth);
        outer
            .flat_map(|outer| self.openers(outer))
            .filter_map(|opener| opener.node)
            .any(|node| node.any_place(|place| place.chain().any(is_member)))
    }

    /// The names of the fields that would be refused if the struct stayed as it is.
    pub(super) fn refused_fields(&self, vertex: V<'a>) -> impl Iterator<Item = u64> {
        let is_refused = move |field: &V<'a>| field.label.is_data() && self.refusers(vertex, field).next().is_some();
        self.fields(vertex).filter(is_refused).map(|field| field.label.key())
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
            let nodes =
                || child.conjuncts.so_far().filter(|it| !it.names_own_field(child)).filter_map(|it| it.context.closer);
            nodes().any(|node| closer.is_served_from(node)) || nodes().any(|node| closer.is_served_by(Some(node)))
        };
        let body = vertex.body.get();
        self.tally(self.closers(vertex).len() / 4);
        // A `...` anywhere in an embedded value lifts that value's checks, for fields that come from outside it.
        let is_lifted = move |closer: &'a Closer<'a>| {
            let open = closer
                .chain()
                .take_while(|node| node.is_lenient && !node.is_opened)
                .filter(|node| node.kind == CloserKind::Conjunction)
                .last();
            let open = open.filter(|open| {
                open.chain()
                    .skip(1)
                    .take_while(|node| node.kind != CloserKind::Open)
                    .all(|node| node.kind != CloserKind::Group)
            });
            let embeddings = body
                .into_iter()
                .flat_map(|body| body.openers.iter())
                .filter(|opener| opener.kind != OpenerKind::Validator)
                .filter_map(|opener| closer.shared_embedding(opener.node));
            embeddings.chain(open).any(|embedded| {
                child.conjuncts.is_empty()
                    || child.conjuncts.iter().any(|conjunct| !embedded.contains(conjunct.context.closer))
            })
        };
        // What serves a node serves those above it too, and they come next.
        let mut served = None;
        self.closers(vertex).iter().copied().filter(move |closer| {
            if served.is_some_and(|served| closer.is_above(served)) || is_served(closer) {
                served = Some(*closer);
                return false;
            }
            !is_lifted(closer)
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
        // `cue` lets a field pass while its own value cannot be evaluated.
        let is_literal = |conjunct: Conjunct<'a>| {
            matches!(&conjunct.expr.kind, ExprKind::Struct(literal) if literal.decls.is_empty())
                || Atom::of_literal(&conjunct.expr.kind).is_some()
        };
        let is_pending = || {
            !child.conjuncts.iter().all(is_literal)
                && self.evaluate(child).incomplete().is_some_and(|fault| fault.class() == Class::Incomplete)
        };
        let is_hidden =
            || self.fails_silently(vertex) && (!self.is_stray_with_fields(vertex, child) || self.fails_silently(child));
        let refuser = refuser.filter(|_| !vertex.is_only_read() && !is_pending() && !is_hidden());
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
                    && (self.validate(field).error.is_some() || self.is_stray_with_fields(vertex, field))
            };
            let has_failed = vertex.error.get().is_some() || self.fields(vertex).any(is_failed);
            slot.set(Some(has_failed));
            has_failed
        })
    }

    /// A definition that has no place for a field has none for the fields within it, and there `cue` does check.
    fn is_stray_with_fields(&self, vertex: V<'a>, field: V<'a>) -> bool {
        let is_deep = |closer: &'a Closer<'a>| closer.closes(field);
        field.label.is_data() && self.refusers(vertex, field).any(is_deep) && self.has_fields_within(field)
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
            context.aliases = 1;
        }
        used.conjuncts
            .push(self.arena, Conjunct::new(reference, first.env, context).with_source(Source::Vertex(vertex)));
        if let Some(data) = data {
            used.conjuncts.push(self.arena, Conjunct::new(self.arena.expr(data), first.env, Context::default()));
        }
        used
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
}
